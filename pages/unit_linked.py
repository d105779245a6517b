"""The unit-linked book: its SCR, four studies, and all its inputs."""

import dash
import dash_mantine_components as dmc
from dash import Input, html

from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.ui import render
from alm_dashboard.ui.forms import Fields, Form
from alm_dashboard.ui.panel import Panel
from alm_dashboard.views.unit_linked import book as unit_linked
from alm_dashboard.views.unit_linked.studies import STUDY_VIEWS
from alm_engine import Model

dash.register_page(__name__, path="/unit-linked", name="Unit-linked", title="Unit-linked")

CAPITAL = "capital"
_POLICY = ("policies", "age", "sex", "term", "premium_type", "single_premium", "monthly_premium")
_COVER = ("death_benefit_fund", "death_benefit_premiums", "mortality_factor", "risk_sharing", "expense_sharing")


def _request(model: Model, choice: str) -> Request:
    return (
        Request.of("unit-linked", model) if choice == CAPITAL else Request.of("unit-linked-study", model, name=choice)
    )


def _draw(run: Run) -> render.Component:
    study = run.request.options.get("name")
    return render.view(STUDY_VIEWS[study][1](run.result) if study else unit_linked.view(run.result))


def _inputs(make: Fields) -> render.Component:
    def own(names: tuple[str, ...]) -> render.Component:
        return make.fields(*(f"unit_linked.{name}" for name in names))

    rules = make.fields("unit_linked.regime", "stresses.symmetric_adjustment")
    weights = make.fields("stresses.llfr_weights")
    cards = [
        render.card("Policy", own(_POLICY)),
        render.card("Death benefit and profit sharing", own(_COVER)),
        render.card("Charges and expenses", make.section("unit_linked", without=(*_POLICY, *_COVER, "regime"))),
        render.card("Fund and interest rates", make.section("unit_linked.market")),
        render.card("Lapses", make.section("unit_linked.lapse")),
        render.card("Stresses", rules, make.section("unit_linked.stresses"), weights),
        render.card("Simulation", make.section("simulation", without=["future_paths"]), wide=True),
    ]
    return html.Div(cards, className="cards")


RESULT = Panel("unit-linked", _request, _draw, inputs=[Input("unit-linked-choice", "value")], participating=False)
FORM = Form("unit-linked", _inputs)


def layout(**_query: str) -> render.Component:
    titles = {CAPITAL: "Value and SCR"} | {name: title for name, (title, _) in STUDY_VIEWS.items()}
    choice = dmc.SegmentedControl(
        id="unit-linked-choice",
        data=[{"value": name, "label": title} for name, title in titles.items()],
        value=CAPITAL,
        **{"aria-label": "What to show"},
    )
    lead = "The mortality table and the simulation are shared with the rest of the model."
    return render.page(
        "Unit-linked",
        "Fund policies with a guaranteed death benefit, valued monthly and apart from any participating business.",
        render.controls(choice, html.A("Go to the inputs", href="#unit-linked-inputs", className="download")),
        RESULT.layout(),
        html.Div(render.section("Inputs", lead, FORM.layout()), id="unit-linked-inputs"),
    )
