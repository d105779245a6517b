"""Every participating analysis, its view and the reports, on books of every product."""

import io
from types import SimpleNamespace

import openpyxl
import pytest
from pytest import approx

from alm_dashboard.reports.formats import FORMATS
from alm_dashboard.ui import render
from alm_dashboard.views import balance_sheet
from alm_dashboard.views.catalogue import view_of
from alm_engine import InputError, run, with_values
from alm_engine.analyses.product_design.books import KEPT, NO_SAVERS, design_books
from alm_engine.analyses.registry import ANALYSES
from alm_engine.analyses.sensitivity.inputs import ROW, lever_of, numeric_keys
from alm_engine.inputs.capital import METHODS
from alm_engine.participating.opening import opening_company
from tests.dashboard.test_reports import report_on
from tests.participating.books import POINTS, RIDERS, mixed_book

NAMES = (
    "balance-sheet", "path", "lapse", "projection", "solvency", "regime-bridge", "run-risk", "tornado", "own-funds",
    "own-funds-stress", "own-funds-inheritance", "own-funds-sensitivities", "product-design", "design-sensitivities",
    "design-guarantee", "design-mix", "design-efficiency",
)  # fmt: skip
OPTIONS = {
    "what-if": {"values": {"market.shift": 0.005}},
    "sweep": {"axes": [{"key": "lapse.paid_up_rates.0", "points": 2}]},
}
SOON_DUE = {"mortality.annuity_table": {sex: [0.005] * 65 + [0.1] * 10 + [1.0] for sex in ("male", "female")}}


def selling(parts, tariff, **size):
    """Annuitants die by 75, which keeps the run-off short."""
    sales = {"new_business": {"tariff": tariff, "policies": 100, "age": 40, "term": 25} | size}
    return mixed_book(parts, sales | SOON_DUE | {"simulation.future_paths": 256})


BOOKS = {
    "all": lambda: selling([*POINTS, "class"], "New annuity", annuity=1200),
    "in-payment": lambda: selling(["in-payment"], "Annuity", annuity=1200),
    "unit-linked": lambda: selling(["unit-linked"], "Funds", sum_insured=30_000),
    "class": lambda: selling(["class"], "Term", sum_insured=100_000),
}


@pytest.mark.parametrize("book", BOOKS)
def test_every_analysis_runs_passes_its_checks_and_is_drawn(book):
    model = BOOKS[book]()
    for name in (*NAMES, *OPTIONS):
        result = ANALYSES[name].function(model, **OPTIONS.get(name, {}))
        assert all(check.passed for check in result.checks), name
        if view := view_of(SimpleNamespace(request=SimpleNamespace(analysis=name), result=result, model=model)):
            render.view(view)
            assert view.finding and "nan" not in view.finding.split(), name


@pytest.mark.parametrize("book", BOOKS)
def test_the_reports_are_written_with_what_the_book_holds(book):
    report = report_on(BOOKS[book]())
    files = {suffix: each.render(report) for suffix, each in FORMATS.items()}
    sheets = openpyxl.load_workbook(io.BytesIO(files[".xlsx"]))
    flows, inputs = ({cell for row in sheets[name].values for cell in row} for name in ("Cash flows", "Input tables"))
    assert ("Annuities, lump sums and fund units (EUR)" in flows) == (book != "class")
    assert ("Funds of unit-linked policies (EUR)" in flows) == (book in ("all", "unit-linked"))
    assert (RIDERS["reserves"][1] in inputs) == (book in ("all", "class"))


def test_the_economic_balance_sheet_adds_up_with_unit_funds():
    result = run("balance-sheet", BOOKS["all"]())
    bonds, stocks, funds, assets = balance_sheet.economic_table(result).rows["value"][:4]
    assert (funds, bonds + stocks + funds) == approx((11e6, assets))
    assert sum(each.values[0] or 0 for each in balance_sheet.economic_chart(result).series) == approx(assets)


@pytest.mark.parametrize("groups", ["tariff", "cohort"])
def test_every_segmentation_reaches_each_product_that_can_lapse(groups):
    result = run("lapse", with_values(BOOKS["all"](), {"segmentation.groups": groups}))
    table = result.tables["groups"].set_index(["stress", "group"])["stand_alone"]
    by_tariff, by_year = ["Funds", "Term", "New annuity", "Annuity", "Endowment"], ["2020 Term", "2020 New annuity"]
    lapsing = by_tariff if groups == "tariff" else [*by_year, "2018", "2010", "2006"]
    assert set(table["mass"].index) == {*lapsing, "Riders"}
    assert (table.unstack().loc[:, lapsing] != 0).all(axis=None)
    for stress in ("mass", "up", "down"):
        charges = {method: result[f"scr_{stress}_{method}"] for method in METHODS}
        assert charges["search"] == max(charges.values()) and charges["ordered"] >= charges["all"] - 1e-6


def test_a_design_changes_only_the_policies_that_save():
    company = opening_company(BOOKS["all"]())
    policies = design_books(company)["Alternative 2"].policies
    assert {each.key[-1] for each in policies if "Alternative 2" in each.tariff.name} == {"0", "1", "2"}
    assert KEPT in run("product-design", company.model).notes
    assert NO_SAVERS in run("product-design", BOOKS["unit-linked"]()).warnings
    with pytest.raises(InputError, match="no design changes it"):
        ANALYSES["design-contract"].function(BOOKS["class"]())


def test_one_deferred_annuity_ends_with_its_capital():
    """Returns equal to the guarantee leave the capital that the guaranteed factor of 25 turns into 1,800 a year."""
    model = mixed_book(["better-factor"], {"product_design.returns": [0.0175], "portfolio.points.0.sex": "unisex"})
    contracts = ANALYSES["design-contract"].function(model).tables["contracts"]
    assert contracts["maturity_benefit"][0] == approx(1800 / 12 / 25 * 10_000, rel=1e-3)


def test_unit_funds_are_no_buffer_against_a_run_and_annuitants_cannot_leave():
    without, whole = (run("run-risk", mixed_book(["endowment", *more])) for more in ([], ["unit-linked"]))
    assert (whole["buffer"], whole["critical_shock"]) == approx((without["buffer"], without["critical_shock"]))
    model = BOOKS["in-payment"]()
    today = run("run-risk", model).tables["company"].iloc[0]
    reserve = opening_company(model).total("reserve_start")
    assert (today["surrender_values"], today["other_liabilities"]) == approx((0, reserve), abs=1e-6)


def test_every_input_on_offer_for_a_sensitivity_has_one_row():
    data = BOOKS["all"]().model_dump()
    keys = list(numeric_keys(data))
    assert {"cash_flows.*.guaranteed_rate", "tariffs.*.lump_sum", "lapse.paid_up_rates.*"} <= set(keys)
    assert all(key.count(ROW) <= 1 and lever_of(data, key.replace(ROW, "0")) for key in keys)
