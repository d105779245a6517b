"""The queue of all users, with a button to cancel each job."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update

from alm_dashboard.jobs.job import Job
from alm_dashboard.ui import render
from alm_dashboard.ui.state import SESSION, job_queue, notify
from alm_dashboard.views.queue import doing

COLUMNS = ("Calculation", "Scenario", "Asked for by", "Status", "Done", "")


def layout() -> render.Component:
    stores = dcc.Store("queue-keys"), dcc.Interval("queue-tick", interval=1000)
    return render.card("Queue", html.Div(id="queue-jobs", className="table-scroll"), *stores)


def _askers(job: Job, session: str) -> str:
    tabs = {watcher.partition(":")[0] for watcher in job.watchers}
    others = len(tabs - {session})
    names = ["this tab"] * (session in tabs) + ["another tab" if others == 1 else f"{others} other tabs"] * bool(others)
    return " and ".join(names).capitalize()


def _cells(job: Job, session: str) -> dict[str, str]:
    return {"askers": _askers(job, session), "status": doing(job), "done": f"{job.progress:.0%}"}


def _row(key: str, job: Job, session: str) -> render.Component:
    label = {"aria-label": f"Cancel: {job.title}, {job.scenario}"}
    cancel = dmc.Button(
        "Cancel", id={"type": "queue-cancel", "key": key}, size="compact-sm", variant="default", **label
    )
    changing = [
        html.Td(text, id={"type": "queue-cell", "key": key, "column": column})
        for column, text in _cells(job, session).items()
    ]
    fixed = [html.Td(text) for text in (job.title, job.scenario)]
    return html.Tr([*fixed, *changing, html.Td(cancel, className="number")])


@callback(
    Output("queue-jobs", "children"),
    Output("queue-keys", "data"),
    Output({"type": "queue-cell", "key": ALL, "column": ALL}, "children"),
    Input("queue-tick", "n_intervals"),
    State("queue-keys", "data"),
    State(SESSION, "data"),
)
def show(_ticks: int, drawn: list[str] | None, session: str) -> tuple[Any, ...]:
    """Rows are drawn anew only when jobs come or go, so that a button keeps its focus and its click."""
    queue, cells = job_queue(), [each["id"] for each in ctx.outputs_list[2]]
    try:
        jobs = queue.overview()
    except OSError as error:
        return render.alert("The queue cannot be read", [str(error)]), None, [no_update] * len(cells)
    if list(jobs) == drawn:
        return no_update, no_update, [_cells(jobs[cell["key"]], session)[cell["column"]] for cell in cells]
    head = html.Thead(html.Tr([html.Th(title, scope="col") for title in COLUMNS]))
    table = html.Table([head, html.Tbody([_row(key, job, session) for key, job in jobs.items()])], className="queue")
    empty = html.P("Nothing is running or waiting.", className="muted")
    return table if jobs else empty, list(jobs), [no_update] * len(cells)


@callback(Input({"type": "queue-cancel", "key": ALL}, "n_clicks"), prevent_initial_call=True)
def cancel(_clicks: list[int | None]) -> None:
    if len(ctx.triggered) == 1 and ctx.triggered[0]["value"]:
        try:
            job_queue().stop(ctx.triggered_id["key"])
        except OSError as error:
            notify(str(error), "Nothing was cancelled", failed=True)
