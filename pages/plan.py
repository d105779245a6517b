"""The ratio over the planning period, the plan's inputs, and a second plan beside it."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Input, html

from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.ui import render
from alm_dashboard.ui.choices import CURRENT, chosen_models, other_chooser
from alm_dashboard.ui.forms import Fields, Form
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.state import BASE_INPUTS, MODEL, base_of
from alm_dashboard.views.plan import comparison, details, ratios
from alm_engine import Model
from alm_engine.errors import refuse
from alm_engine.inputs.plan import BASE

dash.register_page(__name__, path="/plan", name="Plan", title="Plan")

SALES_FIRST = ("tariff", "first_year", "last_year", "policies", "age", "term", "sum_insured", "annuity", "growth")
SCENARIOS_FIRST = (
    "scenario",
    "year",
    "rates",
    "equity",
    "property",
    "spread",
    "mass_lapse",
    "lapses",
    "costs",
    "sales",
)


def _draw(run: Run, model: dict[str, Any]) -> render.Component:
    view = ratios.view(run.result, model.get("target_ratio"), scenario=None)
    names = run.result.tables["scenarios"]["scenario"].tolist()
    tabs = [dmc.TabsTab(name, value=str(position)) for position, name in enumerate(names)]
    panels = [
        dmc.TabsPanel(render.blocks(details.blocks(run.result, name)), value=str(position), pt="sm")
        for position, name in enumerate(names)
    ]
    chosen = dmc.Tabs([dmc.TabsList(tabs), *panels], value=str(names.index(BASE)), keepMounted=False)
    detail = render.section("One scenario in detail", "", chosen)
    return [*render.answer(view), render.blocks(view.blocks), detail, render.footer(view.checks, view.notes)]


def _inputs(make: Fields) -> render.Component:
    cards = [
        render.card("", make.section("plan"), wide=True),
        make.grid("plan.sales", SALES_FIRST),
        make.grid("plan.actions"),
        make.grid("plan.scenarios", SCENARIOS_FIRST),
    ]
    return html.Div(cards, className="cards")


def _comparison(current: Model, choice: str | None, *stores: Any) -> Request | None:
    if not choice:
        return None
    models = chosen_models([choice, CURRENT], current, base_of(*stores))
    if len(models) < 2:
        raise refuse("Other plan", "is the same as this one; change an input above, or choose another")
    return Request.of("plan-comparison", models[0], other=models[1].model_dump(exclude={"target_ratio"}))


PLAN = Panel(
    "plan",
    "plan",
    _draw,
    view_inputs=[Input(MODEL, "data")],
    draw_partial=lambda result: render.view(ratios.view(result, scenario=None)),
)
INPUTS = Form("plan-inputs", _inputs)
TWO_PLANS = Panel(
    "two-plans",
    _comparison,
    lambda run, model: render.view(comparison.view(run.result, model.get("target_ratio"))),
    inputs=[Input("other-plan", "value"), *BASE_INPUTS],
    view_inputs=[Input(MODEL, "data")],
)


def layout(**_query: str) -> render.Component:
    own = "It is saved with the scenario. In per cent: 0.5 is 50 bp, and -25 a fall. Plan year 1 is the coming year."
    action = "Change the plan above, or any other input, and set it against the header's base or a saved scenario."
    other = other_chooser("other-plan", "Other plan")
    return render.page(
        "Plan",
        "The solvency ratio over the planning period, with new business, dividends and adverse scenarios.",
        render.controls(html.A("Edit the plan", href="#your-plan"), html.A("Test an action", href="#an-action")),
        PLAN.layout(),
        html.Div(render.section("Your plan", own, INPUTS.layout()), id="your-plan"),
        html.Div(render.section("Test an action", action, other, TWO_PLANS.layout()), id="an-action"),
    )
