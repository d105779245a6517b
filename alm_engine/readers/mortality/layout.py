"""Where the ages and the rates of a life table stand: sexes side by side, below each other, or on a sheet each."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from alm_engine.inputs.limits import MAX_AGE
from alm_engine.readers.mortality.headings import (
    JOINT,
    ORDER_WORDS,
    SEX_WORDS,
    SEXES,
    Heading,
    distance,
    headings,
    said,
    stacked,
)
from alm_engine.readers.tables.columns import Column, plain, words
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout, best_layout, layout_by_numbers, top_rows
from alm_engine.readers.tables.numbers import is_number
from alm_engine.readers.tables.options import Options
from alm_engine.readers.tables.sheets import Sheet, letter, text_of
from alm_engine.readers.tables.xtbml import xtbml_sheet

_SPELT_AGE = re.compile(
    r"(?i)(?:ab |>= ?|≥ ?)?(\d{1,3}) ?(?:jahre?n?|years?)? ?(?:\+|(?:und|u\.|and|or) ?(?:älter|mehr|over|older|more))?"
)


def age_in(cell: Any) -> Any:
    """`40 Jahre` is 40, and the open age `110+` is 110."""
    if re.fullmatch(r"(?i)(unter|under) 1( jahr| year)?", text := text_of(cell)):
        return "0"
    return found[1] if (found := _SPELT_AGE.fullmatch(text)) else cell


_AGES = "x, y, age x, attained age, Alter, Alter x, x/y, vollendetes Alter, Alter in Jahren, Lebensalter"
AGE = Column("age", "whole", words(_AGES), required=True, low=0, high=130, prepare=age_in)
KEYS = (
    Column("sex", "text", words("gender, Geschlecht"), title="Sex, if one a row"),
    Column("period", "text", words("year, Jahr, time, Zeit, Zeitraum, Kalenderjahr"), title="Year, if one a row"),
)


@dataclass(frozen=True)
class LifeLayout(Layout):
    headings: Mapping[int, Heading] = field(default_factory=dict)  # of the columns of numbers

    def holding(self, sex: str, quantity: str) -> list[int]:
        """Columns that name no sex serve both, unless others do."""
        own = {k: each.sex for k, each in self.headings.items() if each.quantity == quantity}
        sexed = any(each in SEXES for each in own.values()) and not self.candidates.get("sex")
        return [k for k in own if own[k] == sex or not sexed]

    def of_order(self, columns: Sequence[int], *orders: str | None) -> list[int]:
        """Those of the first of these orders that any of the columns has."""
        return next(filter(None, ([k for k in columns if self.headings[k].order == order] for order in orders)), [])

    @property
    def only_sex(self) -> str | None:
        sexes = {each.sex for each in self.headings.values()}
        return sexes.pop() if len(sexes) == 1 and sexes <= set(SEXES) else None


Assign = Callable[[LifeLayout], Mapping[str, Sequence[int]]]


def _has_data(row: list[str], ages: int) -> bool:
    """A row of rates is no part of the header, even if its age is mistyped or missing."""
    others = [cell for k, cell in enumerate(row) if cell and k != ages]
    has_rates = all(map(is_number, others)) and any(re.search(r"\d[.,]\d", cell) for cell in others)
    return has_rates or re.match(r"\W*\d", row[ages]) is not None


def _is_title(row: list[str]) -> bool:
    """One cell, or a sentence that the separator has split."""
    filled = sum(map(bool, row))
    alternatives = max(len({said(cell, each) for cell in row} - {None}) for each in (SEX_WORDS, ORDER_WORDS))
    return all(row[:filled]) and alternatives < 2


def _header_rows(rows: list[list[str]]) -> tuple[int, int, list[int]] | None:
    """The row of the header, the first of the data, and the columns of ages: by their header, or by their unit."""
    for r, row in enumerate(rows):
        ages = [k for k, cell in enumerate(row) if cell and AGE.matches(cell)]
        if ages:
            return r, next((n for n in range(r + 1, len(rows)) if _has_data(rows[n], ages[0])), r + 1), ages
    for r, row in enumerate(rows):
        if r and (ages := [k for k, cell in enumerate(row) if age_in(cell) != cell]) and any(map(is_number, row)):
            worded = [n for n in range(r) if sum(map(bool, rows[n])) > 1 and not any(map(is_number, rows[n][1:]))]
            header = max(worded, default=r - 1)
            return header, header + 1, ages[:1]
    return None


def _frame(sheet: Sheet, columns: Sequence[Column]) -> tuple[Layout, list[str], str]:
    """The layout with its ages, the headers without the titles, and the titles."""
    rows = top_rows(sheet)
    if not (found := _header_rows(rows)):
        layout = layout_by_numbers(sheet, columns)
        titles = JOINT.join(" ".join(row).strip() for row in [[sheet.name], *rows[: layout.header_row]])
        return layout.with_columns(age=[] if any(layout.headers) else layout.filled()[:1]), [*layout.headers], titles
    named, first, ages = found
    above = [row for row in rows[:named] if any(row)]
    upper = [row for row in above if not _is_title(row)]
    own = stacked([row for row in upper + rows[named:first] if any(row)] or [rows[named]])
    titles = JOINT.join([sheet.name, *(" ".join(row).strip() for row in above if _is_title(row))])
    telling = [part[:80] for part in titles.split(JOINT)[1:] if said(part, SEX_WORDS) or said(part, ORDER_WORDS)]
    headers = [JOINT.join([*telling, header]) if header else "" for header in own]
    return Layout(sheet, named, first, headers, columns, {"age": ages}), own, titles


def _layout(sheet: Sheet, columns: Sequence[Column], assign: Assign) -> LifeLayout:
    layout, own, titles = _frame(sheet, columns)
    top, ages = sheet.cells[layout.first_row : layout.first_row + MAX_AGE], list(layout.candidates["age"])
    repeats = [k for k in layout.filled() if ages and np.array_equal(top[:, k], top[:, ages[0]])]
    others = [k for k in layout.filled() if k not in ages]
    keys = {key.name: [k for k in others if key.matches(own[k].split(JOINT)[-1])] for key in KEYS}
    keys["sex"] = keys["sex"] or [
        k for k in others if all(len(cell) < 12 and said(cell, SEX_WORDS) for cell in map(text_of, top[:, k]))
    ]
    taken = {*ages, *repeats, *keys["sex"], *keys["period"]}
    numbers = [k for k in layout.filled() if k not in taken and any(map(is_number, top[:, k]))]
    usual = "rate" if any(column.name in SEXES for column in columns) else "trend"
    found = headings({k: layout.headers[k] for k in numbers}, {k: own[k] for k in numbers}, titles, usual)
    life = LifeLayout(**vars(layout), headings=found)
    life = replace(life, candidates={"age": ages[:1] if set(ages) <= set(repeats) else ages, **keys})
    return replace(life, candidates={**life.candidates, **assign(life)})


def _by_letter(layout: Layout, options: Options) -> Options:
    """A column may be named by the last row of its header alone."""
    last = [plain(header.split(JOINT)[-1]) for header in layout.headers]
    letters = {letter(k) for k in range(len(last))}
    named = {
        name: letter(last.index(plain(wanted)))
        for name, wanted in options.columns.items()
        if wanted and wanted not in letters and last.count(plain(wanted)) == 1
    }
    return replace(options, columns={**options.columns, **named})


def _with_twins(layout: LifeLayout) -> LifeLayout:
    """Once one column of rates is settled, the others are those of the same table: aggregate, say, or non-smokers."""
    settled = [layout.headers[layout.mapping[sex]] for sex in SEXES if sex in layout.mapping]
    candidates = dict(layout.candidates)
    for name, found in layout.candidates.items():
        if settled and len(found) > 1 and name.startswith(SEXES):
            distances = [distance(settled[0], layout.headers[k]) for k in found]
            candidates[name] = [k for k, each in zip(found, distances, strict=True) if each == min(distances)]
    return replace(layout, candidates=candidates)


def _unisex(layouts: Sequence[LifeLayout], sheet: Sheet) -> bool:
    """Whether the table says that it is for both sexes, so that one answer settles both."""
    return all(each.sex == "unisex" for layout in layouts if layout.sheet is sheet for each in layout.headings.values())


def locate_rates(document: Document, options: Options, columns: Sequence[Column], assign: Assign) -> list[LifeLayout]:
    """The table's layout; where each sex has a sheet and none is asked for, the men's and the women's."""
    sheets = (
        [xtbml_sheet(document, options)] if document.is_xml else map(document.sheet, document.chosen(options.sheet))
    )
    layouts = [_layout(sheet, columns, assign) for sheet in sheets]
    layouts = [each for each in layouts if any(each.headers) and not each.missing] or layouts
    if sorted(each.only_sex or "" for each in layouts) == sorted(SEXES):
        layouts.sort(key=lambda each: each.only_sex != "male")
        return [_chosen(each, options, each.only_sex or "") for each in layouts]
    options = _by_letter(layouts[0], options) if len(layouts) == 1 else options
    best = best_layout(document, layouts, options)
    if "male" in options.columns and "female" not in options.columns and _unisex(layouts, best.sheet):
        best = best.with_columns(female=best.candidates["male"])
    assert isinstance(best, LifeLayout)
    return [_with_twins(best)]


def _chosen(layout: LifeLayout, options: Options, sex: str) -> LifeLayout:
    own = {name: each for name, each in options.columns.items() if name.startswith(sex) or not name.startswith(SEXES)}
    return replace(layout, candidates=layout.chosen(_by_letter(layout, replace(options, columns=own))).candidates)
