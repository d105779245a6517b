"""A table's cells as text."""

from typing import Any

from alm_dashboard.views.blocks import COUNT, TEXT, Column, Table
from alm_dashboard.views.formats import MISSING, fixed, is_missing, scale_for, share
from alm_engine.inputs.fields import EUR, PERCENT


def table_text(table: Table) -> tuple[str, list[list[str]]]:
    """The unit of the amounts, and the rows. A EUR column with its own `decimals` is not scaled."""
    amounts = [value for c in table.columns if c.unit == EUR and c.decimals is None for value in table.rows[c.key]]
    scale, unit = scale_for(amounts, EUR, least=200)

    def cell(value: Any, column: Column) -> str:
        if is_missing(value):
            return "" if column.unit == TEXT else MISSING
        if column.unit == TEXT or isinstance(value, str):
            return str(value)
        if column.unit == PERCENT:
            return share(value, 1 if column.decimals is None else column.decimals)
        if column.decimals is not None:
            return fixed(value, column.decimals)
        return (
            fixed(value / scale, int(scale >= 1e6))
            if column.unit == EUR
            else fixed(value, 0 if column.unit == COUNT else 2)
        )

    columns = [[cell(value, column) for value in table.rows[column.key].tolist()] for column in table.columns]
    return unit if amounts else "", [list(row) for row in zip(*columns, strict=True)]
