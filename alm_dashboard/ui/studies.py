"""A part of a page with studies that start when the user picks one."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import dash_mantine_components as dmc
from dash import Input

from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.ui import render
from alm_dashboard.ui.panel import Panel
from alm_dashboard.views.blocks import View
from alm_engine import Model, Result


class Study(NamedTuple):
    label: str
    view: Callable[[Result], View]


class Studies:
    """Create it at a page's module level. `studies` is by the analysis's name."""

    def __init__(self, name: str, studies: Mapping[str, Study]) -> None:
        self._choice, self._studies = f"{name}-choice", studies
        self._panel = Panel(name, self._request, self._draw, inputs=[Input(self._choice, "value")])

    def _request(self, model: Model, analysis: str | None) -> Request | None:
        return Request.of(analysis, model) if analysis and analysis in self._studies else None

    def _draw(self, run: Run) -> render.Component:
        return render.view(self._studies[run.request.analysis].view(run.result))

    def layout(self, lead: str) -> render.Component:
        chips = [dmc.Chip(study.label, value=name, variant="outline") for name, study in self._studies.items()]
        choice = dmc.ChipGroup(chips, id=self._choice, value=None, deselectable=True)
        return render.section("Studies", lead, render.controls(choice), self._panel.layout())
