"""The five papers' figures, recomputed."""

import dash
import dash_ag_grid as dag
from dash import html

from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.ui import render
from alm_dashboard.ui.panel import Panel
from alm_dashboard.views import validation
from alm_engine import Model
from alm_engine.inputs.mortality import Mortality
from alm_engine.validation.rows import FAIL, MISS, NEEDS_TABLE, NOT_TESTED, PASS

dash.register_page(__name__, path="/validation", name="Validation", title="Validation")

_ORDER = [FAIL, MISS, NEEDS_TABLE, NOT_TESTED, PASS]
_NUMBER = {
    "type": "rightAligned",
    "width": 86,
    "valueFormatter": {"function": "params.value == null ? '' : d3.format(',.6~r')(params.value)"},
}
_COLUMNS = [
    {"field": "paper", "width": 104, "filter": True},
    {"field": "table", "width": 58},
    {"field": "case", "width": 108, "filter": True},
    {"field": "quantity", "width": 108, "filter": True},
    {"field": "published", **_NUMBER},
    {"field": "ours", **_NUMBER},
    {"field": "tolerance", **_NUMBER},
    {"field": "unit", "width": 76},
    {
        "field": "verdict",
        "width": 88,
        "filter": True,
        "cellClassRules": {"cell-error": f"params.value == '{FAIL}' || params.value == '{MISS}'"},
    },
    {"field": "note", "flex": 1, "minWidth": 170, "filter": True},
]


def _request(model: Model) -> Request:
    return Request.of("validation", Model(name="Validation", mortality=Mortality(table=model.mortality.table)))


def _draw(run: Run) -> render.Component:
    view, rows = validation.view(run.result), run.result.tables["rows"]
    shown = validation.described(
        rows.sort_values("verdict", key=lambda verdict: verdict.map(_ORDER.index), kind="stable")
    )
    grid = dag.AgGrid(
        id="validation-rows",
        rowData=shown.astype(object).where(shown.notna(), None).to_dict("records"),
        columnDefs=_COLUMNS,
        defaultColDef={"wrapText": True, "autoHeight": True, "cellDataType": False},
        style={"height": 620},
    )
    caption = html.P(
        "Rows that are not within a tolerance come first. Filter and sort by the headings.", className="caption"
    )
    link = render.download_link(validation.rows_table(rows, "Published figures"))
    table = html.Div(render.card("Every published figure", grid, caption, aside=link), className="cards read-only-grid")
    return [*render.answer(view), render.blocks(view.blocks), table, render.footer((), view.notes)]


PANEL = Panel("validation", _request, _draw, participating=False)


def layout(**_query: str) -> render.Component:
    lead = "The five papers' figures, recomputed. The tightest rows need DAV 2008 T, loaded on the Data page."
    return render.page("Validation", lead, PANEL.layout())
