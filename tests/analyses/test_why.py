"""The bridge from a base, its words, and what the header and Compare make of a base."""

import json

import pytest

from alm_dashboard.figures import figure
from alm_dashboard.ui.choices import BASE, CURRENT, chosen_models
from alm_dashboard.ui.guarantees import follow_guarantees
from alm_dashboard.ui.standing import verdict
from alm_dashboard.ui.state import Base, base_of, packed
from alm_dashboard.views import why as why_view
from alm_engine import Result, load_model, run, with_values
from alm_engine.analyses.solvency.runs import ratio, rough
from alm_engine.analyses.solvency.why import BRIDGED, why
from alm_engine.execution import runtime
from alm_engine.inputs.model import parse_model
from tests.analyses.test_sensitivities import MODEL, SHARED


def bridge(values, base=MODEL, on_partial=None):
    with runtime.using(runtime.Runtime(memo=SHARED, on_partial=on_partial)):
        result = Result.from_dict(json.loads(why(with_values(base, values), base.model_dump()).to_json()))
    for name in BRIDGED:
        assert result.tables["steps"][name].sum() == pytest.approx(result[name] - result[f"base_{name}"])
    return result


def test_each_edit_is_a_step_between_two_full_runs():
    result = bridge({"lapse.level": 1.5, "market.shift": 0.005, "name": "Other", "unit_linked.term": 5})
    steps, between = result.tables["steps"], run("solvency", with_values(MODEL, {"market.shift": 0.005}))
    assert steps[["step", "edit"]].to_numpy().tolist() == [["Rate level", "0% → 0.5%"], ["Lapse level", "100% → 150%"]]
    assert steps["ratio"][0] == pytest.approx(between["ratio"] - result["base_ratio"])
    view = why_view.view(result)
    assert "The largest step is rate level, which adds" in view.finding
    assert [len(figure(chart)["data"][0]["y"]) for chart in view.blocks[:3]] == [4, 4, 4]


@pytest.mark.parametrize("values", [{"shock.equity": -0.25}, {"scaling.policies": 1.1}, {"tax.rate": 0.3}])
def test_every_section_that_moves_the_ratio_makes_a_step(values):
    taxable = with_values(MODEL, {"tax.provable_profit": 1e6})
    assert bridge(values, taxable).tables["steps"]["ratio"].abs().gt(0).tolist() == [True]


def test_many_edits_are_bridged_by_group():
    values = {f"tariffs.{row}.beta": 0.05 for row in range(7)} | {"lapse.level": 1.5}
    assert bridge(values).tables["steps"]["step"].tolist() == ["Business", "Lapses"]


def test_edits_that_are_valid_only_together_make_one_step():
    base = with_values(MODEL, {"tariffs.7.reserving_rate": 0.01})
    (step,) = bridge({"tariffs.7.pricing_rate": 0.02, "tariffs.7.reserving_rate": 0.02}, base).tables["steps"]["step"]
    assert step == "Pricing rate (T7), Reserving rate (T7)"


def test_assets_that_follow_the_reserves_are_named_and_only_those():
    """A lower pricing rate needs a higher premium and reserve for the same sum insured."""
    for rate, words in ((0.03, "grew"), (0.05, "shrank")):
        assert f"The assets {words} with the reserves" in why_view.finding(bridge({"tariffs.2.pricing_rate": rate}))
    assert "with the reserves" not in why_view.finding(bridge({"lapse.level": 1.5}))


def test_a_model_that_is_its_base_has_no_bridge():
    view = why_view.view(bridge({"target_ratio": 1.5}))
    assert (view.finding, view.blocks) == (why_view.UNCHANGED, [])


def test_a_first_bridge_comes_on_few_paths():
    partials, values = [], {"lapse.level": 1.5, "market.shift": 0.005}
    final = bridge(values, with_values(MODEL, {"simulation.paths": 512}), partials.append)
    before, after = (ratio(rough(each))["ratio"] for each in (MODEL, with_values(MODEL, values)))
    assert partials[0]["change_ratio"] == pytest.approx(after - before) != final["change_ratio"]


@pytest.mark.parametrize(
    ("ratio", "target", "style"),
    [(0.999, 1.5, "short"), (0.9, None, "short"), (1.499, 1.5, "below"), (1.5, 1.5, "met"), (None, 1.5, "plain")],
)
def test_the_state_of_a_ratio(ratio, target, style):
    assert verdict(ratio, target)[0] == style


def test_a_pinned_base_goes_before_the_opened_one():
    pinned = with_values(MODEL, {"market.shift": 1 / 300})
    assert base_of(packed(MODEL), "") == (MODEL, False)
    assert base_of(packed(MODEL), packed(pinned)) == (pinned, True)


@pytest.mark.parametrize(
    ("choices", "shift", "names"),
    [
        ([CURRENT, "preset:sample-2025"], 0.01, ["sample-2025", "sample-2025, edited"]),
        ([CURRENT, BASE], 0.01, ["sample-2025, as opened", "sample-2025, edited"]),
        ([BASE, CURRENT, "preset:sample-2025"], 0.01, ["sample-2025", "sample-2025, edited"]),
        ([BASE, CURRENT, "preset:surrender-2018"], 0.0, ["sample-2025", "surrender-2018"]),
    ],
)
def test_a_comparison_starts_from_the_original(choices, shift, names):
    original = load_model("sample-2025")
    models = chosen_models(choices, with_values(original, {"market.shift": shift}), Base(original, False))
    assert [model.name for model in models] == names


@pytest.mark.parametrize(("typed", "rates"), [(0.02, (0.02, 0.02, 0.02)), (0.0, (0.009, 0.009, 0.0))])
def test_typing_a_yearly_guarantee_into_a_traditional_tariff(typed, rates):
    before, after = MODEL.model_dump(), MODEL.model_dump()
    after["tariffs"][7]["guaranteed_rate"] = typed
    assert follow_guarantees(before, after).text.startswith("T7: ")
    tariff = parse_model(after).tariffs[7]
    assert (tariff.pricing_rate, tariff.reserving, tariff.guaranteed) == rates
