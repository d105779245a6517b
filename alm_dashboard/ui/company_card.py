"""Whose figures these are: the company, its valuation date and rules, and whether it is invented."""

from dash import dcc, html

from alm_dashboard.ui.render import Component
from alm_engine.inputs.editing import Data
from alm_engine.readers.company.origins import Origins
from alm_engine.readers.company.presets import NEW_COMPANY, NONE
from alm_engine.regulation.regime import load_regime

INVENTED = "Invented company"


def is_invented(data: Data) -> bool:
    """Every preset is, until it has been given the user's own policies."""
    origins = Origins(data)
    return origins.preset not in (NONE, NEW_COMPANY) and not origins.has_own_book


def company_card(data: Data) -> Component:
    badge = html.Span(INVENTED, className="badge") if is_invented(data) else None
    facts = f"Valued at 31 December {data['valuation_year']} · {load_regime(data['regime']).title}"
    about = html.P(data["description"], className="caption") if data["description"] else None
    text = html.Div([html.Div([html.H2(data["name"]), badge], className="title"), html.Div(facts), about])
    start = dcc.Link("New company", href="/new-company", className="button-link")
    return html.Div([text, start], className="card company")
