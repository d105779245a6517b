"""Origins, the checklist, the ratios of the annual report and the kept mappings."""

import json

import pytest

from alm_engine import InputError, Model, load_model, with_values
from alm_engine.analyses.reconciliation import leftover_warnings
from alm_engine.inputs.differences import differing_keys
from alm_engine.inputs.model import parse_model
from alm_engine.participating.costs import planned_sales
from alm_engine.readers.company.checklist import leftovers
from alm_engine.readers.company.derivation import with_derived
from alm_engine.readers.company.origins import Origins, Source
from alm_engine.readers.company.steps import STEPS
from alm_engine.readers.model_files import model_from_toml, model_to_toml, preset_names, preset_text
from tests.own_company import ACCOUNTS, BALANCE_SHEET, TARIFFS, policies, write_files


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_files(tmp_path_factory.mktemp("company"))


@pytest.fixture(scope="module")
def company(files):
    return load_model("new-company", files | BALANCE_SHEET | ACCOUNTS)


def open_topics(model):
    return [item.topic.title for item in leftovers(model.model_dump())]


def test_an_input_is_from_a_file_typed_derived_or_a_presets(company):
    in_browser = json.loads(json.dumps(company.model_dump()).replace(".0,", ","))
    origins = Origins(in_browser)
    assert origins.of("market.curve.ufr") == Source("file", "curve.csv")
    assert origins.of("portfolio.points") == Source("file", "bestand.csv")
    assert origins.of("portfolio.free_rfb") == Source("typed")
    assert origins.of("costs.administration_rate").kind == "derived"
    assert origins.of("lapse.rates") == Source("preset", "new-company")
    in_browser["tariffs"][0]["beta"] += 0.01
    assert Origins(in_browser).of("tariffs") == Source("typed")
    assert Origins(Model().model_dump()).of("lapse.rates") == Source("default")


def test_origins_make_no_difference_between_models(company):
    bare = parse_model(company.model_dump(exclude={"provenance"}))
    assert bare == company
    assert differing_keys([bare, company]) == []


@pytest.mark.parametrize("preset", preset_names())
def test_a_preset_has_no_leftovers_even_when_a_policy_is_edited(preset):
    model = load_model(preset)
    edits = {"portfolio.points.0.policies": 7} if model.portfolio.points else {}
    assert leftover_warnings(with_values(model, edits | {"name": "Mine"})) == []


def test_an_own_book_in_a_preset_loses_its_name_and_names_what_is_left(files):
    model = load_model("sample-2025", files)
    assert (model.name, model.description) == ("bestand", "")
    (warning,) = leftover_warnings(model)
    assert all(words in warning for words in ("sample-2025", "free RfB", "5,000 policies a year", "administration"))
    assert not {"Policies", "Tariffs", "Holdings", "Risk-free curve"} & set(open_topics(model))
    stated = {"name": "Mine", "portfolio.last_yield": model.portfolio.last_yield}
    mine = load_model("sample-2025", files | stated)
    assert mine.name == "Mine"
    assert set(open_topics(model)) - set(open_topics(mine)) == {"Declared yield"}


def test_a_preset_is_recognised_in_a_renamed_file_and_in_a_scenario_without_origins(files, tmp_path):
    (file := tmp_path / "mine.toml").write_text(preset_text("sample-2025").replace('"sample-2025"', '"Mine"'))
    model = load_model(file, files)
    assert (model.name, model.description) == ("Mine", "")
    assert open_topics(parse_model(model.model_dump(exclude={"provenance"}))) == open_topics(model) != []


def test_what_an_own_model_file_states_is_its_own_even_at_the_default(files, tmp_path):
    (file := tmp_path / "mine.toml").write_text("[portfolio]\nlast_yield = 0.025")
    model = load_model(file, files)
    assert "Declared yield" not in open_topics(model)
    assert "are still the defaults: equity" in leftover_warnings(model)[0]


def test_a_new_company_has_no_amounts_and_its_steps_name_inputs():
    model = load_model("new-company")
    assert not (model.is_participating or model.tariffs or model.new_business or model.portfolio.free_rfb)
    assert not (model.own_funds.subordinated or model.assets.stock_book_value or model.description)
    origins = Origins(model.model_dump())
    assert not any(origins.of(key).is_own for step in STEPS for key in step.keys or [step.table])


