"""The headline figures and what drives them."""

from dataclasses import replace

import dash

from alm_dashboard.jobs.request import Run
from alm_dashboard.ui import render
from alm_dashboard.ui.panel import Panel
from alm_dashboard.views import balance_sheet

dash.register_page(__name__, path="/", name="Overview", title="Solvency Lab", order=0)


def _draw(run: Run) -> render.Component:
    charts = [balance_sheet.own_funds_bridge(run.result), balance_sheet.economic_chart(run.result)]
    return render.view(replace(balance_sheet.view(run.result), blocks=charts))


PANEL = Panel("overview", "balance-sheet", _draw)


def layout(**_query: str) -> render.Component:
    return render.page("Overview", "Where the company stands, and why.", PANEL.layout())
