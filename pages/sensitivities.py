"""Any headline figure against any input: a line, a heatmap, a tornado or a reverse stress."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html, no_update

from alm_dashboard.jobs.request import Request
from alm_dashboard.ui import render
from alm_dashboard.ui.axes import KEPT, MENU, TYPED, Axis, Chosen
from alm_dashboard.ui.panel import Panel
from alm_dashboard.ui.state import MODEL
from alm_dashboard.views.sensitivity import reverse as reverse_stress
from alm_dashboard.views.sensitivity import sweep as sensitivity
from alm_dashboard.views.sensitivity import tornado
from alm_engine import Model, Result
from alm_engine.analyses.registry import ANALYSES
from alm_engine.analyses.sensitivity.figures import headline_figures, target_of
from alm_engine.analyses.sensitivity.inputs import lever_of, typed_level
from alm_engine.analyses.sensitivity.reverse import WIDEN
from alm_engine.analyses.sensitivity.sweep import checked_range, grids
from alm_engine.inputs.editing import Data
from alm_engine.inputs.model import parse_model

dash.register_page(__name__, path="/sensitivities", name="Sensitivities", title="Sensitivities")

KINDS = {"line": "Line", "heatmap": "Heatmap", "tornado": "Tornado", "reverse": "Reverse stress"}
FIRST_FIGURE = "solvency:own_funds"
FIGURE, KIND = Input("sweep-figure", "value"), Input("sweep-kind", "value")
ACROSS = Axis("across", "Input", ("market.shift", "unit_linked.market.r0", "run_risk.sheet.duration"), FIGURE, KIND)
DOWN = Axis(
    "down", "Second input", ("management.stock_ratio", "unit_linked.lapse.level", "run_risk.sheet.rate"), FIGURE, KIND
)


def _default_level(figure: str) -> str:
    return "100" if figure.endswith("ratio") else "0"


def _request(model: Model, figure: str, kind: str, level: str, *controls: Any) -> Request:
    """Bad ranges are refused here, before they wait in the queue."""
    target, size = target_of(model, figure), len(Chosen._fields)
    if kind == "tornado":
        return Request.of("tornado", model, figure=figure)
    chosen = [Chosen(*controls[:size]), Chosen(*controls[size:])][: 1 + (kind == "heatmap")]
    if kind == "reverse":
        axis = chosen[0]._replace(points="").options()
        checked_range(lever_of(model.model_dump(), axis["key"]), axis.get("low"), axis.get("high"), WIDEN)
        sought = typed_level(level.strip() or _default_level(figure), target.unit, in_percent=True)
        return Request.of("reverse-stress", model, level=sought, **axis, figure=figure)
    grids(model, axes := [each.options() for each in chosen])
    return Request.of("sweep", model, axes=axes, figure=figure)


def _draw(result: Result) -> render.Component:
    module = reverse_stress if "level" in result.figures else tornado if "side" in result.tables["points"] else None
    return render.view((module or sensitivity).view(result))


SWEEP = Panel(
    "sweep",
    _request,
    lambda run: _draw(run.result),
    inputs=[FIGURE, KIND, Input("sweep-level", "value"), *ACROSS.inputs, *DOWN.inputs],
    draw_partial=_draw,
    participating=False,
)


@callback(
    Output("sweep-figure", "data"),
    Output("sweep-figure", "value"),
    Input(MODEL, "data"),
    State("sweep-last", "data"),
)
def offer_figures(data: Data, last: list[str] | None) -> tuple[list[dict[str, Any]], str]:
    groups: list[dict[str, Any]] = [
        {
            "group": ANALYSES[analysis].title,
            "items": [{"value": f"{analysis}:{name}", "label": label} for name, label in figures.items()],
        }
        for analysis, figures in headline_figures(parse_model(data)).items()
    ]
    offered = [item["value"] for group in groups for item in group["items"]]
    return groups, next(each for each in (*(last or ()), FIRST_FIGURE, *offered) if each in offered)


@callback(
    Output("sweep-controls", "className"),
    Output("sweep-level", "value"),
    Output("sweep-level", "placeholder"),
    Output("sweep-level", "rightSection"),
    Output("sweep-last", "data"),
    FIGURE,
    KIND,
    State(MODEL, "data"),
    State("sweep-level", "value"),
    State("sweep-last", "data"),
)
def show_controls(figure: str, kind: str, data: Data, level: str, last: list[str] | None) -> tuple[Any, ...]:
    """The stylesheet hides the controls that the kind does not use. A level typed in another unit is dropped."""
    target = target_of(parse_model(data), figure)
    unit = html.Span(target.unit, className="unit")
    dropped = "" if level and target.unit not in (last or ()) else no_update
    return f"sweep-controls {kind}", dropped, _default_level(figure), unit, [figure, target.unit]


def layout(**_query: str) -> render.Component:
    kinds = [{"value": kind, "label": label} for kind, label in KINDS.items()]
    first = render.controls(
        dmc.Select(id="sweep-figure", label="Figure", nothingFoundMessage="No such figure", w=380, **MENU),
        html.Div(dmc.TextInput(id="sweep-level", label="Level to reach", w=170, **TYPED), className="level"),
    )
    kind = dmc.SegmentedControl(id="sweep-kind", data=kinds, value="line", mb=10, **KEPT)
    controls = html.Div([kind, first, ACROSS.layout(), DOWN.layout()], id="sweep-controls", className="sweep-controls")
    return render.page(
        "Sensitivities",
        "Follow any figure along any input. Points appear as they finish, and finished ones are reused.",
        dcc.Store("sweep-last", storage_type="session"),
        html.Div(render.card("", controls), className="cards"),
        SWEEP.layout(),
    )
