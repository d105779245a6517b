"""The tabs of the Model page: which fields stand where."""

from collections.abc import Callable

from dash import html

from alm_dashboard.ui.forms import Fields
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.render import Component, card, view
from alm_dashboard.views import market

LIVE_CURVE = "live-curve"
SCENARIOS = Panel("market", "market", lambda run: view(market.view(run.result)))


def _business(make: Fields) -> list[Component]:
    return [
        make.grid(
            "tariffs",
            first=("name", "first_year", "last_year", "product", "pricing_rate", "alpha", "alpha_gamma", "beta"),
        ),
        make.grid("cohorts", first=("year",)),
        make.grid("portfolio.points", first=("tariff", "policies", "age", "sex", "term", "elapsed")),
        card("The book", make.section("portfolio"), wide=True),
    ]


def _market(make: Fields) -> list[Component]:
    return [
        card("Capital market", make.section("market")),
        html.Div(id=LIVE_CURVE),
        html.Div(SCENARIOS.layout(), className="wide"),
    ]


def _investments(make: Fields) -> list[Component]:
    return [card("Holdings today", make.section("assets"), wide=True), make.grid("assets.bonds")]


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
    return [card("Lapses", make.section("lapse"), wide=True), card("Mortality", make.section("mortality"), wide=True)]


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
        card("Standard formula", make.fields("regime"), make.section("stresses"), wide=True),
        card("Segmentation", make.section("segmentation"), wide=True),
        card("Own funds", make.section("own_funds"), wide=True),
    ]


def _simulation(make: Fields) -> list[Component]:
    return [
        card("Simulation", make.section("simulation"), wide=True),
        card("About this model", make.fields("name", "valuation_year", "description"), wide=True),
    ]


TABS: dict[str, Callable[[Fields], list[Component]]] = {
    "Business": _business,
    "Market": _market,
    "Investments": _investments,
    "Management": _rules,
    "Lapses": _decrements,
    "Costs": _costs,
    "History": _history,
    "Capital": _capital,
    "Simulation": _simulation,
}
