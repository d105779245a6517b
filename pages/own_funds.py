"""The Going Concern Reserve and Surplus Funds: their value, their behaviour under stress, and what drives them."""

import dash
from dash import html

from alm_dashboard.ui import render
from alm_dashboard.ui.forms import Fields, Form
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.standing import change_request
from alm_dashboard.ui.state import BASE_INPUTS
from alm_dashboard.ui.studies import Studies, draw
from alm_dashboard.views.own_funds import tie

dash.register_page(__name__, path="/own-funds", name="Own funds", title="Own funds")


def _choices(make: Fields) -> render.Component:
    return html.Div(render.card("", make.section("own_funds")), className="cards")


TIE = Panel("funds-tie", change_request, lambda run: render.view(tie.view(run.result, run.model)), inputs=BASE_INPUTS)
ITEMS = Panel("own-funds", "own-funds", draw)
CHOICES = Form("own-funds", _choices)
STRESS = Panel("funds-stress", "own-funds-stress", draw)
STUDIES = Studies("funds-study", "own-funds-inheritance", "own-funds-sensitivities")


def layout(**_query: str) -> render.Component:
    before = "From here on, amounts stand before the risk margin, deferred taxes, subordinated debt and dividends."
    counted = "This page always values both items. Switch one on, and the other pages count it in own funds too."
    return render.page(
        "Own funds",
        "Surplus that pre-finances new business, and bonuses not yet declared, can absorb losses.",
        TIE.layout(),
        render.section("The reserve and Surplus Funds", before, ITEMS.layout()),
        render.section("What counts", counted, CHOICES.layout()),
        render.section("Under lapse stress", "An item that raises own funds is also at risk.", STRESS.layout()),
        STUDIES.layout("How cost surplus passes to new business, and how the reserve depends on the assumptions."),
    )
