"""Studies of the designs: sensitivities, the equivalent guarantee, mixed funds, and profit over the cost of capital."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from alm_engine.analyses.product_design.books import (
    book_notes,
    book_with,
    design_books,
    with_doubled_buffer,
    with_scope,
)
from alm_engine.analyses.product_design.profit import NO_PREMIUMS, key_figures, key_row, pvfp
from alm_engine.analyses.result import Result
from alm_engine.analyses.variations import changed, with_lower_rates
from alm_engine.capital.future import at_each_date
from alm_engine.capital.requirement import requirement
from alm_engine.capital.standing import assess
from alm_engine.estimates import as_batches, estimate, replicates, standard_error
from alm_engine.execution.compiled import Array
from alm_engine.execution.runtime import stage
from alm_engine.inputs.designs import Design
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Company
from alm_engine.participating.opening import opening_company
from alm_engine.participating.run_off import run_off

Item = TypeVar("Item")
RATE_FALL, MORE_STOCKS, PRICING_CUT = 0.01, 0.05, 0.005  # the paper's steps
CASES = {
    "base": "Base case",
    "rates": "Rates 1 point lower",
    "stocks": "Stock ratio 5 points higher",
    "buffer": "Bonus reserves doubled",
    "pricing": "Pricing rate 0.5 points lower",
}
LOWEST_RATE, HEADROOM, GRID_STEP = -0.02, 0.01, 0.005  # the solver's search
PRECISION, SLOPE_STEP = 1e-6, 0.0005
SURPLUS_RULES = ("buffered", "direct")
MIX_STEPS = 4


def _each(action: Callable[[Item], list[dict[str, object]]], items: Sequence[Item], label: str) -> pd.DataFrame:
    """One table from the rows of each item, with progress."""
    rows = []
    for step, item in enumerate(items):
        with stage(step / len(items), (step + 1) / len(items), label):
            rows += action(item)
    return pd.DataFrame(rows)


def traditional(rate: float) -> Design:
    """One rate in all three roles."""
    return Design.model_construct(name="Traditional", pricing_rate=rate)


def priced_lower(design: Design) -> Design:
    """Section 4.4: a traditional design lowers all its rates, any other keeps its reserving rate."""
    rate = design.pricing_rate - PRICING_CUT
    if design.guaranteed == design.reserving:
        return traditional(rate)
    rates = {"pricing_rate": rate, "reserving_rate": design.reserving, "guaranteed_rate": min(design.guaranteed, rate)}
    return design.model_copy(update=rates)


def _cases(company: Company, design: Design) -> Iterator[tuple[str, Company]]:
    model = company.model
    book = book_with(company, design, model.product_design.sales_years)
    yield "base", book
    yield "rates", with_lower_rates(book, RATE_FALL)
    yield "stocks", changed(book, "management", stock_ratio=min(model.management.stock_ratio + MORE_STOCKS, 1.0))
    yield "buffer", with_doubled_buffer(book)
    yield "pricing", book_with(company, priced_lower(design), model.product_design.sales_years)


def sensitivities(model: Model) -> Result:
    """Tables 8 and 9. More stocks are bought at the end of the first year."""
    company = opening_company(model)

    def rows(design: Design) -> list[dict[str, object]]:
        return [
            {"case": case, "design": design.name, "premiums": book.total("premium"), **key_row(key_figures(book))}
            for case, book in _cases(company, design)
        ]

    return with_scope(
        company, Result({}, {"cases": _each(rows, model.product_design.designs, "Valuing the sensitivities")})
    )


def _solved(gap: Callable[[float], Array], grid: Array) -> dict[str, object]:
    """The highest rate at which the gap is zero, with the gap's standard error over its slope."""
    crossings = np.flatnonzero(np.diff([gap(rate).mean() >= 0 for rate in grid]))
    if not len(crossings):
        return {"equivalent_rate": np.nan, "se": np.nan}
    rate = brentq(lambda rate: gap(rate).mean(), grid[crossings[-1]], grid[crossings[-1] + 1], xtol=PRECISION)
    slope = (gap(rate + SLOPE_STEP) - gap(rate - SLOPE_STEP)).mean() / (2 * SLOPE_STEP)
    return {"equivalent_rate": rate, "se": float(standard_error(gap(rate)) / abs(slope))}


