"""The frame around every page: sidebar, header and the tab's stores."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Input, Output, callback, clientside_callback, html

from alm_dashboard import uploads
from alm_dashboard.figures import FONT
from alm_dashboard.ui import drafts, edits, saving, standing
from alm_dashboard.ui.render import Component
from alm_dashboard.ui.state import job_queue, stores
from alm_engine import __version__

_BLUES = ["#e7f3fa", "#cfe6f4", "#a1cde8", "#6fb2db", "#459ace", "#2086c1", "#0072b2", "#00639b", "#005384", "#14375a"]
THEME = {"fontFamily": FONT, "primaryColor": "lab", "colors": {"lab": _BLUES}, "defaultRadius": "sm"}
# Every page by its address, under what users come to do. The first group has no heading.
MENU = {
    "": ("/",),
    "Company": ("/new-company", "/data", "/model"),
    "Results": ("/balance-sheets", "/own-funds", "/capital", "/lapse-risk", "/scr-over-time", "/value-at-risk"),
    "Explore": ("/stress-tests", "/sensitivities", "/rules-2027", "/plan"),
    "Present": ("/compare", "/reports"),
    "Studies": ("/product-design", "/unit-linked", "/policyholder-run"),
    "Library": ("/scenarios", "/runs", "/validation"),
}
FOLDED = ("Studies", "Library")


def _group(title: str) -> Component:
    by_address = {page["path"]: page for page in dash.page_registry.values()}
    pages = [by_address[address] for address in MENU[title] if address in by_address]
    links = [dmc.NavLink(label=page["name"], href=page["relative_path"], active="exact") for page in pages]
    if title in FOLDED:
        return html.Details([html.Summary(title, className="nav-group"), *links])
    return html.Div([html.Div(title, className="nav-group") if title else None, *links])


def _sidebar() -> Component:
    """On a narrow screen it is a bar, whose button opens the menu."""
    burger = dmc.Burger(id="menu-open", opened=False, color="white", size="sm", **{"aria-label": "Menu"})
    brand = html.Div([html.Img(src=dash.get_asset_url("icon.svg"), alt=""), "Solvency Lab", burger], className="brand")
    version = html.Div(f"Version {__version__}", className="version")
    return html.Nav([brand, html.Div([*map(_group, MENU), version], className="menu")], className="sidebar")


clientside_callback(
    """(path) => {
        document.querySelector(`.sidebar details:has(a[href="${CSS.escape(path)}"])`)?.setAttribute("open", "");
        return false;
    }""",
    Output("menu-open", "opened"),
    Input("_pages_location", "pathname"),
)


def _header() -> Component:
    scenario = [html.Strong(id="scenario-name"), html.Small("Unsaved changes", id="scenario-changed", hidden=True)]
    actions = [*edits.in_header(), dmc.Button("Save", id="save", size="compact-sm")]
    job = [html.Span(id="header-job", className="muted"), dash.dcc.Interval("job-watch", interval=1500, disabled=True)]
    title = html.Div(scenario, className="figure scenario-title")
    return html.Header([title, standing.in_header(), html.Div(actions, className="actions"), *job], className="header")


def layout() -> Component:
    skip = html.A("Skip to the content", href="#content", className="skip")
    content = html.Main(dash.page_container, id="content", tabIndex=-1)
    more = [each for module in (drafts, saving, standing, edits) for each in module.components()]
    body = html.Div([_header(), content, *more, uploads.tray()], className="body")
    children = [*stores(), dmc.NotificationContainer(id="notifications", position="top-center"), skip, _sidebar(), body]
    return dmc.MantineProvider(children, theme=THEME, forceColorScheme="light")


@callback(Output("header-job", "children"), Output("job-watch", "disabled"), Input("job-watch", "n_intervals"))
def show_running_job(_ticks: Any) -> tuple[str, bool]:
    active = [job for job in job_queue().recent_jobs().values() if job.active]
    if not active:
        return "", True
    job = next((job for job in active if job.state == "running"), active[0])
    waiting = f", {len(active) - 1} waiting" if len(active) > 1 else ""
    return f"Running: {job.title} {job.progress:.0%}{waiting}", False
