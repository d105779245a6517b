"""Two to four scenarios side by side."""

from typing import Any

import dash
from dash import Input, Output, callback

from alm_dashboard.jobs.request import Request
from alm_dashboard.ui import render
from alm_dashboard.ui.choices import chooser, chosen_model
from alm_dashboard.ui.panel import Panel
from alm_dashboard.views import compare
from alm_engine import Model

dash.register_page(__name__, path="/compare", name="Compare", title="Compare", order=41, group="Explore")


def _request(current: Model, chosen: list[str] | None) -> Request | None:
    if len(chosen or ()) < 2:
        return None
    first, *others = (chosen_model(choice, current) for choice in chosen or ())
    return Request.of("compare", first, others=[each.model_dump() for each in others])


PANEL = Panel(
    "compare",
    _request,
    lambda run: render.view(compare.view(run.result)),
    inputs=[Input("compared", "value")],
    participating=False,
)


@callback(Output("compare-hint", "hidden"), Input("compared", "value"))
def hide_hint(chosen: Any) -> bool:
    return len(chosen or ()) >= 2


def layout(**_query: str) -> render.Component:
    choice = chooser("compared", "The first is the base. Pick saved scenarios, presets, or another segmentation.")
    hint = dash.html.P("Choose a second scenario to start the comparison.", id="compare-hint", className="finding")
    lead = "Scenarios with the same seed and horizon share their random numbers, so small differences are real."
    return render.page("Compare", lead, choice, hint, PANEL.layout())
