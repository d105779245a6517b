"""A deck, a workbook and an HTML file, for the current model or a comparison."""

from contextlib import suppress
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html, no_update, set_props

from alm_dashboard import uploads
from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.reports.contents import assemble
from alm_dashboard.reports.formats import FORMATS
from alm_dashboard.reports.outline import OUTLINE
from alm_dashboard.reports.plan import Plan, plan
from alm_dashboard.reports.report import Report
from alm_dashboard.reports.text import first_sentence
from alm_dashboard.ui import render
from alm_dashboard.ui.choices import CURRENT, chooser, chosen_models
from alm_dashboard.ui.company_card import is_invented
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.state import BASE_INPUTS, MODEL, OPENED, PINNED, base_of, job_queue, notify
from alm_dashboard.views.blocks import FAILED, WARNED
from alm_engine import InputError, Model
from alm_engine.analyses.compare import by_group
from alm_engine.inputs.model import parse_model

dash.register_page(__name__, path="/reports", name="Reports", title="Reports")

CHOSEN, FINISHED = "report-scenarios", "report-finished"
SECTIONS, TEMPLATE = "report-sections", "report-template"
CHOICES = [
    State(MODEL, "data"),
    State(CHOSEN, "value"),
    State(SECTIONS, "value"),
    State(OPENED, "data"),
    State(PINNED, "data"),
]
BUTTONS = {suffix: f"report-{suffix.lstrip('.')}" for suffix in FORMATS}


def _base(models: list[Model], is_current: bool, *stores: str) -> Model | None:
    """The header's, if more than its paths differ. Unless pinned, it serves for no other scenario or company."""
    base, (model, *others) = base_of(*stores), models
    differs = by_group(base.model.model_copy(update={"simulation": model.simulation}), model)
    if others or not (model.is_participating and base.model.is_participating and differs):
        return None
    is_related = is_current and is_invented(base.model.model_dump()) == is_invented(model.model_dump())
    return base.model if base.is_pinned or is_related else None


def _plan(current: Model, chosen: list[str] | None, sections: list[str] | None, *stores: str) -> Plan:
    models = chosen_models(chosen := chosen or [CURRENT], current)
    return plan(models, sections or [], _base(models, chosen[0].startswith(CURRENT), *stores))


def _next_request(current: Model, _finished: Any, *choices: Any) -> Request | None:
    """The panel takes the plan's unfinished steps one after another."""
    steps = _plan(current, *choices).steps
    return next((step.request for step in steps if step.request.key not in job_queue().runs), None)


def _move_on(run: Run) -> None:
    set_props(FINISHED, {"data": run.info["finished"]})


PANEL = Panel(
    "report",
    _next_request,
    _move_on,
    inputs=[Input(FINISHED, "data"), Input(CHOSEN, "value"), Input(SECTIONS, "value"), *BASE_INPUTS],
    participating=False,
)


def _report(planned: Plan) -> Report | None:
    """None while a run is missing."""
    runs = [run for step in planned.steps if (run := job_queue().runs.get(step.request.key))]
    return assemble(planned, runs) if len(runs) == len(planned.steps) else None


def _template_choice() -> render.Component:
    look: dict[str, Any] = {"size": "compact-sm", "variant": "default"}
    parts = [
        dcc.Upload(dmc.Button("Use your template", **look), id=f"{TEMPLATE}-upload"),
        html.Span(id=f"{TEMPLATE}-name", className="muted"),
        dmc.Button("Remove", id=f"{TEMPLATE}-remove", display="none", **look),
        dcc.Store(TEMPLATE, storage_type="session"),
    ]
    return html.Div(parts, className="report-template")


@callback(
    Output(TEMPLATE, "data"),
    Input(f"{TEMPLATE}-upload", "contents"),
    Input(f"{TEMPLATE}-remove", "n_clicks"),
    State(f"{TEMPLATE}-upload", "filename"),
    prevent_initial_call=True,
)
def choose_template(token: str, _clicks: int, name: str) -> Any:
    from alm_dashboard.reports.template import opened  # the Office libraries load slowly

    if dash.ctx.triggered_id == f"{TEMPLATE}-remove":
        return None
    try:
        opened(uploads.content(token, name), name)
    except InputError as error:
        notify(str(error), "The template cannot be used", failed=True)
        return no_update
    return {"token": token, "name": name}


