"""Two to four scenarios side by side."""

from typing import Any

import dash
from dash import Input

from alm_dashboard.jobs.request import Request
from alm_dashboard.ui import render
from alm_dashboard.ui.choices import BASE, CURRENT, chooser, chosen_models
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.state import BASE_INPUTS, base_of
from alm_dashboard.views import compare
from alm_engine import Model

dash.register_page(__name__, path="/compare", name="Compare", title="Compare")


def _request(current: Model, chosen: list[str] | None, *stores: Any) -> Request | None:
    models = chosen_models(chosen or (), current, base_of(*stores))
    if len(models) < 2:
        return None
    return Request.of("compare", models[0], others=[each.model_dump(exclude={"target_ratio"}) for each in models[1:]])


PANEL = Panel(
    "compare",
    _request,
    lambda run: render.view(compare.view(run.result)),
    inputs=[Input("compared", "value"), *BASE_INPUTS],
    participating=False,
)


def layout(**_query: str) -> render.Component:
    about = "Changes are against the first. Pick saved scenarios, presets, or another segmentation."
    choice = chooser("compared", about, [BASE, CURRENT])
    hint = dash.html.P("Edit the model, or choose another scenario.", id="compare-hint", className="finding")
    lead = "Scenarios with the same seed and horizon share their random numbers, so small differences are real."
    return render.page("Compare", lead, choice, PANEL.layout(), hint)
