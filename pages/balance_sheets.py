"""The statutory and the economic balance sheet, today and over time."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Input

from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.ui import render
from alm_dashboard.ui.panel import Panel
from alm_dashboard.views import balance_sheet
from alm_engine import Model

dash.register_page(
    __name__, path="/balance-sheets", name="Balance sheets", title="Balance sheets", order=20, group="Results"
)


def _path_request(model: Model, path: Any) -> Request:
    return Request.of("path", model, path=path) if path else Request.of("balance-sheet", model)


def _draw_path(run: Run) -> render.Component:
    path = run.request.options.get("path")
    return render.blocks(
        balance_sheet.year_tables(run.result.tables["years"], f"path {path}" if path else "certainty equivalent")
    )


TODAY = Panel("balance", "balance-sheet", lambda run: render.view(balance_sheet.view(run.result)))
PATH = Panel("path", _path_request, _draw_path, inputs=[Input("path-number", "value")])


def layout(**_query: str) -> render.Component:
    number = dmc.NumberInput(id="path-number", label="Path", value=0, min=0, allowDecimal=False, debounce=300, w=140)
    lead = "Path 0 is the certainty-equivalent scenario, in which every asset earns the forward rate."
    return render.page(
        "Balance sheets",
        "Book values beside market values, and how the books may develop in run-off.",
        TODAY.layout(),
        render.section("One path, year by year", lead, render.controls(number), PATH.layout()),
    )
