"""The headline figures, what moves them, and what they are made of."""

import math
from dataclasses import replace
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props

from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.ui import render, state
from alm_dashboard.ui.company_card import company_card
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.standing import change_request
from alm_dashboard.ui.state import BASE_INPUTS, DRAFT, MODEL, job_queue, replace_draft
from alm_dashboard.views import balance_sheet, solvency
from alm_dashboard.views.blocks import View
from alm_dashboard.views.sensitivity import what_if
from alm_dashboard.views.sensitivity.sweep import setting
from alm_engine import Model, Result
from alm_engine.analyses.sensitivity.what_if import LEVERS
from alm_engine.inputs.editing import Data, applies, get_value, put_value, spec_of
from alm_engine.inputs.fields import PERCENT
from alm_engine.inputs.model import parse_model

dash.register_page(__name__, path="/", name="Overview", title="Solvency Lab")

# In per cent: how far a slider reaches to either side of the base, and its step.
REACH = dict(
    zip(LEVERS, ((2, 0.05), (15, 0.5), (10, 0.5), (100, 5), (50, 1), (2, 0.05), (2, 0.05), (50, 1)), strict=True)
)
HELP = {
    "market.shift": "Added to every spot rate",
    "management.stock_ratio": "Of future years, not of today",
    "management.target_return": "Surplus beyond it goes to the RfB",
    "lapse.level": "Multiplies every lapse rate",
    "shock.equity": "On today's market values",
    "shock.rates": "Holds the ultimate forward rate",
    "shock.spread": "On all but government bonds",
    "shock.mass_lapse": "Policies that leave today",
}


def _every(kind: str) -> dict[str, Any]:
    return {"type": kind, "key": ALL}


def _percent(data: Data, key: str) -> float:
    return round(100 * get_value(data, key), 8)


def _moved(data: Data, positions: list[float | None]) -> dict[str, float]:
    return {
        key: round(position / 100, 10)
        for key, position in zip(LEVERS, positions, strict=True)
        if position is not None and applies(data, key) and position != _percent(data, key)
    }


def _what_if_request(model: Model, positions: list[float | None]) -> Request | None:
    return Request.of("what-if", model, values=values) if (values := _moved(model.model_dump(), positions)) else None


def _draw_what_if(result: Result) -> render.Component:
    view = what_if.view(result)
    return [*render.answer(view), render.footer([], view.notes)]


def _draw_answer(result: Result) -> render.Component:
    return render.answer(View(solvency.finding(result), solvency.headlines(result)))


def _draw_balance(run: Run) -> render.Component:
    chart = replace(balance_sheet.own_funds_bridge(run.result), wide=True)
    return render.view(View(balance_sheet.finding(run.result), blocks=[chart], checks=run.result.checks))


POSITIONS = Input(_every("lever"), "value")
SOLVENCY = Panel(
    "overview", change_request, lambda run: _draw_answer(run.result), inputs=BASE_INPUTS, draw_partial=_draw_answer
)
BALANCE = Panel("overview-balance", "balance-sheet", _draw_balance)
WHAT_IF = Panel(
    "what-if",
    _what_if_request,
    lambda run: _draw_what_if(run.result),
    inputs=[POSITIONS],
    draw_partial=_draw_what_if,
)


@callback(
    Output("overview-charts", "children"),
    Output("overview-notes", "children"),
    Input(SOLVENCY.part("shown"), "data"),
    prevent_initial_call=True,
)
def draw_charts(shown: dict[str, str] | None) -> tuple[render.Component, render.Component]:
    if not shown or (run := job_queue().runs.get(shown["key"])) is None:
        return None, None
    charts = [solvency.cover_chart(run.result), solvency.modules_chart(run.result)]
    return render.blocks(charts), render.footer([], run.result.notes)


@callback(
    Output("overview-about", "children"),
    Output("overview-company", "hidden"),
    Output("overview-elsewhere", "hidden"),
    Input(MODEL, "data"),
)
def show_company(data: Data) -> tuple[render.Component, bool, bool]:
    model = parse_model(data)
    return company_card(model.model_dump()), not model.is_participating, model.is_participating