def test_the_ratios_follow_from_the_annual_report(company):
    assert company.costs.administration_rate == pytest.approx(12_900 / 430_000)
    assert company.costs.acquisition_rate == pytest.approx(24_000 / 600_000)
    assert not company.zzr.enabled
    assert (company.new_business.policies, company.new_business.tariff) == (15, "K22")
    assert 15 * planned_sales(company).schedule.premium_sum[0] == pytest.approx(600_000, rel=1e-5)
    assert open_topics(company) == ["Lapse rates", "Stock ratio", "Surplus rules"]
    more = {"reserves": 5.2e6, "zzr": 2e5, "rfb_allocation": 45_000, "raw_surplus": 50_000, "new_policies": 0}
    data = with_values(company, {f"annual_report.{name}": each for name, each in more.items()}).model_dump()
    model = parse_model(with_derived(data))
    assert (model.management.equity_ratio, model.portfolio.past_share) == (0.03, 0.009)
    assert (model.portfolio.past_participation, model.zzr.enabled, model.new_business) == (0.9, True, None)


def test_what_is_typed_over_a_derived_ratio_stays_until_its_figures_move(company):
    typed = with_values(company, {"costs.administration_rate": 0.05})
    assert with_derived(typed.model_dump()) == typed.model_dump()
    assert model_from_toml(model_to_toml(typed).encode(), "m.toml").model_dump() == typed.model_dump()
    moved = with_values(typed, {"annual_report.administration_costs": 8_600})
    assert with_derived(moved.model_dump())["costs"]["administration_rate"] == 0.02


@pytest.mark.parametrize(
    ("figure", "value", "place"),
    [("premiums", 400, "single_premiums"), ("new_premium_sum", 600, "acquisition_costs"), ("equity", 1.5e8, "equity")],
)
def test_a_figure_in_another_unit_is_refused_at_its_field(company, figure, value, place):
    with pytest.raises(InputError) as refusal:
        with_derived(with_values(company, {f"annual_report.{figure}": value}).model_dump())
    assert refusal.value.problems[0].place == f"annual_report.{place}"


def test_next_quarters_file_loads_with_the_kept_mappings(files, tmp_path):
    book = policies().replace({"sex": {"M": "A", "F": "B"}}).rename(columns={"sum_insured": "LSTG"})
    book.to_csv(first := tmp_path / "q4.csv", index=False)
    book[book.columns[::-1]].iloc[:200].to_csv(second := tmp_path / "q1.csv", index=False)
    with pytest.raises(InputError):
        load_model("new-company", files | {"portfolio.file": second})
    answers = {"columns.sum_insured": "F", "values.sex.A": "male", "values.sex.B": "female", "points": 50}
    given = {"portfolio.file": first} | {f"portfolio.file.{name}": each for name, each in answers.items()}
    (saved := tmp_path / "saved.toml").write_text(model_to_toml(load_model("new-company", files | given)))
    points = load_model(saved, {"portfolio.file": second}).portfolio.points
    assert len(points) <= 50
    assert sum(each.policies * each.sum_insured for each in points) == pytest.approx(book["LSTG"][:200].sum(), rel=0.01)
    assert len(load_model(saved, {"portfolio.file": files["portfolio.file"]}).portfolio.points) > 0


def test_a_new_column_is_asked_about_although_the_last_files_were_left_out(files, tmp_path):
    policies().assign(Faktor=[1.5, 2.5] * 150).to_csv(first := tmp_path / "q4.csv", index=False)
    model = load_model("new-company", files | {"portfolio.file": first, "portfolio.file.unknown": "unused"})
    (saved := tmp_path / "saved.toml").write_text(model_to_toml(model))
    assert load_model(saved, {"portfolio.file": first}) == model
    policies().assign(Faktor=1.5, Devise=["USD", "EUR"] * 150).to_csv(second := tmp_path / "q1.csv", index=False)
    with pytest.raises(InputError, match=r"Devise|USD"):
        load_model(saved, {"portfolio.file": second})


def test_derived_new_business_follows_renamed_tariffs(company, files, tmp_path):
    (saved := tmp_path / "saved.toml").write_text(model_to_toml(company))
    (tariffs := tmp_path / "tariffs.csv").write_text(TARIFFS.replace("K22", "N22"))
    model = load_model(saved, {"tariffs.file": tariffs, "portfolio.file": files["portfolio.file"]})
    assert (model.new_business.tariff, model.new_business.policies) == ("N22", 15)
