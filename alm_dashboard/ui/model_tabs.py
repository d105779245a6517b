"""The tabs of the Model page: which fields stand where."""

from collections.abc import Callable

from dash import Input, html

from alm_dashboard.jobs.request import Request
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
SCENARIOS = Panel(
    "market",
    lambda model, tab: Request.of("market", model) if tab == "Market" else None,
    lambda run: view(market.view(run.result)),
    inputs=[Input("model-tabs", "value")],
)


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
        *_history(make),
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
        make.grid("management.new_bond_mix"),
        card("Sharing the surplus", make.section("management", without=investing), wide=True),
        card("Additional interest reserve", make.section("zzr"), wide=True),
    ]


def _mortality(make: Fields) -> list[Component]:
    death = get_value(make.draft, "mortality.table.name") or APPROXIMATION
    annuity = get_value(make.draft, "mortality.annuity_table.name") or approximation().name
    tables = f"Table for death cover: {death}. For annuities: {annuity}. Load your own on the Data page."
    return [card("Mortality", make.section("mortality"), html.P(tables, className="caption"), wide=True)]


def _new_business(make: Fields) -> list[Component]:
    return [card("New business", make.fields("new_business"), make.section("new_business"), wide=True)]


def _history(make: Fields) -> list[Component]:
    """Shown below a book that is given as past sales."""
    rules = card("Past management rules", make.section("history.management"))
    return [
        make.shown_with("history", card("How past sales became today's accounts", make.section("history")), wide=True),
        make.grid("history.years"),
        make.shown_with("history.management", rules, wide=True),
    ]


def _capital(make: Fields) -> list[Component]:
    return [
        card("Standard formula", make.section("stresses"), wide=True),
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


def _company(make: Fields) -> list[Component]:
    return [card("Company", make.fields("name", "valuation_year", "regime", "target_ratio", "description"))]


TABS: dict[str, Callable[[Fields], list[Component]]] = {
    "Company": _company,
    "Business": _business,
    "New business": _new_business,
    "Cash flows": lambda _make: [class_editor.layout()],
    "Market": _market,
    "Investments": _investments,
    "Management": _rules,
    "Lapses": lambda make: [card("Lapses and options", make.section("lapse"))],
    "Mortality": _mortality,
    "Costs": lambda make: [card("Costs", make.section("costs"))],
    "Capital": _capital,
    "Simulation": lambda make: [card("Simulation", make.section("simulation"))],
}
