"""From one column's cells to its values. Each distinct cell is looked at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from alm_engine.errors import refuse
from alm_engine.readers.tables.columns import Column, plain, split_unit
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.numbers import Readings, read_numbers, year_of
from alm_engine.readers.tables.options import DECIMALS, RATES, Options, Question
from alm_engine.readers.tables.sheets import Cells, listed, more_like_it, shown, text_of

_SAMPLE = 10_000
_DIVISORS = {"fraction": 1.0, "percent": 100.0, "permille": 1000.0}


@dataclass(frozen=True)
class Distinct:
    """A column's distinct cells in the order of their first rows; `codes` picks each row's."""

    layout: Layout
    column: Column
    rows: Cells
    codes: Cells
    cells: Cells
    empty: Cells
    readings: Readings

    @classmethod
    def of(cls, layout: Layout, column: Column, rows: Cells) -> "Distinct":
        codes, cells = np.arange(len(rows)), layout.sheet.cells[rows, layout.mapping[column.name]]
        if column.kind != "number" or len(set(cells[:_SAMPLE])) < _SAMPLE / 2:  # amounts seldom repeat
            codes, cells = pd.factorize(cells, use_na_sentinel=False)
        prepare = year_of if column.kind == "year" else column.prepare
        numbers = [] if column.kind == "text" else list(map(prepare, cells)) if prepare else cells
        readings = read_numbers(numbers, grouped=column.kind != "rate")
        empty = np.isnan(readings.point) & np.isnan(readings.comma) if len(numbers) else np.ones(len(cells), dtype=bool)
        empty[empty] = [type(cell) is str and not cell.strip() for cell in cells[empty]]
        return cls(layout, column, rows, codes, cells, empty, readings)

    @property
    def header(self) -> str:
        return self.layout.headers[self.layout.mapping[self.column.name]]

    def first(self, among: Cells) -> tuple[str, str]:
        """The place and the text of the first of these cells."""
        record = int(np.argmax(among[self.codes]))
        place = self.layout.place(self.layout.mapping[self.column.name], int(self.rows[record]))
        return place, shown(self.cells[self.codes[record]])

    def forbid(self, wrong: Cells, message: str) -> None:
        if wrong.any():
            place, cell = self.first(wrong)
            raise refuse(place, message.replace("{}", cell, 1) + more_like_it(int(wrong[self.codes].sum())))


def decimal_evidence(columns: Sequence[Distinct]) -> str | None:
    """The decimal mark that the table's unmistakable numbers use, if they agree."""
    point = any(each.readings.only_point.any() for each in columns)
    comma = any(each.readings.only_comma.any() for each in columns)
    return None if point == comma else "point" if point else "comma"


def _decimal_mark(found: Distinct, options: Options, evidence: str | None) -> str:
    readings = found.readings
    if options.decimal:
        return options.decimal
    point, comma = int(readings.only_point[found.codes].sum()), int(readings.only_comma[found.codes].sum())
    if point or comma:
        return "point" if point >= comma else "comma"
    if not readings.differing.any():
        return "point"
    if evidence:
        value = getattr(readings, evidence)
        # Hardly anybody writes fifty as 50.000, whatever the other columns do.
        if not (readings.differing & (np.abs(value) < 1000) & (value == np.round(value))).any():
            return evidence
    place, cell = found.first(readings.differing)
    raise Question(place, f"{cell} may have decimals or thousands; which is the decimal mark?", "decimal", DECIMALS)


def _rate_divisor(found: Distinct, numbers: Cells, options: Options) -> float:
    """For the cells that have no sign of their own."""
    column, unit = found.column, split_unit(found.header)[1]
    signed = found.readings.divisor != 1
    bare = ~signed & (np.abs(numbers) > 0)
    large = bare & (np.abs(numbers) > (column.usual or min(max(-column.low, column.high), 1e3)))
    if not bare.any():
        return 1.0
    if unit and unit < 1:
        # A workbook stores a cell that shows 1.75% as 0.0175, also under a header that says per cent.
        if large.any() or not found.layout.sheet.name:
            return round(1 / unit)
    elif not (options.rates or large.any() or signed.any()):
        return 1.0
    if options.rates:
        return _DIVISORS[options.rates]
    place, cell = found.first(large if large.any() else bare)
    raise Question(place, f"{cell} has no per-cent sign; how are the file's rates written?", "rates", RATES)


def _scaled(found: Distinct, numbers: Cells, options: Options, notes: list[str]) -> Cells:
    signs = found.readings.divisor
    if found.column.kind == "rate":
        divisor = _rate_divisor(found, numbers, options)
        if divisor != 1:
            notes.append(f"In column '{found.header or found.column.label}', 1 is read as {100 / divisor:g}%.")
        return np.round(np.clip(numbers, -1e15, 1e15) / np.where(signs == 1, divisor, signs), 14)
    found.forbid(signs != 1, "{} is a rate, and a plain number is needed")
    unit = split_unit(found.header)[1] or 1.0
    if unit < 1:
        found.forbid(~found.empty, "{} is a rate, says the header, and a plain number is needed")
    if unit > 1:
        notes.append(f"Column '{found.header}' is multiplied by {unit:,.0f}.")
    return np.clip(numbers, -1e200, 1e200) * unit


def _numbers(found: Distinct, options: Options, evidence: str | None, notes: list[str]) -> Cells:
    column, readings = found.column, found.readings
    what = "a year or a date with a four-digit year" if column.kind == "year" else "a number"
    found.forbid(np.isnan(readings.point) & np.isnan(readings.comma) & ~found.empty, f"{{}} is not {what}")
    mark = _decimal_mark(found, options, evidence)
    numbers = getattr(readings, mark)
    found.forbid(np.isnan(numbers) & ~found.empty, f"{{}} is not a number where the decimal mark is a {mark}")
    numbers = _scaled(found, numbers, options, notes)
    if column.kind in ("whole", "year"):
        found.forbid(np.abs(numbers - np.round(numbers)) > 1e-9, "{} is not a whole number")
        numbers = np.round(numbers)
    low, high = (
        f"{bound * 100:g}%" if column.kind == "rate" else f"{bound:{',' if bound > 9999 else ''}.15g}"
        for bound in (column.low, column.high)
    )
    found.forbid(numbers < column.low, f"{{}} is below {low}, the least value allowed")
    found.forbid(numbers > column.high, f"{{}} is above {high}, the largest value allowed")
    return numbers


def _texts(found: Distinct) -> Cells:
    texts = [text_of(cell) for cell in found.cells]
    if (choices := found.column.choices) is not None:
        texts = [choices.get(plain(text), "") for text in texts]
        unknown = (np.array(texts, dtype=object) == "") & ~found.empty
        found.forbid(unknown, f"{{}} is not one of {listed(dict.fromkeys(choices.values()))}")
    return np.array(texts, dtype=object)


def typed(found: Distinct, options: Options, evidence: str | None, notes: list[str]) -> Cells:
    """The value of each distinct cell. What was done to them is added to `notes`."""
    if found.column.required:
        found.forbid(found.empty, f"is empty, and the {found.column.label.lower()} is needed")
    return _texts(found) if found.column.kind == "text" else _numbers(found, options, evidence, notes)
