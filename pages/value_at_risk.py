"""The one-year value at risk beside the standard formula, and the real world that it assumes."""

import dash

from alm_dashboard.ui import render, studies
from alm_dashboard.ui.forms import Form
from alm_dashboard.ui.panel import Panel

NAME = "Value at risk"
dash.register_page(__name__, path="/value-at-risk", name=NAME, title=NAME)

PANEL = Panel("value-at-risk", "value-at-risk", studies.draw)
WORLD = Form("real-world", lambda make: render.card("", make.section("real_world"), wide=True))


def layout(**_query: str) -> render.Component:
    lead = (
        "Does the standard formula fit our market risk? The 99.5% loss of own funds in one year, by full revaluation. "
        "It leaves out spreads, twists of the curve and underwriting risk."
    )
    world = "Rates follow the forwards. Their volatility, property's and the correlations are the valuation's."
    return render.page(NAME, lead, PANEL.layout(), render.section("The real world", world, WORLD.layout()))
