"""Guarantee designs side by side (Reuß, Ruß and Wieland 2015, section 4.2)."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from alm_engine.analyses.checks import accounting_checks, self_checks
from alm_engine.analyses.product_design.books import book_notes, design_books, with_scope
from alm_engine.analyses.product_design.profit import (
    KEY_FIGURES,
    NO_PREMIUMS,
    Profit,
    key_figures,
    key_row,
    path_profits,
)
from alm_engine.analyses.quantiles import QUANTILES
from alm_engine.analyses.remarks import with_remarks
from alm_engine.analyses.result import Check, Figure, Result, exact, sampled
from alm_engine.execution.compiled import Array
from alm_engine.execution.runtime import stage
from alm_engine.inputs.fields import EUR, PERCENT
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Company
from alm_engine.participating.opening import opening_company
from alm_engine.participating.valuation import trace_paths

TRACED_PATHS = 16384
BINS = 48
TAIL = 0.005  # the histogram leaves out this share of the paths at each end


def _figure(label: str, batches: Array, unit: str) -> Figure:
    if np.isnan(batches).any():
        return exact(label, None, unit)
    return sampled(label, batches, unit) if len(batches) > 1 else exact(label, batches[0], unit)


def _figures(own: dict[str, Profit]) -> dict[str, Figure]:
    amounts = {name: _figure(label, own[name].amount, EUR) for name, label in KEY_FIGURES.items()}
    return amounts | {
        f"{name}_share": _figure(f"{label}, of premiums", own[name].share, PERCENT)
        for name, label in KEY_FIGURES.items()
    }


def _traced(book: Company) -> tuple[Array, Array]:
    """Each path's profits, and each year's required yield on the accounts, without the additional interest reserve."""

    def by_path(field: Callable[[str], Array]) -> dict[str, Array]:
        interest = field("guaranteed_interest") - np.diff(field("zzr"), axis=0, prepend=book.balance("zzr"))
        return {"profits": path_profits(book, field), "interest": interest, "accounts": field("accounts")}

    paths = trace_paths(book, by_path, most=TRACED_PATHS)
    interest, accounts = (paths[name].mean(axis=(1, 2)) for name in ("interest", "accounts"))
    return paths["profits"].ravel(), interest / np.where(accounts > 0, accounts, np.nan)


def _histogram(profits: dict[str, Array]) -> pd.DataFrame:
    """The share of the paths in bins that all designs have in common."""
    ends = np.array([np.quantile(each, [TAIL, 1 - TAIL]) for each in profits.values()])
    edges = np.linspace(ends.min() - 1, ends.max() + 1, BINS + 1)
    middles = (edges[:-1] + edges[1:]) / 2
    return pd.concat(
        pd.DataFrame({"design": name, "pvfp": middles, "paths": np.histogram(each, edges)[0] / len(each)})
        for name, each in profits.items()
    ).reset_index(drop=True)


def _distribution_tables(company: Company, books: dict[str, Company]) -> dict[str, pd.DataFrame]:
    traced = {name: _traced(book) for name, book in books.items()}
    profits = {name: each for name, (each, _) in traced.items()}
    years = company.model.valuation_year + 1 + np.arange(company.horizon)
    quantiles = pd.DataFrame(
        {"design": name, "loss_probability": (each < 0).mean()}
        | {key: np.quantile(each, level) for key, level in QUANTILES.items()}
        for name, each in profits.items()
    )
    required = [pd.DataFrame({"design": name, "year": years, "required_yield": z}) for name, (_, z) in traced.items()]
    return {
        "quantiles": quantiles,
        "histogram": _histogram(profits),
        "required_yields": pd.concat(required, ignore_index=True),
    }


def _design_checks(name: str, book: Company) -> list[Check]:
    """Without the martingale test, as the books share their scenarios."""
    return [Check(f"{name}: {check.name}", check.passed, check.detail) for check in accounting_checks(book)]


def product_design(model: Model) -> Result:
    """The figures are those of the model's own tariffs, and the tables those of the designs, on the same paths."""
    company = opening_company(model)
    books, rows = design_books(company), []
    with stage(0, 0.2, "Valuing the model's own tariffs"):
        figures, checks = _figures(key_figures(company)), self_checks(company)
    for step, design in enumerate(model.product_design.designs):
        book = books[design.name]
        with stage(0.2 + 0.6 * step / len(books), 0.2 + 0.6 * (step + 1) / len(books), f"Valuing {design.name}"):
            rates = {"pricing_rate": design.pricing_rate, "reserving_rate": design.reserving}
            rates |= {"guaranteed_rate": design.guaranteed, "premiums": book.total("premium")}
            rows.append({"design": design.name} | rates | key_row(key_figures(book)))
            checks += _design_checks(design.name, book)
    table, amounts = pd.DataFrame(rows), [*KEY_FIGURES, "se"]
    shares = {f"{name}_share": name for name in amounts}
    tables = {
        "designs": table[["design", "pricing_rate", "reserving_rate", "guaranteed_rate", "premiums", *amounts]],
        "shares_of_premiums": table[["design", *shares]].rename(columns=shares),
    }
    with stage(0.8, 1, "The distribution of profits"):
        tables |= _distribution_tables(company, books)
    notes = [f"In the stress, interest rates fall by {model.product_design.rate_stress * 1e4:g} basis points."]
    notes += book_notes(model) + [NO_PREMIUMS] * (figures["pvfp_share"].value is None)
    return with_scope(company, with_remarks(company, Result(figures, tables, checks, notes)))
