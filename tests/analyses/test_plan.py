"""The plan: against the run-off and today's valuation, by hand, and in words."""

import json
from dataclasses import replace

import numpy as np
import pytest

from alm_dashboard.views.plan import comparison, ratios
from alm_engine import InputError, run, with_values
from alm_engine.analyses.plan.comparison import compare_plans
from alm_engine.analyses.plan.course import Course
from alm_engine.analyses.plan.scenarios import STEPS
from alm_engine.execution import runtime
from alm_engine.participating.opening import opening_company
from alm_engine.participating.statutory import imbalance, opening_items
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import value_certain
from alm_engine.readers.model_files import model_to_toml
from tests.capital.small import MILLION, bond, small
from tests.participating.books import bare_book, mixed_book

SALE = {"tariff": "K", "policies": 300, "age": 40, "term": 6, "sum_insured": 30_000}
CRASH = {"scenario": "Crash", "year": 2, "equity": -0.9, "spread": 0.01, "government_spread": 0.03}
RICH = {"assets.bonds": [bond(84)], "management.equity_ratio": 0.04}
PLANNED = small(RICH | {"plan.years": 3, "plan.paths": 64, "plan.sales": [SALE], "plan.scenarios": [CRASH]})
BASE_ONLY = {"plan.scenarios": []}


@pytest.fixture(scope="module")
def result():
    return run("plan", PLANNED)


def table(result, name, scenario="Base"):
    return result.tables[name].query("scenario == @scenario").set_index("year")


def ends(model, scenario="Base"):
    return list(Course(model, opening_company(model), scenario))


@pytest.mark.parametrize("market", [{}, {"market": {"model": "vasicek"}}])
def test_without_sales_on_the_forward_curve_it_is_the_run_off(market):
    model = small(market | BASE_ONLY | {"plan.years": 3, "plan.rules": "fixed", "plan.capital_calls": True})
    planned, expected = table(run("plan", model), "years"), run("solvency", model).tables["run_off"].set_index("year")
    for name in ("own_funds", "scr", "ratio"):  # the run-off's risk margin is that of today's path, on other numbers
        assert planned[name].tolist() == pytest.approx(expected[name].iloc[:4].tolist(), rel=2e-3)
    before_margin = (expected["own_funds"] + expected["risk_margin"]).iloc[:4]
    assert (planned["own_funds"] + planned["risk_margin"]).tolist() == pytest.approx(before_margin.tolist(), rel=1e-9)


def test_each_years_bridge_adds_up_with_every_item_in_it():
    items = {"surplus_funds": True, "foreseeable_dividends": 9e6, "transitional": 2e6}
    items["subordinated"] = [{"name": "Loan", "value": 1e6, "tier": "tier-2", "term": 2}]
    actions = [{"year": 2, "stock_ratio": 0.03, "dividend": -1e6}]
    event = {"scenario": "Base", "year": 1, "rates": -0.005, "mass_lapse": 0.1, "lapses": 0.5, "costs": 0.1}
    changes = {"own_funds": items, "tax.rate": 0.3, "plan.actions": actions, "plan.scenarios": [event]}
    result = run("plan", with_values(PLANNED, changes))
    bridge, own_funds = table(result, "bridge"), table(result, "years")["own_funds"]
    assert bridge[list(STEPS)].sum(axis=1).tolist() == pytest.approx(own_funds.diff().iloc[1:].tolist(), abs=0.01)
    assert (bridge[list(STEPS)].drop(columns="regulation").abs().max() > 1).all()  # no policy lasts 20 years
    assert table(result, "books")["dividend"].iloc[1:3].tolist() == [9e6, -1e6]
    assert [check.passed for check in result.checks] == [True]


def test_a_sale_and_the_unwinding_by_hand():
    """Rates are 3% and nothing is shared. A single premium of 100 buys 100 in two years, and costs 4.8 to sell."""
    sale = {"tariff": "T", "policies": 1, "age": 40, "term": 2, "premium_term": 1, "sum_insured": 100, "last_year": 1}
    point = {"age": 40, "term": 5, "elapsed": 1, "sum_insured": 1000, "premium": 0}
    first, second = ends(bare_book({}, point, [0.03], {"plan.years": 2, "plan.sales": [sale]}))
    assert first.steps["new_business"] == pytest.approx((100 - 4.8) * 1.03 - 100 / 1.03)
    assert first.steps["unwinding"] == pytest.approx(0.03 * (1000 - 1000 / 1.03**4))
    assert first.books["raw_surplus"] == pytest.approx(30 + 0.03 * (100 - 4.8) - 4.8)
    assert (first.books["new_premiums"], second.books["new_premiums"], second.steps["new_business"]) == (100, 0, 0)


