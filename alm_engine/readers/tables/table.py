"""A file's table as typed columns. No row is dropped unsaid and no doubtful number guessed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from alm_engine.errors import InputError, Problem, refuse
from alm_engine.readers.reading import Omission
from alm_engine.readers.tables.cells import Distinct, Evidence, typed
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.numbers import is_number
from alm_engine.readers.tables.options import Options, Question, together
from alm_engine.readers.tables.sheets import Cells, listed, more_like_it, shown, text_of
from alm_engine.readers.tables.totals import check_total, total_rows


@dataclass(frozen=True)
class Table:
    layout: Layout
    rows: Cells  # the sheet's row of each record, from 0
    values: Mapping[str, Cells]  # every declared field; one without a column is empty throughout
    notes: tuple[str, ...]  # what the user should know about the reading, such as the unused columns

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> Cells:
        return self.values[name]

    def has(self, name: str) -> bool:
        return name in self.layout.mapping

    def place(self, name: str, record: int) -> str:
        row = int(self.rows[record])
        return self.layout.place(self.layout.mapping[name], row) if self.has(name) else self.layout.sheet.place(row)

    def problems(self, wrong: Cells, name: str, message: str | Callable[[int], str]) -> list[Problem]:
        """The first record that is `wrong`, with the number of the others."""
        if not len(found := np.flatnonzero(wrong)):
            return []
        text = message if isinstance(message, str) else message(int(found[0]))
        return [Problem(self.place(name, found[0]), text + more_like_it(len(found)))]

    def forbid(self, wrong: Cells, name: str, message: str | Callable[[int], str]) -> None:
        if problems := self.problems(wrong, name, message):
            raise InputError(*problems)

    def filled(self, name: str, default: float | Cells) -> Cells:
        return np.where(np.isnan(self[name]), default, self[name])

    def only(self, kept: Cells) -> "Table":
        """With the records that are `kept`. A field without a column stays a single value."""
        rows = self.rows[kept]
        values = {name: own[kept] if any(own.strides) else own[: len(rows)] for name, own in self.values.items()}
        return Table(self.layout, rows, values, self.notes)

    def header(self, name: str) -> str:
        return self.layout.headers[self.layout.mapping[name]] if self.has(name) else ""

    def records(self) -> list[dict[str, Any]]:
        """Each row as plain data, without its empty cells."""
        whole = {column.name for column in self.layout.columns if column.kind in ("whole", "year")}
        return [
            {
                name: int(value) if name in whole else value
                for name, value in zip(self.values, row, strict=True)
                if value != "" and not pd.isna(value)
            }
            for row in zip(*(values.tolist() for values in self.values.values()), strict=True)
        ]


def data_rows(layout: Layout) -> Cells:
    body = layout.sheet.cells[layout.first_row :]
    empty = np.arange(len(body))
    for index in range(body.shape[1]):
        empty = empty[np.array([type(cell) is str and not cell.strip() for cell in body[empty, index]], dtype=bool)]
    rows = np.delete(np.arange(len(body)), empty) + layout.first_row
    if not len(rows):
        raise refuse(layout.sheet.source, "has no rows below its header")
    return rows


def _check_widths(layout: Layout, rows: Cells) -> None:
    """A row with a field too many or too few has its values under the wrong headers."""
    sheet = layout.sheet
    expected = int(sheet.widths[layout.header_row : max(layout.first_row, layout.header_row + 1)].max())
    longer = rows[sheet.widths[rows] > expected]
    for row in longer[(sheet.cells[longer, expected:] != "").any(axis=1)][:1]:
        cause = "is a separator used inside a value, as in 1,5 without quotation marks?"
        raise refuse(sheet.place(row), f"has {sheet.widths[row]} fields where the header has {expected}; {cause}")
    named = max((k + 1 for k, header in enumerate(layout.headers) if header), default=expected)
    for row in rows[sheet.widths[rows] < min(named, expected)][:1]:
        problem = f"has {sheet.widths[row]} of the header's {named} fields and starts with {shown(sheet.cells[row, 0])}"
        raise refuse(sheet.place(row), f"{problem}; complete the row or delete it")


def _left_out(layout: Layout, rows: Cells) -> list[str]:
    cells, used = layout.sheet.cells, set(layout.mapping.values())
    unused = [
        header[:80] or layout.label(k)
        for k, header in enumerate(layout.headers)
        if k not in used and (header or (cells[rows, k] != "").any())
    ]
    notes: list[str] = [Omission(f"Columns not used: {listed(unused, 30)}.")] if unused else []
    above = [str(row + 1) for row in range(layout.header_row) if any(is_number(text_of(cells[row, k])) for k in used)]
    return notes + ([Omission(f"Rows above the header are not used: {listed(above)}.")] if above else [])


def _checked_totals(table: Table, totals: Cells, sums: Sequence[str], options: Options) -> list[str]:
    """The first of `sums` may be a count by which the others are weighted."""
    checked = 0
    for name in filter(table.has, sums if len(totals) else ()):
        readings = table[name], table[name] * table.filled(sums[0], 1.0)
        checked += check_total(table.layout, name, totals, table.rows, readings, options)
    rows = f"{'Row' if len(totals) == 1 else 'Rows'} {listed(str(row + 1) for row in totals)}"
    agrees = ", which agrees with the other rows" if checked else ""
    return [Omission(f"{rows}: left out as a total{agrees}.")] if len(totals) else []


def extract(
    layout: Layout,
    options: Options,
    rows: Cells | None = None,
    sums: Sequence[str] = (),
    questions: list[Question] | None = None,
) -> Table:
    """Read the `rows` of a located table, or all below its header. Rows with totals of the fields `sums` are left out.

    Raises InputError, or its subclass Question with all that options would settle. Questions that need not stop the
    reading go to `questions` instead, if that is given; see `asking`.
    """
    layout.check()
    rows = data_rows(layout) if rows is None else rows
    totals = total_rows(layout, rows, sums) if sums else rows[:0]
    rows = np.setdiff1d(rows, totals) if len(totals) else rows
    _check_widths(layout, rows)
    mapped = [column for column in layout.columns if column.name in layout.mapping]
    found = [Distinct.of(layout, column, rows, options.values.get(column.name)) for column in mapped]
    values = {
        column.name: np.broadcast_to(np.array("", dtype=object) if column.kind == "text" else np.nan, len(rows))
        for column in layout.columns
    }
    evidence, notes = Evidence.of(found), [*layout.sheet.notes, *layout.notes]
    waiting, errors = list(layout.questions), list[InputError]()
    for distinct in found:
        try:
            values[distinct.column.name] = typed(distinct, options, evidence, notes, waiting)[distinct.codes]
        except InputError as error:
            errors.append(error)
    if errors or (waiting and questions is None):
        raise together([*errors, *waiting])
    if questions is not None:
        questions += waiting
    notes += _checked_totals(Table(layout, rows, values, ()), totals, sums, options)
    return Table(layout, rows, values, (*notes, *_left_out(layout, rows)))
