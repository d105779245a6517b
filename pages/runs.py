"""The history of runs. Any of them, or a run's file, opens with its stored figures and its inputs."""

from typing import Any

import dash
import dash_ag_grid as dag
import dash_mantine_components as dmc
from dash import Input, Output, State, callback, ctx, dcc, html, no_update

from alm_dashboard.jobs.request import Run
from alm_dashboard.jobs.runs import SIZE_LIMIT, run_from_json, run_to_json, same_engine
from alm_dashboard.ui import queue_list, render
from alm_dashboard.ui.saving import TAB_STATE, open_unless_unsaved, reported
from alm_dashboard.ui.state import job_queue, uploaded_bytes
from alm_dashboard.views import runs
from alm_dashboard.views.formats import file_stem
from alm_engine import InputError
from alm_engine.readers.model_files import model_to_toml

dash.register_page(__name__, path="/runs", name="Runs", title="Runs")

MOST_CHARACTERS = 100_000  # of the inputs shown
OTHER_ENGINE = "It comes from another engine than this one, so the same inputs may now give other figures."
_LOOKS: dict[str, dict[str, Any]] = {
    "finished": {"width": 176},
    "analysis": {"flex": 1, "minWidth": 150, "filter": True},
    "name": {"flex": 1, "minWidth": 150, "filter": True},
    "paths": {"width": 72, "type": "rightAligned", "valueFormatter": {"function": "d3.format(',')(params.value)"}},
    "seed": {"width": 62, "type": "rightAligned"},
    "seconds": {"width": 80, "type": "rightAligned", "valueFormatter": {"function": "params.value.toFixed(1)"}},
    "checks": {"width": 112, "cellClassRules": {"failed": "params.value.endsWith('FAILED')"}},
    "version": {"width": 72},
    "key": {"width": 90},
}


def layout(**_query: str) -> render.Component:
    grid = dag.AgGrid(
        id="runs-grid",
        columnDefs=[{"field": key, "headerName": title} | _LOOKS[key] for key, title in runs.HISTORY.items()],
        defaultColDef={"suppressMovable": True, "cellDataType": False},
        getRowId="params.data.key",
        dashGridOptions={
            "rowSelection": {"mode": "singleRow", "enableClickSelection": True, "checkboxes": False},
            "rowHeight": 30,
            "headerHeight": 34,
            "localeText": {"noRowsToShow": "No runs yet"},
        },
        style={"height": 310},
    )
    tools = [
        dmc.Button("Refresh", id="runs-refresh", size="compact-sm", variant="default"),
        dcc.Upload(dmc.Button("Open a run's file", size="compact-sm", variant="default"), id="runs-upload"),
    ]
    history = render.card(
        "History",
        html.Div(grid, className="run-history"),
        html.P(id="runs-size", className="caption"),
        aside=html.Div(tools, className="buttons"),
    )
    actions = render.controls(
        dmc.Button("Load its inputs", id="runs-load", variant="light"),
        dmc.Button("Download the run", id="runs-download-button", variant="default"),
    )
    return render.page(
        "Runs",
        "Every calculation is kept with its inputs. Click one, or press Space on it, to see it again.",
        queue_list.layout(),
        history,
        html.Div(id="runs-head"),
        html.Div(actions, id="runs-actions", hidden=True),
        html.Div(id="runs-detail"),
        dcc.Store("runs-open"),
        dcc.Download("runs-download"),
    )


@callback(Output("runs-grid", "rowData"), Output("runs-size", "children"), Input("runs-refresh", "n_clicks"))
def list_runs(_clicks: int | None) -> tuple[list[dict[str, Any]], str]:
    history = job_queue().runs.history()
    size = (
        f"The history takes {sum(info['bytes'] for info in history) / 1e6:,.1f} MB. Beyond {SIZE_LIMIT / 1e6:,.0f} MB"
        " the oldest runs are pruned: download any that you must keep. Saved scenarios are never pruned."
    )
    return list(map(runs.history_row, history)), size


@callback(
    Output("runs-open", "data"),
    Output("runs-upload", "contents"),
    Output("runs-grid", "selectedRows"),
    Input("runs-grid", "selectedRows"),
    Input("runs-upload", "contents"),
    State("runs-upload", "filename"),
    prevent_initial_call=True,
)
def choose(selected: list[dict[str, Any]] | None, contents: str | None, name: str) -> tuple[Any, ...]:
    """A file stays in the page and out of the history, whose figures other pages take on trust."""
    if ctx.triggered_id == "runs-upload" and contents:
        return {"name": name, "contents": contents}, None, []
    return {"key": selected[0]["key"]} if selected else no_update, no_update, no_update


def _run(opened: dict[str, str]) -> Run:
    if "key" in opened:
        return job_queue().runs.find(opened["key"])
    return run_from_json(uploaded_bytes(opened["contents"]), opened["name"])


def _inputs(run: Run) -> render.Component:
    try:
        text = model_to_toml(run.model)
    except InputError as error:
        return render.alert("This version cannot read the run's inputs", list(map(str, error.problems[:5])), "yellow")
    if len(text) > MOST_CHARACTERS:
        text = text[:MOST_CHARACTERS] + "\n… The run's file has the rest."
    options = "".join(f"# Option {name} = {value}\n" for name, value in run.request.options.items())
    return html.Details([html.Summary("Inputs"), html.Pre(options + text, tabIndex=0)], className="card run-inputs")


@callback(
    Output("runs-head", "children"),
    Output("runs-actions", "hidden"),
    Output("runs-detail", "children"),
    Input("runs-open", "data"),
    prevent_initial_call=True,
)
def show(opened: dict[str, str]) -> tuple[Any, ...]:
    try:
        run = _run(opened)
    except InputError as error:
        return render.section("Not opened", "", render.alert("This run cannot be opened", [str(error)])), True, None
    row, stored = runs.history_row(run.info), "key" in opened
    lead = [
        "Finished {finished} by version {version} in {seconds:.1f} s; {paths:,} paths, seed {seed}. ".format(**row),
        "" if same_engine(run) else f"{OTHER_ENGINE} ",
        "To check it: ",
        html.Code(f"solvency-lab reproduce {row['key'] if stored else opened['name']}"),
    ]
    view = runs.view(run) if stored and same_engine(run) else runs.plain_view(run.result)
    head = [html.H2(f"{row['analysis']}: {row['name']}"), html.P(lead, className="lead")]
    return head, False, [_inputs(run), *render.warned(render.view(view), run.result.warnings)]


@callback(Input("runs-load", "n_clicks"), State("runs-open", "data"), *TAB_STATE, prevent_initial_call=True)
def load_inputs(_clicks: int, opened: dict[str, str], *_tab: Any) -> None:
    with reported("Nothing was opened"):
        open_unless_unsaved(_run(opened).model)


@callback(Input("runs-download-button", "n_clicks"), State("runs-open", "data"), prevent_initial_call=True)
def download(_clicks: int, opened: dict[str, str]) -> None:
    with reported("Nothing was downloaded"):
        run = _run(opened)
        name = "-".join(file_stem(part) for part in (run.info["name"], run.info["analysis"], run.info["key"][:8]))
        dash.set_props("runs-download", {"data": dcc.send_string(run_to_json(run), f"{name}.run.json")})
