"""The callbacks between forms and the draft: keep what is typed, mark what is wrong, and apply what is valid."""

import copy
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

from dash import ALL, Input, Output, State, callback, clientside_callback, ctx, dcc, html, no_update

from alm_dashboard.ui.annual_report import followed
from alm_dashboard.ui.grids import typed, typed_rows, typed_years
from alm_dashboard.ui.guarantees import follow_guarantees
from alm_dashboard.ui.problems import describe, problems_of
from alm_dashboard.ui.render import alert
from alm_dashboard.ui.state import DRAFT, LOADED, MODEL, SCENARIO, fingerprint, notify, replace_draft
from alm_engine.errors import Problem
from alm_engine.inputs.editing import Data, applies, get_value, put_value, spec_of
from alm_engine.inputs.model import parse_model

MOST_LISTED = 6
INVALID = "Until this is put right, the results are those of the last valid inputs."


def _every(kind: str) -> dict[str, Any]:
    return {"type": kind, "key": ALL, "loaded": ALL}


_PROPS = {"field": "value", "flag": "checked", "grid": "rowData"}
_MARKS = {"field": "error", "flag": "error", "grid-errors": "children", "shown": "hidden"}
FORM_STATE = [
    State(DRAFT, "data"),
    State(LOADED, "data"),
    *(State(_every(kind), prop) for kind, prop in _PROPS.items()),
]


def _is_dormant(key: str, draft: Data, edits: Mapping[str, Any]) -> bool:
    """Whether the input belongs to a section that the draft lacks, and that no switch on screen asks for."""
    sections = list(accumulate(key.split("."), "{}.{}".format))[:-1]
    absent = next((section for section in sections if get_value(draft, section) is None), None)
    return absent is not None and not edits.get(absent)


def apply_edits(draft: Data, edits: Mapping[str, Any]) -> Data:
    """The draft with what the inputs at these keys show."""
    data = copy.deepcopy(draft)
    edits = {key: shown for key, shown in edits.items() if not _is_dormant(key, draft, edits)}
    switched_off = [key for key, shown in edits.items() if spec_of(key).kind == "section" and not shown]
    for key, shown in edits.items():
        spec, old = spec_of(key), get_value(data, key)
        if spec.kind == "rows" and isinstance(old, dict):
            old |= typed_years(key, shown or [], old)
        elif spec.kind == "rows":
            put_value(data, key, typed_rows(key, shown or [], old or []))
        elif spec.kind != "section":
            put_value(data, key, bool(shown) if spec.kind == "flag" else typed(shown, old, spec))
    for key in switched_off:
        put_value(data, key, None)
    return data


def current_draft() -> Data:
    """In a callback that lists FORM_STATE: the draft with everything on screen, even if typed a moment ago."""
    states = [each for group in ctx.states_list for each in (group if isinstance(group, list) else [group])]
    stored = {each["id"]: each.get("value") for each in states if isinstance(each["id"], str)}
    edits = {
        each["id"]["key"]: each.get("value")
        for each in states
        if isinstance(each["id"], dict) and each["id"].get("loaded") == stored[LOADED]
    }
    data = apply_edits(stored[DRAFT], edits)
    return followed(data) if any(key.startswith("annual_report.") for key in edits) else data


def _listed(problems: list[Problem]) -> list[str]:
    more = len(problems) - MOST_LISTED
    return [describe(problem) for problem in problems[:MOST_LISTED]] + [f"And {more} more."] * (more > 0)


def components() -> list[Any]:
    return [
        dcc.Store("problems", data={}),
        dcc.Store("edited"),
        dcc.Store("typed"),
        dcc.Store("valid"),
        html.Div(id="draft-banner", role="status"),
    ]


clientside_callback(
    "() => { window.dash_clientside.set_props('edited', {data: performance.now()}); }",
    *(Input(_every(kind), prop) for kind, prop in _PROPS.items()),
    Input(_every("grid"), "cellValueChanged"),
    prevent_initial_call=True,
)


# Dash skips the first call of a callback whose input another pending callback might write. Going through a second
# store keeps the draft out of that graph, so whatever depends on it is drawn when its page opens.
# The same goes for the model. An answer about a form that has been replaced meanwhile is dropped.
clientside_callback(
    f"([data, form], loaded) => {{ if (form === loaded) window.dash_clientside.set_props('{DRAFT}', {{data}}); }}",
    Input("typed", "data"),
    State(LOADED, "data"),
    prevent_initial_call=True,
)
clientside_callback(
    f"(data) => {{ window.dash_clientside.set_props('{MODEL}', {{data}}); }}",
    Input("valid", "data"),
    prevent_initial_call=True,
)


@callback(Output("typed", "data"), Input("edited", "data"), *FORM_STATE, prevent_initial_call=True)
def keep_edits(_edited: Any, draft: Data, loaded: str, *_inputs: Any) -> Any:
    data = current_draft()
    if remark := follow_guarantees(draft, data):
        notify(remark.text, seconds=10)
        if remark.moved:
            replace_draft(data)
            return no_update
    return no_update if data == draft else [data, loaded]


@callback(
    Output("valid", "data"),
    Output("problems", "data"),
    Output("draft-banner", "children"),
    Output("standing", "className"),
    Output("scenario-name", "children"),
    Output("scenario-changed", "hidden"),
    Input(DRAFT, "data"),
    Input(SCENARIO, "data"),
    State(MODEL, "data"),
)
def apply_draft(draft: Data, scenario: dict[str, Any], model: Data) -> tuple[Any, ...]:
    problems = problems_of(draft)
    valid = no_update if problems or draft == model else draft
    banner = alert(INVALID, _listed(problems)) if problems else None
    has_ratio = parse_model(model if problems else draft).is_participating
    look = "standing" + " invalid" * bool(problems) + " without" * (not has_ratio)
    marks = {problem.place: problem.message for problem in problems}
    return valid, marks, banner, look, str(draft.get("name") or "Unnamed"), fingerprint(draft) == scenario["hash"]


@callback(
    *(Output(_every(kind), prop) for kind, prop in _MARKS.items()),
    Input("problems", "data"),
    Input(_every("shown"), "id"),
    State(DRAFT, "data"),
    *(State(_every(kind), prop) for kind, prop in _MARKS.items()),
)
def mark_fields(marks: dict[str, str], _drawn: Any, draft: Data, *shown_now: list[Any]) -> tuple[list[Any], ...]:
    """A field that does not apply is hidden, unless it holds a problem. Only changes are sent, as each redraws."""
    fields, flags, grids, shown = ([each["id"]["key"] for each in group] for group in ctx.outputs_list)

    def within(key: str) -> list[Problem]:
        return [Problem(place, message) for place, message in marks.items() if f"{place}.".startswith(f"{key}.")]

    def error(key: str) -> str | None:
        return marks[key][0].upper() + marks[key][1:] if key in marks else None

    wanted: tuple[list[Any], ...] = (
        [error(key) for key in fields],
        [error(key) for key in flags],
        [[html.Div(line) for line in _listed(within(key))] for key in grids],
        [not applies(draft, key) and not within(key) for key in shown],
    )
    return tuple(
        [no_update if (new or None) == (old or None) else new for new, old in zip(*pair, strict=True)]
        for pair in zip(wanted, shown_now, strict=True)
    )


clientside_callback("(marks) => { window.labMarkCells(marks); }", Input("problems", "data"))
