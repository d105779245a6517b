"""Durations, cash flows side by side, and balance sheets that show every holding."""

from dataclasses import replace

import pytest

from alm_dashboard.reports.codes import coded_figures
from alm_dashboard.views import balance_sheet
from alm_engine import run
from tests.participating.books import MANAGED, bare_book, mixed_book

SMALLER = {"scaling.bonds": 0.2, "scaling.stocks": 0.1, "portfolio.points.1.elapsed": 20}
MIXED = mixed_book(["endowment", "unit-linked"], MANAGED | SMALLER)


@pytest.fixture(scope="module")
def sheets():
    return run("balance-sheet", MIXED)


def test_a_zero_bond_and_a_single_payment_have_their_terms_as_durations():
    point = {"age": 40, "term": 11, "elapsed": 1, "premium_term": 1, "sum_insured": 100}
    held = {"assets.basis": "actual", "assets.bonds": [{"nominal": 120, "coupon": 0, "term": 12}]}
    result = run("balance-sheet", bare_book({"alpha_gamma": 0.0}, point, (0.03,), held))
    assert (result["bond_duration"], result["liability_duration"]) == pytest.approx((12, 10))
    assert result["effective_asset_duration"] == pytest.approx(12 / 1.03, abs=0.005)
    assert result["effective_liability_duration"] == pytest.approx(10 / 1.03, abs=0.005)
    assert result.tables["cash_flows"]["gap"].tolist() == pytest.approx([0] * 9 + [-100, 0, 120])


def test_a_book_that_is_an_asset_has_no_duration():
    point = {"age": 40, "term": 11, "elapsed": 1, "sum_insured": 100, "premium": 20}
    held = {"assets.basis": "actual", "assets.bonds": [], "assets.cash": 10}
    result = run("balance-sheet", bare_book({"alpha_gamma": 0.0, "beta": 0.3}, point, (0.03,), held))
    found = [result.figures[f"{name}_duration"].value for name in ("bond", "liability", "effective_liability")]
    assert found == [None] * 3
    assert balance_sheet.view(result).blocks[2].rows["value"].isna().sum() == 3


def test_bonuses_that_follow_the_rates_shorten_the_best_estimate(sheets):
    assert 0 < sheets["effective_liability_duration"] < sheets["liability_duration"]


def test_both_balance_sheets_show_every_holding_and_add_up(sheets):
    statutory, economic = balance_sheet.statutory_table(sheets), balance_sheet.economic_table(sheets)
    for table in (statutory, economic):
        values, (assets, owed, *_) = table.rows["value"].tolist(), table.bold
        assert {"Property", "Cash and other items, net"} < set(table.rows["item"][:assets])
        assert (sum(values[:assets]), sum(values[assets + 1 : owed])) == pytest.approx((values[assets], values[owed]))
    assert "Bonuses declared for next year" in set(statutory.rows["item"])
    for side in zip(*(each.values for each in balance_sheet.economic_chart(sheets).series), strict=True):
        assert sum(filter(None, side)) == pytest.approx(sheets["assets"])


def test_a_run_stored_without_the_newer_items_is_still_shown(sheets):
    years = sheets.tables["years"].drop(columns=["property", "declared_bonuses", "participation"])
    older = replace(sheets, tables={"years": years, "fans": sheets.tables["fans"]})
    assert len(balance_sheet.view(older).blocks) == len(balance_sheet.view(sheets).blocks) - 2
    assert len(balance_sheet.year_tables(years, "")) == 2


def test_the_codes_hold_property_and_unit_linked_provisions_apart(sheets):
    solvency = run("solvency", MIXED)
    cells = coded_figures(MIXED, solvency, sheets).set_index(["table", "column", "row"])["value"].sort_index()
    market, book = (cells["S.02.01.01.01", column] for column in ("C0010", "C0020"))
    assert (market["R0080"], book["R0080"], book["R0100"], book["R0690"]) == pytest.approx((1e6, 0.8e6, 1.2e6, 11e6))
    assert 10e6 < market["R0690"] < 12e6
    assert market["R0600"] + market["R0690"] == pytest.approx(solvency["bel"] + solvency["risk_margin"])
    assert cells["S.12.01.01.01", "C0150", "R0200"] == pytest.approx(market["R0600"] + market["R0690"])
    for column in (market, book):
        assert column[["R0080", "R0100", "R0130"]].sum() == pytest.approx(column["R0070"])
        assert column[["R0040", "R0070", "R0220", "R0410", "R0420"]].sum() == pytest.approx(column["R0500"])
        assert column[["R0600", "R0690", "R0780", "R0850", "R0880"]].sum() == pytest.approx(column["R0900"])
        assert column["R0900"] + column["R1000"] == pytest.approx(column["R0500"])
