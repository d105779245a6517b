"""Uploading a curve, a mortality table, tariffs, holdings and policies."""

from typing import Any
from urllib.parse import quote

import dash
import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update, set_props

from alm_dashboard import uploads
from alm_dashboard.ui import file_answers, file_review, render
from alm_dashboard.ui.problems import describe, problems_of
from alm_dashboard.ui.state import DRAFT, notify, replace_draft, uploaded_bytes
from alm_dashboard.views.data import embedded
from alm_engine import InputError
from alm_engine.inputs.editing import Data
from alm_engine.inputs.limits import MAX_FILE_BYTES
from alm_engine.inputs.model import parse_model
from alm_engine.readers.cash_flows.export import classes_text, own_classes
from alm_engine.readers.kinds import KINDS, updated
from alm_engine.readers.templates import template

dash.register_page(__name__, path="/data", name="Data", title="Data", order=11, group="Inputs")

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


def _source(kind: str) -> render.Component:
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
    marks: dict[str, Any] = {"data-kind": kind, "data-most-bytes": MAX_FILE_BYTES}
    return html.Div([what, html.Div(now), link, upload], className="source", **marks)


def layout(**_query: str) -> render.Component:
    lead = "Load your own company from CSV files or Excel workbooks. You see how a file is read before it is used."
    busy = html.Div([dmc.Loader(size="sm"), "Reading the file…"], id="data-busy", hidden=True, role="status")
    sources = render.card("", *map(_source, KINDS))
    stores = dcc.Store("data-file"), dcc.Store("data-values"), dcc.Store("data-before")
    undo = html.Div(
        dmc.Button("Undo the last change", id="data-undo", variant="subtle"), id="data-undo-frame", hidden=True
    )
    return render.page("Data", lead, sources, undo, busy, html.Div(id="data-review"), *stores)


@callback(
    Output({"type": "data-embedded", "kind": ALL}, "children"),
    Output("data-built-in-frame", "hidden"),
    Input(DRAFT, "data"),
)
def show_embedded(draft: Data) -> tuple[list[str], bool]:
    return [embedded(draft)[kind] for kind in KINDS], draft["mortality"]["table"] is None


@callback(
    Input({"type": "data-upload", "kind": ALL}, "contents"),
    State({"type": "data-upload", "kind": ALL}, "filename"),
    State("data-file", "data"),
    prevent_initial_call=True,
)
def receive(contents: list[str | None], names: list[str], previous: Data | None) -> None:
    """Moves the file to the server and clears the upload, so that it is not sent again and can be chosen again."""
    for kind, content, name in zip(KINDS, contents, names, strict=True):
        if content is None:
            continue
        set_props({"type": "data-upload", "kind": kind}, {"contents": None})
        try:
            token = uploads.keep(uploaded_bytes(content), name)
        except InputError as error:
            notify(str(error), "The file was refused, and the model is unchanged", failed=True)
            continue
        if previous:
            uploads.discard(previous["token"])
        set_props("data-file", {"data": {"kind": kind, "name": name, "token": token, "answers": {}}})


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


def _change(draft: Data, values: Data, done: str) -> None:
    """New tariffs may not fit the old policies; the draft then waits for the policies that belong to them."""
    data = updated(draft, values)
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
        _close(upload)
        _change(draft, values, f"The model now uses {upload['name']}.")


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
