"""Statutory balance sheets for the policyholder run: a single one, or a table of insurers and years."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from alm_engine.errors import InputError, Problem, refuse
from alm_engine.inputs.model import parse_model
from alm_engine.inputs.run_risk import MAX_CHARACTERISTICS, MAX_INSURER_ROWS, Characteristic, Insurer, RunRisk
from alm_engine.inputs.typed import counted
from alm_engine.readers.reading import Reading
from alm_engine.readers.tables.columns import Column, column_of, meanings, plain, split_unit
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import TOP_ROWS, Layout, best_layout, layout_of, locate
from alm_engine.readers.tables.numbers import is_number, read_numbers
from alm_engine.readers.tables.options import Options
from alm_engine.readers.tables.remarks import check_title_unit, check_totals
from alm_engine.readers.tables.sheets import Cells, Sheet, listed, text_of
from alm_engine.readers.tables.table import Table, extract

EXAMPLE = Path(__file__).parent / "examples" / "invented-insurers.csv"
MOST_LEVELS = 8  # a text column with more distinct values is no characteristic
MOST_PROBLEMS = 5
_YES_NO = meanings({"1": "yes, ja, true, wahr, y, j", "0": "no, nein, false, falsch, n"})
_UNITS = {
    "EUR": "Euro",
    "thousand": "thousands, EUR thousand, TEUR, kEUR, Tsd, Tsd. EUR, Tausend",
    "million": "millions, EUR million, EUR m, MEUR, Mio, Mio. EUR, Millionen",
    "billion": "billions, EUR billion, EUR bn, bn, Mrd, Mrd. EUR, Milliarden",
}
_ITEMS = {
    "investments": "book value of investments, Kapitalanlagen Buchwert",
    "other_assets": "sonstige Aktiva",
    "hidden_reserves": "valuation reserves, stille Reserven, stille Nettoreserven",
    "premium_reserve": "premium reserves, actuarial reserve",
    "interest_provision": "ZZR, additional interest reserve",
    "bonus_provision": "bonus and rebate provisions, Rückstellung für Beitragsrückerstattung",
    "eligible_bonus_provision": "eligible RfB, BRP eligible for own funds, nicht festgelegte RfB",
    "other_liabilities": "sonstige Passiva, sonstige Verbindlichkeiten",
    "equity": "",
    "ineligible_equity": "nicht anrechenbares Eigenkapital",
}
_SHEET = [
    column_of(Insurer, "amounts_in", "unit, Einheit", choices=meanings(_UNITS)),
    *(column_of(Insurer, name, aliases) for name, aliases in _ITEMS.items()),
]
_MARKET = [
    column_of(Insurer, "duration", "asset duration, modifizierte Duration"),
    column_of(Insurer, "rate", "interest rate, 10-year rate, Bund yield, Bund, Zins, Zinssatz", usual=0.15),
]
_NAMES = [
    column_of(Insurer, "insurer", "name, company, Versicherer, Unternehmen, Gesellschaft"),
    column_of(Insurer, "year", "date, Jahr, Geschäftsjahr, Stichtag", kind="year"),
]


@dataclass(frozen=True)
class _Turned(Sheet):
    """A sheet with one item a row, turned so that its labels are a header. Places stay those of the file."""

    def place(self, row: int | None = None, column: int | None = None, header: str = "") -> str:
        return super().place(column, row) + (f" '{header}'" if header else "")


def _either_way(sheet: Sheet, columns: list[Column], options: Options) -> Layout:
    widths = np.full(sheet.cells.shape[1], len(sheet.cells))
    turned = [_Turned(sheet.source, sheet.name, sheet.cells.T, widths, sheet.notes)] * (len(sheet.cells) <= 200)
    layouts = [layout_of(each, columns, options) for each in (sheet, *turned)]
    return max(layouts, key=lambda layout: sum(map(bool, layout.candidates.values())))


def _with_numbers(layout: Layout) -> Cells | None:
    """Passes over a column of remarks beside the items. None where nothing holds a number, for the reader to refuse."""
    cells = layout.sheet.cells[layout.first_row : layout.first_row + MAX_INSURER_ROWS, list(layout.mapping.values())]
    rows = np.flatnonzero([any(map(is_number, row)) for row in cells]) + layout.first_row
    return rows if len(rows) else None


def _unit_notes(table: Table, title_rows: int) -> list[str]:
    """Amounts take their unit from a column or from their headers; both would scale them twice."""
    scaled = any((split_unit(table.header(name))[1] or 1) > 1 for name in _ITEMS)
    if not table.has("amounts_in"):
        check_title_unit(table, _ITEMS, title_rows, "add an item 'Amounts in' (Einheit), or ")
    elif not scaled:
        table.forbid(table["amounts_in"] == "", "amounts_in", "is empty, and the unit is needed")
    twice = np.isin(table["amounts_in"], ["", "EUR"], invert=True) & scaled
    table.forbid(twice, "amounts_in", "gives a unit, and so do the headers; keep one of the two")
    return [*table.notes] + ["The file names no unit, so amounts are read as EUR."] * (
        not scaled and not table.has("amounts_in")
    )


def _validated(table: Table, section: dict[str, Any]) -> RunRisk:
    """The model's own rules, with each problem at its place in the file."""

    def placed(problem: Problem) -> Problem:
        *_, row, name = problem.place.split(".")
        return Problem(table.place(name, int(row) if row.isdecimal() else 0), problem.message)

    try:
        return parse_model({"run_risk": section}).run_risk
    except InputError as error:
        raise InputError(*map(placed, error.problems[:MOST_PROBLEMS])) from None


