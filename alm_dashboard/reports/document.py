"""A report as one HTML file. It carries Plotly, and its content security policy forbids every request."""

from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from alm_dashboard.figures import CONFIG, figure
from alm_dashboard.reports import inputs
from alm_dashboard.reports.report import Report, without_errors
from alm_dashboard.reports.text import first_sentence, plain, unbroken_end
from alm_dashboard.views.blocks import FAILED, TEXT, WARNED, Chart, Table
from alm_dashboard.views.cells import table_text

TALLEST = 700  # pixels: a chart with its headings fits a printed page


def _figure(chart: Chart) -> dict[str, Any]:
    drawn = figure(chart)
    drawn["layout"]["height"] = min(drawn["layout"]["height"], TALLEST)
    return drawn


def render(report: Report) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: value if isinstance(value, Markup) else plain(value),
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["table"] = lambda block: isinstance(block, Table)
    environment.globals |= {"figure": _figure, "table_text": table_text, "first_sentence": first_sentence}
    environment.filters |= {"without_errors": without_errors, "unbroken_end": unbroken_end}
    page = environment.get_template("document.html").render(
        report=report,
        inputs=inputs,
        plotly=Markup(get_plotlyjs()),
        config=CONFIG | {"responsive": False},
        TEXT=TEXT,
        FAILED=FAILED,
        WARNED=WARNED,
    )
    return page.encode()