def test_sales_of_every_product_keep_the_books_and_the_assets_whole():
    common = {"policies": 200, "age": 55, "term": 10}
    sales = [common | {"tariff": name, "sum_insured": 30_000} for name in ("Endowment", "Term", "Funds")]
    sales += [common | {"tariff": name, "annuity": 1200, "growth": 0.1} for name in ("Annuity", "New annuity")]
    model = mixed_book(("endowment", "class"), {"plan.years": 2, "plan.paths": 64, "plan.sales": sales})
    for end in ends(model):
        company, values = end.company, value_certain(end.company, [BASE])
        assert abs(imbalance(opening_items(company))) < 1e-3
        assert values["shareholders"][0] + values["best_estimate"][0] == pytest.approx(company.assets, rel=1e-10)
    sold = [k for k, each in enumerate(company.policies) if each.year_of_sale == 2027 and each.role == "own"]
    assert company.points["policies"][sold] == pytest.approx(200, rel=0.1)
    assert company.policies[sold[-1]].contract.annuity == pytest.approx(1320)


def test_shocks_to_lapses_reach_later_sales_once_and_sales_follow_the_scenario():
    rows = [{"year": 1, "lapses": 1.0, "sales": -0.5}, {"year": 3, "sales": 0.0}]
    rows = [row | {"scenario": "S"} for row in rows] + [{"scenario": "base", "year": 2, "sales": 1.0}]
    years = ends(with_values(PLANNED, {"plan.scenarios": rows}), "S")
    assert years[-1].company.policy_years["lapse_rate"][0] == pytest.approx(0.06)
    premiums = np.array([each.books["new_premiums"] for each in years])
    assert premiums / premiums[1] == pytest.approx([0.5, 1, 2], rel=1e-9)


def test_the_models_new_business_is_sold_unless_the_plan_says_otherwise():
    going = with_values(PLANNED, {"plan.years": 1, "plan.sales": [], "new_business": SALE})
    assert ends(going)[0].books == pytest.approx(ends(with_values(PLANNED, {"plan.years": 1}))[0].books)
    assert ends(with_values(going, {"plan.sells": False}))[0].books["new_premiums"] == 0


def test_rules_change_from_their_year_and_capital_paid_in_stays():
    actions = [{"year": 2, "stock_ratio": 0.02, "dividend": -5e6}]
    plain, changed = ends(PLANNED), ends(with_values(PLANNED, {"plan.actions": actions}))
    assert [each.company.balance("stocks") / each.company.assets for each in changed[1:]] == pytest.approx(
        [0.02] * 2, abs=2e-3
    )
    assert changed[0].books == plain[0].books
    assert changed[2].books["equity"] > plain[2].books["equity"] + 5e6
    halved = ends(with_values(PLANNED, {"plan.payout": 0.5}))
    assert halved[0].books["dividend"] == pytest.approx(plain[0].books["dividend"] / 2) != 0


def test_risk_premiums_raise_the_stocks_return():
    sold = {"plan.years": 1, "management.gain_threshold": 0.0, "management.gain_share": 1.0}
    plain, earning = (ends(with_values(PLANNED, sold | {"plan.risk_premiums": on}))[0] for on in (False, True))
    assert earning.books["raw_surplus"] - plain.books["raw_surplus"] == pytest.approx(
        10 * MILLION * 1.025 * np.expm1(0.04)
    )


def test_the_rules_are_those_of_each_date_unless_fixed(result):
    fixed = table(run("plan", with_values(PLANNED, BASE_ONLY | {"plan.rules": "fixed"})), "years")
    dated = table(result, "years")
    assert dated["rules"].tolist() == ["2016", "2016", "2027", "2027"]
    assert set(fixed["rules"]) == {"2016"}
    assert dated.loc[2026, "ratio"] == fixed.loc[2026, "ratio"]
    assert dated.loc[2027, "risk_margin"] < 0.85 * fixed.loc[2027, "risk_margin"]


