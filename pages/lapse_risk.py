"""The lapse SCR by stress and segmentation, and a segmentation of the user's own."""

from dataclasses import replace
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Input, Output, State, callback, clientside_callback, dcc, html

from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.ui import render
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.state import job_queue
from alm_dashboard.views import lapse
from alm_engine import Model, with_values

dash.register_page(__name__, path="/lapse-risk", name="Lapse risk", title="Lapse risk")


def _draw(run: Run) -> render.Component:
    view = lapse.view(run.result, run.model.segmentation.method)
    return [*render.answer(view), render.blocks(view.blocks[:2])]


def _draw_details(run: Run) -> render.Component:
    view = lapse.view(run.result, run.model.segmentation.method)
    return [render.blocks(view.blocks[3:]), render.footer(view.checks, view.notes)]


def _own_request(model: Model, groups: list[str] | None) -> Request | None:
    return Request.of("selection", with_values(model, {"segmentation.chosen": sorted(groups)})) if groups else None


def _shown_run(shown: dict[str, str] | None) -> Run | None:
    return job_queue().runs.get(shown["key"]) if shown else None


def _draw_own(run: Run, shown: dict[str, str] | None) -> render.Component:
    if (full := _shown_run(shown)) is None:
        return None
    return render.blocks([lapse.methods_table(run.result.tables["methods"], full.result, "Your selection")])


LAPSE = Panel("lapse", "lapse", _draw)
SHOWN = Input(LAPSE.part("shown"), "data")
OWN = Panel("own", _own_request, _draw_own, inputs=[Input("own-groups", "value")], view_inputs=[SHOWN])


@callback(
    Output("own-groups", "data"),
    Output("own-groups", "value"),
    Output("own-given", "data"),
    Output("lapse-details", "children"),
    SHOWN,
    State("own-kept", "data"),
    prevent_initial_call=True,
)
def follow_result(shown: dict[str, str] | None, kept: dict[str, list[str]] | None) -> tuple[Any, ...]:
    """What the user picked in this tab stands until the model brings another selection of its own."""
    if (run := _shown_run(shown)) is None:
        return [], [], [], None
    names, given = lapse.group_names(run.result), run.model.segmentation.chosen
    chosen = kept["groups"] if kept and kept["given"] == given else given
    return names, [name for name in chosen if name in names], given, _draw_details(run)


@callback(Output("lapse-map", "children"), Input("own-groups", "value"), SHOWN, prevent_initial_call=True)
def draw_heatmap(chosen: list[str] | None, shown: dict[str, str] | None) -> render.Component:
    run = _shown_run(shown)
    if run is None or not lapse.group_names(run.result):
        return None
    return render.blocks([replace(lapse.heatmap(run.result, chosen or []), id="lapse-heatmap")])


clientside_callback(
    """(groups, names, given) => {
        if (names.length) window.dash_clientside.set_props("own-kept", {data: {groups, given}});
    }""",
    Input("own-groups", "value"),
    State("own-groups", "data"),
    State("own-given", "data"),
    prevent_initial_call=True,
)
clientside_callback(
    """(click, chosen, names) => {
        if (!click) return window.dash_clientside.no_update;
        const name = new DOMParser().parseFromString(click.points[0].x, "text/html").body.textContent;
        window.dash_clientside.set_props("lapse-heatmap", {clickData: null});
        return names.filter((each) => (chosen || []).includes(each) !== (each === name));
    }""",
    Output("own-groups", "value", allow_duplicate=True),
    Input("lapse-heatmap", "clickData"),
    State("own-groups", "value"),
    State("own-groups", "data"),
    prevent_initial_call=True,
)


def layout(**_query: str) -> render.Component:
    chooser = dmc.MultiSelect(
        id="own-groups",
        label="A segmentation of your own",
        description="Click groups in the heatmap above, or pick them here. All three stresses are valued on them.",
        data=[],
        value=[],
        clearable=True,
        searchable=True,
    )
    return render.page(
        "Lapse risk",
        "A lapse stress hits only the policies on which it costs own funds. Which those are decides the SCR.",
        LAPSE.layout(),
        dcc.Store("own-kept", storage_type="session"),
        dcc.Store("own-given"),
        html.Div(id="lapse-map"),
        html.Div(render.card("", chooser), className="cards"),
        OWN.layout(),
        html.Div(id="lapse-details"),
    )
