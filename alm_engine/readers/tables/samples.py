"""What a column looks like, whatever its header says."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from alm_engine.readers.tables.columns import Column, code, split_period, split_unit
from alm_engine.readers.tables.dates import YEAR, date_of
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.numbers import Readings, read_numbers
from alm_engine.readers.tables.sheets import Cells, text_of

CURRENCIES = frozenset(
    "EUR USD GBP CHF JPY CAD AUD NZD SEK NOK DKK ISK PLN CZK HUF RON BGN HRK RUB TRY CNY CNH HKD SGD KRW TWD INR IDR "  # noqa: SIM905
    "MYR THB PHP ILS AED SAR ZAR BRL MXN CLP COP PEN DEM DM ATS".split()
)
_ROWS, _MOST_KINDS = 3_000, 60
_REPEATS = 10  # rows for each of the codes of a column
_MOSTLY = 0.9
_LARGEST_CODE = 12  # whole numbers up to this are more often keys than counts


@dataclass(frozen=True)
class Sample:
    """Rows from all over a column. Of a column with few different cells, `texts` has every one."""

    layout: Layout
    index: int

    @property
    def header(self) -> str:
        return self.layout.headers[self.index]

    @cached_property
    def cells(self) -> Cells:
        whole = self.layout.sheet.cells[self.layout.first_row :, self.index]
        return whole[:: len(whole) // _ROWS + 1]

    @cached_property
    def texts(self) -> list[str]:
        """The different cells that are not empty."""
        distinct = pd.unique(self.cells)
        if len(distinct) <= _MOST_KINDS:
            distinct = pd.unique(self.layout.sheet.cells[self.layout.first_row :, self.index])[:_ROWS]
        return [text for text in dict.fromkeys(map(text_of, distinct)) if text]

    @property
    def has_kinds(self) -> bool:
        return 0 < len(self.texts) <= _MOST_KINDS

    @cached_property
    def _readings(self) -> Readings:
        return read_numbers(self.texts)

    @cached_property
    def numbers(self) -> Cells:
        """The different numbers; none unless most cells are numbers."""
        numbers = np.fmax(self._readings.point, self._readings.comma)
        return numbers[~np.isnan(numbers)] if self.texts and np.isnan(numbers).mean() <= 1 - _MOSTLY else np.empty(0)

    @cached_property
    def by_row(self) -> Cells:
        """The number in each of `cells`, for comparing one column with another."""
        readings = read_numbers(self.cells)
        return np.fmax(readings.point, readings.comma)

    @cached_property
    def dates(self) -> Cells:
        """The different dates and years; none unless most cells are such."""
        dates = np.array([np.fmax(date_of(text), date_of(text, False)) for text in self.texts[:200]])
        found = dates[(dates >= 1850 * YEAR) & ((dates < 2201 * YEAR) | (dates >= 9999 * YEAR))]
        return found if len(found) >= _MOSTLY * len(dates) else np.empty(0)

    @property
    def are_rates(self) -> bool:
        """By a sign in the cells or in the header."""
        signed = (self._readings.divisor != 1).any() or (split_unit(self.header)[1] or 1) < 1
        return bool(len(self.numbers) and signed)

    @property
    def are_whole(self) -> bool:
        return bool(len(self.numbers)) and not (self.numbers % 1).any()

    @property
    def are_keys(self) -> bool:
        """Running numbers, years, or digits of one length that are no round amounts, such as postcodes."""
        if not self.are_whole or not all(text.isdecimal() for text in self.texts):
            return False
        steps, lengths = np.diff(self.by_row[~np.isnan(self.by_row)]), set(map(len, self.texts))
        running = (
            len(steps) > 2 and (steps > 0).all() and np.median(steps) <= 2 * (len(self.layout.sheet.cells) // _ROWS + 1)
        )
        padded = any(len(text) > 1 and text[0] == "0" for text in self.texts)
        repeated = len(self.cells) >= _REPEATS * len(self.texts) > _REPEATS and (self.numbers % 10 > 0).any()
        uniform = len(lengths) == 1 and (min(lengths) > 4 or repeated) and (self.numbers % 100 > 0).any()
        return bool(running or padded or uniform or ((self.numbers > 1900) & (self.numbers < 2100)).all())

    def beside(self, name: str) -> "Sample | None":
        """The column that is read as this field."""
        return Sample(self.layout, self.layout.mapping[name]) if name in self.layout.mapping else None

    def meanings(self, column: Column) -> set[str]:
        """What the cells that are words would mean in this field, as far as they would change anything."""
        said = {column.meaning(text) for text in self.texts if not code(text).isdecimal() and len(code(text)) > 2}
        return said - {"", *column.neutral}

    def fits(self, column: Column) -> bool:
        """Whether it could be read as this field, and would then change something."""
        if column.kind == "text":
            changes = any(column.meaning(text) not in column.neutral for text in self.texts)
            return changes and (column.choices is None or (self.has_kinds and not len(self.dates)))
        if column.kind in ("year", "date") and len(self.dates):
            return True
        if set(map(code, self.texts)) <= set(column.neutral):
            return False
        if not self.numbers.any() or (self.are_rates and column.kind != "rate"):
            return False
        if column.kind == "rate":
            return self.are_rates or bool(np.abs(self.numbers).max() <= 1000 * column.high)
        scaled = self.numbers * (split_period(self.header)[1] if column.in_years else 1)
        whole = self.are_whole or column.kind == "number"
        return whole and bool(np.mean((scaled >= column.low) & (scaled <= column.high)) >= _MOSTLY)


def amounts(sample: Sample) -> bool:
    """This and the next functions are signs for `Column.sign`."""
    sizes = np.abs(sample.numbers[sample.numbers != 0]) * (split_unit(sample.header)[1] or 1)
    return bool(len(sizes)) and np.median(sizes) >= (150 if sample.are_whole else 15) and not sample.are_keys


def counts(sample: Sample) -> bool:
    many = sample.are_whole and sample.numbers.min() >= 0 and sample.numbers.max() > _LARGEST_CODE
    return bool(many) and not sample.are_keys


def interest_rates(sample: Sample) -> bool:
    """Up to 4%, in steps of 0.05%, as guaranteed rates are."""
    rates = sample.numbers * (1 if sample.are_rates or sample.numbers.max(initial=0) >= 0.2 else 100)
    steps = np.allclose(rates * 20, np.round(rates * 20))
    return bool(rates.any() and steps and rates.min() >= 0 and rates.max() <= 4) and (
        sample.are_rates or not sample.are_whole
    )


def foreign_currencies(sample: Sample) -> bool:
    codes = {text.upper() for text in sample.texts}
    return bool(codes - {"EUR"}) and len(codes & CURRENCIES) >= _MOSTLY * len(codes)
