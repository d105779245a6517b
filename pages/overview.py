"""The headline figures and what drives them."""

from dataclasses import replace

import dash

from alm_dashboard.jobs.request import Run
from alm_dashboard.ui import render
from alm_dashboard.ui.panel import Panel
from alm_dashboard.views import balance_sheet, solvency
from alm_dashboard.views.blocks import View

dash.register_page(__name__, path="/", name="Overview", title="Solvency Lab", order=0)


def _draw_solvency(run: Run) -> render.Component:
    charts = [solvency.cover_chart(run.result), solvency.modules_chart(run.result)]
    return render.view(replace(solvency.view(run.result), blocks=charts))


def _draw_balance(run: Run) -> render.Component:
    charts = [balance_sheet.own_funds_bridge(run.result), balance_sheet.economic_chart(run.result)]
    return render.view(View(balance_sheet.finding(run.result), blocks=charts))


SOLVENCY = Panel("overview", "solvency", _draw_solvency)
BALANCE = Panel("overview-balance", "balance-sheet", _draw_balance)


def layout(**_query: str) -> render.Component:
    return render.page(
        "Overview",
        "Where the company stands, and why.",
        SOLVENCY.layout(),
        render.section("Where own funds come from", "", BALANCE.layout()),
    )
