"""Mortality tables: one row an age, and a column of first-order rates for each sex."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from alm_engine.errors import refuse
from alm_engine.inputs.editing import Data
from alm_engine.inputs.limits import MAX_AGE
from alm_engine.inputs.model import parse_model
from alm_engine.readers.reading import Reading
from alm_engine.readers.tables.columns import Column, split_unit, words
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout, best_layout, layout_by_numbers, top_rows
from alm_engine.readers.tables.numbers import is_number, read_numbers
from alm_engine.readers.tables.options import RATES, Options, Question
from alm_engine.readers.tables.sheets import Cells, Sheet, letter, listed
from alm_engine.readers.tables.table import Table, extract
from alm_engine.readers.tables.xtbml import xtbml_sheet

SEXES = ("male", "female")
_AGE = Column("age", "whole", words("x, y, age x, attained age, Alter, Alter x, x/y"), required=True, low=0, high=130)
COLUMNS = (_AGE, *(Column(sex, "rate", low=0, high=1, title=f"{sex.capitalize()} rates") for sex in SEXES))
_SEX_WORDS = {
    "male": r"\b(males?|m[ae]n|m|mann|m(ä|ae)nner|m(ä|ae)nnlich|qx?(m|male))\b",
    "female": r"\b(females?|wom[ae]n|f|w|frau|frauen|weiblich|q ?y|qx?(f|w|female))\b",
}
_ORDER_WORDS = {
    "first": r"(\b1|\b1st|first|erste[r]?|\bi)\W*(order|ord\b|ordnung)",
    "second": r"(\b2|\b2nd|second|zweite[r]?|\bii)\W*(order|ord\b|ordnung)|best\W*estimate",
}
_JOINT = " / "  # between the rows of a header
_WORKING_AGE, _IMPLAUSIBLE = 60, 0.1  # no table has such a death rate from age 1 up to this age


def _said(header: str, patterns: Mapping[str, str]) -> str | None:
    """What the lowest row of a header that names just one of the alternatives says."""
    for part in reversed(unicodedata.normalize("NFC", header).split(_JOINT)):
        text = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", part).lower()
        if len(found := [name for name, pattern in patterns.items() if re.search(pattern, text)]) == 1:
            return found[0]
    return None


def _stacked(rows: Sequence[list[str]]) -> list[str]:
    """One header a column. A cell of an upper row also covers the empty ones to its right, as if merged."""
    rows = [row for row in rows if any(row)]
    headers, current = [], [""] * len(rows)
    for cells in zip(*rows, strict=True):
        top = next((level for level, cell in enumerate(cells) if cell), len(rows) - 1)
        current[top:] = cells[top:]
        headers.append(_JOINT.join(cell[:80] for cell in current if cell))
    return headers


def _candidates(layout: Layout, rates: list[int]) -> Layout:
    sex = {k: _said(layout.headers[k], _SEX_WORDS) for k in rates}
    if "female" in sex.values() and "male" not in sex.values():  # q_x beside q_y
        sex |= {k: "male" for k in rates if split_unit(layout.headers[k].split(_JOINT)[-1])[0] == "qx"}
    found = {}
    for name in SEXES:
        own = [k for k in rates if sex[k] == name] if any(sex.values()) else rates
        found[name] = [k for k in own if _said(layout.headers[k], _ORDER_WORDS) == "first"] or own
    return layout.with_columns(**found)


def _has_data(row: list[str], ages: int) -> bool:
    """A row of rates is no part of the header, even if its age is mistyped or missing."""
    others = [cell for k, cell in enumerate(row) if cell and k != ages]
    has_rates = all(map(is_number, others)) and any(re.search(r"\d[.,]\d", cell) for cell in others)
    return has_rates or re.match(r"\W*\d", row[ages]) is not None


def _layout(sheet: Sheet) -> Layout:
    rows = top_rows(sheet)
    named = next((r for r, row in enumerate(rows) if any(cell and _AGE.matches(cell) for cell in row)), None)
    if named is None:
        layout = layout_by_numbers(sheet, COLUMNS)
        ages = layout.filled()[:1] if not any(layout.headers) else []
    else:
        ages = [k for k, cell in enumerate(rows[named]) if cell and _AGE.matches(cell)]
        below = range(named + 1, len(rows))
        first = next((r for r in below if _has_data(rows[r], ages[0])), named + 1)
        titles = [row for row in rows[:named] if any(_said(c, _SEX_WORDS) or _said(c, _ORDER_WORDS) for c in row)]
        layout = Layout(sheet, named, first, _stacked(titles + rows[named:first]), COLUMNS, {})
    top = sheet.cells[layout.first_row : layout.first_row + MAX_AGE]
    rates = [k for k in layout.filled() if k not in ages and any(map(is_number, top[:, k]))]
    if len(ages) > 1 and all(np.array_equal(top[:, k], top[:, ages[0]]) for k in ages):
        ages = ages[:1]
    return _candidates(layout.with_columns(age=ages), rates)


def locate_table(document: Document, options: Options) -> Layout:
    if document.is_xml:
        return _layout(xtbml_sheet(document, options)).chosen(options)
    layouts = [_layout(document.sheet(name)) for name in document.chosen(options.sheet)]
    return best_layout(
        document, [each for each in layouts if any(each.headers) and not each.missing] or layouts, options
    )


def _check_order(layout: Layout, options: Options) -> None:
    for sex in SEXES:
        k = layout.mapping.get(sex)
        if k is not None and sex not in options.columns and _said(layout.headers[k], _ORDER_WORDS) == "second":
            message = "holds second-order rates, and first-order ones are needed; use it all the same?"
            raise Question(layout.place(k, layout.header_row), message, f"columns.{sex}", {letter(k): layout.label(k)})


def _check_own_ages(table: Table, sex: str) -> None:
    """Tables that stand side by side each have an age column, and the rates must not be read against another's."""
    layout = table.layout
    before = [k for k in range(layout.mapping[sex]) if _AGE.matches(layout.headers[k].split(_JOINT)[-1])]
    if before and before[-1] != layout.mapping["age"]:
        ages = read_numbers(layout.sheet.cells[table.rows, before[-1]])
        differs = (np.fmax(ages.point, ages.comma) != table["age"]) & ~np.isnan(table[sex])
        table.forbid(differs, sex, f"belongs to the ages in column {letter(before[-1])}, which differ from those read")


