"""The dashboard's charts for Python users. Its libraries load on first use, which keeps the command line quick."""

from typing import TYPE_CHECKING

from alm_engine import Result
from alm_engine.errors import refuse

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


def charts(result: Result) -> dict[str, "Figure"]:
    """A result's charts as its page shows them: Plotly figures by their titles."""
    from plotly.graph_objects import Figure

    from alm_dashboard.figures import figure
    from alm_dashboard.jobs.request import Request, Run
    from alm_dashboard.views.blocks import Chart
    from alm_dashboard.views.catalogue import view_of

    if not isinstance(result, Result) or (source := result.source) is None:
        raise refuse("result", "must come from run, sweep or compare, which note what it was calculated from")
    view = view_of(Run(Request.of(source.analysis, source.model, **source.options), result, {}))
    shown = [block for block in (view.blocks if view else ()) if isinstance(block, Chart)]
    return {
        chart.title: Figure(figure(chart)).update_layout(
            title={"text": chart.title, "automargin": True, "yref": "paper"}
        )
        for chart in shown
    }