def equivalent_guarantee(model: Model) -> Result:
    """The traditional guarantee that is as profitable as each design, on the same paths (section 4.2).

    Profit is taken as a share of premiums, since a lower guarantee costs a higher premium.
    """
    company, settings = opening_company(model), model.product_design
    pays = company.total("premium") > 0

    def profit(design: Design) -> Array:
        found = pvfp(book_with(company, design, settings.sales_years))
        return found.share if pays else found.amount

    at_rate = cache(lambda rate: profit(traditional(float(rate))))
    top = max(design.reserving for design in settings.designs) + HEADROOM
    grid = np.round(np.arange(LOWEST_RATE, top + GRID_STEP, GRID_STEP), 6)
    column = "pvfp_share" if pays else "pvfp"

    def solve(design: Design) -> list[dict[str, object]]:
        target = profit(design)
        return [{"design": design.name, column: target.mean(), **_solved(lambda rate: at_rate(rate) - target, grid)}]

    with stage(0, 0.5):
        curve = _each(lambda rate: [{"rate": rate, column: at_rate(rate).mean()}], list(grid), "Traditional guarantees")
    with stage(0.5, 1):
        solved = _each(solve, settings.designs, "Solving")
    notes = [
        f"No traditional guarantee from {grid[0]:.1%} to {grid[-1]:.1%} has the profit of {name}."
        for name in solved.loc[solved["equivalent_rate"].isna(), "design"]
    ]
    return with_scope(
        company, Result({}, {"guarantees": solved, "traditional": curve}, notes=notes + [NO_PREMIUMS] * (not pays))
    )


def mixed_funds(model: Model) -> Result:
    """Each design on ever more years of sale, beside the model's own tariffs, under both surplus rules."""
    company = opening_company(model)
    oldest = model.valuation_year + 1 - min(policy.year_of_sale for policy in company.policies)
    spans = sorted({max(round(oldest * step / MIX_STEPS), 1) for step in range(1, MIX_STEPS + 1)})

    def under_both_rules(book: Company) -> list[dict[str, object]]:
        return [
            {"surplus": rule, **key_row(key_figures(changed(book, "management", surplus=rule)))}
            for rule in SURPLUS_RULES
        ]

    unmixed = under_both_rules(company)

    def rows(design: Design) -> list[dict[str, object]]:
        books = {years: book_with(company, design, years if years < oldest else None) for years in spans}
        valued = {0: unmixed} | {years: under_both_rules(book) for years, book in books.items()}
        return [{"design": design.name, "sales_years": years, **row} for years, both in valued.items() for row in both]

    lapses = "The model's lapses apply." if any(model.lapse.rates) and model.lapse.level else "The model has no lapses."
    notes = [f"The surplus rule applies from today; the past keeps its own. {lapses}"]
    if model.management.equity_ratio * model.management.target_return == 0:
        notes.append("The model has no target return on equity, so the buffered rule leaves shareholders no profit.")
    return with_scope(
        company, Result({}, {"funds": _each(rows, model.product_design.designs, "Valuing mixed funds")}, notes=notes)
    )


def _scr(company: Company) -> Array:
    return requirement(company, *assess(company, largest_lapse_only=company.date > 0)).scr


def _efficiency(name: str, book: Company) -> tuple[dict[str, object], pd.DataFrame]:
    scr = np.array(at_each_date(_scr, run_off(book)))
    cost = book.regime.cost_of_capital * book.curves.valuation[1 : len(scr) + 1] @ scr
    profit = replicates(pvfp(book).amount)
    ratio, error = estimate(as_batches(profit / cost)) if (cost > 0).all() else (np.nan, np.nan)
    row = {"design": name, "pvfp": profit[-1], "scr": scr[0, -1], "cost_of_capital": cost[-1]}
    years = book.model.valuation_year + np.arange(len(scr))
    return row | {"efficiency": ratio, "se": error}, pd.DataFrame({"design": name, "year": years, "scr": scr[:, -1]})


def capital_efficiency(model: Model) -> Result:
    """Measure (4): PVFP over the sum of cost of capital x SCR(t - 1) x P(0, t).

    The SCR is the standard formula's on run-off own funds, revalued at each date of the certainty-equivalent scenario.
    """
    company = changed(opening_company(model), "own_funds", going_concern_reserve=False, surplus_funds=False)
    books, found = design_books(company), []
    for step, (name, book) in enumerate(books.items()):
        with stage(step / len(books), (step + 1) / len(books), f"Projecting the SCR: {name}"):
            found.append(_efficiency(name, book))
    rows, projected = zip(*found, strict=True)
    table = pd.DataFrame(rows)
    notes = [
        f"Capital costs {company.regime.cost_of_capital:.2%} a year. The SCR is the standard formula's, on run-off own "
        "funds, at each date of the certainty-equivalent scenario.",
        *(
            f"Capital costs nothing for {name}, so it has no ratio."
            for name in table["design"][table["efficiency"].isna()]
        ),
    ]
    tables = {"designs": table, "scr": pd.concat(projected, ignore_index=True)}
    return with_scope(company, Result({}, tables, notes=notes + book_notes(model)))