def read_sheet(
    content: bytes, name: str, options: Options | None = None, kept: Mapping[str, Any] | None = None
) -> Reading:
    """One balance sheet, with its items down a column or along a row. `kept` may give the duration and the rate."""
    options, kept, document = options or Options(), kept or {}, Document(content, name)
    columns = [*_SHEET, *(replace(column, required=column.name not in kept) for column in _MARKET)]
    layouts = [_either_way(document.sheet(each), columns, options) for each in document.chosen(options.sheet)]
    layout = best_layout(document, layouts, options)
    table = extract(layout, options, _with_numbers(layout))
    if len(table) > 1:
        raise refuse(name, f"holds {len(table):,} balance sheets; keep one, or load it as a table of insurers")
    (record,) = table.records()
    absent = [column for column in _MARKET if column.name not in record]
    notes = _unit_notes(table, TOP_ROWS) + [
        f"The file has no {column.label.lower()}, so it stays as it was." for column in absent
    ]
    sheet = _validated(table, {"sheet": {c.name: kept[c.name] for c in absent} | record}).sheet
    return Reading({"run_risk.sheet": sheet.model_dump()}, "One balance sheet.", notes)


def _extra_column(layout: Layout, index: int) -> Column | None:
    """Numbers where most cells are, so that a slip among them is refused; otherwise a text with few values."""
    cells = [cell for cell in layout.sheet.cells[layout.first_row :, index] if text_of(cell)]
    readings, header = read_numbers(cells), layout.headers[index]
    name = f"extra {index}"
    if 2 * (~np.isnan(readings.point) | ~np.isnan(readings.comma)).sum() <= len(cells):
        return Column(name, "text", title=header) if 1 <= len(set(map(text_of, cells))) <= MOST_LEVELS else None
    is_rate = (readings.divisor != 1).any() or (split_unit(header)[1] or 1) < 1
    return Column(name, "rate" if is_rate else "number", title=header, low=-1e13, high=1e13, usual=1.0)


def _with_extras(layout: Layout) -> Layout:
    taken = {index for found in layout.candidates.values() for index in found}
    free = [index for index, header in enumerate(layout.headers) if header and index not in taken]
    extras = {index: column for index in free if (column := _extra_column(layout, index))}
    if repeated := [title for title, count in Counter(c.title for c in extras.values()).items() if count > 1]:
        raise refuse(layout.sheet.source, f"has more than one column headed {listed(repeated)}")
    candidates = {**layout.candidates, **{column.name: [index] for index, column in extras.items()}}
    return replace(layout, columns=[*layout.columns, *extras.values()], candidates=candidates)


def _as_numbers(column: Column, values: Cells) -> dict[str, Cells]:
    """Rates in per cent, as in the paper. A text becomes 1 or 0 for each value but the first in the alphabet."""
    title = column.title[:70]
    if column.kind != "text":
        return {title: np.round(values * 100, 12) if column.kind == "rate" else values}
    levels = sorted(set(values) - {""})
    if all(plain(level) in _YES_NO for level in levels):
        return {title: np.array([float(_YES_NO.get(plain(value), "nan")) for value in values])}
    return {f"{title}: {level[:45]}": np.where(values == "", np.nan, values == level) for level in levels[1:]}


def read_insurers(content: bytes, name: str, options: Options | None = None) -> Reading:
    """A row for each insurer and year. Every further column becomes a characteristic for the regression."""
    options, columns = options or Options(), [*_NAMES, *_SHEET, *_MARKET]
    layout = locate(Document(content, name), columns, options)
    layout.check()
    if (layout.sheet.cells[layout.first_row + MAX_INSURER_ROWS :] != "").any():
        raise refuse(name, f"has more than the {MAX_INSURER_ROWS:,} rows that a table of insurers may have")
    table = extract(_with_extras(layout), options)
    check_totals(table)
    rows = [{key: value for key, value in row.items() if key in Insurer.model_fields} for row in table.records()]
    characteristics = [
        {"insurer": row["insurer"], "year": row["year"], "name": title, "value": float(value)}
        for column in table.layout.columns[len(columns) :]
        for title, values in _as_numbers(column, table[column.name]).items()
        for row, value in zip(rows, values, strict=True)
        if not np.isnan(value)
    ]
    if len(characteristics) > MAX_CHARACTERISTICS:
        raise refuse(name, f"has more than {MAX_CHARACTERISTICS:,} values in its extra columns; delete some columns")
    notes = _unit_notes(table, layout.header_row)
    read = _validated(table, {"insurers": rows, "characteristics": characteristics})
    if names := dict.fromkeys(each.name for each in read.characteristics):
        notes.append(f"For the regression: {listed(names)}.")
    keys = {"example", "insurers", "characteristics", "regressors"}
    values = {f"run_risk.{key}": value for key, value in read.model_dump(include=keys).items()}
    insurers = counted(len({row["insurer"] for row in rows}), "insurer")
    return Reading(values, f"{counted(len(rows), 'balance sheet')} of {insurers}.", notes)


@cache
def example_insurers() -> tuple[list[Insurer], list[Characteristic]]:
    """Invented insurers, drawn at random around the paper's aggregate."""
    values = read_insurers(EXAMPLE.read_bytes(), EXAMPLE.name).values
    return (
        [Insurer(**row) for row in values["run_risk.insurers"]],
        [Characteristic(**row) for row in values["run_risk.characteristics"]],
    )
