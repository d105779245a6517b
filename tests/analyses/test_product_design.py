"""Product designs. The published figures are tested in test_published.py."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from alm_dashboard.views.product_design import designs as views
from alm_dashboard.views.product_design import studies as study_views
from alm_engine import InputError, load_model, run, with_values
from alm_engine.analyses.product_design import studies
from alm_engine.analyses.product_design.books import NO_SAVERS, book_with, with_doubled_buffer
from alm_engine.analyses.product_design.contract import one_contract
from alm_engine.analyses.product_design.profit import pvfp
from alm_engine.analyses.variations import changed
from alm_engine.participating.opening import opening_company
from alm_engine.participating.statutory import imbalance, opening_items, statutory_items
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import trace_paths, value_certain
from tests.analyses.test_own_funds import PRESETS, drawn, quick
from tests.companies import models
from tests.participating.test_identities import rounding as rounding_of

PAPER = "capital-efficiency-2015"
TRADITIONAL = {"name": "Traditional", "pricing_rate": 0.0175}
ALTERNATIVE = {"name": "Alternative", "pricing_rate": 0.0175, "guaranteed_rate": 0.0}


@pytest.mark.parametrize("preset", PRESETS)
def test_the_figures_are_those_of_the_balance_sheet(preset):
    model = quick(preset)
    result, sheet = run("product-design", model), run("balance-sheet", model)
    assert [check.name for check in result.checks if not check.passed] == []
    assert (result["pvfp"], result["tvog"]) == pytest.approx((sheet["pvfp"], sheet["tvfog"]))
    traditional, *alternatives = result.tables["designs"]["tvog"]
    assert max(alternatives) < traditional
    assert "Alternative" in drawn(views.view, result).finding


def test_a_design_is_worth_what_the_same_tariff_is():
    result = run("product-design", quick(PAPER))
    tariff = run("product-design", quick(PAPER, {"tariffs.0.guaranteed_rate": 0.0}))
    assert result.tables["designs"]["pvfp"][:2].tolist() == pytest.approx([result["pvfp"], tariff["pvfp"]])


def test_the_rate_stress_lowers_the_short_rate_and_its_mean():
    lower = run("product-design", quick(PAPER, {"market.r0": 0.015, "market.theta": 0.02}))
    assert run("product-design", quick(PAPER))["pvfp_stress"] == pytest.approx(lower["pvfp"])


def test_the_measure_changes_shares_and_no_amount():
    means, ratios = (
        run("product-design", quick(PAPER, {"product_design.measure": measure}, 2048))
        for measure in ("ratio-of-means", "mean-of-ratios")
    )
    assert ratios["pvfp"] == pytest.approx(means["pvfp"])
    assert ratios["pvfp_share"] - means["pvfp_share"] == pytest.approx(0.0009, abs=0.0002)


@pytest.mark.parametrize(
    ("designs", "message"),
    [
        (
            [ALTERNATIVE | {"guaranteed_rate": 0.02}],
            r"designs\.0\.guaranteed_rate: .*promise more than the sum insured",
        ),
        ([ALTERNATIVE | {"reserving_rate": 0.01}], r"designs\.0\.reserving_rate: .*larger reserve than its premium"),
        ([ALTERNATIVE, ALTERNATIVE], r"designs\.1\.name: must be unique"),
        ([ALTERNATIVE | {"name": str(row)} for row in range(6)], "at most 5 rows"),
        ([], "at least one design"),
    ],
)
def test_an_unsuitable_design_is_refused_with_the_reason(designs, message):
    with pytest.raises(InputError, match=message):
        quick(PAPER, {"product_design.designs": designs})


@settings(max_examples=25)
@given(models(), st.sampled_from([None, 1, 5]), st.integers(0, 2), st.sampled_from(studies.SURPLUS_RULES))
def test_the_identities_hold_for_every_mix_of_design_and_surplus_rule(model, sales_years, row, surplus):
    design = studies.priced_lower(model.product_design.designs[row])
    book = changed(book_with(opening_company(model), design, sales_years), "management", surplus=surplus)
    rounding = rounding_of(book)
    for company in (book, with_doubled_buffer(book)):
        values = value_certain(company, [BASE])
        assert values["shareholders"] + values["best_estimate"] == pytest.approx(company.assets, abs=rounding)
        assert abs(imbalance(opening_items(company))) <= rounding
        assert np.abs(imbalance(trace_paths(company, statutory_items))).max() <= rounding


@settings(max_examples=6)
@given(models())
def test_every_company_gets_an_answer(model):
    result = run("product-design", model)
    assert drawn(views.view, result).finding
    if NO_SAVERS not in result.warnings:
        assert drawn(study_views.contract_view, one_contract(model)).finding


def test_only_the_latest_sales_take_the_design():
    company = opening_company(quick("surrender-2018"))
    book = book_with(company, company.model.product_design.designs[1], 5)
    for own, mixed in zip(company.policies, book.policies, strict=True):
        assert mixed.tariff.guaranteed == (0.0 if own.year_of_sale >= 2012 else own.tariff.guaranteed)


def test_actual_holdings_follow_the_design_so_that_equity_stays():
    holdings = {"assets.basis": "actual", "assets.stock_book_value": 1e8, "assets.stock_market_value": 1.1e8}
    company = opening_company(quick("surrender-2018", holdings))
    book = book_with(company, company.model.product_design.designs[0], None)
    assert book.assets > 1.02 * company.assets
    assert book.balance("equity") == pytest.approx(company.balance("equity"))
    assert imbalance(opening_items(book)) == pytest.approx(0, abs=1e-3)


def test_a_paid_up_book_has_amounts_and_no_shares():
    point = {"policies": 100, "age": 40, "term": 20, "elapsed": 10, "sum_insured": 2e4, "premium": 0.0}
    model = quick(PAPER, {"portfolio.basis": "in-force", "portfolio.points": [point]})
    result = run("product-design", model)
    assert result.figures["pvfp_share"].value is None
    assert result["pvfp_ce"] > 0
    assert any("No premiums" in note for note in drawn(views.view, result).notes)
    assert "1.75% for Traditional" in drawn(study_views.guarantee_view, studies.equivalent_guarantee(model)).finding
    assert "€" in drawn(study_views.sensitivities_view, studies.sensitivities(model)).finding


def test_one_contract_follows_the_paper():
    """Section 2: the account grows by the larger of 90% of the return and the required yield of equation (3)."""
    result = one_contract(quick(PAPER))
    premium = result.tables["contracts"]["premium"][0]
    saved = premium * (0.97 - 0.16 * (np.arange(20) < 5))
    reserves = [2e4 / 1.0175 ** (20 - t) - saved[t:] @ 1.0175 ** -np.arange(20.0 - t) for t in range(21)]
    for guarantee, (_, years) in zip(
        (0.0175, 0, -1), result.tables["years"].groupby("design", sort=False), strict=True
    ):
        account = 0.0
        for year in years.itertuples():
            account += saved[year.year - 1]
            required = max(reserves[year.year] / account - 1, guarantee)
            account *= 1 + max(required, 0.9 * year.book_return)
            assert (year.required_yield, year.account) == pytest.approx((required, account))
    assert (result.tables["contracts"]["shortfall_years"] > 0).tolist() == [True, False, False]


def test_good_returns_give_every_design_the_same_benefit():
    contracts = one_contract(quick(PAPER, {"product_design.returns": [0.03, 0.02, 0.03]})).tables["contracts"]
    assert np.ptp(contracts["maturity_benefit"]) < 1e-6


def test_the_solver_finds_the_guarantee_of_the_paper():
    model = quick(PAPER, {"product_design.measure": "mean-of-ratios"}, 8192)
    solved = studies.equivalent_guarantee(model).tables["guarantees"]
    assert solved["equivalent_rate"][0] == pytest.approx(0.0175, abs=1e-5)
    assert solved["equivalent_rate"][1:].tolist() == pytest.approx([0.009, 0.009], abs=0.0005)
    rate = float(solved["equivalent_rate"][1])
    matching = opening_company(with_values(model, {"tariffs.0.pricing_rate": rate}))
    assert pvfp(matching).share.mean() == pytest.approx(solved["pvfp_share"][1], rel=1e-4)


def test_the_solver_says_when_no_guarantee_matches():
    result = studies.equivalent_guarantee(quick("surrender-2018", {"product_design.designs": [ALTERNATIVE]}))
    assert result.tables["guarantees"]["equivalent_rate"].isna().all()
    assert drawn(study_views.guarantee_view, result).finding.startswith("No traditional guarantee")


def test_mixed_funds_run_from_the_own_tariffs_to_the_design():
    model = quick("surrender-2018", {"product_design.designs": [ALTERNATIVE]})
    result, whole = studies.mixed_funds(model), run("product-design", model)
    buffered, direct = (rows["pvfp"].tolist() for _, rows in result.tables["funds"].groupby("surplus"))
    assert (buffered[0], buffered[-1]) == pytest.approx((whole["pvfp"], whole.tables["designs"]["pvfp"][0]))
    assert direct[0] == pytest.approx(
        run("product-design", with_values(model, {"management.surplus": "direct"}))["pvfp"]
    )
    assert len(drawn(study_views.mix_view, result).blocks) == 5


def test_capital_efficiency_is_profit_over_the_cost_of_the_projected_scr():
    model = quick(PAPER, {"segmentation.method": "all", "product_design.designs": [TRADITIONAL, ALTERNATIVE]})
    result, projected = studies.capital_efficiency(model), run("solvency", model).tables["run_off"]["scr"]
    cost = 0.06 * opening_company(model).curves.valuation[1:20] @ projected
    traditional, alternative = result.tables["designs"]["efficiency"]
    assert traditional == pytest.approx(run("balance-sheet", model)["pvfp"] / cost)
    assert alternative > 1.3 * traditional
    assert "for Alternative" in drawn(study_views.efficiency_view, result).finding


def test_the_command_line(cli):
    status, output, _ = cli("run", "product-design", PAPER, "--paths", 256, "--json")
    figures = json.loads(output)["figures"]
    assert status == 0
    assert figures["tvog"]["value"] == pytest.approx(figures["pvfp_ce"]["value"] - figures["pvfp"]["value"])
    assert figures["pvfp_ce"]["se"] is None
    status, output, _ = cli("study", "design-sensitivities", PAPER, "--paths", 256)
    assert (status, output.count("Alternative 2") >= len(studies.CASES)) == (0, True)
    status, _, error = cli("run", "product-design", PAPER, "--set", "product_design.designs.1.guaranteed_rate=2%")
    assert status == 2
    assert "product_design.designs.1.guaranteed_rate" in error


def test_direct_crediting_hands_out_the_bonuses_that_were_declared_ahead():
    company = opening_company(load_model("sample-2025", {"management.declares_ahead": True}))
    assert company.balance("declared_investment") > 0
    values = value_certain(changed(company, "management", surplus="direct"), [BASE])
    assert values["shareholders"] + values["best_estimate"] == pytest.approx(company.assets, rel=1e-10)
