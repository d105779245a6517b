"""The rows that take a file, and the place of its review. pages/data.py has their callbacks, for any page."""

from typing import Any
from urllib.parse import quote

import dash_mantine_components as dmc
from dash import dcc, html

from alm_dashboard.ui import render
from alm_engine.inputs.limits import MAX_FILE_BYTES
from alm_engine.readers.kinds import KINDS
from alm_engine.readers.templates import template

ACCEPTED = {
    "curve": "EIOPA's workbook, a central bank's file, or a list",
    "swaptions": "At-the-money normal volatilities, as a matrix or a list",
    "mortality": "First-order rates by age, also as XTbML",
    "annuity-table": "Base rates by age, with or without their trends",
    "annuity-trend": "Only where the trends have a file of their own",
    "cash-flows": "Other business, as your own system projects it",
    "tariffs": "Rates and charges, one tariff a row",
    "assets": "One holding a row, or the Tripartite Template",
    "portfolio": "Model points or single policies; load their tariffs first",
}


def source(kind: str) -> render.Component:
    title = KINDS[kind].title
    what = html.Div([html.H3(title), html.Div(ACCEPTED[kind], className="caption")])
    back = dmc.Button("Back to the built-in table", id="data-built-in", variant="subtle", size="compact-sm")
    now = [html.Span(id={"type": "data-embedded", "kind": kind})]
    now += [html.Span(back, id="data-built-in-frame", hidden=True)] if kind == "mortality" else []
    if kind == "annuity-table":
        back = dmc.Button("Back to the built-in table", id="data-built-in-annuity", variant="subtle", size="compact-sm")
        now.append(html.Span(back, id="data-built-in-annuity-frame", hidden=True))
    if kind == "cash-flows":
        export = dmc.Button("Export this book's flows", id="data-export", variant="subtle", size="compact-sm")
        now += [export, dcc.Download("data-export-download")]
    link = html.A(
        "Template",
        href="data:text/csv;charset=utf-8," + quote(template(kind)),
        download=f"{kind}-template.csv",
        title=f"Download a template: {title}",
        className="download",
    )
    button = dmc.Button("Choose a file", variant="default", size="xs", **{"aria-label": f"Choose a file: {title}"})
    upload = dcc.Upload(button, id={"type": "data-upload", "kind": kind}, max_size=MAX_FILE_BYTES)
    marks: dict[str, Any] = {"data-kind": kind}
    return html.Div([what, html.Div(now), link, upload], className="source", **marks)


def review_area() -> list[render.Component]:
    busy = html.Div([dmc.Loader(size="sm"), "Reading the file…"], id="data-busy", hidden=True, role="status")
    stores = dcc.Store("data-file"), dcc.Store("data-values"), dcc.Store("data-before")
    undo = html.Div(
        dmc.Button("Undo the last change", id="data-undo", variant="subtle"), id="data-undo-frame", hidden=True
    )
    return [undo, busy, html.Div(id="data-review"), *stores]
