"""The last step of the guided start: the ratio, what is not yet the user's, and the reconciliation."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, callback, ctx, html

from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.ui import render
from alm_dashboard.ui.drafts import FORM_STATE, current_draft
from alm_dashboard.ui.forms import Fields, Form
from alm_dashboard.ui.origin_tags import tag
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.render import Component
from alm_dashboard.ui.standing import change_request
from alm_dashboard.ui.state import BASE_INPUTS, replace_draft
from alm_dashboard.views import reconciliation
from alm_dashboard.views.blocks import View, headline
from alm_dashboard.views.company import item_in_words
from alm_dashboard.views.formats import coverage, share
from alm_engine import Model
from alm_engine.inputs.annual_report import Scaling
from alm_engine.inputs.editing import Data, spec_of
from alm_engine.inputs.fields import specs
from alm_engine.readers.company.checklist import Item
from alm_engine.readers.company.origins import BOOK, Origins, Source, record
from alm_engine.readers.company.steps import STEPS

STEP, CHECK = "guide-step", len(STEPS)  # the store of the step on screen, and the position of this one
CONFIRM = "guide-confirm"


def pressed() -> Any:
    """The id of the button that was clicked. A callback on a pattern is also called when its buttons are drawn."""
    return ctx.triggered_id if len(ctx.triggered) == 1 and ctx.triggered[0]["value"] else None


def leads_to(position: int) -> dict[str, Any]:
    """For a button that assets/company.js acts on. A redraw cannot swallow such a click."""
    return {"data-guide-step": position}


def _button(label: str, **more: Any) -> Component:
    return dmc.Button(label, **more, variant="default", size="compact-sm")


def confirm_button(item: Item) -> Component:
    can_fit = not item.source.is_own and item.key not in (BOOK, "tariffs")
    return _button("It fits us", id={"type": CONFIRM, "key": item.key}) if can_fit else None


def checklist_card(draft: Data, items: list[Item]) -> Component:
    origins = Origins(draft)

    def row(item: Item) -> Component:
        step = item.topic.step
        change = _button(f"Go to {step.title}", **leads_to(STEPS.index(step)))
        buttons = html.Div([] if item.source.is_own else [change, confirm_button(item)], className="buttons")
        name = html.Strong(f"{'✓' if item.source.is_own else '○'} {item.topic.title}")
        parts = [name, html.Span([tag(origins, item.key), item_in_words(draft, item)]), buttons]
        return html.Div(parts, className="check-item", role="group", **{"aria-label": item.topic.title})

    waiting, own = ([row(item) for item in items if item.source.is_own == wanted] for wanted in (False, True))
    title = f"Not yet yours: {len(waiting)} of {len(items)}" if waiting else "Every input that matters is yours"
    done = html.Details([html.Summary(f"{len(own)} are yours"), *own]) if own else None
    return html.Div(render.card(title, *waiting, done), className="cards")


def _gaps_request(model: Model, step: int) -> Request | None:
    return Request.of("reconciliation", model) if step == CHECK and model.is_participating else None


def _ratio_request(model: Model, step: int, *stores: Any) -> Request | None:
    return change_request(model, *stores) if step == CHECK else None


def _draw_ratio(run: Run) -> Component:
    result = run.result
    finding = f"The solvency ratio of {run.model.name} is {coverage(result['ratio'])}."
    headlines = [headline(result.figures[name]) for name in ("own_funds", "scr")]
    return render.answer(View(finding, headlines, checks=result.checks))


def _draw_reconciliation(run: Run) -> Component:
    view, lines = reconciliation.view(run.result), run.result.tables["lines"]
    offers = [
        _button(
            f"Scale {spec_of(f'scaling.{line.scaling}').title.lower()} to {share(line.factor, 2)}",
            **{"data-guide-field": f"scaling.{line.scaling}", "data-guide-value": f"{100 * line.factor:.8g}"},
        )
        for line in lines[lines["material"].astype(bool) & lines["factor"].notna()].itertuples()
    ]
    hint = html.Span("If you know why a gap is there, you may close it:", className="muted")
    scaling = html.Div([hint, *offers], className="controls offers") if offers else None
    return [html.P(view.finding, className="finding"), scaling, render.blocks(view.blocks)]


def _scaling(make: Fields) -> Component:
    fields = make.fields(*(f"scaling.{name}" for name in specs(Scaling)), "annual_report.tolerance")
    caption = html.P("Every result names a factor that is not 100%.", className="caption")
    return html.Div(render.card("Scaling", fields, caption), className="cards")


_AT = [Input(STEP, "data")]
GAPS = Panel("guide-gaps", _gaps_request, _draw_reconciliation, inputs=_AT, participating=False)
RATIO = Panel("guide-ratio", _ratio_request, _draw_ratio, inputs=[*_AT, *BASE_INPUTS], participating=False)
SCALING = Form("guide-scaling", _scaling)


def layout() -> list[Component]:
    lead = "The model's opening balance sheet beside yours, and our reserves beside those of your policy file."
    reconciled = render.section("Reconciliation", lead, GAPS.layout(), SCALING.layout())
    return [RATIO.layout(), html.Div(id="guide-checklist"), reconciled]


@callback(Input({"type": CONFIRM, "key": ALL}, "n_clicks"), *FORM_STATE, prevent_initial_call=True)
def confirm(*_inputs: Any) -> None:
    if button := pressed():
        record(draft := current_draft(), [button["key"]], Source("typed"))
        replace_draft(draft)
