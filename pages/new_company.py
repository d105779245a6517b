"""The guided start: from an empty company to a reconciled ratio, step by step or in one workbook."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import ALL, Input, Output, callback, clientside_callback, dcc, html, set_props

from alm_dashboard.ui import company_check, company_workbook, file_sources, render
from alm_dashboard.ui.company_check import CHECK, STEP, leads_to
from alm_dashboard.ui.forms import Fields, Form
from alm_dashboard.ui.render import Component
from alm_dashboard.ui.saving import TAB_STATE, open_unless_unsaved
from alm_dashboard.ui.state import DRAFT
from alm_dashboard.views.company import derived_table, is_done
from alm_engine.inputs.editing import Data
from alm_engine.readers.company.checklist import checklist
from alm_engine.readers.company.origins import Origins
from alm_engine.readers.company.presets import NEW_COMPANY, NONE, new_company
from alm_engine.readers.company.steps import ACCOUNTS, BALANCE_SHEET, STEPS, Step

dash.register_page(__name__, path="/new-company", name="New company", title="New company")

TITLES = [*(step.title for step in STEPS), "Check"]
NO_POLICIES = "There is no ratio yet: load the tariffs and then the policies."


def _form(step: Step) -> Form:
    def build(make: Fields) -> Component:
        cards = [render.card(title, make.fields(*keys), wide=True) for title, keys in step.groups.items()]
        return html.Div(cards, className="cards")

    return Form(f"guide-{STEPS.index(step)}", build)


FORMS = {step.title: _form(step) for step in STEPS if step.groups}


def _pane(position: int, *children: Component) -> Component:
    return html.Section(list(children), id={"type": "guide-pane", "step": position}, hidden=True)


def _step(step: Step) -> Component:
    content = FORMS[step.title].layout() if step.groups else render.card("", file_sources.source(step.file))
    return _pane(STEPS.index(step), html.H2(step.title), html.P(step.lead, className="lead"), content)


def _look(position: int) -> dict[str, Any]:
    return {"id": {"type": "guide-button", "step": position}, "variant": "default", "px": 9, **leads_to(position)}


def _onward(at: int) -> Component:
    buttons = [dmc.Button("Back", variant="default", **leads_to(at - 1))] if at else []
    buttons += [dmc.Button(f"Next: {TITLES[at + 1]}", **leads_to(at + 1))] if at < CHECK else []
    return html.Div(buttons, id={"type": "guide-onward", "step": at}, className="controls onward", hidden=True)


def layout(**_query: str) -> Component:
    lead = "From your files and your annual report to a reconciled ratio. Skip any step, and take it up again later."
    tools = render.controls(dmc.Button("Start with an empty company", id="guide-start"), *company_workbook.controls())
    steps = [
        dmc.Button([html.Span(id={"type": "guide-mark", "step": at}, className="mark"), title], **_look(at))
        for at, title in enumerate(TITLES)
    ]
    guide = [
        html.Nav(steps, id="guide-steps", **{"aria-label": "Steps"}),
        *map(_step, STEPS),
        _pane(CHECK, html.H2("Check"), *company_check.layout()),
        *file_sources.review_area(),
        html.Div(id="guide-derived", hidden=True),
        *map(_onward, range(len(TITLES))),
    ]
    store = dcc.Store(STEP, data=0, storage_type="session")
    parts = [
        tools,
        company_workbook.review_area(),
        html.Div(id="guide-intro"),
        html.Div(guide, id="guide", hidden=True),
    ]
    return render.page("New company", lead, store, *parts)


def _intro(draft: Data) -> Component:
    text = (
        f"This tab holds {draft['name']}, an example. An empty company has no policies, holdings or amounts, so none "
        "of the example's can stay behind. You will need a curve, your tariffs, a policy list, a list of holdings and "
        "last year's annual report."
    )
    steps = html.Ol([html.Li([html.Strong(f"{step.title}. "), step.lead]) for step in STEPS])
    return render.card("", html.P(text, className="finding"), steps)


@callback(
    Output("guide", "hidden"),
    Output("guide-start", "variant"),
    Output("guide-intro", "children"),
    Output("guide-derived", "children"),
    Output("guide-checklist", "children"),
    Output({"type": "guide-mark", "step": ALL}, "children"),
    Input(DRAFT, "data"),
)
def show(draft: Data) -> tuple[Any, ...]:
    origins = Origins(draft)
    if origins.preset not in (NEW_COMPANY, NONE) and not origins.has_own_book:
        return True, "filled", _intro(draft), None, None, [""] * len(TITLES)
    items, derived = checklist(draft), derived_table(draft)
    done = [*(is_done(step, origins, items) for step in STEPS), False]
    marks = ["✓ " if is_ticked else f"{number} " for number, is_ticked in enumerate(done, start=1)]
    has_book = draft["portfolio"]["points"] or draft["cohorts"] or draft["cash_flows"]
    missing = None if has_book else render.alert(NO_POLICIES, colour="yellow")
    listed = [missing, company_check.checklist_card(draft, items)]
    return False, "default", None, derived and render.blocks([derived]), listed, marks


clientside_callback(
    f"""(at) => {{
        const others = [...Array({len(TITLES)}).keys()].map((step) => step !== at);
        const derives = {[STEPS.index(BALANCE_SHEET), STEPS.index(ACCOUNTS)]}.includes(at);
        return [others, others, others.map((other) => (other ? "default" : "filled")), !derives];
    }}""",
    Output({"type": "guide-pane", "step": ALL}, "hidden"),
    Output({"type": "guide-onward", "step": ALL}, "hidden"),
    Output({"type": "guide-button", "step": ALL}, "variant"),
    Output("guide-derived", "hidden"),
    Input(STEP, "data"),
)


@callback(Input("guide-start", "n_clicks"), *TAB_STATE, prevent_initial_call=True)
def start(*_inputs: Any) -> None:
    open_unless_unsaved(new_company())
    set_props(STEP, {"data": 0})
