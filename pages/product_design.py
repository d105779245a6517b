"""Up to five guarantee designs, compared on the model's book and on one contract."""

import dash
from dash import html

from alm_dashboard.ui import render
from alm_dashboard.ui.forms import Fields, Form
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.studies import Studies, draw

dash.register_page(__name__, path="/product-design", name="Product design", title="Product design")


def _designs(make: Fields) -> render.Component:
    settings = render.card("", make.section("product_design", without=["returns"]), wide=True)
    return html.Div([make.grid("product_design.designs"), settings], className="cards")


def _returns(make: Fields) -> render.Component:
    return html.Div(render.card("", make.fields("product_design.returns")), className="cards")


COMPARISON = Panel("design", "product-design", draw)
CONTRACT = Panel("contract", "design-contract", draw)
DESIGNS, RETURNS = Form("designs", _designs), Form("returns", _returns)
STUDIES = Studies("design-study", "design-sensitivities", "design-guarantee", "design-mix", "design-efficiency")


def layout(**_query: str) -> render.Component:
    rule = "A design needs yearly guarantee ≤ pricing rate ≤ reserving rate. Run applies your changes."
    path = "How each design shares a path of returns between client and insurer."
    return render.page(
        "Product design",
        "The same book with other guarantees: what each design earns, and how much of that is at risk.",
        COMPARISON.layout(),
        render.section("Your designs", rule, DESIGNS.layout()),
        render.section("One contract", path, RETURNS.layout(), CONTRACT.layout()),
        STUDIES.layout("Pick one to calculate it. The last projects the whole SCR for each design, and takes longest."),
    )