def _scale(data: Data, key: str, kept: list[float] | None) -> tuple[Any, ...]:
    """`kept` is the input's value when the slider was moved, and where it was moved to."""
    base, spec, (reach, step) = _percent(data, key), spec_of(key), REACH[key]
    low = round(max(math.floor((base - reach) / step + 1e-9) * step, 100 * (spec.low or 0)), 8)
    high = round(min(math.ceil((base + reach) / step - 1e-9) * step, 100 * (spec.high or 0)), 8)
    marks = [{"value": end, "label": setting(end / 100, PERCENT)} for end in (low, high) if end != base]
    position = kept[1] if kept and kept[0] == base else base
    return position, low, high, [*marks, {"value": base, "label": "now"}], not applies(data, key)


@callback(
    *(Output(_every("lever"), prop) for prop in ("value", "min", "max", "marks")),
    Output(_every("lever-box"), "hidden"),
    Input(MODEL, "data"),
    Input("what-if-reset", "n_clicks"),
    State(state.LEVERS, "data"),
)
def place_levers(data: Data, _clicks: Any, kept: Data) -> list[list[Any]]:
    """A slider stays where it was left, until Reset or an edit of its own input."""
    kept = {} if ctx.triggered_id == "what-if-reset" else kept
    return [list(column) for column in zip(*(_scale(data, key, kept.get(key)) for key in LEVERS), strict=True)]


@callback(
    Output(_every("lever-value"), "children"),
    *(Output(f"what-if-{name}", "disabled") for name in ("reset", "adopt")),
    POSITIONS,
    State(MODEL, "data"),
)
def follow_levers(positions: list[float | None], data: Data) -> tuple[Any, ...]:
    moved = _moved(data, positions)
    if None not in positions:
        kept = {key: [_percent(data, key), round(100 * value, 8)] for key, value in moved.items()}
        set_props(state.LEVERS, {"data": kept})
    return ["" if each is None else setting(each / 100, PERCENT) for each in positions], not moved, not moved


@callback(
    Input("what-if-adopt", "n_clicks"),
    State(_every("lever"), "value"),
    State(MODEL, "data"),
    State(DRAFT, "data"),
    prevent_initial_call=True,
)
def adopt(_clicks: Any, positions: list[float | None], data: Data, draft: Data) -> None:
    for key, value in _moved(data, positions).items():
        put_value(draft, key, value)
    replace_draft(draft)


def _lever(key: str) -> render.Component:
    title = spec_of(key).title
    head = html.Div([html.Span(title), html.Strong(id={"type": "lever-value", "key": key})], className="lever-head")
    slider = dmc.Slider(id={"type": "lever", "key": key}, value=None, step=REACH[key][1], thumbLabel=title, size="sm")
    parts = [head, html.Div(HELP[key], className="caption"), slider]
    return html.Div(parts, id={"type": "lever-box", "key": key}, className="lever")


def _what_if() -> render.Component:
    buttons = [
        dmc.Button(label, id=f"what-if-{name}", size="compact-sm", variant="default", disabled=True)
        for name, label in (("reset", "Reset"), ("adopt", "Adopt into the model"))
    ]
    levers = html.Div([_lever(key) for key in LEVERS], className="levers")
    card = render.card("What if", levers, WHAT_IF.layout(), aside=html.Div(buttons, className="buttons"))
    return html.Div(card, className="cards what-if")


def _elsewhere() -> render.Component:
    text = [
        "This scenario holds no participating policies, so it has no solvency ratio. Its results are under ",
        dcc.Link("Unit-linked", href="/unit-linked"),
        " or ",
        dcc.Link("Policyholder run", href="/policyholder-run"),
        ". To value a participating book, add policies on the ",
        dcc.Link("Model", href="/model"),
        " page.",
    ]
    return html.P(text, id="overview-elsewhere", className="finding", hidden=True)


def layout(**_query: str) -> render.Component:
    company = [
        SOLVENCY.layout(),
        _what_if(),
        html.Div(id="overview-charts"),
        render.section("Where own funds come from", "", BALANCE.layout()),
        html.Div(id="overview-notes"),
    ]
    about = html.Div(id="overview-about")
    return render.page("Overview", "", about, _elsewhere(), html.Div(company, id="overview-company"))
