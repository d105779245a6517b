"""Where inputs stand, and whose company the first screen says it is."""

from alm_dashboard.ui.company_card import is_invented
from alm_dashboard.ui.drafts import apply_edits
from alm_dashboard.ui.search import input_keys, label, place_of
from alm_engine import Model, load_model


def test_the_search_knows_the_place_of_every_input():
    assert [key for key in input_keys() if not place_of(key)] == []
    assert len({label(key) for key in input_keys()}) == len(list(input_keys()))
    assert (place_of("tariffs.pricing_rate"), place_of("new_business.policies")) == ("Business", "New business")
    assert label("tariffs.pricing_rate") == "Pricing rate (Rechnungszins) · Tariff generations (Tarifgenerationen)"
    assert "Stückkosten" in label("costs.per_policy")


def test_a_preset_stays_invented_when_it_is_edited():
    assert is_invented(load_model("sample-2025", {"market.shift": 0.01}).model_dump())
    assert not is_invented(Model(name="Ours").model_dump())


def test_the_hidden_inputs_of_an_absent_section_do_not_create_it_but_its_switch_does():
    draft = load_model("policyholder-run-2015").model_dump()
    hidden = {"market.curve.name": "", "new_business": False, "new_business.policies": "7"}
    assert apply_edits(draft, hidden) == draft
    assert apply_edits(draft, hidden | {"new_business": True})["new_business"] == {"policies": 7}
