"""A file's cells, before any meaning is given to them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alm_engine.errors import refuse
from alm_engine.inputs.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS

Cells = NDArray[Any]
_CHUNK_ROWS = 500  # so few that their lists are gone before the garbage collector looks at them


@dataclass(frozen=True)
class Sheet:
    source: str  # the file, with the sheet's name in a workbook
    name: str
    cells: Cells  # [row, column] of texts, and of numbers and dates in a workbook; "" is empty
    widths: Cells  # the number of fields that each row really has
    notes: tuple[str, ...] = ()

    def place(self, row: int | None = None, column: int | None = None, header: str = "") -> str:
        """Rows and columns count from 0 here, and are named as a spreadsheet shows them."""
        where = self.source if row is None else f"{self.source}, row {row + 1}"
        return where if column is None else f"{where}, column {letter(column)}" + (f" '{header}'" if header else "")


def letter(column: int) -> str:
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def text_of(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return " ".join(str(cell).replace("\u200b", "").replace("\ufeff", "").split())


def shown(cell: Any) -> str:
    """A cell for a message."""
    text = text_of(cell)
    return f"'{text[:40]}…'" if len(text) > 40 else f"'{text}'"


def listed(names: Iterable[str], most: int = 12) -> str:
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def more_like_it(count: int) -> str:
    """What follows the message on the first of `count` faults."""
    return f" (and {count - 1:,} more like it)" if count > 1 else ""


def _chunks(rows: Iterable[list[Any]], source: str) -> Iterator[list[list[Any]]]:
    chunk = []
    for row in rows:
        if len(row) > MAX_COLUMNS:
            check_size(source, 1, len(row))
        chunk.append(row)
        if len(chunk) == _CHUNK_ROWS:
            yield chunk
            chunk = []
    if chunk:
        yield chunk


def _block(rows: list[list[Any]], width: int) -> Cells:
    """Equal cells share one object, which keeps a million rows small."""
    cells = list(chain.from_iterable(row if len(row) == width else row + [""] * (width - len(row)) for row in rows))
    first: dict[Any, Any] = {}
    return np.fromiter(map(first.setdefault, cells, cells), object, len(cells)).reshape(len(rows), width)


def check_size(source: str, rows: int, columns: int) -> None:
    for count, most, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > most:
            raise refuse(source, f"has more than the {most:,} {what} that a file may have")


def collect(source: str, name: str, rows: Iterable[list[Any]], notes: Sequence[str] = ()) -> Sheet:
    blocks: list[Cells] = []
    widths: list[int] = []
    width = 0
    for chunk in _chunks(rows, source):
        widths += map(len, chunk)
        width = max(width, *widths[-len(chunk) :])
        check_size(source, len(widths), width)
        blocks.append(_block(chunk, width))
    cells = np.full((len(widths), width), "", dtype=object)
    while blocks:
        start, block = (len(blocks) - 1) * _CHUNK_ROWS, blocks.pop()
        cells[start : start + len(block), : block.shape[1]] = block
    return Sheet(source, name, cells, np.array(widths, dtype=int), tuple(notes))
