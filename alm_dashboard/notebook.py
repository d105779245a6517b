"""Charts and reports for Python users. Their libraries load on first use, which keeps the command line quick."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from alm_engine import Model, Result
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


def report(
    models: Model | Sequence[Model],
    path: str | PathLike[str],
    *,
    sections: Sequence[str] | str | None = None,
    base: Model | None = None,
    template: str | PathLike[str] | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Path:
    """Write a .pptx, .xlsx or .html report on a model, or on several against the first, as `solvency-lab report` does.

    `sections` picks from the outline, `base` adds the change since that model, and `template` is a PowerPoint file.
    """
    from alm_dashboard.jobs.runs import point_memo
    from alm_dashboard.reports.plan import plan
    from alm_dashboard.reports.writing import computed, writer
    from alm_engine.execution import runtime

    listed = list(models) if isinstance(models, Sequence) else [models]
    for place, given in (("models", listed), ("base", [] if base is None else [base])):
        if not all(isinstance(each, Model) for each in given):
            raise refuse(place, "takes what load_model or with_values returns")
    planned, target, now = plan(listed, sections, base), Path(path), runtime.current()
    settings = replace(now, threads=threads or now.threads, scheduler=scheduler or now.scheduler, memo=point_memo())
    with writer(target, str(target), Path(template) if template else None) as write, runtime.using(settings):
        write(computed(planned))
    return target
