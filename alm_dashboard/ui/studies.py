"""A part of a page with studies that start when the user picks one."""

import dash_mantine_components as dmc
from dash import Input

from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.ui import render
from alm_dashboard.ui.panel import Panel
from alm_dashboard.views.catalogue import VIEWS
from alm_engine import Model


def draw(run: Run) -> render.Component:
    """A run with its analysis's view."""
    return render.view(VIEWS[run.request.analysis].view(run))


class Studies:
    """Create it at a page's module level. `studies` are the names of analyses."""

    def __init__(self, name: str, *studies: str) -> None:
        self._choice, self._studies = f"{name}-choice", studies
        self._panel = Panel(name, self._request, draw, inputs=[Input(self._choice, "value")])

    def _request(self, model: Model, analysis: str | None) -> Request | None:
        return Request.of(analysis, model) if analysis and analysis in self._studies else None

    def layout(self, lead: str) -> render.Component:
        chips = [dmc.Chip(VIEWS[name].study, value=name, variant="outline") for name in self._studies]
        choice = dmc.ChipGroup(chips, id=self._choice, value=None, deselectable=True)
        return render.section("Studies", lead, render.controls(choice), self._panel.layout())
