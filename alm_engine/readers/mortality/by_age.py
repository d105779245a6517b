"""The columns of a located life table as arrays by age, with their checks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from alm_engine.errors import refuse
from alm_engine.readers.mortality.headings import JOINT, SEX_WORDS, SEXES, quantity_of, said
from alm_engine.readers.mortality.layout import AGE, LifeLayout, age_in
from alm_engine.readers.reading import Omission
from alm_engine.readers.tables.numbers import is_number, read_numbers
from alm_engine.readers.tables.options import RATES, Options, Question, together
from alm_engine.readers.tables.sheets import Cells, letter, listed, shown, text_of
from alm_engine.readers.tables.table import Table, data_rows, extract

_WORKING_AGE, _IMPLAUSIBLE = 60, 0.1  # no table has such a death rate from age 1 up to this age
_YOUNG, _OLD = 50, 90
_LONG_NOTE, _MOST_CODES = 200, 4
_PERIOD = re.compile(r"\d{4}(?: ?[/-] ?\d{2,4})?")


@dataclass
class ByAge:
    values: dict[str, Cells] = field(default_factory=dict)  # by field and age from 0, with NaN outside the table
    tables: dict[str, Table] = field(default_factory=dict)  # where each field is from
    notes: list[str] = field(default_factory=list)

    def ages(self, name: str) -> Cells:
        return np.flatnonzero(~np.isnan(self.values[name]))

    def label(self, name: str) -> str:
        layout = self.tables[name].layout
        sheets = {table.layout.sheet.name for table in self.tables.values()}
        return layout.label(layout.mapping[name]) + f" of sheet '{layout.sheet.name}'" * (len(sheets) > 1)


def _texts(layout: LifeLayout, rows: Cells, column: int) -> Cells:
    return np.array([text_of(cell) for cell in layout.sheet.cells[rows, column]], dtype=object)


def _of_one_period(layout: LifeLayout, options: Options, notes: list[str]) -> Cells:
    """The rows without footnotes. Periods stand in a column, or each on a line above its ages."""
    rows = data_rows(layout)
    ages = _texts(layout, rows, layout.mapping["age"])
    bare = np.all([_texts(layout, rows, k) == "" for k in layout.headings] or [ages == ""], axis=0)
    last = max((k for k in range(len(rows)) if not bare[k] or is_number(age_in(ages[k]))), default=len(rows) - 1)
    if last + 1 < len(rows):
        notes.append(f"The text from row {rows[last + 1] + 1} on is not part of the table.")
    labels = bare & [bool(_PERIOD.fullmatch(age)) for age in ages]
    periods = np.append("", ages[labels])[np.cumsum(labels)]
    if "period" in layout.mapping:
        periods = _texts(layout, rows, layout.mapping["period"])
    kept = ~labels & (np.arange(len(rows)) <= last)
    if len(choices := dict.fromkeys(periods[kept])) > 1 and len(set(ages[kept])) < kept.sum():
        if options.date not in choices:
            message = f"holds tables for {len(choices)} periods; which one is meant?"
            raise Question(layout.sheet.source, message, "date", {each: each for each in choices})
        notes.append(f"Of {len(choices)} periods, {options.date} is read.")
        kept &= periods == options.date
    return rows[kept]


def _of_death_rates(layout: LifeLayout, rows: Cells) -> Cells:
    """A statistics office's flat file has a column that names each row's measure: q(x), l(x), e(x) and so on."""
    for k in set(layout.filled()) - {*layout.headings, *layout.mapping.values()}:
        texts = _texts(layout, rows, k)
        measures = {text: quantity_of(text) for text in set(texts[:1000])}
        if {"rate", "other"} <= set(measures.values()):
            return rows[[measures.get(text) == "rate" for text in texts]]
    return rows


def _by_sex(layout: LifeLayout, rows: Cells, options: Options, notes: list[str]) -> dict[tuple[str, ...], Cells]:
    if (column := layout.mapping.get("sex")) is None:
        return {SEXES: rows}
    texts = _texts(layout, rows, column)
    meaning = {text: said(options.values.get("sex", {}).get(text, text), SEX_WORDS) for text in dict.fromkeys(texts)}
    if unknown := [text for text in meaning if not meaning[text]][:_MOST_CODES]:
        places = {text: layout.place(column, int(rows[np.argmax(texts == text)])) for text in unknown}
        if "" in places:
            raise refuse(places[""], "is empty, and each row needs its sex")
        choices, message = {sex: sex for sex in SEXES}, "{} is not a sex; what does it stand for?"
        raise together([Question(at, message.format(shown(t)), f"values.sex.{t}", choices) for t, at in places.items()])
    sexes = np.array([meaning[text] for text in texts])
    found: dict[tuple[str, ...], Cells] = {(sex,): rows[sexes == sex] for sex in SEXES if sex in sexes}
    notes += ["The rows for both sexes together are not used."] * (bool(found) and "unisex" in sexes)
    return found or {SEXES: rows}


def _check_ages(table: Table) -> None:
    order = np.argsort(table["age"], kind="stable")
    step = np.ones(len(table))
    step[order[1:]] = np.diff(table["age"][order])
    table.forbid(step == 0, "age", "repeats an age; the table needs one row an age, and a column for each sex")
    table.forbid(step > 1, "age", lambda k: f"age {table['age'][k] - 1:.0f} is missing; each age needs a rate")


def _check_own_ages(table: Table, name: str) -> None:
    """Tables that stand side by side each have an age column, and the rates must not be read against another's."""
    layout = table.layout
    before = [k for k in range(layout.mapping[name]) if AGE.matches(layout.headers[k].split(JOINT)[-1])]
    if before and before[-1] != layout.mapping["age"]:
        ages = read_numbers([age_in(cell) for cell in layout.sheet.cells[table.rows, before[-1]]])
        differs = (np.fmax(ages.point, ages.comma) != table["age"]) & ~np.isnan(table[name])
        table.forbid(differs, name, f"belongs to the ages in column {letter(before[-1])}, which differ from those read")


