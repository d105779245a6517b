"""The controls that choose one input of a sensitivity: its field, its row, and its range."""

from typing import Any, NamedTuple

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html, no_update

from alm_dashboard.ui.render import Component
from alm_dashboard.ui.state import MODEL
from alm_engine.analyses.registry import ANALYSES
from alm_engine.analyses.sensitivity.inputs import ROW, lever_of, numeric_keys, typed_value
from alm_engine.analyses.sensitivity.reverse import WIDEN
from alm_engine.analyses.sensitivity.sweep import GRID_POINTS, LINE_POINTS
from alm_engine.inputs.differences import row_name
from alm_engine.inputs.editing import Data, get_value, place_in_words
from alm_engine.inputs.model import parse_model
from alm_engine.inputs.typed import to_text

KEPT: dict[str, Any] = {"persistence": True, "persistence_type": "session"}
TYPED: dict[str, Any] = {"debounce": True, "autoComplete": "off", "value": "", **KEPT}
MENU: dict[str, Any] = {"data": [], "searchable": True, "clearSearchOnFocus": True, "allowDeselect": False}
ROWS_LISTED = 200  # at a time; typing finds the others


class Chosen(NamedTuple):
    """What an axis's controls show."""

    key: str | None
    row: str | None
    low: str
    high: str
    points: str

    def options(self) -> dict[str, Any]:
        """For the engine. What is left empty keeps its default."""
        key = (self.key or "").replace(ROW, self.row or "0")
        ends = {"low": self.low, "high": self.high}
        given = {name: typed_value(key, text, in_percent=True) for name, text in ends.items() if text.strip()}
        count = self.points.strip()
        return {"key": key} | given | ({"points": int(count[:9]) if count.isdecimal() else count} if count else {})


def _offered(data: Data, analysis: str) -> list[str]:
    """Without the sections that cannot move the analysis's figures. Its name may lag behind a change of the model."""
    model, keys = parse_model(data), list(numeric_keys(data))
    if (reader := ANALYSES.get(analysis)) is None:
        return keys
    if reader.stands_alone(model):
        return [key for key in keys if key.startswith((*reader.sections, "simulation"))]
    return [key for key in keys if reader.reads(key, model)] or keys


def _menu(keys: list[str]) -> list[dict[str, str]]:
    """The section comes last in each label, where a search still finds it."""
    places = [place_in_words(key.replace(f".{ROW}", "")).split(", ", 1) for key in keys]
    return [{"value": key, "label": " · ".join(place[::-1])} for key, place in zip(keys, places, strict=True)]


def _rows(data: Data, key: str) -> list[dict[str, str]]:
    table, found, _ = key.partition(f".{ROW}")
    count = len(get_value(data, table)) if found else 0
    return [{"value": str(row), "label": row_name(data, table, row)} for row in range(count)]


class Axis:
    """Create one at a page's module level. `preferred` are the keys to start with, the first that the model has."""

    def __init__(self, name: str, label: str, preferred: tuple[str, ...], figure: Input, kind: Input) -> None:
        self._name, self._label, self._preferred = name, label, preferred
        part = self.part
        outputs = {
            "key": ("data", "value"),
            "row": ("data", "value"),
            "row-box": ("hidden",),
            "low": ("value", "placeholder", "rightSection"),
            "high": ("value", "placeholder", "rightSection"),
            "points": ("placeholder",),
            "last": ("data",),
        }
        callback(
            *(Output(part(name), prop) for name, props in outputs.items() for prop in props),
            Input(MODEL, "data"),
            figure,
            kind,
            Input(part("key"), "value"),
            Input(part("row"), "value"),
            State(part("low"), "value"),
            State(part("high"), "value"),
            State(part("last"), "data"),
        )(self._follow)

    def part(self, name: str) -> str:
        return f"{self._name}-{name}"

    @property
    def inputs(self) -> list[Input]:
        """In the order of `Chosen`."""
        return [Input(self.part(name), "value") for name in Chosen._fields]

    def _follow(
        self, data: Data, figure: str, kind: str, key: str, row: str, low: str, high: str, last: list[str] | None
    ) -> tuple[Any, ...]:
        """Keeps the choice valid for the model. A range that was typed for another input is dropped.

        Other text is never sent back, as it would overwrite what the user has typed in the meantime.
        A menu forgets its value while it has no options, so `last` brings the choice back when the page opens again.
        """
        keys = _offered(data, figure.partition(":")[0])
        last_key, last_row = last or ("", "")
        key = next(each for each in (key or last_key, *self._preferred, *keys) if each in keys)
        rows, row = _rows(data, key), row or last_row
        row = row if key == last_key and int(row) < len(rows) else "0"
        ends = ["" if text and key != last_key else no_update for text in (low, high)]
        lever = lever_of(data, key.replace(ROW, row))
        start, end = (to_text(value, lever.spec) for value in lever.suggested_range(WIDEN if kind == "reverse" else 1))
        unit = html.Span(lever.spec.unit, className="unit")
        points = str(GRID_POINTS if kind == "heatmap" else LINE_POINTS)
        choice = _menu(keys), key, rows, row if rows else None, not rows
        return *choice, ends[0], start, unit, ends[1], end, unit, points, [key, row]

    def layout(self) -> Component:
        part = self.part
        row = dmc.Select(id=part("row"), label="Row", w=150, limit=ROWS_LISTED, **MENU)
        parts = [
            dcc.Store(part("last"), storage_type="session"),
            dmc.Select(id=part("key"), label=self._label, w=380, nothingFoundMessage="No such input", **MENU),
            html.Div(row, id=part("row-box"), hidden=True),
            dmc.TextInput(id=part("low"), label="From", w=130, rightSectionWidth=44, **TYPED),
            dmc.TextInput(id=part("high"), label="To", w=130, rightSectionWidth=44, **TYPED),
            html.Div(dmc.TextInput(id=part("points"), label="Points", w=80, **TYPED), className="points"),
        ]
        return html.Div(parts, className=f"controls {self._name}")
