"""An uploaded file under review: what it is read as, the reader's question or refusal, and the settings to correct."""

import threading
from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html

from alm_dashboard import uploads
from alm_dashboard.ui import render
from alm_dashboard.ui.drafts import MOST_LISTED
from alm_dashboard.ui.problems import describe
from alm_dashboard.ui.render import Component
from alm_dashboard.views import data as views
from alm_engine import InputError
from alm_engine.inputs.editing import Data
from alm_engine.readers.curves.eiopa import EURO, countries
from alm_engine.readers.kinds import KINDS
from alm_engine.readers.reading import Reading
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.options import CHOICES, OpenQuestion, Question, options_from
from alm_engine.readers.tables.sheets import letter

ANSWER = "data-answer"
NO_COLUMN, AUTOMATIC = "(no column)", "(automatic)"
ADJUSTMENT = "market.volatility_adjustment"
_LABELS = {
    "decimal": "Decimal mark",
    "rates": "Rates without a sign are",
    "premiums": "A premium is",
    "amounts": "Amounts are",
    "guarantees": "Where no tariff has a row's rate",
}
_POINTS = (50, 100, 200, 300, 500, 1000, 2000)
_ONE_AT_A_TIME = threading.Lock()  # a million policies take a gigabyte while they are read


def _select(name: str, label: str, choices: Mapping[str, str], value: str | None, role: str = "setting") -> Component:
    """The id holds the value as drawn, so that only the user's changes count as answers."""
    return dmc.Select(
        id={"type": ANSWER, "name": name, "drawn": value or "", "role": role},
        label=label,
        data=[{"value": key or NO_COLUMN, "label": text} for key, text in choices.items()],
        value=value,
        allowDeselect=False,
        placeholder="Choose",
    )


def _same(names: Any) -> dict[str, str]:
    return {str(name): str(name) for name in names}


def _settings(kind: str, document: Document, layout: Layout, answers: Mapping[str, str]) -> list[Component]:
    found = []
    if len(document.names) > 1 and not countries(layout):
        found.append(_select("sheet", "Sheet", _same(document.names), layout.sheet.name))
    if kind == "portfolio":
        points = answers.get("points", "200")
        found.append(_select("points", "Most model points", _same(_POINTS), points))
    for name in list(_LABELS)[: None if kind == "portfolio" else 2]:
        choices = {AUTOMATIC: "ask if in doubt"} | CHOICES[name]
        found.append(_select(name, _LABELS[name], choices, answers.get(name, AUTOMATIC)))
    return found


def _mapping(layout: Layout) -> Component:
    choices = {NO_COLUMN: NO_COLUMN} | {
        letter(k): layout.label(k) for k in sorted({*layout.filled(), *layout.mapping.values()})
    }
    selects: dict[bool, list[Component]] = {True: [], False: []}
    for position, column in enumerate(layout.columns):
        found = layout.candidates.get(column.name, ())
        value = None if len(found) > 1 else letter(found[0]) if found else NO_COLUMN
        usual = bool(found) or position < 12
        selects[usual].append(_select(f"columns.{column.name}", column.label, choices, value))
    more = html.Details([html.Summary("More fields"), html.Div(selects[False], className="fields")])
    return render.card("Columns", html.Div(selects[True], className="fields"), more if selects[False] else None)


def _curve_choices(layout: Layout, reading: Reading | None, answers: Mapping[str, str]) -> list[Component]:
    found = []
    if names := countries(layout):
        chosen = layout.headers[layout.mapping["spot"]] if "spot" in layout.mapping else EURO
        found.append(_select("country", "Country or currency", _same(names), chosen))
    if reading and reading.values["market.curve"]["spot_with_va"]:
        choices = {"without": "without", "with": "with"}
        found.append(_select(ADJUSTMENT, "Volatility adjustment", choices, answers.get(ADJUSTMENT, "without")))
    return found


def _trouble(error: InputError) -> Component:
    if isinstance(error, Question):
        answer = _select(error.option, "Your answer", error.choices, None, role="question")
        if isinstance(asked := error.open[0], OpenQuestion):
            answer = dmc.TextInput(id=answer.id, label="Your answer", placeholder=asked.wanted, debounce=True)
        return html.Div(
            [render.alert("The file leaves a question open", [str(error)], "yellow"), answer], id="data-question"
        )
    lines = [describe(problem) for problem in error.problems[: 2 * MOST_LISTED]]
    return render.alert("The file was refused, and the model is unchanged", lines)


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
            trouble = _trouble(error)
    buttons = [
        dmc.Button("Use this file", id="data-apply", disabled=reading is None),
        dmc.Button("Discard", id="data-discard", variant="default"),
    ]
    choices = _curve_choices(layout, reading, answers) if layout and kind == "curve" else []
    parts = [html.H2(f"{KINDS[kind].title}: {upload['name']}"), trouble]
    shown = views.view(reading) if reading else None
    if shown:
        notes = html.Ul([html.Li(note) for note in shown.notes], className="reading-notes")
        parts += [html.P(shown.finding, className="finding"), notes]
    parts += [render.controls(*choices, *buttons), render.blocks(shown.blocks[:2]) if shown else None]
    if layout:
        settings = render.card(
            "How the file is read", html.Div(_settings(kind, document, layout, answers), className="fields")
        )
        cards = [settings] if countries(layout) else [render.block(views.preview(layout)), _mapping(layout), settings]
        parts.append(html.Div(cards, className="cards stack"))
    if not reading or not shown:
        return parts, None
    adjusted = answers.get(ADJUSTMENT) == "with" and reading.values["market.curve"]["spot_with_va"]
    return [*parts, render.blocks(shown.blocks[2:])], {**reading.values, **({ADJUSTMENT: True} if adjusted else {})}


def answered(answers: Mapping[str, str], changes: Mapping[str, str]) -> dict[str, str]:
    """Another sheet has other columns, so choosing one starts afresh."""
    merged = {**({} if "sheet" in changes else answers), **changes}
    return {name: "" if value == NO_COLUMN else value for name, value in merged.items() if value != AUTOMATIC}
