"""Model points or single policies, one a row."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from alm_engine.inputs.business import ModelPoint
from alm_engine.inputs.editing import Data
from alm_engine.inputs.model import Model, parse_model
from alm_engine.inputs.tariffs import Tariff
from alm_engine.inputs.typed import counted
from alm_engine.readers.policies import comparisons
from alm_engine.readers.policies.assignment import assign_tariffs
from alm_engine.readers.policies.averages import SHAPE
from alm_engine.readers.policies.benefits import AMOUNT_FIELDS, benefits, for_one_policy, policies_sharing
from alm_engine.readers.policies.durations import Durations
from alm_engine.readers.policies.grouping import group, usual_points
from alm_engine.readers.policies.locating import judged
from alm_engine.readers.policies.payments import annuity_factor, premium_factor, premiums
from alm_engine.readers.policies.selection import in_force, in_payment, products_of, without
from alm_engine.readers.policies.valuation import SEXES, valued
from alm_engine.readers.reading import Reading
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.options import Options, Question, asking
from alm_engine.readers.tables.remarks import check_title_unit
from alm_engine.readers.tables.sheets import Cells
from alm_engine.readers.tables.table import Table, extract

_AMOUNTS = (*AMOUNT_FIELDS, "single_premium", "paid_up_sum", "paid_up_annuity", "death_benefit", "maturity_benefit")
_USUAL_PREMIUMS = 0.75, 1.33  # of the tariffs' own


def _sexes(table: Table, tariffs: list[Tariff], chosen: Cells, notes: list[str]) -> Cells:
    """Where the list names none, the mix of a unisex tariff."""
    sexes = np.select([table["sex"] == "male", table["sex"] == "female"], [0, 1], SEXES.index("unisex"))
    mixed = sexes == SEXES.index("unisex")
    by_sex = mixed & np.array([tariff.male_share is None for tariff in tariffs])[chosen]
    if by_sex.any() and not table.has("sex"):
        raise table.layout.lacking(f"sex (sex), by which tariff '{tariffs[chosen[by_sex.argmax()]].name}' is priced")
    table.forbid(
        by_sex, "sex", lambda k: f"is neither male nor female, and tariff '{tariffs[chosen[k]].name}' has no male share"
    )
    if mixed.any():
        notes.append(f"Policies without a sex ({counted(mixed.sum(), 'row')}) have their tariff's share of men.")
    return sexes


def _live(table: Table, model: Model, notes: list[str]) -> tuple[Table, Cells, Durations]:
    """The rows whose term has not ended, with their products and durations."""
    products = products_of(table, model.tariffs)
    if table.has("deferment"):
        deferred = (products == "annuity") & (table["deferment"] >= 0) | np.isnan(table["term"])
        table = replace(table, values={**table.values, "term": np.where(deferred, table["deferment"], table["term"])})
    times = Durations(table, model.valuation_year + 1, products == "annuity", in_payment(table))
    times.check_dates()
    if (matured := times.is_over & ~times.is_annuity).any():
        what = f"contracts that have matured by the end of {model.valuation_year}"
        return _live(without(table, matured, what, notes), model, notes)
    return table, products, times


def _book(
    table: Table, model: Model, options: Options, notes: list[str], questions: list[Question]
) -> tuple[pd.DataFrame, list[Tariff]]:
    """The rows in the fields of a model point, and the tariffs that they need."""
    table = in_force(table, model.valuation_year + 1, notes)
    for factor in (premium_factor, annuity_factor, policies_sharing):  # asked before a faulty row can stop the reading
        factor(table, options, [], questions)
    table, products, times = _live(table, model, notes)
    book = times.placed(notes) | {"premium_term": times.years_to(table["premium_end"])}
    chosen, tariffs = assign_tariffs(table, times.sold, times.month, products, model.tariffs, options, notes)
    products = np.array([tariff.product for tariff in tariffs], dtype=object)[chosen]
    book |= premiums(table, book, premium_factor(table, options, notes, []), notes)
    book |= benefits(table, products, book["elapsed"] >= book["premium_term"], notes)
    a_year, monthly = annuity_factor(table, options, notes, [])
    sharing, is_annuity = policies_sharing(table, options, notes, []), products == "annuity"
    book |= for_one_policy(table, book | {"annuity": book["annuity"] * a_year}, sharing)
    book["guarantee_years"] = table.filled("guarantee_years", 0.0) * is_annuity
    book |= {name: book[name].astype(int) for name in SHAPE if name in book}
    book |= {"monthly": monthly & is_annuity, "tariff": chosen, "sex": _sexes(table, tariffs, chosen, notes)}
    book |= {
        "policies": table.filled("policies", 1.0),
        "file_reserve": table["reserve"] / sharing,
        "row": table.rows + 1,
    }
    return pd.DataFrame(book), tariffs


def _points(book: pd.DataFrame, model: Model, named: bool) -> list[dict[str, Any]]:
    """A point names its tariff unless the file did not and its year of sale finds the same."""
    points = []
    for row in book.to_dict("records"):
        fields = {name: row[name] for name in ModelPoint.model_fields if not pd.isna(row.get(name))}
        premium_term = None if row["premium_term"] == row["term"] else row["premium_term"]
        point = ModelPoint.model_validate(
            fields | {"sex": SEXES[row["sex"]], "tariff": None, "premium_term": premium_term}
        )
        tariff = model.tariffs[row["tariff"]]
        implied = not named and model.tariffs_for(point, model.valuation_year + 1 - point.elapsed) == [tariff]
        points.append(point.model_dump() | {"tariff": None if implied else tariff.name})
    return points


def _cautions(book: pd.DataFrame, data: Data) -> list[str]:
    notes = []
    paying = book[(book["premium"] > 0) & (book["elapsed"] < book["premium_term"]) & book["fund"].isna()]
    if (own := paying["policies"] @ paying["tariff_premium"]) > 0:
        ratio = paying["policies"] @ paying["premium"] / own
        if not _USUAL_PREMIUMS[0] <= ratio <= _USUAL_PREMIUMS[1]:
            notes.append(f"The premiums are {ratio:.0%} of what the tariffs would charge. Are they annual amounts?")
    if data["assets"]["basis"] == "actual":
        notes.append("The model's holdings do not scale with these policies: equity takes the difference.")
    if data["portfolio"]["free_rfb"] is not None:
        notes.append("The free RfB stays at the model's amount (portfolio.free_rfb).")
    return notes


def read_policies(document: Document, layout: Layout, options: Options, data: Data) -> Reading:
    model = parse_model({key: data[key] for key in ("valuation_year", "tariffs", "mortality", "costs")})
    source = layout.sheet.source
    with asking() as questions:
        table = extract(
            judged(layout, options, model.tariffs), options, None, ("policies", *_AMOUNTS, "reserve"), questions
        )
        notes = list(table.notes)
        book, tariffs = _book(table, model, options, notes, questions)
    check_title_unit(table, (*_AMOUNTS, "reserve"), layout.header_row)
    values: dict[str, Any] = {"tariffs": [each.model_dump() for each in tariffs]} if tariffs != model.tariffs else {}
    model, named = model.model_copy(update={"tariffs": tariffs}), table.has("tariff")
    del table
    book, run_off = valued(book, model, source, book["tariff"].to_numpy())
    most = options.points or usual_points(book)
    points, grouped = (book, run_off) if len(book) <= most else group(book, run_off, model, most, source)
    held = f"{counted(book['policies'].sum(), 'policy', 'policies')} in {counted(len(book), 'row')}"
    summary = f"{held}, {'taken as' if points is book else 'grouped into'} {counted(len(points), 'model point')}."
    reconciled = comparisons.reconciliation(book, model, layout)
    values |= {
        "portfolio.basis": "in-force",
        "portfolio.source": f"{document.source[-100:]}: {summary}"[:200],
        "portfolio.points": _points(points, model, named),
        "portfolio.reconciliation": reconciled,
    }
    notes += _cautions(book, data) + ([comparisons.reconciliation_note(reconciled)] if reconciled else [])
    flows = None if points is book else comparisons.run_offs(run_off, grouped, model.valuation_year + 1)
    return Reading(values, summary, notes, comparisons.compare(book, points, model), run_off=flows)
