"""Each policy's age, term and elapsed years, from whichever dates, ages and durations a list gives.

The projection has whole years, so a contract is placed at its nearest anniversary; 1 July counts as 1 January before.
Ages are differences of calendar years. Times are in years after the valuation date.
"""

import numpy as np

from alm_engine.inputs.business import ModelPoint
from alm_engine.inputs.fields import specs
from alm_engine.inputs.limits import MAX_AGE
from alm_engine.inputs.typed import counted
from alm_engine.readers.policies.tariffs import OPEN_END
from alm_engine.readers.tables.columns import plain
from alm_engine.readers.tables.dates import YEAR, days_of, months_of, years_of
from alm_engine.readers.tables.sheets import Cells
from alm_engine.readers.tables.table import Table

_AGE_SLACK = 2  # years: ages and elapsed times are each rounded in several ways
_TINY = 1e-6


def first_of(*choices: Cells | float) -> Cells:
    """For each row, the first that is known."""
    known = np.asarray(choices[0])
    for choice in choices[1:]:
        known = np.where(np.isnan(known), choice, known)
    return known


def _nearest(years: Cells) -> Cells:
    return np.floor(years + 0.5 + _TINY)


def _into_year(dates: Cells) -> Cells:
    """The part of its year before the nearest first of a month."""
    return (months_of(dates) - (days_of(dates) <= 15)) / 12


def _age_in(ends: Cells) -> Cells:
    return np.where((ends > 0) & (ends < YEAR), ends, np.nan)


