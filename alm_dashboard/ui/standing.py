"""The header's ratio with its change against the base, and the bridge that opens on "Why?"."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, clientside_callback, ctx, dcc, html

from alm_dashboard.jobs.request import Request
from alm_dashboard.ui import render
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.render import Component
from alm_dashboard.ui.state import BASE_INPUTS, MODEL, base_of
from alm_dashboard.views import why
from alm_dashboard.views.formats import coverage, fixed
from alm_engine import Model, Result
from alm_engine.analyses.solvency.change import FIRST_ANSWER

TARGET_LINK = "/model?input=target_ratio"


def _against_base(analysis: str, model: Model, *stores: Any) -> Request | None:
    """A base without participating policies has no ratio, so the model then stands alone."""
    if not model.is_participating:
        return None
    base = base_of(*stores).model
    options = {"base": base.model_dump(exclude={"target_ratio"})} if base.is_participating else {}
    return Request.of(analysis, model, **options)


def change_request(model: Model, *stores: Any) -> Request | None:
    """For a panel with BASE_INPUTS. Those that ask for it share one job with the header."""
    return _against_base("change", model, *stores)


def verdict(ratio: float | None, target: float | None) -> tuple[str, str]:
    """A style and its words, so that the colour never stands alone."""
    if ratio is None:
        return "plain", "No SCR"
    if ratio < 1:
        return "short", "✕ Below 100%"
    if target is None:
        return "plain", "Set a target"
    aim = f"{100 * target:.4g}%"
    return ("below", f"▼ Below target {aim}") if ratio < target else ("met", f"✓ Target {aim} met")


def _change(result: Result) -> Component:
    moved = result.figures["change_ratio"]
    if not moved.value:
        return None
    digits = 1 if abs(moved.value) >= 5e-4 else 2
    text = f"{'+' if moved.value > 0 else '−'}{fixed(100 * abs(moved.value), digits)}"
    error = f" ± {fixed(100 * moved.se, digits)}" if moved.se else ""
    parts = [html.Strong(f"{text} points"), html.Small(f"{error} from {coverage(result['base_ratio'])}")]
    return html.Div(parts, className="figure change " + ("up" if moved.value > 0 else "down"))


def _warnings(warnings: list[str]) -> Component:
    word = html.Span(" warning" + "s" * (len(warnings) > 1), className="word")
    summary = html.Summary([f"⚠ {len(warnings)}", word], className="chip below", title="Read the warnings")
    return html.Details([summary, html.Ul([html.Li(each) for each in warnings])], className="warnings")


def _draw(result: Result) -> Component:
    ratio, is_first = result.figures["ratio"], FIRST_ANSWER in result.notes
    style, words = verdict(ratio.value, ctx.inputs[f"{MODEL}.data"].get("target_ratio"))
    error = f" ± {fixed(100 * ratio.se, 1)}" if ratio.se else ""
    parts = [html.Strong(coverage(ratio.value)), html.Small(("First answer" if is_first else "Ratio") + error)]
    return [
        html.Div(parts, className=f"figure ratio {style}", title="Solvency ratio, ± one standard error in points"),
        _change(result),
        dcc.Link(words, href=TARGET_LINK, className=f"chip {style}", title="Change the target ratio"),
        _warnings(result.warnings) if result.warnings else None,
    ]


def _draw_why(result: Result) -> Component:
    return render.view(why.view(result))


RATIO = Panel(
    "standing",
    change_request,
    lambda run, _model: _draw(run.result),
    inputs=BASE_INPUTS,
    view_inputs=[Input(MODEL, "data")],
    draw_partial=_draw,
    participating=False,
)
WHY = Panel(
    "why",
    lambda model, is_open, *stores: _against_base("why", model, *stores) if is_open else None,
    lambda run: _draw_why(run.result),
    inputs=[Input("why-drawer", "opened"), *BASE_INPUTS],
    draw_partial=_draw_why,
    participating=False,
)


def drawer(name: str, title: str, size: str, *children: Component) -> Component:
    """It opens on the button `NAME-open`. Its content stays mounted, for callbacks to write to."""
    close = {"aria-label": "Close"}
    look: dict[str, Any] = {"position": "right", "size": size, "className": "drawer", "closeButtonProps": close}
    return dmc.Drawer(list(children), id=f"{name}-drawer", title=title, opened=False, **look)


def in_header() -> Component:
    notices = [
        html.Span("No ratio: no participating policies", className="muted no-ratio"),
        html.Span("Input error: ratio not updated", className="chip short outdated"),
    ]
    button = dmc.Button("Why?", id="why-open", variant="light", size="compact-sm", disabled=True)
    return html.Div([RATIO.layout(), *notices, button], id="standing", className="standing")


def components() -> list[Component]:
    return [
        drawer("why", "Why the ratio moved", "min(980px, 100%)", html.P(id="why-base", className="lead"), WHY.layout())
    ]


for _name in ("why", "edits"):
    clientside_callback(
        "() => true", Output(f"{_name}-drawer", "opened"), Input(f"{_name}-open", "n_clicks"), prevent_initial_call=True
    )
