"""Forms made from the model's schema. `drafts` carries what is typed into the draft."""

from collections.abc import Callable, Sequence

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, html

from alm_dashboard.ui import grids
from alm_dashboard.ui.origin_tags import tag
from alm_dashboard.ui.render import Component, card
from alm_dashboard.ui.state import DRAFT, LOADED
from alm_engine.inputs.editing import Data, applies, get_value, spec_of
from alm_engine.inputs.fields import Spec
from alm_engine.inputs.typed import to_text
from alm_engine.readers.company.origins import Origins

TYPING_PAUSE_MS = 300  # assets/typing.js cuts it short when the field is left


def _label(spec: Spec) -> Component:
    return html.Span([spec.title, html.Span(f" {spec.german}", className="german", lang="de") if spec.german else None])


class Fields:
    """Makes the inputs for one draft."""

    def __init__(self, draft: Data, loaded: str) -> None:
        self.draft, self._loaded, self._origins = draft, loaded, Origins(draft)
        self.keys: list[str] = []  # of the inputs made so far

    def _id(self, kind: str, key: str) -> dict[str, str]:
        return {"type": kind, "key": key, "loaded": self._loaded}

    def _origin(self, key: str) -> Component:
        return tag(self._origins, key, id=self._id("origin", key))

    def shown_with(self, key: str, *children: Component, wide: bool = False) -> Component:
        """Hidden while the field at `key` does not apply. Use each key once on a page."""
        self.keys.append(key)
        hidden = not applies(self.draft, key)
        return html.Div(list(children), id=self._id("shown", key), hidden=hidden, className="wide" * wide)

    def field(self, key: str) -> Component:
        """An optional section gets a switch."""
        spec, value = spec_of(key), get_value(self.draft, key)
        if "." in key and get_value(self.draft, key.rpartition(".")[0]) is None:
            value = spec.default
        common = {"label": _label(spec), "description": html.Span([self._origin(key), grids.description(spec)])}
        if spec.kind in ("flag", "section"):
            return self.shown_with(key, dmc.Switch(id=self._id("flag", key), checked=bool(value), **common))
        common |= {"id": self._id("field", key), "inputWrapperOrder": ["label", "input", "error", "description"]}
        if spec.kind == "choice":
            options = [{"value": option, "label": label} for option, label in (spec.options or {}).items()]
            return self.shown_with(key, dmc.Select(value=value, data=options, allowDeselect=False, **common))
        unit = {"rightSection": html.Span(spec.unit, className="unit"), "rightSectionWidth": 48} if spec.unit else {}
        text = dmc.TextInput(
            value=to_text(value, spec), name=key, debounce=TYPING_PAUSE_MS, autoComplete="off", **common, **unit
        )
        return self.shown_with(
            key, text, wide=spec.kind in ("numbers", "texts") or (spec.kind == "text" and (spec.most or 0) > 200)
        )

    def fields(self, *keys: str) -> Component:
        return html.Div([self.field(key) for key in keys], className="fields")

    def section(self, key: str, without: Sequence[str] = ()) -> Component:
        """Every plain field of a section."""
        plain = [name for name, spec in grids.columns_of(key).items() if spec.kind not in ("rows", "section")]
        return self.fields(*(f"{key}.{name}" for name in plain if name not in without))

    def grid(self, key: str, first: Sequence[str] = (), aside: Component = None, sets: grids.Sets = None) -> Component:
        """A card with an editable table. Of a wide one, `sets` are shown in turn beside the first column."""
        rows = grids.grid_rows(key, get_value(self.draft, key) or [])
        if sets:
            names = [grids.MAIN, *sets, grids.EVERY]
            aside = dmc.SegmentedControl(id=self._id("columns", key), data=names, value=grids.MAIN, size="xs")
        return self._grid_card(key, spec_of(key).title, spec_of(key).help, rows, grids.columns(key, first, sets), aside)

    def years(self, key: str, title: str, hint: str) -> Component:
        """The lists of the row at `key`, side by side and one line a year."""
        rows = grids.year_rows(key, get_value(self.draft, key))
        return self._grid_card(key, title, hint, rows, grids.year_columns(key), None)

    def _grid_card(
        self, key: str, title: str, hint: str, rows: list[Data], columns: list[Data], aside: Component
    ) -> Component:
        buttons = [
            dmc.Button(label, size="compact-sm", variant="default", **{"data-grid-action": action})
            for action, label in (("add", "Add row"), ("remove", "Remove selected"))
        ]
        hint += " Type to edit a cell, or paste a block from a spreadsheet; hover over a heading for its help."
        content = [
            grids.grid(self._id("grid", key), rows, columns),
            html.Div(id=self._id("grid-errors", key), className="grid-errors", role="alert"),
            html.P(hint, className="caption"),
        ]
        tools = html.Div([self._origin(key), aside, *buttons], className="buttons")
        return self.shown_with(key, html.Div(card(title, *content, aside=tools), **{"data-grid": key}), wide=True)


class Form:
    """A part of a page with inputs. Create it at the page's module level; `build` runs whenever a model is loaded."""

    def __init__(self, name: str, build: Callable[[Fields], Component]) -> None:
        self._id = f"{name}-form"

        @callback(Output(self._id, "children"), Input(LOADED, "data"), State(DRAFT, "data"))
        def draw(loaded: str, draft: Data) -> Component:
            return build(Fields(draft, loaded))

    def layout(self) -> Component:
        return html.Div(id=self._id, className="form")
