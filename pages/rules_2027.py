"""The bridge from today's rules to those of 2027."""

import dash

from alm_dashboard.ui import render
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.studies import draw

dash.register_page(__name__, path="/rules-2027", name="Rules of 2027", title="Rules of 2027")

BRIDGE = Panel("bridge", "regime-bridge", draw)


def layout(**_query: str) -> render.Component:
    lead = "The same company under Regulation (EU) 2026/269, which applies from 30 January 2027."
    return render.page("Rules of 2027", lead, BRIDGE.layout())
