"""Uploading a curve, a mortality table, tariffs, holdings and policies."""

from typing import Any

import dash
from dash import ALL, Input, Output, State, callback, ctx, no_update, set_props

from alm_dashboard import uploads
from alm_dashboard.ui import file_answers, file_memory, file_review, file_sources, render
from alm_dashboard.ui.problems import describe, problems_of
from alm_dashboard.ui.state import DRAFT, notify, replace_draft
from alm_dashboard.views.data import embedded
from alm_engine import InputError
from alm_engine.inputs.editing import Data
from alm_engine.inputs.model import parse_model
from alm_engine.readers.cash_flows.export import classes_text, own_classes
from alm_engine.readers.kinds import KINDS, updated

dash.register_page(__name__, path="/data", name="Data", title="Data")


def layout(**_query: str) -> render.Component:
    lead = "Load your own company from CSV files or Excel workbooks. You see how a file is read before it is used."
    return render.page("Data", lead, render.card("", *map(file_sources.source, KINDS)), *file_sources.review_area())


@callback(Output({"type": "data-embedded", "kind": ALL}, "children"), Input(DRAFT, "data"))
def show_embedded(draft: Data) -> list[str]:
    return [embedded(draft)[each["id"]["kind"]] for each in ctx.outputs_list]


@callback(Output("data-built-in-frame", "hidden"), Input(DRAFT, "data"))
def offer_built_in_mortality(draft: Data) -> bool:
    return draft["mortality"]["table"] is None


@callback(
    Input({"type": "data-upload", "kind": ALL}, "contents"),
    State({"type": "data-upload", "kind": ALL}, "filename"),
    State("data-file", "data"),
    State(DRAFT, "data"),
    prevent_initial_call=True,
)
def receive(contents: list[str | None], names: list[str], previous: Data | None, draft: Data) -> None:
    """The contents are tokens of `uploads`. Each is cleared, so that its file can be chosen again."""
    kinds = [each["id"]["kind"] for each in ctx.inputs_list[0]]
    for kind, token, name in zip(kinds, contents, names, strict=True):
        if token is None:
            continue
        set_props({"type": "data-upload", "kind": kind}, {"contents": None})
        if previous:
            uploads.discard(previous["token"])
        set_props("data-file", {"data": file_memory.recalled({"kind": kind, "name": name, "token": token}, draft)})


@callback(
    Input({"type": file_answers.ANSWER, "name": ALL, "drawn": ALL, "role": ALL}, "value"),
    State("data-file", "data"),
    prevent_initial_call=True,
)
def answer(_values: list[str | None], upload: Data | None) -> None:
    selects = [(each["id"], each.get("value")) for each in ctx.inputs_list[0]]
    changes = {select["name"]: value for select, value in selects if value and value != select["drawn"]}
    if upload and changes:
        set_props("data-file", {"data": upload | {"answers": file_answers.answered(upload["answers"], changes)}})


@callback(
    Output("data-review", "children"),
    Output("data-values", "data"),
    Input("data-file", "data"),
    Input(DRAFT, "data"),
    running=[(Output("data-busy", "hidden"), False, True), (Output("data-review", "className"), "reading", "")],
    prevent_initial_call=True,
)
def show_review(upload: Data | None, draft: Data) -> tuple[Any, Any]:
    return file_review.review(upload, draft) if upload else (None, None)


def _change(draft: Data, values: Data, done: str, upload: Data | None = None) -> None:
    """New tariffs may not fit the old policies; the draft then waits for the policies that belong to them."""
    data = file_memory.remembered(upload, draft, values) if upload else updated(draft, values)
    problems = problems_of(data)
    replace_draft(data, run=not problems)
    set_props("data-before", {"data": draft})
    set_props("data-undo-frame", {"hidden": False})
    if problems:
        notify(f"{describe(problems[0])}. Load matching data, or undo.", f"{done} It cannot run yet.", failed=True)
    else:
        notify(done)


def _close(upload: Data) -> None:
    uploads.discard(upload["token"])
    set_props("data-file", {"data": None})


@callback(
    Input("data-apply", "n_clicks"),
    State("data-file", "data"),
    State("data-values", "data"),
    State(DRAFT, "data"),
    prevent_initial_call=True,
)
def use_file(clicks: int | None, upload: Data | None, values: Data | None, draft: Data) -> None:
    if clicks and upload and values:
        _change(draft, values, f"The model now uses {upload['name']}.", upload)
        _close(upload)


@callback(Input("data-discard", "n_clicks"), State("data-file", "data"), prevent_initial_call=True)
def discard(clicks: int | None, upload: Data | None) -> None:
    if clicks and upload:
        _close(upload)


@callback(Input("data-built-in", "n_clicks"), State(DRAFT, "data"), prevent_initial_call=True)
def use_built_in_mortality(_clicks: int, draft: Data) -> None:
    _change(draft, {"mortality.table": None}, "The model now uses the built-in mortality.")


@callback(Output("data-built-in-annuity-frame", "hidden"), Input(DRAFT, "data"))
def offer_built_in_annuity_table(draft: Data) -> bool:
    return draft["mortality"]["annuity_table"] is None


@callback(Input("data-built-in-annuity", "n_clicks"), State(DRAFT, "data"), prevent_initial_call=True)
def use_built_in_annuity_table(_clicks: int, draft: Data) -> None:
    _change(draft, {"mortality.annuity_table": None}, "The model now uses the built-in annuity table.")


@callback(
    Output("data-export-download", "data"),
    Input("data-export", "n_clicks"),
    State(DRAFT, "data"),
    running=[(Output("data-export", "loading"), True, False)],
    prevent_initial_call=True,
)
def export_flows(_clicks: int, draft: Data) -> Any:
    try:
        return {"content": classes_text(own_classes(parse_model(draft))), "filename": "cash-flows.csv"}
    except InputError as error:
        notify(describe(error.problems[0]), "The flows cannot be exported", failed=True)
        return no_update


@callback(
    Output("data-undo-frame", "hidden"),
    Input("data-undo", "n_clicks"),
    State("data-before", "data"),
    prevent_initial_call=True,
)
def undo(_clicks: int, before: Data | None) -> Any:
    if before is None:
        return no_update
    replace_draft(before, run=not problems_of(before))
    return True
