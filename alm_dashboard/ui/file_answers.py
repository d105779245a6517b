"""The inputs with which a user answers a reader's questions, and maps a file's columns and values."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html

from alm_dashboard.ui import render
from alm_dashboard.ui.drafts import MOST_LISTED
from alm_dashboard.ui.problems import describe
from alm_dashboard.ui.render import Component
from alm_engine import InputError
from alm_engine.readers.tables.cells import value_option
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.options import OpenQuestion, Question
from alm_engine.readers.tables.samples import Sample
from alm_engine.readers.tables.sheets import letter

ANSWER = "data-answer"
NO_COLUMN, AUTOMATIC = "(no column)", "(automatic)"
_USUAL_FIELDS, _MOST_VALUES = 12, 24


def select(name: str, label: str, choices: Mapping[str, str], value: str | None, role: str = "setting") -> Component:
    """The id holds the value as drawn, so that only the user's changes count as answers."""
    return dmc.Select(
        id={"type": ANSWER, "name": name, "drawn": value or "", "role": role},
        label=label,
        data=[{"value": key or NO_COLUMN, "label": text} for key, text in choices.items()],
        value=value,
        allowDeselect=False,
        placeholder="Choose",
    )


def same(names: Any) -> dict[str, str]:
    return {str(name): str(name) for name in names}


def answered(answers: Mapping[str, str], changes: Mapping[str, str]) -> dict[str, str]:
    """Another sheet has other columns, so choosing one starts afresh."""
    merged = {**({} if "sheet" in changes else answers), **changes}
    return {name: "" if value == NO_COLUMN else value for name, value in merged.items() if value != AUTOMATIC}


def _question(asked: Question) -> Component:
    answer = select(asked.option, "Your answer", asked.choices, None, role="question")
    if isinstance(asked, OpenQuestion):
        answer = dmc.TextInput(id=answer.id, label="Your answer", placeholder=asked.wanted, debounce=True)
    return html.Div([html.Div(f"{asked.place}: {asked.message}"), answer], className="question")


def trouble(error: InputError) -> Component:
    """Every open question at once, below what no answer may mend."""
    problems = error.faults if isinstance(error, Question) else error.problems
    lines = [describe(problem) for problem in problems[: 2 * MOST_LISTED]]
    refusal = render.alert("The file was refused, and the model is unchanged", lines) if lines else None
    if not isinstance(error, Question):
        return refusal
    title = f"The file leaves {'a question' if len(error.open) == 1 else f'{len(error.open)} questions'} open"
    questions = dmc.Alert(
        list(map(_question, error.open)), title=title, color="yellow", variant="light", className="alert"
    )
    return html.Div([refusal, questions], id="data-question")


def columns_card(layout: Layout) -> Component:
    choices = {NO_COLUMN: NO_COLUMN} | {
        letter(k): layout.label(k) for k in sorted({*layout.filled(), *layout.mapping.values()})
    }
    selects: dict[bool, list[Component]] = {True: [], False: []}
    for position, column in enumerate(layout.columns):
        found = layout.candidates.get(column.name, ())
        value = None if len(found) > 1 else letter(found[0]) if found else NO_COLUMN
        usual = bool(found) or position < _USUAL_FIELDS
        selects[usual].append(select(f"columns.{column.name}", column.label, choices, value))
    more = html.Details([html.Summary("More fields"), html.Div(selects[False], className="fields")])
    return render.card("Columns", html.Div(selects[True], className="fields"), more if selects[False] else None)


def values_card(layout: Layout, answers: Mapping[str, str]) -> Component:
    """What each code of a column is read as, to be changed. Codes that are not known stand among the questions."""
    selects = []
    for column in layout.columns:
        if column.choices is None or column.name not in layout.mapping:
            continue
        sample, choices = Sample(layout, layout.mapping[column.name]), same(column.choices.values())
        options = {value_option(column.name, text): text for text in sample.texts if len(sample.texts) <= _MOST_VALUES}
        for option, text in options.items():
            if meaning := column.meaning(answers.get(option, text)):
                selects.append(select(option, f"{sample.header[:30]}: {text[:40]}", choices, meaning))
    return render.card("Values", html.Div(selects, className="fields")) if selects else None
