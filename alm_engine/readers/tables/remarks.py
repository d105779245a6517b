"""Words beside a table's values that change what they mean: a unit in a title, or the label of a total."""

import re
from collections.abc import Iterable

from alm_engine.errors import refuse
from alm_engine.readers.tables.columns import names_multiple, split_unit
from alm_engine.readers.tables.layout import top_rows
from alm_engine.readers.tables.sheets import shown, text_of
from alm_engine.readers.tables.table import Table

# "Total" with more words may be an issuer's name.
_TOTAL = re.compile(
    r"(?:(?:zwischen|gesamt)?summe|gesamt)(?: .*)?|gesamt(?:ergebnis|bestand)|(?:.* )?(?:ins)?gesamt"
    r"|(?:grand |sub-?)?total(?: (?:bonds|assets|investments))?|sum",
    re.IGNORECASE,
)


def check_totals(table: Table) -> None:
    """A total with every field filled would count as one more row."""
    layout = table.layout
    for index in range(len(layout.headers)):
        cells = layout.sheet.cells[table.rows, index]
        distinct = set(cells)
        labels = {cell for cell in distinct if _TOTAL.fullmatch(text_of(cell)[:100].rstrip(":"))}
        if labels and labels != distinct:
            first = next(record for record, cell in enumerate(cells) if cell in labels)
            problem = f"{shown(cells[first])} marks a total; delete the row, or rename it if it is none"
            raise refuse(layout.place(index, int(table.rows[first])), problem)


def check_title_unit(table: Table, amounts: Iterable[str], rows: int, other_cure: str = "") -> None:
    """Refuse amounts without a unit where one of the first `rows` says "in TEUR": it may hold for only some of them."""
    bare = [table.header(name) for name in amounts if table.has(name) and split_unit(table.header(name))[1] is None]
    layout = table.layout
    for row, cells in enumerate(top_rows(layout.sheet)[:rows] if bare else []):
        for index, cell in enumerate(cells):
            if names_multiple(cell) and not (row == layout.header_row and index in layout.mapping.values()):
                cure = f"{other_cure}give each amount its unit, as in '{bare[0]} (TEUR)' or '{bare[0]} (EUR)'"
                raise refuse(layout.sheet.place(row, index), f"{shown(cell)} names a unit that is not applied; {cure}")
