"""Saving the tab's model as a scenario, and opening another without losing edits. The dialogs are on every page."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, ctx, dcc, html, set_props

from alm_dashboard.scenarios import MAX_NAME, MAX_NOTE, ConflictError, Scenario, ScenarioStore
from alm_dashboard.ui.drafts import FORM_STATE, current_draft
from alm_dashboard.ui.problems import describe
from alm_dashboard.ui.render import Component
from alm_dashboard.ui.state import DRAFT, SCENARIO, fingerprint, notify, open_model, replace_draft
from alm_engine import InputError, Model
from alm_engine.inputs.editing import Data
from alm_engine.inputs.model import parse_model

LIBRARY = "library"  # a store that changes whenever this tab has changed the saved scenarios
TAB_STATE = [State(SCENARIO, "data"), *FORM_STATE]  # what the functions below need listed
NOT_SAVED = "Nothing was saved. Your inputs are kept."


def dialog(name: str, title: str, *children: Component, buttons: dict[str, str]) -> Component:
    """`buttons` maps the end of each id to a label, the main one last. Escape and the cross cancel."""
    row = [
        dmc.Button(label, id=f"{name}-{key}", variant="filled" if key == list(buttons)[-1] else "default")
        for key, label in buttons.items()
    ]
    content = dmc.Stack([*children, dmc.Group(row, justify="flex-end", gap="xs")])
    close = {"aria-label": "Cancel"}
    return dmc.Modal([content], id=f"{name}-dialog", title=title, size="lg", centered=True, closeButtonProps=close)


def show_dialog(name: str, opened: bool = True) -> None:
    set_props(f"{name}-dialog", {"opened": opened})


def name_and_note(name: str) -> list[Component]:
    limit = f"At most {MAX_NAME} characters. A name that is taken gets a number."
    return [
        dmc.TextInput(id=f"{name}-name", label="Name", description=limit, value="", **{"data-autofocus": True}),
        dmc.Textarea(
            id=f"{name}-note",
            label="Note",
            description=f"At most {MAX_NOTE:,} characters.",
            value="",
            autosize=True,
            minRows=3,
            maxRows=10,
        ),
    ]


def components() -> list[Component]:
    conflict = {"overwrite": "Overwrite their version", "copy": "Save as a new scenario"}
    unsaved = {"keep": "Keep editing", "discard": "Discard my changes", "save": "Save them, then open"}
    return [
        *(dcc.Store(name) for name in (LIBRARY, "conflict-revision", "unsaved-target")),
        dialog("save-as", "Save as a new scenario", *name_and_note("save-as"), buttons={"confirm": "Save scenario"}),
        dialog("conflict", "The saved scenario has changed", html.Div(id="conflict-text"), buttons=conflict),
        dialog("unsaved", "This tab has unsaved changes", html.Div("Opening replaces them."), buttons=unsaved),
    ]


@contextmanager
def reported(title: str) -> Iterator[None]:
    """Show a refusal or a fault of the disk as a message, and have the list of scenarios read again."""
    try:
        yield
    except InputError as error:
        notify("; ".join(map(describe, error.problems[:3])), title, failed=True)
    except OSError as error:
        notify(str(error), title, failed=True)
    set_props(LIBRARY, {"data": secrets.token_hex(4)})


def _stored(name: str) -> Any:
    return ctx.states[f"{name}.data"]


def follow(saved: Scenario, draft: Data) -> None:
    """Make the tab belong to this revision, and show `draft` under its name."""
    draft = draft | {"name": saved.name}
    if fingerprint(draft) != fingerprint(current_draft()):
        replace_draft(draft)
    else:
        set_props(DRAFT, {"data": draft})
    origin = {"id": saved.id, "revision": saved.revision, "hash": fingerprint(saved.model.model_dump())}
    set_props(SCENARIO, {"data": origin})


def _saved(scenario: Scenario) -> None:
    follow(scenario, scenario.model.model_dump())
    notify(f"Saved {scenario.name}.")


def ask_for_name() -> None:
    """Start Save as. An invalid draft is refused before the user has typed a name."""
    set_props("save-as-name", {"value": parse_model(current_draft()).name})
    set_props("save-as-note", {"value": ""})
    show_dialog("save-as")


def _save_over(identity: str, revision: int) -> None:
    store = ScenarioStore()
    try:
        _saved(store.update(identity, revision, parse_model(current_draft())))
    except ConflictError as conflict:
        theirs = None
        with suppress(InputError):  # a deleted or unreadable scenario is never overwritten
            theirs = store.get(identity).revision
        set_props("conflict-revision", {"data": theirs})
        set_props("conflict-overwrite", {"disabled": theirs is None})
        set_props("conflict-text", {"children": f"{conflict}. Nothing has been saved yet."})
        show_dialog("conflict")


@callback(Input("save", "n_clicks"), *TAB_STATE, prevent_initial_call=True)
def save(_clicks: int, origin: dict[str, Any], *_tab: Any) -> None:
    with reported(NOT_SAVED):
        if "id" in origin:
            _save_over(origin["id"], origin["revision"])
        else:
            ask_for_name()


@callback(
    Input("save-as-confirm", "n_clicks"),
    Input("save-as-name", "n_submit"),
    State("save-as-name", "value"),
    State("save-as-note", "value"),
    *TAB_STATE,
    prevent_initial_call=True,
    running=[(Output("save-as-confirm", "loading"), True, False)],
)
def save_as(_clicks: int, _enter: int, name: str | None, note: str | None, *_tab: Any) -> None:
    with reported(NOT_SAVED):
        _saved(ScenarioStore().create(parse_model(current_draft()), name or "", note or ""))
        show_dialog("save-as", False)


@callback(
    Input("conflict-overwrite", "n_clicks"),
    Input("conflict-copy", "n_clicks"),
    State("conflict-revision", "data"),
    *TAB_STATE,
    prevent_initial_call=True,
)
def settle_conflict(_overwrite: int, _copy: int, theirs: int, origin: dict[str, Any], *_tab: Any) -> None:
    """Overwrites only the revision that the dialog spoke of; a later one brings the dialog back."""
    show_dialog("conflict", False)
    with reported(NOT_SAVED):
        if ctx.triggered_id == "conflict-copy":
            ask_for_name()
        else:
            _save_over(origin["id"], theirs)


def _open(target: dict[str, Any]) -> None:
    if "id" in target:
        scenario = ScenarioStore().get(target["id"])
        model = scenario.model
        open_model(model, id=scenario.id, revision=scenario.revision)
    else:
        open_model(model := parse_model(target["model"]))
    notify(f"Opened {model.name}.")


def open_unless_unsaved(what: str | Model) -> None:
    """Open a scenario by its id, or a model. With unsaved changes in the tab, ask first."""
    target = {"id": what} if isinstance(what, str) else {"model": what.model_dump()}
    if fingerprint(current_draft()) == _stored(SCENARIO)["hash"]:
        _open(target)
    else:
        set_props("unsaved-target", {"data": target})
        show_dialog("unsaved")


def _put_away(origin: dict[str, Any]) -> Scenario:
    """Over the tab's own scenario if nobody else has changed it, and otherwise as a new one."""
    store, model = ScenarioStore(), parse_model(current_draft())
    if "id" in origin:
        with suppress(ConflictError):
            return store.update(origin["id"], origin["revision"], model)
    return store.create(model)


@callback(
    *(Input(f"unsaved-{choice}", "n_clicks") for choice in ("keep", "discard", "save")),
    State("unsaved-target", "data"),
    *TAB_STATE,
    prevent_initial_call=True,
)
def settle_unsaved(_keep: int, _discard: int, _save: int, target: Any, origin: dict[str, Any], *_tab: Any) -> None:
    show_dialog("unsaved", False)
    with reported("Nothing was opened. Your inputs are kept."):
        if ctx.triggered_id == "unsaved-keep":
            return
        kept = _put_away(origin) if ctx.triggered_id == "unsaved-save" else None
        _open(target)
        if kept:
            notify(f"Your changes are saved as {kept.name}.")
