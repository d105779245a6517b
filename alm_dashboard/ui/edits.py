"""The edits since the base, each with a way back; pinning a base; undo and redo, which assets/history.js keeps."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, clientside_callback, ctx, html, set_props

from alm_dashboard.ui import render, standing
from alm_dashboard.ui.drafts import FORM_STATE, current_draft
from alm_dashboard.ui.render import Component
from alm_dashboard.ui.state import (
    BASE_INPUTS,
    DRAFT,
    MODEL,
    OPENED,
    PINNED,
    SCENARIO,
    base_of,
    packed,
    replace_draft,
)
from alm_engine.inputs.differences import change_in_words, edited_keys, short_name
from alm_engine.inputs.editing import Data, get_value, place_in_words, put_value
from alm_engine.inputs.model import LABELS, parse_model
from alm_engine.inputs.typed import counted

EVERY = ""  # in place of a key
NO_EDITS = "Nothing differs from the base. Change an input on the Model page, or load a file on the Data page."


def _button(label: str, name: str, **more: Any) -> Component:
    return dmc.Button(label, id=name, variant="default", size="compact-sm", **more)


def in_header() -> list[Component]:
    arrows = [
        _button(arrow, name.lower(), disabled=True, **{"aria-label": name})
        for name, arrow in (("Undo", "↶"), ("Redo", "↷"))
    ]
    return [_button("No edits", "edits-open"), dmc.ButtonGroup(arrows)]


def components() -> list[Component]:
    buttons = [_button("Pin the current inputs", "pin"), _button("Unpin", "unpin", disabled=True)]
    hint = html.P("A pinned base stays when you open another scenario.", className="caption")
    base = render.card("Base", html.P(id="edits-base"), html.Div(buttons, className="buttons"), hint)
    return [standing.drawer("edits", "Edits", "min(640px, 100%)", html.Div(id="edits-list"), base)]


def _revert_button(label: str, key: str) -> Component:
    return dmc.Button(label, id={"type": "revert", "key": key}, variant="default", size="compact-sm")


def _row(base: Data, draft: Data, key: str) -> Component:
    section, dot, _ = key.partition(".")
    place = f"{place_in_words(section)}: " * bool(dot) + short_name(draft, key)
    text = html.Div([html.Div(place, className="muted"), html.Strong(change_in_words(base, draft, key))])
    return html.Div([text, _revert_button("Revert", key)], className="edit", role="group", **{"aria-label": place})


@callback(
    Output("edits-list", "children"),
    Output("edits-open", "children"),
    Output("why-open", "disabled"),
    Output("edits-base", "children"),
    Output("why-base", "children"),
    Output("unpin", "disabled"),
    Input(DRAFT, "data"),
    Input("problems", "data"),
    *BASE_INPUTS,
)
def list_edits(draft: Data, problems: dict[str, str], *stores: Any) -> tuple[Any, ...]:
    """An invalid draft has its edits listed too, so that the faulty one can be reverted."""
    base = base_of(*stores)
    before = base.model.model_dump()
    keys = edited_keys([before, draft])
    rows = [_row(before, draft, key) for key in keys] or [html.P(NO_EDITS, className="muted")]
    card = render.card("From the base to now", *rows, aside=_revert_button("Revert all", EVERY) if keys else None)
    has_bridge = keys and not problems and base.model.is_participating
    count = counted(len(keys), "edit") if keys else "No edits"
    words = f"The base is {base.title}."
    return card, count, not has_bridge, words, words, not base.is_pinned


@callback(
    Input({"type": "revert", "key": ALL}, "n_clicks"),
    State(OPENED, "data"),
    State(PINNED, "data"),
    *FORM_STATE,
    prevent_initial_call=True,
)
def revert(_clicks: Any, opened: Any, pinned: Any, *_inputs: Any) -> None:
    """Also called when the list is drawn, with no click."""
    if len(ctx.triggered) != 1 or not ctx.triggered[0]["value"]:
        return
    base, draft, key = base_of(opened, pinned).model.model_dump(), current_draft(), ctx.triggered_id["key"]
    for each in [key] if key != EVERY else base.keys() - LABELS:
        put_value(draft, each, get_value(base, each))
    replace_draft(draft)


@callback(Input("pin", "n_clicks"), Input("unpin", "n_clicks"), State(MODEL, "data"), prevent_initial_call=True)
def pin(_pin: Any, _unpin: Any, data: Data) -> None:
    set_props(PINNED, {"data": packed(parse_model(data)) if ctx.triggered_id == "pin" else ""})


clientside_callback(
    "(...stores) => { window.labHistory.record(...stores); }",
    *(Input(name, "data") for name in (DRAFT, SCENARIO, OPENED)),
)
for _name in ("undo", "redo"):
    clientside_callback(
        f"() => {{ window.labHistory.{_name}(); }}", Input(_name, "n_clicks"), prevent_initial_call=True
    )
