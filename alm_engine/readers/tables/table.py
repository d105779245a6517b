"""A file's table as typed columns. No row is dropped and no doubtful number guessed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from alm_engine.errors import InputError, Problem, refuse
from alm_engine.readers.tables.cells import Distinct, decimal_evidence, typed
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.numbers import is_number
from alm_engine.readers.tables.options import Options, Question
from alm_engine.readers.tables.sheets import Cells, listed, more_like_it, shown, text_of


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
    notes = [f"Columns not used: {listed(unused, 30)}."] if unused else []
    above = [str(row + 1) for row in range(layout.header_row) if any(is_number(text_of(cells[row, k])) for k in used)]
    return notes + ([f"Rows above the header are not used: {listed(above)}."] if above else [])


def extract(layout: Layout, options: Options, rows: Cells | None = None) -> Table:
    """Read the `rows` of a located table, or all below its header.

    Raises InputError, or its subclass Question where an option would settle it.
    """
    layout.check()
    rows = data_rows(layout) if rows is None else rows
    _check_widths(layout, rows)
    found = [Distinct.of(layout, column, rows) for column in layout.columns if column.name in layout.mapping]
    evidence = decimal_evidence(found)
    values = {
        column.name: np.broadcast_to(np.array("", dtype=object) if column.kind == "text" else np.nan, len(rows))
        for column in layout.columns
    }
    notes, problems = [*layout.sheet.notes, *layout.notes], list[Problem]()
    questions = []
    for distinct in found:
        try:
            values[distinct.column.name] = typed(distinct, options, evidence, notes)[distinct.codes]
        except Question as question:
            questions.append(question)
        except InputError as error:
            problems += error.problems
    if problems or questions:
        raise InputError(*problems) if problems else questions[0]
    return Table(layout, rows, values, (*notes, *_left_out(layout, rows)))
