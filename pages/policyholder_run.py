"""The buffer against a run, of the company, a given balance sheet or several insurers; and stay or leave."""

from dataclasses import replace
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import ALL, MATCH, Input, Output, State, callback, ctx, dcc, html, no_update, set_props

from alm_dashboard.jobs.request import Run
from alm_dashboard.ui import render
from alm_dashboard.ui import run_risk_forms as forms
from alm_dashboard.ui.drafts import FORM_STATE, current_draft
from alm_dashboard.ui.forms import Form
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.problems import problems_of
from alm_dashboard.ui.state import DRAFT, replace_draft, uploaded_bytes
from alm_dashboard.views.run_risk import critical_rise as run_risk
from alm_dashboard.views.run_risk import insurers as run_risk_insurers
from alm_engine import InputError
from alm_engine.inputs.editing import Data, put_value
from alm_engine.readers.insurers import EXAMPLE, read_insurers, read_sheet
from alm_engine.readers.reading import Reading
from alm_engine.readers.tables.options import Question, options_from

NAME = "Policyholder run"
dash.register_page(__name__, path="/policyholder-run", name=NAME, title=NAME)

NO_TABLE = "Upload a table of insurers and years, type one below, or switch on the invented example."


def _draw_lead(run: Run) -> render.Component:
    has_company = "company" in run.result.tables
    set_props("run-company-inputs", {"hidden": not has_company})
    view = run_risk.company_view(run.result) if has_company else run_risk.sheet_view(run.result)
    return render.view(replace(view, notes=run.result.notes, checks=run.result.checks))


def _draw_sheet(run: Run) -> render.Component:
    """Only beside a company: without one, the given balance sheet leads the page."""
    return render.view(run_risk.sheet_view(run.result)) if "company" in run.result.tables else None


def _draw_insurers(run: Run) -> render.Component:
    if "insurers" not in run.result.tables:
        return render.alert("No insurers yet", [NO_TABLE], "gray")
    view = run_risk_insurers.view(run.result)
    return [*render.answer(view), render.blocks([*view.blocks, run_risk_insurers.regression_table(run.result)])]


LEAD = Panel("run-lead", "run-risk", _draw_lead, participating=False)
SHEET = Panel("run-sheet", "run-risk", _draw_sheet, participating=False)
INSURERS = Panel("run-insurers", "run-risk", _draw_insurers, participating=False)
GAME = Panel("run-game", "run-risk", lambda run: render.view(run_risk.game_view(run.result)), participating=False)
COMPANY_FORM, SHEET_FORM = Form("run-company", forms.company_form), Form("run-sheet", forms.sheet_form)
INSURERS_FORM, GAME_FORM = Form("run-insurers", forms.insurers_form), Form("run-game", forms.game_form)


def _uploader(kind: str, label: str, *others: render.Component) -> render.Component:
    chooser = dcc.Upload(dmc.Button(label, variant="default"), id={"type": "run-upload", "kind": kind})
    return html.Div([render.controls(chooser, *others), html.Div(id={"type": "run-report", "kind": kind})])


def layout(**_query: str) -> render.Component:
    given = render.section(
        "The given balance sheet",
        "Any statutory balance sheet, typed here or uploaded with one item a row. It is valued on its own.",
        SHEET.layout(),
        _uploader("sheet", "Upload a balance sheet"),
        SHEET_FORM.layout(),
    )
    template = dmc.Button("Download the example as a template", id="run-template", variant="subtle")
    tabs = {
        "Buffer": [LEAD.layout(), html.Div(COMPANY_FORM.layout(), id="run-company-inputs", hidden=True), given],
        "Several insurers": [
            _uploader("insurers", "Upload a table of insurers", template),
            INSURERS.layout(),
            INSURERS_FORM.layout(),
        ],
        "Stay or leave": [GAME.layout(), GAME_FORM.layout()],
    }
    heads = dmc.TabsList([dmc.TabsTab(title, value=title) for title in tabs])
    panels = [dmc.TabsPanel(children, value=title) for title, children in tabs.items()]
    return render.page(
        NAME,
        "When rates rise, assets lose value and surrender values do not. Once the gap is gone, everybody should leave.",
        dmc.Tabs([heads, *panels], value="Buffer", keepMountedMode="display-none"),
        dcc.Download("run-template-download"),
    )


def _read(kind: str, contents: str, name: str, answers: dict[str, str], draft: Data) -> Reading:
    content, options = uploaded_bytes(contents), options_from(answers, name)
    if kind == "insurers":
        return read_insurers(content, name, options)
    return read_sheet(content, name, options, draft["run_risk"]["sheet"])


def _ask(kind: str, question: Question, file: dict[str, Any]) -> render.Component:
    """The file waits in the page, with the answers so far, until the question is answered."""
    choices = [{"value": value, "label": label} for value, label in question.choices.items()]
    return [
        render.alert("One question about the file", [str(question)], "yellow"),
        dmc.Select(id={"type": "run-answer", "kind": kind, "option": question.option}, label="Answer", data=choices),
        dcc.Store({"type": "run-waiting", "kind": kind, "option": question.option}, data=file),
        dmc.Space(h=14),
    ]


@callback(
    Output({"type": "run-report", "kind": MATCH}, "children"),
    Output({"type": "run-upload", "kind": MATCH}, "contents"),
    Input({"type": "run-upload", "kind": MATCH}, "contents"),
    Input({"type": "run-answer", "kind": MATCH, "option": ALL}, "value"),
    State({"type": "run-upload", "kind": MATCH}, "filename"),
    State({"type": "run-waiting", "kind": MATCH, "option": ALL}, "data"),
    *FORM_STATE,
    prevent_initial_call=True,
)
def load_file(contents: str | None, answers: list[str], name: str, waiting: list[Any], *_form: Any) -> tuple[Any, Any]:
    """Clears the upload, so that the same file can be chosen again."""
    if contents:
        file: dict[str, Any] = {"contents": contents, "name": name, "answers": {}}
    elif any(answers):
        file = waiting[0] | {"answers": waiting[0]["answers"] | {ctx.triggered_id["option"]: answers[0]}}
    else:
        return no_update, no_update
    kind, draft = ctx.triggered_id["kind"], current_draft()
    try:
        reading = _read(kind, draft=draft, **file)
    except Question as question:
        return _ask(kind, question, file), None
    except InputError as error:
        return render.alert("The file was refused, and nothing has changed", list(map(str, error.problems))), None
    for key, value in reading.values.items():
        put_value(draft, key, value)
    replace_draft(draft, run=not problems_of(draft))
    return render.alert(f"Loaded {file['name']}", [reading.summary, *reading.notes], "teal"), None


@callback(Input("run-regressors", "value"), *FORM_STATE, prevent_initial_call=True)
def pick_regressors(chosen: list[str], *_form: Any) -> None:
    data = current_draft()
    if data["run_risk"]["regressors"] != chosen:
        data["run_risk"]["regressors"] = chosen
        set_props(DRAFT, {"data": data})


@callback(Output("run-regressors", "data"), Input(DRAFT, "data"), Input("run-regressors", "id"))
def offer_regressors(draft: Data, _drawn: str) -> list[str]:
    return forms.regressor_names(draft["run_risk"])


@callback(Output("run-template-download", "data"), Input("run-template", "n_clicks"), prevent_initial_call=True)
def download_template(_clicks: int) -> Any:
    return dcc.send_file(EXAMPLE)
