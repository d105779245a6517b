"""Annuity tables: base rates and trends in first and second order, from one file or from two."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from alm_engine.errors import refuse
from alm_engine.inputs.annuity_table import AnnuityTable
from alm_engine.inputs.editing import Data
from alm_engine.inputs.fields import specs
from alm_engine.inputs.limits import MAX_AGE
from alm_engine.readers.mortality.by_age import ByAge, read_by_age
from alm_engine.readers.mortality.death_rates import RATES, WHOSE, first_order_rates, orders_of
from alm_engine.readers.mortality.headings import JOINT, SEXES, base_year_in, wording
from alm_engine.readers.mortality.layout import AGE, KEYS, LifeLayout, locate_rates
from alm_engine.readers.reading import Omission, Reading
from alm_engine.readers.tables.columns import column_of
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout, top_rows
from alm_engine.readers.tables.options import OpenQuestion, Options, Question
from alm_engine.readers.tables.sheets import Cells
from alm_engine.readers.tables.unknown import LEAVE_OUT, unclaimed

KEY = "mortality.annuity_table"
_SECOND = tuple(column_of(AnnuityTable, f"{sex}_second", kind="rate") for sex in SEXES)
_TRENDS = tuple(
    column_of(AnnuityTable, f"{sex}_{name}", kind="rate")
    for name in ("trend", "start_trend", "target_trend")
    for sex in SEXES
)
COLUMNS, TREND_COLUMNS = (AGE, *RATES, *_TRENDS[:2], *_SECOND, *_TRENDS[2:], *KEYS), (AGE, *_TRENDS, *KEYS)
_FIELDS = [column.name for column in COLUMNS if column.name.startswith(SEXES)]
_DATED = ", base year "  # in the name of a table whose base year is known, and not the default
_SHOWN_AGES = (20, 40, 60, 70, 80, 90, 100, 110, 120)


def _trends(layout: LifeLayout) -> dict[str, list[int]]:
    found = {}
    for sex in SEXES:
        plain, early, late = (layout.holding(sex, name) for name in ("trend", "start_trend", "target_trend"))
        found[f"{sex}_trend"] = layout.of_order(plain, "first", None)
        found[f"{sex}_start_trend"] = layout.of_order(early, "second", None) or layout.of_order(plain, "second")
        found[f"{sex}_target_trend"] = layout.of_order(late, "second", None)
    return found


def _rates_and_trends(layout: LifeLayout) -> dict[str, list[int]]:
    """A select table needs factors for the first years of payment, which the model lacks, so the aggregate one wins."""
    found = first_order_rates(layout)
    found |= {f"{sex}_second": layout.of_order(layout.holding(sex, "rate"), "second") for sex in SEXES}
    for name, columns in found.items():
        found[name] = [k for k in columns if "aggregat" in layout.headers[k].lower()] or columns
    return found | _trends(layout)


def _screened(layout: LifeLayout, options: Options) -> LifeLayout:
    """Where no trend is found, a column of numbers that does not say what it is may be one."""
    if any(layout.candidates.get(column.name) for column in _TRENDS):
        return layout
    choices = {column.name: f"read it as: {column.label}" for column in _TRENDS[:2]} | LEAVE_OUT
    message = "is not known, and the table has no trend without it. What is it?"
    unknown = [k for k in unclaimed(layout, options) if k in layout.headings and not layout.headings[k].is_named]
    unknown = [k for k in unknown if not (layout.headings[k].order or layout.headings[k].sex)]
    return replace(
        layout, questions=tuple(Question(layout.place(k), message, layout.option_of(k), choices) for k in unknown)
    )


def _layouts(document: Document, options: Options) -> list[LifeLayout]:
    return [_screened(layout, options) for layout in locate_rates(document, options, COLUMNS, _rates_and_trends)]


def locate_annuity_table(document: Document, options: Options) -> Layout:
    return _layouts(document, options)[0]


def locate_annuity_trend(document: Document, options: Options) -> Layout:
    return locate_rates(document, options, TREND_COLUMNS, _trends)[0]


def _as_exponents(found: ByAge) -> None:
    """A yearly improvement by 2% is the trend -log(0.98)."""
    for name in (name for name in found.values if name.endswith("trend")):
        table = found.tables[name]
        if np.nanmedian(found.values[name]) < 0:
            raise refuse(table.place(name, 0), "is a mostly negative trend; a positive one lowers mortality")
        if re.search("improvement|verbesserung", text := wording(table.header(name))) and "trend" not in text:
            found.values[name] = -np.log1p(-found.values[name])
            found.notes.append(f"Column {found.label(name)} is read as the share by which rates fall each year.")


def _stated_year(found: ByAge) -> int | None:
    for table, sex in ((found.tables[sex], sex) for sex in SEXES if sex in found.tables):
        above = [" ".join(row) for row in top_rows(table.layout.sheet)[: table.layout.header_row]]
        titles = [title for title in above if re.search("(?i)basisjahr|base year", title)]
        if year := base_year_in(JOINT.join([*titles, table.header(sex)])):
            return year
    return None


def _check_ends(columns: dict[str, Cells], found: ByAge) -> None:
    for name, table in found.tables.items():
        closing = min([MAX_AGE, *np.flatnonzero(columns[name.partition("_")[0]] >= 1)])
        if (last := found.ages(name)[-1]) < closing - 1:
            cure = f"must reach age {closing - 1}" + ", or close with a death rate of 1" * (name in SEXES)
            record = int(np.argmax(table["age"] == last))
            raise refuse(table.place(name, record), f"ends too early, at age {last}: an annuity table {cure}")


def _kept(present: AnnuityTable | None, found: ByAge, year: int | None) -> list[str]:
    """The model's own columns that stay: all beside new trends, and the other sex's beside rates of the same year."""
    given = [name for name in _FIELDS if present and getattr(present, name)]
    if not (read := tuple(sex for sex in SEXES if sex in found.values)):
        renewed = tuple(name.partition("_")[0] for name in found.values)
        return [name for name in given if not (name.endswith("trend") and name.startswith(renewed))]
    return (
        [name for name in given if not name.startswith(read)] if present and year in (None, present.base_year) else []
    )


def _notes(columns: dict[str, Cells], kept: Sequence[str], year: int | None) -> list[str]:
    notes = [f"The base rates of {WHOSE[sex]} stay as they are." for sex in SEXES if sex in kept]
    notes += [f"There are no rates for {WHOSE[sex]}: load a second file." for sex in SEXES if sex not in columns]
    if any(name.endswith("trend") for name in columns):
        notes.append(f"A death rate is its base rate × exp(−trend × years since {year}); the trend is not damped.")
        flat = [sex for sex in SEXES if sex in columns and f"{sex}_trend" not in columns]
        notes += [Omission(f"There is no first-order trend for {WHOSE[sex]}.") for sex in flat]
    else:
        notes.append("Without a trend, mortality does not improve. Load one as the annuity trend if the table has it.")
    if not any(name.endswith("second") for name in columns):
        notes.append("Without second-order rates, the best estimate is a share of these: see Mortality.")
    return notes


def _overview(columns: dict[str, Cells]) -> pd.DataFrame:
    rows = [
        {"Per 1,000, at age": specs(AnnuityTable)[name].title}
        | {str(age): "–" if np.isnan(values[age]) else f"{values[age] * 1000:,.3f}" for age in _SHOWN_AGES}
        for name, values in columns.items()
    ]
    return pd.DataFrame(rows)


def _read(document: Document, layouts: list[LifeLayout], options: Options, data: Data) -> Reading:
    orders_of(layouts, options)
    found, stored = read_by_age(layouts, options), data["mortality"]["annuity_table"]
    _as_exponents(found)
    present = AnnuityTable.model_construct(**stored) if stored else None
    year = options.base_year or _stated_year(found)
    kept, name = _kept(present, found, year), document.source[-80:]
    columns = {each: present.column(each) for each in kept if present} | found.values
    for each, table in found.tables.items():
        if (sex := each.partition("_")[0]) not in columns:
            raise refuse(table.place(each, 0), f"needs base rates for {WHOSE[sex]}; load the annuity table first")
    if present and kept:
        year = year or (present.base_year if _DATED in present.name else None)
        name = f"{present.name.partition(_DATED)[0][-90:]} and {name}"
    _check_ends(columns, found)
    if year is None and any(each.endswith("trend") for each in columns):
        message = "does not say the year of the base rates, from which the trend runs; which is it?"
        raise OpenQuestion(document.source, message, "base_year", "a year, such as 1999")
    known = {each: np.flatnonzero(~np.isnan(columns[each])) for each in _FIELDS if each in columns}
    first = max(int(ages[0]) for ages in known.values())
    embedded = {each: columns[each][first : ages[-1] + 1].tolist() for each, ages in known.items()}
    dated = {"name": f"{name}{_DATED}{year}", "base_year": year} if year else {"name": name}
    values = AnnuityTable.model_construct(first_age=first).model_dump() | dated | embedded
    notes = [f"{specs(AnnuityTable)[each].title}: column {found.label(each)}." for each in found.values]
    whose = " and ".join(WHOSE[sex] for sex in SEXES if sex in columns)
    trend = f"with a trend from {year}" if any(each.endswith("trend") for each in columns) else "without a trend"
    summary = f"An annuity table for {whose} from age {first}, {trend}."
    notes += _notes(columns, kept, year) + found.notes
    return Reading({KEY: values}, summary, notes, overview=_overview({each: columns[each] for each in known}))


def read_annuity_table(document: Document, layout: Layout, options: Options, data: Data) -> Reading:
    return _read(document, _layouts(document, options), options, data)


def read_annuity_trend(document: Document, layout: Layout, options: Options, data: Data) -> Reading:
    """The trends join the model's own base rates."""
    return _read(document, locate_rates(document, options, TREND_COLUMNS, _trends), options, data)
