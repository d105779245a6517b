"""Editing the model: tariffs, cohorts, market, rules and settings; loading and downloading it."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html, no_update

from alm_dashboard.ui import class_editor, model_tabs, render, search
from alm_dashboard.ui.drafts import FORM_STATE, current_draft
from alm_dashboard.ui.forms import Fields, Form
from alm_dashboard.ui.problems import describe
from alm_dashboard.ui.saving import TAB_STATE, open_unless_unsaved
from alm_dashboard.ui.state import DRAFT, notify, uploaded_bytes
from alm_dashboard.views import market
from alm_dashboard.views.formats import file_stem
from alm_engine import InputError
from alm_engine.inputs.editing import Data
from alm_engine.inputs.model import parse_model
from alm_engine.readers.model_files import load_preset, model_from_toml, model_to_toml, preset_names

dash.register_page(__name__, path="/model", name="Model", title="Model")


def _tabs(make: Fields) -> render.Component:
    heads = dmc.TabsList([dmc.TabsTab(title, value=title) for title in model_tabs.TABS])
    panels = [
        dmc.TabsPanel(html.Div(build(make), className="cards"), value=title) for title, build in model_tabs.TABS.items()
    ]
    return dmc.Tabs(
        [heads, *panels],
        id="model-tabs",
        value="Business",
        keepMountedMode="display-none",
        persistence=True,
        persistence_type="session",
    )


FORM = Form("model", _tabs)


def layout(**query: str) -> render.Component:
    tools = render.controls(
        search.box(query.get("input")),
        dmc.Select(id="preset", data=preset_names(), placeholder="Open a preset", w=210, **{"aria-label": "Preset"}),
        dcc.Upload(dmc.Button("Load TOML", variant="default"), id="model-upload"),
        dmc.Button("Download TOML", id="model-download-button", variant="default"),
    )
    lead = "Rates are typed in per cent, with point or comma. The header shows the effect of each edit."
    stores = [dcc.Download("model-download"), dcc.Store(class_editor.CHOSEN, data={})]
    return render.page("Model", lead, tools, *stores, FORM.layout())


@callback(Output("preset", "value"), Input("preset", "value"), *TAB_STATE, prevent_initial_call=True)
def open_preset(name: str | None, *_tab: Any) -> None:
    """Clears the choice, so that the same preset can be chosen again."""
    if name in preset_names():
        open_unless_unsaved(load_preset(str(name)))


@callback(
    Output("model-upload", "contents"),
    Input("model-upload", "contents"),
    State("model-upload", "filename"),
    *TAB_STATE,
    prevent_initial_call=True,
)
def load_file(contents: str | None, name: str, *_tab: Any) -> None:
    """Clears the upload, so that the same file can be chosen again."""
    try:
        if contents:
            open_unless_unsaved(model_from_toml(uploaded_bytes(contents), name))
    except InputError as error:
        notify("; ".join(map(str, error.problems[:3])), "The file was refused, and the model is unchanged", failed=True)


@callback(
    Output("model-download", "data"), Input("model-download-button", "n_clicks"), *FORM_STATE, prevent_initial_call=True
)
def download(*_inputs: Any) -> Any:
    try:
        model = parse_model(current_draft())
    except InputError as error:
        notify(describe(error.problems[0]), "Only a valid model can be downloaded", failed=True)
        return no_update
    return dcc.send_string(model_to_toml(model), f"{file_stem(model.name)}.toml")


@callback(Output(model_tabs.LIVE_CURVE, "children"), Input(DRAFT, "data"), Input(model_tabs.LIVE_CURVE, "id"))
def draw_curve(draft: Data, _drawn: str) -> render.Component:
    try:
        chart = market.curve_chart(parse_model({key: draft[key] for key in ("market", "regime", "stresses")}))
    except InputError as error:
        return render.card("Yield curve", html.P(describe(error.problems[0]), className="muted"))
    return render.block(chart)