def _rates(table: Table, sex: str, options: Options) -> Cells:
    """By age from 0, with NaN outside the table."""
    ages, given = table["age"].astype(int), ~np.isnan(table[sex])
    if not given.any():
        raise refuse(table.place(sex, 0), "is empty, like the rest of its column")
    _check_own_ages(table, sex)
    table.forbid(
        ~given & (ages > ages[given].min()) & (ages < ages[given].max()), sex, "is empty; each age needs a rate"
    )
    for record in np.flatnonzero((ages > 0) & (ages <= _WORKING_AGE) & (table[sex] > _IMPLAUSIBLE))[:1]:
        message = f"a death rate of {table[sex][record]:.1%} at age {ages[record]} is not plausible"
        if options.rates:
            raise refuse(table.place(sex, record), message)
        raise Question(table.place(sex, record), f"{message}; how are the file's rates written?", "rates", RATES)
    rates = np.full(int(_AGE.high) + 1, np.nan)
    rates[ages] = table[sex]
    return rates


def _check_ages(table: Table) -> None:
    order = np.argsort(table["age"], kind="stable")
    step = np.ones(len(table))
    step[order[1:]] = np.diff(table["age"][order])
    table.forbid(step == 0, "age", "repeats an age; the table needs one row an age, and a column for each sex")
    table.forbid(step > 1, "age", lambda k: f"age {table['age'][k] - 1:.0f} is missing; each age needs a rate")


def read_death_rates(document: Document, layout: Layout, options: Options, data: Data) -> Reading:
    """A sex that the file does not have keeps the model's rates, so that two files can make one table."""
    _check_order(layout, options)
    table = extract(replace(layout, headers=[header[-200:] for header in layout.headers]), options)
    if not (read := [sex for sex in SEXES if table.has(sex)]):
        has = listed(filter(None, layout.headers))
        raise refuse(layout.sheet.source, f"lacks a column of death rates (male, female); its headers are {has}")
    _check_ages(table)
    rates = {sex: _rates(table, sex, options) for sex in read}
    notes = [f"{sex.capitalize()} rates are from column {layout.label(layout.mapping[sex])}." for sex in read]
    first_order = all(_said(table.header(sex), _ORDER_WORDS) == "first" for sex in read)
    name = document.source[-80:] + ", first order" * first_order
    notes += [] if first_order else ["The rates are taken as first-order ones."]
    for other in set(SEXES) - set(read):
        present = parse_model({"mortality": {"table": data["mortality"]["table"]}}).mortality
        if np.isnan(present.rates(other)).all():
            present = type(present)()
        kept = next((part for part in present.source.split("; ") if part.endswith(f"({other})")), "")
        rates[other], kept = present.rates(other), kept or f"{present.source[:80]} ({other})"
        name = f"{name} ({read[0]}); {kept}"
        notes.append(f"The file has no {other} rates, so these stay as they are: {kept}.")
    known = {sex: np.flatnonzero(~np.isnan(values)) for sex, values in rates.items()}
    first, last = max(int(ages[0]) for ages in known.values()), min(int(known[sex][-1]) for sex in read)
    if first > min(last, MAX_AGE):
        raise refuse(layout.sheet.source, "has no age with a rate for both sexes")
    embedded = {sex: rates[sex][first : known[sex][-1] + 1].tolist() for sex in SEXES}
    same = len(read) == 2 and layout.mapping["male"] == layout.mapping["female"]
    whose = "both sexes alike" if same else " and ".join({"male": "men", "female": "women"}[sex] for sex in read)
    summary = f"{'First-order death' if first_order else 'Death'} rates of {whose}, for ages {first} to {last}."
    values = {"mortality.table": {"name": name[:200], "first_age": first, **embedded}}
    return Reading(values, summary, [*notes, *table.notes])