@callback(Output(f"{TEMPLATE}-name", "children"), Output(f"{TEMPLATE}-remove", "display"), Input(TEMPLATE, "data"))
def show_template(template: dict[str, str] | None) -> tuple[str, str]:
    return (template["name"], "block") if template else (".pptx or .potx", "none")


def _sections() -> render.Component:
    boxes = [dmc.Checkbox(label=part.title, value=name) for name, part in OUTLINE.items()]
    group = dmc.CheckboxGroup(
        html.Div(boxes, className="report-sections"),
        id=SECTIONS,
        label="Sections",
        description="The summary, warnings and limits are always there. What changed needs a base that differs.",
        value=list(OUTLINE),
        persistence=True,
        persistence_type="session",
    )
    return html.Div(render.card("", group), className="cards")


def _download(suffix: str) -> render.Component:
    """Dash drops a callback's answer when the callback fires again, as it does when its button is drawn anew.

    So each format has a callback of its own, and a button that stays on the page.
    """
    button, file = BUTTONS[suffix], f"{BUTTONS[suffix]}-file"

    @callback(
        Output(file, "data"),
        Input(button, "n_clicks"),
        State(TEMPLATE, "data"),
        *CHOICES,
        prevent_initial_call=True,
        running=[(Output(button, "loading"), True, False)],
    )
    def send(_clicks: int, template: dict[str, str] | None, data: Any, *choices: Any) -> Any:
        if (report := _report(_plan(parse_model(data), *choices))) is None:
            notify("Reload the page to calculate them again.", "Some results are no longer stored", failed=True)
            return no_update
        try:
            design = uploads.content(template["token"], template["name"]) if template and suffix == ".pptx" else None
            return dcc.send_bytes(FORMATS[suffix].render(report, design), report.stem + suffix)
        except InputError as error:
            notify(str(error), "The template cannot be used", failed=True)
            return no_update

    return render.card(
        FORMATS[suffix].title,
        html.P(FORMATS[suffix].purpose, className="muted"),
        *([_template_choice()] if suffix == ".pptx" else []),
        dmc.Button(f"Download {suffix}", id=button, disabled=True),
        dcc.Download(file),
    )


DOWNLOADS = html.Div([_download(suffix) for suffix in FORMATS], className="report-formats")


def _steps(planned: Plan) -> render.Component:
    items = [
        html.Li(
            step.title + f": {step.scenario}" * (len(planned.models) > 1 and bool(step.scenario)),
            className="finished" * (step.request.key in job_queue().runs),
        )
        for step in planned.steps
    ]
    return render.card("Calculations for this report", html.Ul(items, className="report-steps"))


def _outline(report: Report) -> render.Component:
    lines = [("Summary", report.finding), *((each.topic, each.finding) for each in report.main)]
    items = [part for topic, finding in lines for part in (html.Dt(topic), html.Dd(first_sentence(finding)[0] + "."))]
    then = "Then warnings and limits" + ", and the appendix" * bool(report.has_appendix or report.appendix)
    closing = html.P(f"{then}. {report.verdict}.", className="caption")
    said = render.card(f"What it says about {report.subject}", html.Dl(items, className="report-outline"), closing)
    return [render.alert(WARNED, report.warnings, "yellow") if report.warnings else None, said]


@callback(
    Output("report-failures", "children"),
    Output("report-contents", "children"),
    *(Output(button, "disabled") for button in BUTTONS.values()),
    Input(PANEL.part("ticket"), "data"),
    *CHOICES,
    prevent_initial_call=True,
)
def show_contents(_ticket: Any, data: Any, *choices: Any) -> list[Any]:
    report = contents = None
    with suppress(InputError):  # the panel says what is wrong
        planned = _plan(parse_model(data), *choices)
        contents = _outline(report) if (report := _report(planned)) else _steps(planned)
    failures = render.alert(FAILED, report.failures) if report and report.failures else None
    return [failures, contents, *[report is None] * len(BUTTONS)]


def layout(**_query: str) -> render.Component:
    return render.page(
        "Reports",
        "Take the results to your board: about ten slides, with the technical matter in an appendix.",
        chooser(CHOSEN, "One gives a full report. Add up to three more for a comparison against the first."),
        _sections(),
        dcc.Store(FINISHED),
        html.Div(id="report-failures"),
        DOWNLOADS,
        PANEL.layout(),
        html.Div(id="report-contents"),
    )