def _check_rates(table: Table, name: str, options: Options) -> None:
    ages = table["age"].astype(int)
    for record in np.flatnonzero((ages > 0) & (ages <= _WORKING_AGE) & (table[name] > _IMPLAUSIBLE))[:1]:
        message = f"a death rate of {table[name][record]:.1%} at age {ages[record]} is not plausible"
        if options.rates:
            raise refuse(table.place(name, record), message)
        raise Question(table.place(name, record), f"{message}; how are the file's rates written?", "rates", RATES)


def _check_rising(table: Table, name: str, values: Cells) -> None:
    """Trends fall with age, and have the size of death rates."""
    young, old = values[_YOUNG], values[_OLD]
    if old < young:
        problem = f"is lower at age {_OLD} than at {_YOUNG}: that looks like a trend, and not like a death rate"
        raise refuse(table.place(name, int(np.argmax(table["age"] == _OLD))), problem)


def _column(table: Table, name: str, options: Options, notes: list[str]) -> Cells:
    ages, given = table["age"].astype(int), ~np.isnan(table[name])
    if not given.any():
        raise refuse(table.place(name, 0), "is empty, like the rest of its column")
    _check_own_ages(table, name)
    last = ages[given].max()
    table.forbid(~given & (ages > ages[given].min()) & (ages < last), name, "is empty; each age needs a rate")
    values = np.full(int(AGE.high) + 1, np.nan)
    values[ages] = table[name]
    if not name.endswith("trend"):
        _check_rates(table, name, options)
        _check_rising(table, name, values)
        if values[last] == 0 and values[last - 1] > _IMPLAUSIBLE:
            values[last] = 1.0
            notes.append(f"The death rate of 0 at the last age, {last}, closes the table and is read as 1.")
    return values


def _briefly(layout: LifeLayout, note: str) -> str:
    """Published tables have dozens of long headers, so the unused ones go by their letters."""
    if not note.startswith("Columns not used") or len(note) < _LONG_NOTE:
        return note
    unused = [letter(k) for k in layout.headings if k not in layout.mapping.values()]
    return Omission(f"Columns not used: {listed(unused, 30)}.")


def read_by_age(layouts: Sequence[LifeLayout], options: Options) -> ByAge:
    found = ByAge()
    for layout in layouts:
        layout.check()
        rows = _of_death_rates(layout, _of_one_period(layout, options, found.notes))
        for sexes, own in _by_sex(layout, rows, options, found.notes).items():
            table = extract(replace(layout, headers=[header[-200:] for header in layout.headers]), options, own)
            if names := [name for name in layout.mapping if name.startswith(sexes)]:
                _check_ages(table)
            found.values |= {name: _column(table, name, options, found.notes) for name in names}
            found.tables |= dict.fromkeys(names, table)
            found.notes += map(partial(_briefly, layout), table.notes)
    if not found.values:
        layout = layouts[0]
        wanted = "death rates (male, female)" if any(c.name == "male" for c in layout.columns) else "trends"
        trends = any("trend" in each.quantity for each in layout.headings.values())
        has = f"its headers are {listed(filter(None, layout.headers))}"
        raise refuse(layout.sheet.source, f"{'holds trends, and ' * trends}lacks a column of {wanted}; {has}")
    found.notes = list(dict.fromkeys(found.notes))
    return found
