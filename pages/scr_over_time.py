"""The SCR along the run-off, and the risk margin."""

import dash
import dash_mantine_components as dmc

from alm_dashboard.jobs.request import Run
from alm_dashboard.ui import render
from alm_dashboard.ui.forms import Form
from alm_dashboard.ui.panel import Panel
from alm_dashboard.views import projection, solvency
from alm_dashboard.views.blocks import View
from alm_engine.capital.stresses import LAPSE_STRESSES

dash.register_page(__name__, path="/scr-over-time", name="SCR over time", title="SCR over time")


def _draw(run: Run) -> render.Component:
    view = projection.view(run.result, run.model.segmentation.grid_points, list(LAPSE_STRESSES))
    if not view.blocks:
        return render.view(view)
    heatmaps = dict(zip(LAPSE_STRESSES, view.blocks[-len(LAPSE_STRESSES) :], strict=True))
    tabs = dmc.Tabs(
        [
            dmc.TabsList([dmc.TabsTab(title, value=stress) for stress, title in LAPSE_STRESSES.items()]),
            *(dmc.TabsPanel(render.blocks([chart]), value=stress) for stress, chart in heatmaps.items()),
        ],
        value="mass",
        keepMounted=False,
    )
    return [
        *render.answer(view),
        render.blocks(view.blocks[: -len(heatmaps)]),
        tabs,
        render.footer(view.checks, view.notes),
    ]


def _draw_total(run: Run) -> render.Component:
    return render.view(
        View(solvency.run_off_finding(run.result), blocks=solvency.run_off_charts(run.result), checks=run.result.checks)
    )


TOTAL = Panel("total", "solvency", _draw_total)
LAPSE = Panel("projection", "projection", _draw, after=TOTAL)
SETTINGS = Form(
    "projection", lambda make: make.fields("segmentation.grid_points", "segmentation.method", "segmentation.groups")
)


def layout(**_query: str) -> render.Component:
    return render.page(
        "SCR over time",
        "The company is revalued in full, with a fresh segmentation, at future year ends.",
        TOTAL.layout(),
        render.section("Lapse risk", "The explicit projection beside the usual approximations.", LAPSE.layout()),
        render.section("Settings", "", render.card("", SETTINGS.layout())),
    )
