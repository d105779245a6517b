"""Curves whose terms run across, and the time series of the ECB and the Bundesbank, rearranged as a list."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from alm_engine.errors import refuse
from alm_engine.readers.curves.tenors import CONTINUOUS, kind_in, series_in, years_in
from alm_engine.readers.tables.columns import plain, split_unit
from alm_engine.readers.tables.dates import YEAR, date_of
from alm_engine.readers.tables.layout import top_rows
from alm_engine.readers.tables.numbers import is_number
from alm_engine.readers.tables.options import Options, Question
from alm_engine.readers.tables.sheets import Sheet, collect, text_of

_NO_VALUE = ("", ".", "-", "nan", "NaN", "NA")
_NOT_RISK_FREE = "This is a central bank's curve of bond yields, not EIOPA's risk-free one, and is not extrapolated."


@dataclass(frozen=True)
class Rearranged(Sheet):
    """Its messages name the cells of the file."""

    origin: Any = None  # from a row and a column here to those of the file

    def place(self, row: int | None = None, column: int | None = None, header: str = "") -> str:
        return self.source if row is None else super().place(*self.origin(row, column or 0))


class Observation(NamedTuple):
    date: Any
    series: tuple[float, bool, str]  # see `series_in`
    row: int
    column: int


def _is_date(cell: str) -> bool:
    date = np.fmax(date_of(cell), date_of(cell, False))
    return bool(date >= YEAR and date % YEAR) and not is_number(cell)


def _listed(sheet: Sheet, found: Sequence[Observation], top: list[list[str]], notes: Sequence[str] = ()) -> Sheet:
    rows: list[list[Any]] = [*top, *([each.date, each.series[0], sheet.cells[each.row, each.column]] for each in found)]
    cells = [(0, 0)] * len(top) + [(each.row, each.column) for each in found]
    # Without a name, as only a workbook's own cells may show per cent and hold a fraction.
    name = "" if notes else sheet.name
    return Rearranged(**vars(collect(sheet.source, name, rows, [*sheet.notes, *notes])), origin=lambda r, _: cells[r])


def _published(sheet: Sheet, found: Sequence[Observation], about: str, options: Options) -> Sheet:
    """Central banks publish in per cent, with a mark on days without a value."""
    given = [each for each in found if text_of(sheet.cells[each.row, each.column]) not in _NO_VALUE]
    if not (spot := [each for each in given if each.series[1]]):
        raise refuse(sheet.source, "lacks spot rates: it holds par yields, forward rates or no values")
    if len(curves := dict.fromkeys(each.series[2] for each in spot)) > 1:
        if options.country not in curves:
            raise Question(sheet.source, "holds several curves; which one is meant?", "country", {c: c for c in curves})
        spot = [each for each in spot if each.series[2] == options.country]
    header = "Spot rate" + ", continuous" * bool(CONTINUOUS.search(about)) + " (%)"
    others = ["Only spot rates are read, and no par yields or forward rates."] * any(not e.series[1] for e in given)
    return _listed(sheet, spot, [["Date", "Term", header]], [_NOT_RISK_FREE, *others])


def _one_a_row(sheet: Sheet, header: int, names: list[str]) -> Iterator[Observation]:
    date, value, parsed = names.index("timeperiod"), names.index("obsvalue"), cache(series_in)
    for r in range(header + 1, len(sheet.cells)):
        cells = sheet.cells[r]
        key = text_of(cells[names.index("key")]) if "key" in names else ".".join(map(text_of, cells[:date]))
        if series := parsed(key[:300]):
            yield Observation(cells[date], series, r, value)


def _one_a_column(sheet: Sheet, series: dict[int, tuple[float, bool, str]], first: int) -> list[Observation]:
    dated = [r for r in range(first, len(sheet.cells)) if _is_date(text_of(sheet.cells[r, 0]))]
    return [Observation(sheet.cells[r, 0], each, r, k) for r in dated for k, each in series.items()]


def _terms_across(rows: list[list[str]]) -> int | None:
    """The first row with several numbers, if those are terms: by their units, or as rising years after a label."""
    for r, row in enumerate(rows):
        cells = [cell for cell in row if cell]
        if sum(is_number(years_in(cell)) for cell in cells) < 2:
            continue
        labelled = not row[0] or not (is_number(years_in(row[0])) or _is_date(row[0]))
        terms = [cell for cell in row[labelled:] if cell]
        if sum(years_in(cell) != cell for cell in terms) > 1 and not any(map(is_number, terms)):
            return r
        whole = [int(cell) for cell in terms if cell.isdecimal() and len(cell) < 5]
        rising = len(whole) > 2 and len(whole) >= len(terms) - 3 and whole == sorted(set(whole))
        return r if rising and all(map(is_number, terms)) and (labelled or sum(map(any, rows)) == 2) else None
    return None


def _turned(sheet: Sheet, rows: list[list[str]], r: int) -> Sheet:
    titles = [" ".join(row).strip() for row in rows[:r] if any(row)]
    if r + 1 < len(rows) and _is_date(rows[r + 1][0]):
        series = {k: (years_in(cell), True, "") for k, cell in enumerate(rows[r]) if k and is_number(years_in(cell))}
        found = [each for each in _one_a_column(sheet, series, r + 1) if text_of(sheet.cells[each.row, each.column])]
        percent = any((split_unit(title)[1] or 1) == 0.01 for title in (*titles, rows[r][0]))
        term = "Term (months)" if "mon" in plain(rows[r][0]) and rows[r][1].isdecimal() else "Term"
        titles += [rows[r][0]] * bool(kind_in(rows[r][0]))
        return _listed(sheet, found, [*([title] for title in titles), ["Date", term, "Rate" + " (%)" * percent]])
    turned = [[title] for title in titles] + sheet.cells[r:].T.tolist()
    gathered = collect(sheet.source, sheet.name, turned, (*sheet.notes, "The terms are read across."))
    return Rearranged(**vars(gathered), origin=lambda row, column: (r + column, max(row - len(titles), 0)))


def as_list(sheet: Sheet, options: Options) -> Sheet:
    """The sheet itself, if it has a term a row."""
    rows = top_rows(sheet)
    about = " ".join(cell[:300] for row in rows[:12] for cell in row[:60])
    for r, names in enumerate([plain(cell[:40]) for cell in row] for row in rows[:10]):
        if {"timeperiod", "obsvalue"} <= set(names) and (found := list(_one_a_row(sheet, r, names))):
            return _published(sheet, found, about, options)
    first = next((r for r, row in enumerate(rows) if row and _is_date(row[0])), 0)
    heads = {k: " ".join(row[k][:300] for row in rows[:first]) for k in range(1, sheet.cells.shape[1])}
    if series := {k: each for k, head in heads.items() if "_FLAGS" not in head and (each := series_in(head))}:
        return _published(sheet, _one_a_column(sheet, series, first), about, options)
    return sheet if (across := _terms_across(rows)) is None else _turned(sheet, rows, across)
