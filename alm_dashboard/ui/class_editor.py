"""The Model page's editor of cash-flow classes: one class at a time, in its best estimate or under one stress."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, html, set_props

from alm_dashboard.ui.drafts import FORM_STATE, current_draft
from alm_dashboard.ui.forms import Fields
from alm_dashboard.ui.render import Component, card, controls
from alm_dashboard.ui.state import DRAFT, LOADED, replace_draft
from alm_engine.inputs.cash_flows import CLASS_STRESSES, CashFlowClass
from alm_engine.inputs.editing import Data
from alm_engine.inputs.fields import specs

CHOSEN, EDITOR = "chosen-class", "class-editor"  # the store holds `row` and `version`
BEST = "best-estimate"
VERSIONS = {BEST: "Best estimate"} | {
    name: {"up": "Lapse up", "down": "Lapse down", "mass": "Mass lapse"}.get(name, name.capitalize())
    for name in CLASS_STRESSES
}
ABOUT = (
    "Business that your own system projects, such as disability, hybrids and riders. It shares in the one surplus. "
    "The Data page reads classes from a file."
)
HINT = "Totals without future bonuses; a column left empty is 0."


def layout() -> Component:
    return html.Div(id=EDITOR, className="cards wide")


def _chosen(draft: Data, chosen: Data) -> tuple[int, str]:
    return min(int(chosen.get("row", 0)), len(draft.get("cash_flows") or []) - 1), chosen.get("version", BEST)


def _stresses(flows: Data) -> list[str]:
    return [each.get("stress") for each in flows.get("stressed") or []]


def _button(label: str, action: str) -> Component:
    return dmc.Button(label, id={"type": "class-action", "action": action}, variant="default")


def _select(label: str, part: str, options: dict[str, str], value: str) -> Component:
    data = [{"value": option, "label": text} for option, text in options.items()]
    identity = {"type": "class-choice", "part": part}
    return dmc.Select(id=identity, label=label, data=data, value=value, allowDeselect=False, w=230)


def _flows(make: Fields, row: int, version: str) -> Component:
    key, given = f"cash_flows.{row}", _stresses(make.draft["cash_flows"][row])
    if version == BEST:
        return make.years(key, "Best estimate, by year", HINT)
    if version in given:
        hint = f"{HINT} They start from the best estimate's opening reserve."
        return make.years(f"{key}.stressed.{given.index(version)}", f"{VERSIONS[version]}, by year", hint)
    missing = "This version is missing. The class then bears no such stress, and every solvency figure says so."
    return card(VERSIONS[version], html.P(missing), _button("Add this version", "add-version"), wide=True)


@callback(
    Output(EDITOR, "children"), Input(EDITOR, "id"), State(CHOSEN, "data"), State(DRAFT, "data"), State(LOADED, "data")
)
def draw(_drawn: str, chosen: Data, draft: Data, loaded: str) -> list[Component]:
    row, version = _chosen(draft, chosen)
    about, add = html.P(ABOUT, className="caption"), _button("Add class", "add")
    if row < 0:
        return [card("Cash-flow classes", controls(add), about, wide=True)]
    make, flows = Fields(draft, loaded), draft["cash_flows"][row]
    given = [BEST, *_stresses(flows)]
    names = {str(k): f"{k + 1}. {each.get('name') or 'Unnamed'}" for k, each in enumerate(draft["cash_flows"])}
    versions = {
        name: title + " (missing)" * (name not in given)
        for name, title in VERSIONS.items()
        if name != "disability" or flows.get("health") or name in (*given, version)
    }
    tools = controls(
        _select("Class", "row", names, str(row)),
        _select("Version", "version", versions, version),
        add,
        _button("Remove class", "remove"),
        _button("Remove version", "remove-version") if version in given[1:] else None,
    )
    settings = [name for name, spec in specs(CashFlowClass).items() if spec.kind not in ("numbers", "rows")]
    fields = make.fields(*(f"cash_flows.{row}.{name}" for name in settings))
    return [card("Cash-flow classes", tools, fields, about, wide=True), _flows(make, row, version)]


def _show(draft: Data, row: int, version: str) -> None:
    set_props(CHOSEN, {"data": {"row": max(row, 0), "version": version}})
    replace_draft(draft)


@callback(
    Input({"type": "class-choice", "part": ALL}, "value"), State(CHOSEN, "data"), *FORM_STATE, prevent_initial_call=True
)
def choose(values: list[str], chosen: Data, *_inputs: Any) -> None:
    draft = current_draft()
    if values and (int(values[0]), values[1]) != _chosen(draft, chosen):
        _show(draft, int(values[0]), values[1])


@callback(
    Input({"type": "class-action", "action": ALL}, "n_clicks"),
    State(CHOSEN, "data"),
    *FORM_STATE,
    prevent_initial_call=True,
)
def change(clicks: list[int | None], chosen: Data, *_inputs: Any) -> None:
    if not any(clicks):
        return
    draft, action = current_draft(), ctx.triggered_id["action"]
    (row, version), classes = _chosen(draft, chosen), draft.setdefault("cash_flows", [])
    if action == "add":
        classes.append({name: spec.default for name, spec in specs(CashFlowClass).items()} | {"name": ""})
        row, version = len(classes) - 1, BEST
    elif action == "remove":
        del classes[row]
        version = BEST
    elif action == "add-version":
        classes[row]["stressed"] = [*classes[row]["stressed"], {"stress": version, "reserves": []}]
    else:
        del classes[row]["stressed"][_stresses(classes[row]).index(version)]
    _show(draft, row, version)
