"""Rows that add up others. They are checked against the rows, and left out."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from alm_engine.errors import refuse
from alm_engine.readers.tables.cells import Distinct, Evidence, typed
from alm_engine.readers.tables.columns import split_unit
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.numbers import is_number, read_numbers
from alm_engine.readers.tables.options import Options
from alm_engine.readers.tables.sheets import Cells, text_of

_LABEL = re.compile(
    r"(?:(?:zwischen|gesamt|end|bestands)?summen?|gesamt|(?:grand |sub-?)?totals?|sum)(?:[ :].*)?"
    r"|gesamt(?:ergebnis|bestand)|(?:.* )?(?:(?:ins)?gesamt|total|ergebnis)|[σ∑]",
    re.IGNORECASE,
)
_MOST_TOTALS = 2_000
_LONG, _LABEL_COLUMNS = 50_000, 3  # of so many rows, labels are looked for in the first columns and in the last rows
_MOST_FULL = 8  # labelled rows with every field filled, of which only the figures can tell


def _labelled(layout: Layout, rows: Cells) -> set[int]:
    found: set[int] = set()
    for index in range(len(layout.headers)):
        first = layout.first_row if index < _LABEL_COLUMNS or len(rows) < _LONG else int(rows[-_MOST_FULL])
        cells = layout.sheet.cells[first:, index].tolist()
        joined = "\n".join([cell for cell in cells if type(cell) is str])
        if any(word in joined for word in ("um", "UM", "esamt", "ESAMT", "otal", "OTAL", "rgebnis", "Σ", "∑")):
            labels = {cell for cell in set(cells) if _LABEL.fullmatch(text_of(cell)[:100])}
            marked = [k + first for k, cell in enumerate(cells) if cell in labels] if labels else []
            found |= set(marked if len(marked) < min(len(rows), _MOST_TOTALS) else ())
    return found


def total_rows(layout: Layout, rows: Cells, sums: Sequence[str]) -> Cells:
    """Those with a label such as Summe that lack what the others have, and a last one that has nothing but `sums`."""
    cells, labelled, last = layout.sheet.cells, _labelled(layout, rows), int(rows[-1])
    amounts = [layout.mapping[name] for name in sums if name in layout.mapping]
    others = [index for index in layout.mapping.values() if index not in amounts]
    sample = [row for row in rows[:50].tolist() if row not in labelled and row != last]
    usual = [k for k in others if all(text_of(cells[row, k]) for row in sample)]
    free = [layout.mapping.get(each.name) for each in layout.columns if each.kind == "text" and each.choices is None]

    def is_total(row: int) -> bool:
        if not all((text := text_of(cells[row, k])) and (k in free or not _LABEL.fullmatch(text[:100])) for k in usual):
            return True
        return len(labelled) <= _MOST_FULL and any(_adds_up(cells[rows[rows < row], k], cells[row, k]) for k in amounts)

    found = set(filter(is_total, labelled))
    if sample and usual and not any(text_of(cells[last, k]) for k in others):
        found |= {last} if any(is_number(cells[last, k]) for k in amounts) else set()
    return np.array(sorted(found) if len(found) < len(rows) else [], dtype=int)


def _adds_up(above: Cells, cell: object) -> bool:
    readings = read_numbers([*above, cell])
    return len(above) > 1 and any(
        each[-1] > 0 and abs(np.nansum(each[:-1]) - each[-1]) < 1 for each in (readings.point, readings.comma)
    )


def check_total(layout: Layout, name: str, totals: Cells, rows: Cells, each: Sequence[Cells], options: Options) -> int:
    """The number of totals of this field. Each must be the sum of all rows, or of a block above or below it, of one
    of the readings in `each`."""
    column = replace(next(c for c in layout.columns if c.name == name), required=False, low=-np.inf, high=np.inf)
    stated = np.array([row for row in totals if is_number(layout.sheet.cells[row, layout.mapping[name]])], dtype=int)
    running = np.array([np.append(0.0, np.nancumsum(values)) for values in each])
    bounds = running[:, [0, *np.searchsorted(rows, totals), len(rows)]]
    rounding = (split_unit(layout.headers[layout.mapping[name]])[1] or 1) * (0.5 + np.sqrt(len(rows) - 1))
    for row in stated:
        found, here = Distinct.of(layout, column, np.array([row])), running[:, [np.searchsorted(rows, row)]]
        marks = [mark for mark in ("point", "comma") if not np.isnan(getattr(found.readings, mark)[0])]
        said = np.array([typed(found, replace(options, decimal=mark), Evidence(), [])[0] for mark in marks])
        blocks = np.abs(bounds - here).ravel()
        if np.abs(said[:, None] - blocks).min() > (rounding if said.max() > 10 * len(rows) else 0.5):
            place = layout.place(layout.mapping[name], int(row))
            problem = f"is a total of {said.max():,.2f}, but the rows add up to {running[0, -1]:,.2f}"
            raise refuse(place, f"{problem}; are rows missing? If not, delete the total")
    return len(stated)
