"""The ratio after the usual stresses and the user's own, and the shocks that the whole scenario is valued after."""

from typing import Any

import dash
from dash import Input

from alm_dashboard.jobs.request import Run
from alm_dashboard.ui import render
from alm_dashboard.ui.forms import Fields, Form
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.state import MODEL
from alm_dashboard.views import stress_tests

dash.register_page(__name__, path="/stress-tests", name="Stress tests", title="Stress tests")


def _draw(run: Run, model: dict[str, Any]) -> render.Component:
    return render.view(stress_tests.view(run.result, model.get("target_ratio")))


def _own_rows(make: Fields) -> render.Component:
    return make.grid("stress_tests", first=("name", "equity", "property", "rates", "spread"))


STRESSES = Panel(
    "stresses",
    "stress-tests",
    _draw,
    view_inputs=[Input(MODEL, "data")],
    draw_partial=lambda result: render.view(stress_tests.view(result)),
)
OWN_ROWS = Form("own-stresses", _own_rows)
SHOCKS = Form("shocks", lambda make: render.card("", make.section("shock"), wide=True))


def layout(**_query: str) -> render.Component:
    own = "They join the table, and are saved with the scenario. In per cent: 0.5 is 50 bp, and -25 a fall."
    whole = "Every page then shows the company after these shocks, and the stresses above come on top."
    return render.page(
        "Stress tests",
        "The solvency ratio after an instant shock to markets or policies, each by the full calculation.",
        STRESSES.layout(),
        render.section("Your own stresses", own, OWN_ROWS.layout()),
        render.section("Shock the whole scenario", whole, SHOCKS.layout()),
    )
