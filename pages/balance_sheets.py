"""The statutory and the economic balance sheet, today and over time."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import ALL, Input, Output, callback, ctx, dcc, no_update

from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.ui import render
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.state import job_queue
from alm_dashboard.views import balance_sheet
from alm_dashboard.views.formats import file_stem
from alm_engine import Model

dash.register_page(__name__, path="/balance-sheets", name="Balance sheets", title="Balance sheets")
DOWNLOADED_PATHS = 256


def _path_request(model: Model, path: Any) -> Request:
    return Request.of("path", model, path=path) if path else Request.of("balance-sheet", model)


def _draw_path(run: Run) -> render.Component:
    path = run.request.options.get("path")
    return render.blocks(
        balance_sheet.year_tables(run.result.tables["years"], f"path {path}" if path else "certainty equivalent")
    )


TODAY = Panel("balance", "balance-sheet", lambda run: render.view(balance_sheet.view(run.result)))
PATH = Panel("path", _path_request, _draw_path, inputs=[Input("path-number", "value")])


def _paths_request(model: Model, _clicks: int | None) -> Request | None:
    return Request.of("paths", model, count=DOWNLOADED_PATHS) if ctx.triggered_id == "paths-prepare" else None


def _draw_paths(run: Run) -> render.Component:
    rows = len(run.result.tables["paths"])
    return dmc.Button(f"Download {rows:,} rows as CSV", id={"paths-download": run.request.key})


PATHS = Panel("paths", _paths_request, _draw_paths, inputs=[Input("paths-prepare", "n_clicks")])


@callback(Output("paths-file", "data"), Input({"paths-download": ALL}, "n_clicks"), prevent_initial_call=True)
def _send_paths(clicks: list[int | None]) -> Any:
    if not any(clicks) or (run := job_queue().runs.get(ctx.triggered_id["paths-download"])) is None:
        return no_update
    return dcc.send_data_frame(run.result.tables["paths"].to_csv, f"{file_stem(run.model.name)}-paths.csv", index=False)


def layout(**_query: str) -> render.Component:
    number = dmc.NumberInput(id="path-number", label="Path", value=0, min=0, allowDecimal=False, debounce=300, w=140)
    lead = "Path 0 is the certainty-equivalent scenario, in which every asset earns the forward rate."
    return render.page(
        "Balance sheets",
        "Book values beside market values, and how the books may develop in run-off.",
        TODAY.layout(),
        render.section("One path, year by year", lead, render.controls(number), PATH.layout()),
        render.section(
            "Check it in your own tools",
            f"The yearly figures of {DOWNLOADED_PATHS} paths, in EUR. The command line gives all paths.",
            render.controls(dmc.Button("Prepare the file", id="paths-prepare", variant="default")),
            PATHS.layout(),
            dcc.Download("paths-file"),
        ),
    )