def test_a_failure_and_the_capital_that_is_missing_are_said_in_words(result):
    crash = table(result, "years", "Crash")
    assert crash.loc[2026, "ratio"] == table(result, "years").loc[2026, "ratio"]
    assert result["lowest_ratio"] == crash["ratio"].min() < 0
    row = ratios.outlook(result, 1.01).set_index("scenario").loc["Crash"]
    assert ((crash["eligible_own_funds"] + row["capital"]) / crash["scr"]).min() == pytest.approx(1.01)
    finding = ratios.view(result, 1.01).finding
    assert "first below the target of 101% at the end of 2027, in 'Crash'" in finding
    assert "Statutory equity is used up at the end of 2027." in finding


@pytest.mark.parametrize(("elapsed", "years"), [(18, [2025, 2026]), (19, [2025])])
def test_a_book_that_runs_out_ends_the_plan(elapsed, years):
    result = run("plan", small(BASE_ONLY | {"portfolio.points.0.elapsed": elapsed, "assets.bonds": [bond(140)]}))
    assert result.tables["years"]["year"].tolist() == years
    assert result.figures["final_ratio"].value is None
    assert f"It ends in {years[-1] + 1}, as no policy is left." in ratios.view(result).finding


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ({"plan.years": 11}, "plan.years"),
        ({"plan.sales.0.tariff": "Other"}, "plan.sales.0.tariff"),
        ({"plan.sales.0.annuity": 100}, "plan.sales.0.annuity"),
        ({"plan.sales": [SALE | {"first_year": 3, "last_year": 2}]}, "plan.sales.0.last_year"),
        ({"plan.actions": [{"year": 1}, {"year": 2, "rfb_minimum": 0.3}]}, "plan.actions.1.rfb_minimum"),
        ({"plan.actions": [{"year": 2}, {"year": 2}]}, "plan.actions.1.year"),
        ({"plan.scenarios": [CRASH, CRASH]}, "plan.scenarios.1.year"),
        ({"plan.scenarios.0.equity": -35}, "plan.scenarios.0.equity"),
    ],
)
def test_bad_input_is_named_at_its_field(change, place):
    with pytest.raises(InputError) as error:
        run("plan", with_values(PLANNED, change))
    assert error.value.problems[0].place == place


def test_years_appear_one_by_one_and_are_reused(result):
    class Memo(dict):
        set = dict.__setitem__

    seen, memo = [], Memo()
    with runtime.using(replace(runtime.current(), on_partial=seen.append, memo=memo)):
        run("plan", PLANNED)
        assert len(memo) == 1 + 3 + 2
        assert run("plan", PLANNED).to_json() == result.to_json()
        run("plan", with_values(PLANNED, {"plan.actions": [{"year": 3, "bond_term": 3}]}))
    assert len(memo) == 1 + 3 + 2 + 2
    assert [len(each.tables["years"]) for each in seen[:4]] == [1, 2, 3, 4]
    assert ratios.view(seen[1]).finding == "1 of 6 year ends are valued so far."


def test_two_plans_show_what_an_action_does(result):
    other = with_values(PLANNED, {"name": "No equities", "plan.actions": [{"year": 1, "stock_ratio": 0.0}]})
    both = compare_plans(PLANNED, other.model_dump())
    assert both["final_ratio_change"] > 0
    rows = comparison.view(both, 1.5).blocks[1].rows
    assert rows["plan"].tolist() == ["Unnamed", "No equities"] * 2
    assert rows["lowest"][2] == result["lowest_ratio"]
    assert rows["capital"][3] < rows["capital"][2]


def test_the_command_line_prints_a_plan_and_sweeps_it(cli, tmp_path, result):
    file = tmp_path / "plan.toml"
    file.write_text(model_to_toml(PLANNED), encoding="utf-8")
    printed = cli("run", "plan", file)[1]
    assert f"{table(result, 'books').loc[2028, 'declared_yield']:.2%}" in printed
    both = json.loads(cli("compare-plans", file, "--set", "plan.payout=0", "--json")[1])
    assert both["figures"]["final_ratio_change"]["value"] > 0
    swept = json.loads(cli("sweep", file, "--vary", "plan.payout=0:1:2", "--figure", "final_ratio", "--json")[1])
    kept, paid = swept["tables"]["points"]["value"]
    assert (paid, kept - paid) == pytest.approx((result["final_ratio"], both["figures"]["final_ratio_change"]["value"]))
