"""The standard formula."""

import dash

from alm_dashboard.ui import render
from alm_dashboard.ui.panel import Panel
from alm_dashboard.views import capital

dash.register_page(__name__, path="/capital", name="Capital", title="Capital")

CAPITAL = Panel("capital", "solvency", lambda run: render.view(capital.view(run.result)))


def layout(**_query: str) -> render.Component:
    return render.page(
        "Capital",
        "From each stress to the SCR, gross and net of future bonuses, and from the assets to eligible own funds.",
        CAPITAL.layout(),
    )
