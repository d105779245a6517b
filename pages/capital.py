"""The standard formula, and the bridge to the rules of 2027."""

import dash

from alm_dashboard.ui import render
from alm_dashboard.ui.panel import Panel
from alm_dashboard.views import capital, regime_bridge

dash.register_page(__name__, path="/capital", name="Capital", title="Capital", order=21, group="Results")

CAPITAL = Panel("capital", "solvency", lambda run: render.view(capital.view(run.result)))
BRIDGE = Panel("bridge", "regime-bridge", lambda run: render.view(regime_bridge.view(run.result)), after=CAPITAL)


def layout(**_query: str) -> render.Component:
    lead = "The same company under Regulation (EU) 2026/269, which applies from 30 January 2027."
    return render.page(
        "Capital",
        "From each stress to the SCR, gross and net of future bonuses, and from the assets to eligible own funds.",
        CAPITAL.layout(),
        render.section("The rules of 2027", lead, BRIDGE.layout()),
    )
