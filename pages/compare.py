"""Two to four scenarios side by side."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Input, Output, callback

from alm_dashboard.jobs.request import Request
from alm_dashboard.ui import render
from alm_dashboard.ui.choices import CURRENT, chosen_model, scenario_choices
from alm_dashboard.ui.panel import Panel
from alm_dashboard.views import compare
from alm_engine import Model
from alm_engine.analyses.compare import MOST_SCENARIOS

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
    chooser = dmc.MultiSelect(
        id="compared",
        label="Scenarios",
        description="The first is the base. Pick saved scenarios, presets, or this model under another segmentation.",
        data=scenario_choices(),
        value=[CURRENT],
        maxValues=MOST_SCENARIOS,
        searchable=True,
        hidePickedOptions=True,
        persistence=True,
        persistence_type="session",
    )
    hint = dash.html.P("Choose a second scenario to start the comparison.", id="compare-hint", className="finding")
    lead = "Scenarios with the same seed and horizon share their random numbers, so small differences are real."
    return render.page(
        "Compare", lead, dash.html.Div(render.card("", chooser), className="cards"), hint, PANEL.layout()
    )