class Durations:
    """`is_annuity` marks the rows whose term ends with the first annuity, and `in_payment` those said to be past it."""

    def __init__(self, table: Table, next_year: int, is_annuity: Cells, in_payment: Cells) -> None:
        self.table, self.next_year, self.is_annuity, self.in_payment = table, next_year, is_annuity, in_payment
        first, maturity = (
            np.where(table[n] >= OPEN_END * YEAR, np.nan, table[n]) for n in ("first_annuity", "maturity")
        )
        stated = first_of(maturity, table["end_age"])
        self.end = np.where(is_annuity, first_of(first, np.where(in_payment, np.nan, stated)), first_of(stated, first))
        self.start = self._start()
        self.stated = self._stated_elapsed()
        anniversary = first_of(_into_year(self.start), (table["start_month"] - 1) / 12, _into_year(self.end) % 1)
        self.has_month = ~np.isnan(anniversary)
        self.dated = next_year - years_of(self.start) - first_of(anniversary, 0.0)
        self.until_end = years_of(self.end) + first_of(_into_year(self.end), anniversary, 0.0) - next_year
        self.exact = first_of(self.stated, self.dated, table["term"] - self.until_end)
        self.elapsed = np.maximum(_nearest(self.exact), 0)
        self.sold = first_of(years_of(self.start), years_of(self.end) - table["term"], next_year - self.elapsed)
        self.month = first_of(months_of(self.start), table["start_month"], months_of(self.end))
        self.by_birth = self.sold - table["birth"]
        by_end = _age_in(first_of(table["end_age"], self.end)) - table["term"]
        self.age = first_of(table["age"], table["current_age"] - self.elapsed, self.by_birth, by_end)
        self.term = self._term()
        self.left = first_of(self.until_end, table["remaining_term"], self.term - self.exact)

    def _start(self) -> Cells:
        """An annuity in payment needs no start of its own."""
        table = self.table
        alone = (
            self.is_annuity
            & np.isnan(table["elapsed"])
            & np.isnan(table["term"])
            & (years_of(self.end) <= self.next_year)
        )
        alone &= np.isnan(table["age"]) | self.in_payment
        born = np.where(np.isnan(first_of(table["elapsed"], table["current_age"], table["remaining_term"])), 1, np.nan)
        born = np.where(np.isnan(table["term"] + years_of(self.end)), born, np.nan)
        return first_of(
            table["start"], np.where(alone, self.end, np.nan), born * (table["birth"] + table["age"]) * YEAR
        )

    def _stated_elapsed(self) -> Cells:
        table = self.table
        return first_of(table["elapsed"], table["term"] - table["remaining_term"], table["current_age"] - table["age"])

    def years_to(self, ends: Cells) -> Cells:
        """From the start to dates, years or ages."""
        by_date = self.elapsed - _nearest(self.next_year - years_of(ends) - _into_year(ends))
        return first_of(by_date, years_of(ends) - self.sold, _age_in(ends) - self.age)

    def _term(self) -> Cells:
        stated = first_of(self.table["term"], _nearest(self.exact + self.table["remaining_term"]))
        by_end = np.where(self.end == self.start, 0, self.years_to(self.end))
        lifelong = self.in_payment & (stated > self.elapsed + 1)  # such a term is that of the payments
        return np.where(
            self.is_annuity,
            first_of(by_end, np.where(lifelong, 0, stated), np.where(self.in_payment, 0, np.nan)),
            first_of(stated, by_end),
        )

    @property
    def is_over(self) -> Cells:
        """Whether the term had ended by the valuation date. One that ends on the day after has not."""
        said = ~np.isnan(self.stated) & np.isnan(self.until_end) & np.isnan(self.table["remaining_term"])
        dated = ~np.isnan(self.until_end)
        over = (self.left < -_TINY) | ((self.left < _TINY) & said & ~(self.dated <= self.term))
        return np.where(dated, years_of(self.end) < self.next_year, over)

    def check_dates(self) -> None:
        table, year = self.table, self.next_year - 1
        late = np.isnan(self.stated) & (years_of(self.start) > self.next_year)
        table.forbid(late, "start", f"is after the valuation date, the end of {year}")
        for name in ("first_annuity", "maturity", "end_age"):
            ends = table[name]
            early = (years_of(ends) < self.sold) | (_age_in(ends) < self.age)
            early |= (ends < self.start) & ~np.isnan(months_of(ends) + months_of(self.start))
            what = "the annuity would start" if name == "first_annuity" else "the policy would end"
            table.forbid(early, name, f"{what} before the contract begins")
        due = self.in_payment & (self.until_end > 1)
        table.forbid(due, "first_annuity", f"lies after {self.next_year}, but the annuity is said to be in payment")
        differs = ~self.is_annuity & (np.abs(self.term - self.years_to(self.end)) > 1)
        table.forbid(differs, "maturity" if table.has("maturity") else "end_age", "does not fit the start and the term")
        differs = np.abs(self.term - self.elapsed - table["remaining_term"]) > 1
        table.forbid(differs & ~self.is_annuity, "remaining_term", "is not term less elapsed years")

    def _check_ranges(self) -> None:
        table, age = self.table, self.age
        table.forbid(
            np.abs(age - self.by_birth) > _AGE_SLACK,
            "age" if table.has("age") else "current_age",
            lambda k: (
                f"gives an entry age of {age[k]:.0f}, and the year of birth one of {self.by_birth[k]:.0f}; "
                "map today's age to current_age, or leave one of the two without a column"
            ),
        )
        sources = {
            "elapsed": ("start",),
            "term": ("maturity", "first_annuity", "end_age"),
            "age": ("birth", "current_age"),
        }
        for name, others in sources.items():
            values, spec = getattr(self, name), specs(ModelPoint)[name]
            for rows, names in ((~self.is_annuity, others), (self.is_annuity, others[name == "term" :])):
                column = next(filter(table.has, (name, *names)), name)
                table.forbid(rows & np.isnan(values), column, f"is empty, and the field {name} is needed")
                outside = rows & ((values < spec.low) | (values > spec.high))
                table.forbid(outside, column, f"gives a value for {name} outside {spec.range}")
        table.forbid(age + self.term > MAX_AGE, "term", f"must end by age {MAX_AGE}; whole-life cover cannot be valued")
        table.forbid(age + self.elapsed > MAX_AGE, "birth", f"gives an age above {MAX_AGE} today")

    def _notes(self, clamped: Cells) -> list[str]:
        table, year, dated = self.table, self.next_year - 1, np.isnan(self.stated) & ~np.isnan(self.dated)
        notes = []
        if differing := (np.abs(self.stated - self.dated) > 1).sum():
            notes.append(
                f"In {counted(differing, 'row')}, the start does not fit the elapsed years at the end of {year}; "
                "the elapsed years are used. Check the model's valuation year."
            )
        if (dated & ~self.has_month).any():
            notes.append(f"Elapsed years run from 1 January of the year of sale to the end of {year}.")
        if (np.abs(self.exact - self.elapsed) > _TINY).any():
            notes.append(f"Each policy is placed at its anniversary nearest to the end of {year}.")
        if clamped.any():
            notes.append(
                f"Terms that end early in {self.next_year} ({counted(clamped.sum(), 'row')}) have one year to run."
            )
        if plain(table.header("age")) in ("age", "alter"):
            notes.append(
                f"Column '{table.header('age')}' is read as the age at entry; if it is today's, map it to current_age."
            )
        return notes

    def placed(self, notes: list[str]) -> dict[str, Cells]:
        """The fields of the model points. A term that has not ended has at least a year to run."""
        over = self.is_over | self.in_payment | (self.is_annuity & (self.term == 0))
        self._check_ranges()
        term = np.where(over, np.minimum(self.term, self.elapsed), np.maximum(self.term, 1))
        clamped = ~over & (self.elapsed >= term)
        notes += self._notes(clamped)
        return {"age": self.age, "term": term, "elapsed": np.where(clamped, term - 1, self.elapsed)}
