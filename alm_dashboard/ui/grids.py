"""Editable tables: their columns, and their cells as text and back. assets/grids.js adds, removes and pastes rows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import dash_ag_grid as dag
from dash import MATCH, Input, State, clientside_callback

from alm_dashboard.ui.render import Component
from alm_engine.inputs.editing import Data, spec_of
from alm_engine.inputs.fields import Spec, specs
from alm_engine.inputs.tariffs import OWN_INPUTS
from alm_engine.inputs.typed import from_text, to_text

GRID_ROWS = 12  # shown before the grid scrolls
MAIN, EVERY = "Main", "All"
Sets = Mapping[str, Sequence[str]] | None  # columns by the name of their set; the first and all others are MAIN


def description(spec: Spec) -> str:
    return f"{spec.help} {spec.range}.".removesuffix(" .").strip()


def columns_of(key: str) -> dict[str, Spec]:
    section = spec_of(key).section
    assert section is not None
    return specs(section)


def _lists_of(key: str) -> dict[str, Spec]:
    """Each as the spec of one of its numbers."""
    lists = {name: spec for name, spec in columns_of(key).items() if spec.kind == "numbers"}
    return {name: replace(spec, kind="number") for name, spec in lists.items()}


def grid_rows(key: str, rows: Sequence[Data]) -> list[Data]:
    columns = columns_of(key)
    return [{name: to_text(row.get(name), spec) for name, spec in columns.items()} for row in rows]


def year_rows(key: str, lists: Data) -> list[Data]:
    columns = _lists_of(key)
    years = zip_longest(*(lists.get(name) or [] for name in columns))
    return [{name: to_text(value, columns[name]) for name, value in zip(columns, year, strict=True)} for year in years]


def typed(text: Any, old: Any, spec: Spec) -> Any:
    """A value whose text was not touched keeps all its digits."""
    text = "" if text is None else str(text)
    return old if text == to_text(old, spec) else from_text(text, spec, in_percent=True)


def typed_rows(key: str, rows: list[Data], old: list[Data]) -> list[Data]:
    columns = columns_of(key)
    untouched = {tuple(text.values()): row for text, row in zip(grid_rows(key, old), old, strict=True)}
    texts = [tuple("" if row.get(name) is None else str(row[name]) for name in columns) for row in rows]
    return [
        untouched.get(cells)
        or {
            name: from_text(cell, spec, in_percent=True)
            for cell, (name, spec) in zip(cells, columns.items(), strict=True)
        }
        for cells in texts
    ]


def typed_years(key: str, rows: list[Data], old: Data) -> Data:
    """A column without any number is an empty list."""
    lists = {}
    for name, spec in _lists_of(key).items():
        before = dict(enumerate(old.get(name) or []))
        values = [typed(row.get(name), before.get(year), spec) for year, row in enumerate(rows)]
        lists[name] = values if any(value is not None for value in values) else []
    return lists


def _counter(title: str) -> Data:
    count = {"function": "params.node.rowIndex + 1"}
    return {"headerName": title, "valueGetter": count, "width": 52, "cellClass": "row-number", "pinned": "left"}


def _column(spec: Spec, sets: Sequence[str] = (MAIN,)) -> Data:
    column: Data = {
        "field": spec.name,
        "headerName": spec.title + (f" ({spec.unit})" if spec.unit else ""),
        "headerTooltip": (f"{spec.german}: " if spec.german else "") + description(spec),
        "editable": True,
        "hide": MAIN not in sets,
        "flex": 1,
        "minWidth": 62 if spec.kind == "integer" and len(spec.title) < 12 else 130 if spec.kind == "text" else 92,
        "cellClassRules": {"cell-error": "labCellError(params)"},
        "context": {"blank": to_text(spec.default, spec), "sets": [*sets, EVERY]},
    }
    if choices := ("True", "False") if spec.kind == "flag" else spec.options:
        column |= {"cellEditor": "agSelectCellEditor", "cellEditorParams": {"values": list(choices)}}
    for product, names in OWN_INPUTS.items():
        if spec.name in names:
            column["cellClassRules"]["cell-unused"] = f"params.data.product != '{product}'"
    return column | ({"type": "rightAligned"} if spec.kind in ("number", "integer") else {})


def columns(key: str, first: Sequence[str], sets: Sets) -> list[Data]:
    """A column that is in every set is in MAIN too."""
    ordered, sets = {name: columns_of(key)[name] for name in first} | columns_of(key), sets or {}

    def sets_of(name: str) -> list[str]:
        found = [title for title, names in sets.items() if name in names or name == next(iter(ordered))]
        return [MAIN, *found] if len(found) in (0, len(sets)) else found

    return [_counter("Row"), *(_column(spec, sets_of(name)) for name, spec in ordered.items())]


def year_columns(key: str) -> list[Data]:
    return [_counter("Year"), *map(_column, _lists_of(key).values())]


def grid(identity: dict[str, str], rows: list[Data], definitions: list[Data]) -> Component:
    return dag.AgGrid(
        id=identity,
        rowData=rows,
        columnDefs=definitions,
        defaultColDef={"sortable": False, "suppressMovable": True, "cellDataType": False, "wrapHeaderText": True},
        dashGridOptions={
            "context": {"key": identity["key"]},
            "rowSelection": {"mode": "multiRow"},
            "selectionColumnDef": {"width": 36, "pinned": "left"},
            "stopEditingWhenCellsLoseFocus": True,
            "enableBrowserTooltips": True,
            "animateRows": False,
            "rowHeight": 30,
            "headerHeight": 52,
            "localeText": {"noRowsToShow": "No rows yet"},
        },
        style={"height": 72 + 30 * min(max(len(rows) + 1, 4), GRID_ROWS)},
    )


_SWITCH = {"type": "columns", "key": MATCH, "loaded": MATCH}
clientside_callback(
    "(set, id) => { window.labShowColumns(id, set); }",
    Input(_SWITCH, "value"),
    State(_SWITCH, "id"),
    prevent_initial_call=True,
)
