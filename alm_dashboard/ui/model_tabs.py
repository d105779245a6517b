"""The tabs of the Model page: which fields stand where."""

from collections.abc import Callable

from dash import html

from alm_dashboard.ui import class_editor
from alm_dashboard.ui.forms import Fields
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.render import Component, card, view
from alm_dashboard.views import market
from alm_engine.inputs.annuity_table import approximation
from alm_engine.inputs.editing import get_value
from alm_engine.inputs.mortality import APPROXIMATION
from alm_engine.inputs.tariffs import OWN_INPUTS

LIVE_CURVE = "live-curve"
SCENARIOS = Panel("market", "market", lambda run: view(market.view(run.result)))


def _business(make: Fields) -> list[Component]:
    accounts = ("premium", "bonus_reserve", "terminal_bonus", "annuity", "fund")
    return [
        make.grid(
            "tariffs",
            first=("name", "first_year", "last_year", "product", "pricing_rate", "alpha", "alpha_gamma", "beta"),
            sets={
                "Months and γ": ("product", "first_month", "last_month", "gamma", "gamma_after", "gamma_paid_up"),
                "Annuities": ("product", *OWN_INPUTS["annuity"]),
                "Unit-linked": ("product", *OWN_INPUTS["unit-linked"]),
            },
        ),
        make.grid("cohorts", first=("year", "policies", "age", "sex", "term", "premium_term", "sum_insured", "tariff")),
        make.grid(
            "portfolio.points",
            first=("tariff", "policies", "age", "sex", "term", "elapsed", "premium_term", "sum_insured", *accounts),
        ),
        card("The book", make.section("portfolio"), wide=True),
    ]


def _market(make: Fields) -> list[Component]:
    return [
        card("Capital market", make.section("market")),
        html.Div(id=LIVE_CURVE),
        make.shown_with(
            "market.curve",
            card("About the curve", make.section("market.curve", without=("spot", "spot_with_va"))),
            wide=True,
        ),
        make.grid("market.swaptions"),
        html.Div(SCENARIOS.layout(), className="wide"),
    ]


def _investments(make: Fields) -> list[Component]:
    grids = [make.grid(f"assets.{name}") for name in ("bonds", "named", "counterparties")]
    return [card("Holdings today", make.section("assets"), wide=True), *grids]


def _rules(make: Fields) -> list[Component]:
    investing = (
        "stock_ratio",
        "bond_term",
        "cap_bond_term",
        "gain_threshold",
        "gain_share",
        "loss_threshold",
        "loss_share",
        "top_up",
    )
    return [
        card("Investing", make.fields(*(f"management.{name}" for name in investing)), wide=True),
        card("Sharing the surplus", make.section("management", without=investing), wide=True),
        card("Additional interest reserve", make.section("zzr"), wide=True),
    ]


def _decrements(make: Fields) -> list[Component]:
    death = get_value(make.draft, "mortality.table.name") or APPROXIMATION
    annuity = get_value(make.draft, "mortality.annuity_table.name") or approximation().name
    tables = f"Table for death cover: {death}. For annuities: {annuity}. Load your own on the Data page."
    return [
        card("Lapses and options", make.section("lapse"), wide=True),
        card("Mortality", make.section("mortality"), html.P(tables, className="caption"), wide=True),
    ]


def _costs(make: Fields) -> list[Component]:
    return [
        card("Costs", make.section("costs"), wide=True),
        card("New business", make.fields("new_business"), make.section("new_business"), wide=True),
    ]


def _history(make: Fields) -> list[Component]:
    unused = html.P("The history applies where the book is given as past sales.", className="caption")
    return [
        card("The past", make.section("history"), unused, wide=True),
        make.grid("history.years"),
        make.shown_with(
            "history.management", card("Past management rules", make.section("history.management")), wide=True
        ),
    ]


def _capital(make: Fields) -> list[Component]:
    return [
        card("Standard formula", make.fields("regime", "target_ratio"), make.section("stresses"), wide=True),
        card("Segmentation", make.section("segmentation"), wide=True),
        card("Own funds", make.section("own_funds"), wide=True),
        make.grid("own_funds.subordinated"),
        card("Deferred taxes", make.section("tax"), wide=True),
        card(
            "Volatility adjustment of 2027",
            make.fields("market.reference_portfolio"),
            make.section("market.reference_portfolio"),
            wide=True,
        ),
    ]


def _simulation(make: Fields) -> list[Component]:
    return [
        card("Simulation", make.section("simulation"), wide=True),
        card("About this model", make.fields("name", "valuation_year", "description"), wide=True),
    ]


TABS: dict[str, Callable[[Fields], list[Component]]] = {
    "Business": _business,
    "Cash flows": lambda _make: [class_editor.layout()],
    "Market": _market,
    "Investments": _investments,
    "Management": _rules,
    "Lapses": _decrements,
    "Costs": _costs,
    "History": _history,
    "Capital": _capital,
    "Simulation": _simulation,
}
