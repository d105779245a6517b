"""From one column's cells to its values. Each distinct cell is looked at once."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from alm_engine.errors import InputError, refuse
from alm_engine.readers.tables.columns import Column, code, split_period, split_unit
from alm_engine.readers.tables.dates import YEAR, date_of, is_day_first
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.numbers import Readings, read_numbers, year_of
from alm_engine.readers.tables.options import DATES, DECIMALS, RATES, Options, Question, together
from alm_engine.readers.tables.sheets import Cells, listed, more_like_it, shown, text_of

_SAMPLE = 10_000
_MOST_ASKED = 20  # unknown values of one column
_DIVISORS = {"fraction": 1.0, "percent": 100.0, "permille": 1000.0}


def _replaced(cells: Cells, said: Mapping[str, str]) -> Cells:
    """A cell as it is spelt comes before one that only compares equal."""
    alike = {code(cell): meaning for cell, meaning in said.items()}
    texts = map(text_of, cells)
    return np.array(
        [said.get(text, alike.get(code(text), cell)) for text, cell in zip(texts, cells, strict=True)], object
    )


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
    def of(cls, layout: Layout, column: Column, rows: Cells, said: Mapping[str, str] | None = None) -> "Distinct":
        """`said` holds the user's meanings of cells."""
        codes, cells = np.arange(len(rows)), layout.sheet.cells[rows, layout.mapping[column.name]]
        if said or column.kind != "number" or len(set(cells[:_SAMPLE])) < _SAMPLE / 2:  # amounts seldom repeat
            codes, cells = pd.factorize(cells, use_na_sentinel=False)
        cells = _replaced(cells, said) if said else cells
        prepare = year_of if column.kind == "year" else column.prepare
        numbers = [] if column.kind in ("text", "date") else list(map(prepare, cells)) if prepare else cells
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
    numbers = np.clip(numbers, -1e200, 1e200) * unit
    if found.column.in_years and (years := split_period(found.header)[1]) != 1:
        notes.append(f"Column '{found.header}' is divided by {1 / years:g} to give years.")
        return np.floor(numbers * years + 0.5 + 1e-9) if found.column.kind == "whole" else np.round(numbers * years, 9)
    return numbers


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


def _dates(found: Distinct, options: Options, day_first: bool | None) -> Cells:
    """The column's own dates tell the order of day and month, or else those of the whole table."""
    own = is_day_first(found.cells)
    day_first = options.dates == "day-first" if options.dates else day_first if own is None else own
    dates = np.array([date_of(cell, day_first is not False) for cell in found.cells])
    found.forbid(np.isnan(dates) & ~found.empty, "{} is not a year or a date with a four-digit year")
    if day_first is None:
        place, cell = found.first(np.abs(dates - [date_of(cell, False) for cell in found.cells]) > 0)
        raise Question(place, f"{cell} may start with the day or with the month; which is it?", "dates", DATES)
    years, column = np.where(dates < YEAR, dates, dates // YEAR), found.column
    found.forbid(years < column.low, f"{{}} is not a year or date from {column.low:g} on")
    found.forbid(years > column.high, f"{{}} is after {column.high:g}, the last year allowed")
    return dates


def value_option(name: str, text: str) -> str:
    """The option that says what a cell of a field stands for."""
    return f"values.{name}.{code(text) if re.search('[= ]', text) else text}"


def _unknown_values(found: Distinct, unknown: Cells, options: Options) -> InputError:
    """A question for each value, unless they are too many to be codes."""
    column, choices = found.column, dict.fromkeys((found.column.choices or {}).values())
    wrong = f"is not one of {listed(choices)}"
    for cell, meaning in options.values.get(column.name, {}).items():
        if meaning and not column.meaning(meaning):
            return refuse(
                found.layout.place(found.layout.mapping[column.name]), f"'{meaning}', given for '{cell}', {wrong}"
            )
    if unknown.sum() > _MOST_ASKED:
        found.forbid(unknown, f"{{}} {wrong}")
    questions = []
    for position in np.flatnonzero(unknown):
        own, text = np.arange(len(unknown)) == position, text_of(found.cells[position])
        place, cell = found.first(own)
        message = f"{cell} {wrong}{more_like_it(int(own[found.codes].sum()))}; what does it stand for?"
        questions.append(
            Question(place, message, value_option(column.name, text), {choice: choice for choice in choices})
        )
    return together(questions)


def _texts(found: Distinct, options: Options, questions: list[Question] | None) -> Cells:
    texts = np.array([found.column.meaning(text_of(cell)) for cell in found.cells], dtype=object)
    if found.column.choices is not None and (unknown := (texts == "") & ~found.empty).any():
        error = _unknown_values(found, unknown, options)
        if questions is None or not isinstance(error, Question):
            raise error
        questions.append(error)
    return texts


class Evidence(NamedTuple):
    """What a whole table says about the spelling of its cells; None where it does not."""

    decimal: str | None = None
    day_first: bool | None = None

    @classmethod
    def of(cls, columns: Sequence[Distinct]) -> "Evidence":
        dated = (cell for each in columns if each.column.kind in ("date", "year") for cell in each.cells[:_SAMPLE])
        return cls(decimal_evidence(columns), is_day_first(dated))


def typed(
    found: Distinct, options: Options, evidence: Evidence, notes: list[str], questions: list[Question] | None = None
) -> Cells:
    """The value of each distinct cell. What was done to them is added to `notes`.

    With a list of `questions`, an unknown choice is added to that and read as empty.
    """
    if found.column.required:
        found.forbid(found.empty, f"is empty, and the {found.column.label.lower()} is needed")
    if found.column.kind == "text":
        return _texts(found, options, questions)
    if found.column.kind == "date":
        return _dates(found, options, evidence.day_first)
    return _numbers(found, options, evidence.decimal, notes)
