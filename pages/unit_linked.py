"""The unit-linked book: its SCR, four studies, and all its inputs."""

import dash
import dash_mantine_components as dmc
from dash import Input, Output, callback, html

from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.ui import render
from alm_dashboard.ui.forms import Fields, Form
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.state import MODEL
from alm_dashboard.views.unit_linked import book as unit_linked
from alm_dashboard.views.unit_linked.studies import STUDY_VIEWS
from alm_engine import Model
from alm_engine.inputs.editing import Data
from alm_engine.inputs.model import parse_model
from alm_engine.inputs.run_risk import RunRisk
from alm_engine.inputs.unit_linked import UnitLinked

dash.register_page(__name__, path="/unit-linked", name="Unit-linked", title="Unit-linked")

CAPITAL = "capital"
_POLICY = ("policies", "age", "sex", "term", "premium_type", "single_premium", "monthly_premium")
_COVER = ("death_benefit_fund", "death_benefit_premiums", "mortality_factor", "risk_sharing", "expense_sharing")


def _lacks_a_book(model: Model) -> bool:
    """Every model has the section, and its defaults are the paper's policy."""
    return model.unit_linked == UnitLinked() and (model.is_participating or model.run_risk != RunRisk())


def _request(model: Model, choice: str, example: bool) -> Request | None:
    if _lacks_a_book(model) and not example:
        return None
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


EXAMPLE = Input("unit-linked-example", "checked")
RESULT = Panel(
    "unit-linked", _request, _draw, inputs=[Input("unit-linked-choice", "value"), EXAMPLE], participating=False
)
FORM = Form("unit-linked", _inputs)


@callback(
    Output("unit-linked-whose", "children"),
    Output("unit-linked-offer", "hidden"),
    Output("unit-linked-book", "hidden"),
    Input(MODEL, "data"),
    EXAMPLE,
)
def say_whose_book(data: Data, example: bool) -> tuple[render.Component, bool, bool]:
    model = parse_model(data)
    lacks = _lacks_a_book(model)
    source = "The study's inputs hold the example of Kochanski (2010)." if lacks else "It is the one entered below."
    lines = [f"{source} A company's own unit-linked tariffs are valued with its other policies, under Results."]
    notice = render.alert(f"The book of this study is no part of {model.name}", lines, "blue")
    return notice if lacks or model.is_participating else None, not lacks, lacks and not example


def layout(**_query: str) -> render.Component:
    titles = {CAPITAL: "Value and SCR"} | {name: title for name, (title, _) in STUDY_VIEWS.items()}
    choice = dmc.SegmentedControl(
        id="unit-linked-choice",
        data=[{"value": name, "label": title} for name, title in titles.items()],
        value=CAPITAL,
        **{"aria-label": "What to show"},
    )
    lead = "The mortality table and the simulation are shared with the rest of the model."
    book = [
        render.controls(choice, html.A("Go to the inputs", href="#unit-linked-inputs", className="download")),
        RESULT.layout(),
        html.Div(render.section("Inputs", lead, FORM.layout()), id="unit-linked-inputs"),
    ]
    offer = dmc.Switch(id="unit-linked-example", label="Show the paper's example", checked=False)
    return render.page(
        "Unit-linked",
        "Fund policies with a guaranteed death benefit, valued monthly and apart from any participating business.",
        html.Div(id="unit-linked-whose"),
        html.Div(render.controls(offer), id="unit-linked-offer", hidden=True),
        html.Div(book, id="unit-linked-book", hidden=True),
    )
