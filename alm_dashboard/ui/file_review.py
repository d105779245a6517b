"""An uploaded file under review: what it is read as, the reader's question or refusal, and the settings to correct."""

import threading
from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Input, State, html

from alm_dashboard import uploads
from alm_dashboard.jobs.grouping import FINER, grouping_request, point_counts
from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.ui import file_answers, render
from alm_dashboard.ui.file_answers import AUTOMATIC, same, select
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.render import Component
from alm_dashboard.ui.state import DRAFT
from alm_dashboard.views import data as views
from alm_dashboard.views import grouping
from alm_engine import InputError, Model
from alm_engine.inputs.editing import Data
from alm_engine.readers.curves.eiopa import EURO, countries
from alm_engine.readers.kinds import KINDS
from alm_engine.readers.reading import Reading
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.options import CHOICES, options_from

ADJUSTMENT = "market.volatility_adjustment"
_LABELS = {
    "decimal": "Decimal mark",
    "rates": "Rates without a sign are",
    "unknown": "Unknown columns are",
    "dates": "Dates with slashes are",
    "premiums": "A premium is",
    "annuities": "An annuity is",
    "amounts": "Amounts are",
    "guarantees": "Where no tariff has a row's rate",
}
_POINTS = (50, 100, 200, 300, 500, 1000, 2000)
_ONE_AT_A_TIME = threading.Lock()  # a million policies take a gigabyte while they are read


def _settings(kind: str, document: Document, layout: Layout, answers: Mapping[str, str]) -> list[Component]:
    found = []
    if len(document.names) > 1 and not countries(layout):
        found.append(select("sheet", "Sheet", same(document.names), layout.sheet.name))
    if kind == "portfolio":
        choices = {AUTOMATIC: "as suits the book"} | same(_POINTS)
        found.append(select("points", "Most model points", choices, answers.get("points", AUTOMATIC)))
    for name in list(_LABELS)[: None if kind == "portfolio" else 3]:
        choices = {AUTOMATIC: "ask if in doubt"} | CHOICES[name]
        found.append(select(name, _LABELS[name], choices, answers.get(name, AUTOMATIC)))
    return found


def _curve_choices(layout: Layout, reading: Reading | None, answers: Mapping[str, str]) -> list[Component]:
    found = []
    if names := countries(layout):
        chosen = layout.headers[layout.mapping["spot"]] if "spot" in layout.mapping else EURO
        found.append(select("country", "Country or currency", same(names), chosen))
    if reading and reading.values["market.curve"]["spot_with_va"]:
        choices = {"without": "without", "with": "with"}
        found.append(select(ADJUSTMENT, "Volatility adjustment", choices, answers.get(ADJUSTMENT, "without")))
    return found


def _grouping_request(_model: Model, clicks: int | None, upload: Data, values: Data, draft: Data) -> Request | None:
    def read(points: int) -> Reading:
        options = options_from(upload["answers"] | {"points": points}, upload["kind"])
        with _ONE_AT_A_TIME:
            return KINDS["portfolio"].read(uploads.document(upload["token"], upload["name"]), options, draft)

    return grouping_request(draft, values, read) if clicks and upload and values else None


def _draw_grouping(run: Run) -> Component:
    return render.view(grouping.error_view(run.result, *point_counts(run.request)))


GROUPING = Panel(
    "data-grouping",
    _grouping_request,
    _draw_grouping,
    inputs=[
        Input("data-check-grouping", "n_clicks"),
        State("data-file", "data"),
        State("data-values", "data"),
        State(DRAFT, "data"),
    ],
    participating=False,
    follows_model=False,
)


def _grouping_check() -> Component:
    button = dmc.Button("Measure the error of grouping", id="data-check-grouping", variant="default")
    about = html.Span(
        f"Own funds and SCR against {FINER} times as many model points. It may take minutes.", className="caption"
    )
    return html.Div([render.controls(button, about), GROUPING.layout()])


def review(upload: Mapping[str, Any], draft: Data) -> tuple[list[Component], Data | None]:
    """The review, and the values that using the file would set."""
    kind, answers = upload["kind"], upload["answers"]
    layout = reading = trouble = None
    with _ONE_AT_A_TIME:
        try:
            options = options_from({name: value for name, value in answers.items() if name != ADJUSTMENT}, kind)
            document = uploads.document(upload["token"], upload["name"])
            layout = KINDS[kind].locate(document, options)
            reading = KINDS[kind].read(document, options, draft)
        except InputError as error:
            trouble = file_answers.trouble(error)
    buttons = [
        dmc.Button("Use this file", id="data-apply", disabled=reading is None),
        dmc.Button("Discard", id="data-discard", variant="default"),
    ]
    choices = _curve_choices(layout, reading, answers) if layout and kind == "curve" else []
    parts = [html.H2(f"{KINDS[kind].title}: {upload['name']}"), trouble]
    shown = views.view(reading) if reading else None
    first = 3 if reading and reading.run_off is not None else 2
    if shown:
        notes = html.Ul([html.Li(note) for note in shown.notes], className="reading-notes")
        parts += [html.P(shown.finding, className="finding"), notes]
    parts += [render.controls(*choices, *buttons), render.blocks(shown.blocks[:first]) if shown else None]
    parts += [_grouping_check()] if first == 3 else []
    if layout:
        settings = render.card(
            "How the file is read", html.Div(_settings(kind, document, layout, answers), className="fields")
        )
        mappings = file_answers.columns_card(layout), file_answers.values_card(layout, answers)
        cards = [settings] if countries(layout) else [render.block(views.preview(layout)), *mappings, settings]
        parts.append(html.Div(cards, className="cards stack"))
    if not reading or not shown:
        return parts, None
    adjusted = answers.get(ADJUSTMENT) == "with" and reading.values["market.curve"]["spot_with_va"]
    return [*parts, render.blocks(shown.blocks[first:])], {**reading.values, **({ADJUSTMENT: True} if adjusted else {})}
