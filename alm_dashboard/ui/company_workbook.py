"""Loading and downloading a whole company as one workbook."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, dcc, html, no_update, set_props

from alm_dashboard import uploads
from alm_dashboard.ui import render
from alm_dashboard.ui.company_check import CHECK, STEP, pressed
from alm_dashboard.ui.drafts import FORM_STATE, MOST_LISTED, current_draft
from alm_dashboard.ui.problems import describe
from alm_dashboard.ui.render import Component
from alm_dashboard.ui.saving import TAB_STATE, open_unless_unsaved
from alm_dashboard.ui.state import notify
from alm_dashboard.views.formats import file_stem
from alm_engine import InputError
from alm_engine.inputs.editing import Data
from alm_engine.inputs.model import parse_model
from alm_engine.readers.company.workbook_reader import company_from_workbook
from alm_engine.readers.company.workbook_writer import workbook_of
from alm_engine.readers.tables.options import OpenQuestion, Question

UPLOAD, FILE, MODEL_READ = "workbook-upload", "workbook-file", "workbook-model"
ANSWER, ACTION = "workbook-answer", "workbook-action"
REFUSED = "The file was refused, and the model is unchanged"


def controls() -> list[Component]:
    upload = dcc.Upload(dmc.Button("Load a workbook", variant="default"), id=UPLOAD)
    return [upload, dmc.Button("Download as a workbook", id="workbook-download", variant="default")]


def review_area() -> Component:
    busy = html.Div([dmc.Loader(size="sm"), "Reading the workbook…"], id="workbook-busy", hidden=True, role="status")
    stores = dcc.Store(FILE), dcc.Store(MODEL_READ), dcc.Download("workbook-content")
    return html.Div([busy, html.Div(id="workbook-review"), *stores])


def _question(position: int, asked: Question) -> Component:
    common = {"id": {"type": ANSWER, "at": position}, "label": asked.message, "description": asked.place}
    if isinstance(asked, OpenQuestion):
        return dmc.TextInput(placeholder=asked.wanted, **common)
    choices = [{"value": f"={value}", "label": text} for value, text in asked.choices.items()]
    return dmc.Select(data=choices, placeholder="Choose", allowDeselect=False, **common)


def _card(name: str, *children: Component, **main: str) -> Component:
    buttons = [dmc.Button(label, id={"type": ACTION, "name": action}) for action, label in main.items()]
    buttons.append(dmc.Button("Discard", id={"type": ACTION, "name": "discard"}, variant="default"))
    content = dmc.Stack([*children, html.Div(buttons, className="buttons")], gap="sm")
    return html.Div(render.card(name, content), className="cards")


@callback(
    Output("workbook-review", "children"),
    Output(MODEL_READ, "data"),
    Input(FILE, "data"),
    running=[(Output("workbook-busy", "hidden"), False, True)],
    prevent_initial_call=True,
)
def review(upload: Data | None) -> tuple[Component, Data]:
    """The store gets the model that was read, or the options that the questions ask for."""
    if not upload:
        return None, {}
    name = upload["name"]
    try:
        model, notes = company_from_workbook(uploads.document(upload["token"], name), upload["answers"])
    except Question as question:
        faults = render.alert("These need mending in the file", list(map(describe, question.faults)))
        asked = [faults if question.faults else None, *(_question(*each) for each in enumerate(question.open))]
        return _card(name, *asked, answer="Read it again"), {"options": [each.option for each in question.open]}
    except InputError as error:
        return _card(name, render.alert(REFUSED, list(map(describe, error.problems[: 2 * MOST_LISTED])))), {}
    finding = html.Div(f"It holds {model.name}, valued at the end of {model.valuation_year}.")
    listed = html.Ul([html.Li(note) for note in notes]) if notes else None
    return _card(name, finding, listed, open="Open this company"), {"model": model.model_dump()}


@callback(Output(UPLOAD, "contents"), Input(UPLOAD, "contents"), State(UPLOAD, "filename"), prevent_initial_call=True)
def receive(token: str | None, name: str) -> None:
    if token:
        set_props(FILE, {"data": {"name": name, "token": token, "answers": {}}})


@callback(
    Input({"type": ACTION, "name": ALL}, "n_clicks"),
    State({"type": ANSWER, "at": ALL}, "value"),
    State(FILE, "data"),
    State(MODEL_READ, "data"),
    *TAB_STATE,
    prevent_initial_call=True,
)
def act(_clicks: Any, values: list[str | None], upload: Data | None, read: Data, *_tab: Any) -> None:
    if not (upload and (button := pressed())):
        return
    if button["name"] == "answer":
        given = {
            option: value.removeprefix("=") for option, value in zip(read["options"], values, strict=True) if value
        }
        set_props(FILE, {"data": upload | {"answers": upload["answers"] | given}})
        return
    if button["name"] == "open":
        open_unless_unsaved(parse_model(read["model"]))
        set_props(STEP, {"data": CHECK})
    uploads.discard(upload["token"])
    set_props(FILE, {"data": None})


@callback(
    Output("workbook-content", "data"), Input("workbook-download", "n_clicks"), *FORM_STATE, prevent_initial_call=True
)
def download(*_inputs: Any) -> Any:
    try:
        model = parse_model(current_draft())
    except InputError as error:
        notify(describe(error.problems[0]), "Only a valid model can be downloaded", failed=True)
        return no_update
    return dcc.send_bytes(workbook_of(model), f"{file_stem(model.name)}-inputs.xlsx")
