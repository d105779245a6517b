"""The saved scenarios: open, rename, annotate, duplicate, delete and restore, export and import."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props

from alm_dashboard.scenarios import Scenario, ScenarioStore
from alm_dashboard.stored import local_time
from alm_dashboard.ui import render, saving
from alm_dashboard.ui.drafts import current_draft
from alm_dashboard.ui.saving import LIBRARY, TAB_STATE, reported
from alm_dashboard.ui.state import SCENARIO, notify, uploaded_bytes
from alm_dashboard.views.formats import file_stem

dash.register_page(__name__, path="/scenarios", name="Scenarios", title="Scenarios")

ACTIONS = {
    "open": "Open",
    "edit": "Rename or annotate",
    "duplicate": "Duplicate",
    "export": "Export",
    "delete": "Delete",
}
EMPTY = "No scenario is saved yet. Press Save in the header to keep the inputs of this tab under a name."


def _button(scenario: Scenario, action: str, label: str) -> render.Component:
    """Its id carries the revision on screen, so that it never acts on one that the user has not seen."""
    identity = {"type": "scenario-action", "action": action, "id": scenario.id, "revision": scenario.revision}
    return dmc.Button(label, id=identity, size="compact-sm", variant="light" if action == "open" else "default")


def _row(scenario: Scenario, actions: dict[str, str], origin: dict[str, Any]) -> render.Component:
    model, badge = scenario.model, None
    if origin.get("id") == scenario.id:
        outdated = origin["revision"] != scenario.revision
        badge = html.Span("Changed since you opened it" if outdated else "Open in this tab", className="badge")
    facts = f"Saved {local_time(scenario.saved)} · revision {scenario.revision} · valued at the end of"
    text = [
        html.Div([html.Strong(scenario.name), badge], className="title"),
        html.Div(f"{facts} {model.valuation_year}", className="caption"),
        html.Div(scenario.note, className="note") if scenario.note else None,
    ]
    buttons = html.Div([_button(scenario, *action) for action in actions.items()], className="buttons")
    return html.Div([html.Div(text), buttons], className="scenario", role="group", **{"aria-label": scenario.name})


def _library(store: ScenarioStore, origin: dict[str, Any]) -> render.Component:
    saved = sorted(store.list(), key=lambda each: each.name.casefold())
    problems, deleted = store.problems(), store.deleted()
    rows = [_row(each, ACTIONS, origin) for each in saved] or [html.P(EMPTY, className="muted")]
    where = html.P(f"Kept in {store.folder}, and never pruned.", className="caption")
    cards = [render.card(f"Saved scenarios ({len(saved)})", *rows, where, wide=True)]
    if deleted:
        cards.append(
            render.card("Deleted", *(_row(each, {"restore": "Undo delete"}, {}) for each in deleted), wide=True)
        )
    unreadable = render.alert("Some files cannot be read. They are left as they are.", list(map(str, problems)))
    return [unreadable if problems else None, html.Div(cards, className="cards")]


def layout(**_query: str) -> render.Component:
    tools = render.controls(
        dmc.Button("Save as", id="scenario-save-as", variant="default"),
        dcc.Upload(dmc.Button("Import", variant="default"), id="scenario-upload", multiple=True),
    )
    return render.page(
        "Scenarios",
        "A scenario is a whole model under a name. Everybody who uses this server sees the same ones.",
        tools,
        html.Div(id="scenario-list"),
        saving.dialog("edit", "Rename or annotate", *saving.name_and_note("edit"), buttons={"confirm": "Apply"}),
        dcc.Store("edit-target"),
        dcc.Download("scenario-download"),
    )


@callback(Output("scenario-list", "children"), Input(LIBRARY, "data"), State(SCENARIO, "data"))
def draw_list(_changed: Any, origin: dict[str, Any]) -> render.Component:
    try:
        return _library(ScenarioStore(), origin)
    except OSError as error:
        return render.alert("The scenarios' folder cannot be opened", [str(error)])


def _start_editing(scenario: Scenario) -> None:
    set_props("edit-target", {"data": {"identity": scenario.id, "revision": scenario.revision}})
    set_props("edit-name", {"value": scenario.name})
    set_props("edit-note", {"value": scenario.note})
    saving.show_dialog("edit")


def _act(store: ScenarioStore, action: str, identity: str, revision: int) -> None:
    match action:
        case "open":
            saving.open_unless_unsaved(identity)
        case "edit":
            _start_editing(store.get(identity))
        case "duplicate":
            notify(f"Saved a copy as {store.duplicate(identity).name}.")
        case "export":
            scenario = store.get(identity)
            file = dcc.send_string(scenario.to_json(), f"{file_stem(scenario.name)}.scenario.json")
            set_props("scenario-download", {"data": file})
        case "delete":
            notify(f"Deleted {store.delete(identity, revision).name}. You can undo that below the list.")
        case "restore":
            notify(f"Restored {store.restore(identity).name}.")


@callback(
    Input({"type": "scenario-action", "action": ALL, "id": ALL, "revision": ALL}, "n_clicks"),
    *TAB_STATE,
    prevent_initial_call=True,
)
def act(*_inputs: Any) -> None:
    """Also called when the list is drawn, with no click."""
    if len(ctx.triggered) == 1 and ctx.triggered[0]["value"]:
        with reported("Nothing has changed"):
            button = ctx.triggered_id
            _act(ScenarioStore(), button["action"], button["id"], button["revision"])


@callback(
    Input("edit-confirm", "n_clicks"),
    Input("edit-name", "n_submit"),
    State("edit-name", "value"),
    State("edit-note", "value"),
    State("edit-target", "data"),
    *TAB_STATE,
    prevent_initial_call=True,
)
def apply_edit(
    _clicks: int, _enter: int, name: str, note: str, target: Any, origin: dict[str, Any], *_tab: Any
) -> None:
    with reported("Nothing has changed"):
        changed = ScenarioStore().update(**target, name=name or "", note=note or "")
        if (origin.get("id"), origin.get("revision")) == (target["identity"], target["revision"]):
            saving.follow(changed, current_draft())
        saving.show_dialog("edit", False)


@callback(Input("scenario-save-as", "n_clicks"), *TAB_STATE, prevent_initial_call=True)
def save_as(*_inputs: Any) -> None:
    with reported(saving.NOT_SAVED):
        saving.ask_for_name()


@callback(
    Output("scenario-upload", "contents"),
    Input("scenario-upload", "contents"),
    State("scenario-upload", "filename"),
    prevent_initial_call=True,
)
def import_files(contents: list[str] | None, names: list[str]) -> None:
    """Clears the upload, so that the same file can be chosen again."""
    for content, name in zip(contents or (), names, strict=False):
        with reported("The file was refused"):
            imported = ScenarioStore().import_file(uploaded_bytes(content), name)
            notify(f"Imported {imported.name}.")
