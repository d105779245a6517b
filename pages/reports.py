"""A deck, a workbook and an HTML file, for the current model or a comparison."""

from contextlib import suppress
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html, no_update, set_props

from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.reports.contents import assemble
from alm_dashboard.reports.formats import FORMATS
from alm_dashboard.reports.plan import Plan, plan
from alm_dashboard.reports.report import Report
from alm_dashboard.reports.text import first_sentence
from alm_dashboard.ui import render
from alm_dashboard.ui.choices import CURRENT, chooser, chosen_models
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.state import MODEL, job_queue, notify
from alm_dashboard.views.blocks import FAILED
from alm_engine import InputError, Model
from alm_engine.inputs.model import parse_model

dash.register_page(__name__, path="/reports", name="Reports", title="Reports", order=42, group="Explore")

CHOSEN, FINISHED = "report-scenarios", "report-finished"
BUTTONS = {suffix: f"report-{suffix.lstrip('.')}" for suffix in FORMATS}


def _plan(current: Model, chosen: list[str] | None) -> Plan:
    return plan(chosen_models(chosen or [CURRENT], current))


def _next_request(current: Model, chosen: list[str] | None, _finished: Any) -> Request | None:
    """The panel takes the plan's unfinished steps one after another."""
    return next(
        (step.request for step in _plan(current, chosen).steps if step.request.key not in job_queue().runs), None
    )


def _move_on(run: Run) -> None:
    set_props(FINISHED, {"data": run.info["finished"]})


PANEL = Panel(
    "report", _next_request, _move_on, inputs=[Input(CHOSEN, "value"), Input(FINISHED, "data")], participating=False
)


def _report(planned: Plan) -> Report | None:
    """None while a run is missing."""
    runs = [run for step in planned.steps if (run := job_queue().runs.get(step.request.key))]
    return assemble(planned, runs) if len(runs) == len(planned.steps) else None


def _download(suffix: str) -> render.Component:
    """Dash drops a callback's answer when the callback fires again, as it does when its button is drawn anew.

    So each format has a callback of its own, and a button that stays on the page.
    """
    button, file = BUTTONS[suffix], f"{BUTTONS[suffix]}-file"

    @callback(
        Output(file, "data"),
        Input(button, "n_clicks"),
        State(MODEL, "data"),
        State(CHOSEN, "value"),
        prevent_initial_call=True,
        running=[(Output(button, "loading"), True, False)],
    )
    def send(_clicks: int, data: Any, chosen: list[str] | None) -> Any:
        if (report := _report(_plan(parse_model(data), chosen))) is None:
            notify("Reload the page to calculate them again.", "Some results are no longer stored", failed=True)
            return no_update
        return dcc.send_bytes(FORMATS[suffix].render(report), report.stem + suffix)

    return render.card(
        FORMATS[suffix].title,
        html.P(FORMATS[suffix].purpose, className="muted"),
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
    lines = [("Summary", report.finding), *((each.topic, each.finding) for each in report.sections)]
    items = [part for topic, finding in lines for part in (html.Dt(topic), html.Dd(first_sentence(finding)[0] + "."))]
    closing = html.P(f"Then the inputs and the limits. {report.verdict}.", className="caption")
    return render.card(f"What it says about {report.subject}", html.Dl(items, className="report-outline"), closing)


@callback(
    Output("report-failures", "children"),
    Output("report-contents", "children"),
    *(Output(button, "disabled") for button in BUTTONS.values()),
    Input(PANEL.part("ticket"), "data"),
    State(MODEL, "data"),
    State(CHOSEN, "value"),
    prevent_initial_call=True,
)
def show_contents(_ticket: Any, data: Any, chosen: list[str] | None) -> list[Any]:
    report = contents = None
    with suppress(InputError):  # the panel says what is wrong
        planned = _plan(parse_model(data), chosen)
        contents = _outline(report) if (report := _report(planned)) else _steps(planned)
    failures = render.alert(FAILED, report.failures) if report and report.failures else None
    return [failures, contents, *[report is None] * len(BUTTONS)]


def layout(**_query: str) -> render.Component:
    return render.page(
        "Reports",
        "Take the results to your board. Each report names its inputs, version and limits.",
        chooser(CHOSEN, "One gives a full report. Add up to three more for a comparison against the first."),
        dcc.Store(FINISHED),
        html.Div(id="report-failures"),
        DOWNLOADS,
        PANEL.layout(),
        html.Div(id="report-contents"),
    )
