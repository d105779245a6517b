"""Each kind of chart as a native PowerPoint chart."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LABEL_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
)
from pptx.enum.dml import MSO_LINE
from pptx.util import Pt

from alm_dashboard.figures import colours_of, hidden_bars
from alm_dashboard.reports.deck_drawing import SIZE, Drawing, element
from alm_dashboard.reports.slides import WHITE, Box, paint, rgb, write
from alm_dashboard.views import palette
from alm_dashboard.views.blocks import Chart, Series
from alm_dashboard.views.formats import amount, change

MOST_LABELS = 24  # of bars that show their values
HEADROOM = 0.07  # of a waterfall's height, for its labels


def _lines(drawing: Drawing) -> None:
    chart = drawing.chart
    named = any(isinstance(x, str) for x in chart.x)
    drawn = drawing.place(XL_CHART_TYPE.LINE, chart.series) if named else drawing.place_points()
    for line, each, colour in zip(drawn.series, chart.series, colours_of(chart), strict=True):
        line.format.line.color.rgb, line.format.line.width = rgb(colour), Pt(1.5 if each.dashed else 2.5)
        line.format.line.dash_style = MSO_LINE.DASH if each.dashed else MSO_LINE.SOLID
        if sum(value is not None for value in each.values) == 1:
            line.marker.style = XL_MARKER_STYLE.CIRCLE
            paint(line.marker.format.fill, colour)


def _fan(drawing: Drawing) -> None:
    """The median, with the quantiles around it as fainter lines."""
    colours = (palette.LIGHT_GREY, palette.SKY, palette.BLUE, palette.SKY, palette.LIGHT_GREY)
    lines = [
        replace(each, colour=colour, dashed=colour != palette.BLUE)
        for each, colour in zip(drawing.chart.series, colours, strict=True)
    ]
    drawing.chart = replace(drawing.chart, series=lines)
    _lines(drawing)


def _floating(edges: Sequence[Sequence[float]], names: Sequence[str]) -> list[Series]:
    """Stacked series that float between rising edges: a base, the bands above zero, then the same bands below it."""
    bands = [list(zip(lower, upper, strict=True)) for lower, upper in pairwise(edges)]
    base = Series("Base", [max(bottom, 0) + min(top, 0) for bottom, top in zip(edges[0], edges[-1], strict=True)])
    above = [Series(name, [max(b, 0) - max(a, 0) for a, b in band]) for name, band in zip(names, bands, strict=True)]
    below = [
        Series(f"{name}, below zero", [min(a, 0) - min(b, 0) for a, b in band])
        for name, band in zip(names, bands, strict=True)
    ]
    return [base, *above, *reversed(below)]


def _boxes(drawing: Drawing) -> None:
    """Floating columns. The pale ends are the whiskers, and the two blues meet at the median."""
    edges = [[value or 0.0 for value in each.values] for each in drawing.chart.series]
    names = [f"{lower.name} to {upper.name}" for lower, upper in pairwise(drawing.chart.series)]
    drawn = drawing.place(XL_CHART_TYPE.COLUMN_STACKED, _floating(edges, names), legend=False)
    base, *bands = drawn.series
    base.format.fill.background()
    colours = [palette.LIGHT_GREY, palette.SKY, palette.BLUE, palette.LIGHT_GREY]
    for band, colour in zip(bands, colours + colours[::-1], strict=True):
        paint(band.format.fill, colour)


def _covered(chart: Chart, bars: Series) -> list[int]:
    """The overlaid bars that end within a longer one, and so have no room for a label."""
    rows = zip(bars.values, *(each.values for each in chart.series if chart.overlaid), strict=True)
    return [at for at, (own, *row) in enumerate(rows) if own and any(each and each / own > 1 for each in row)]


def _bars(drawing: Drawing) -> None:
    chart, stacked = drawing.chart, drawing.chart.kind == "stacked"
    kind = ("BAR" if chart.horizontal else "COLUMN") + ("_STACKED" if stacked else "_CLUSTERED")
    again = hidden_bars(chart)
    drawn = drawing.place(XL_CHART_TYPE[kind], [*chart.series, *again])
    if chart.overlaid:
        drawn.plots[0].overlap = 100
    for each in again:
        paint(drawn.series[2].format.fill, each.colour)
        drawn.series[2].invert_if_negative = False
        drawn.legend._element.insert(1, element('<c:legendEntry><c:idx val="2"/><c:delete val="1"/></c:legendEntry>'))
    drawn.plots[0].gap_width, drawn.plots[0].vary_by_categories = 15 if len(chart.x) > 30 else 50, False
    drawn.category_axis.reverse_order = chart.horizontal
    if chart.horizontal:
        drawn.value_axis.tick_label_position = XL_TICK_LABEL_POSITION.HIGH
    largest = max((abs(value or 0) for each in chart.series for value in each.values), default=0)
    for bars, each, colour in zip(drawn.series, chart.series, colours_of(chart), strict=False):
        paint(bars.format.fill, colour)
        bars.invert_if_negative = False
        roomy = not stacked or all(abs(value) > 0.08 * largest for value in each.values if value is not None)
        if roomy and len(chart.x) * len(chart.series) <= MOST_LABELS:
            labels = bars.data_labels
            labels.show_value, labels.font.size = True, Pt(SIZE - 1)
            labels.number_format = drawing.number_format
            labels.position = XL_LABEL_POSITION.CENTER if stacked else XL_LABEL_POSITION.OUTSIDE_END
            if not stacked:
                drawn.value_axis.tick_label_position = XL_TICK_LABEL_POSITION.NONE
                drawn.value_axis.has_major_gridlines = False
            for at in reversed(_covered(chart, each)):
                labels._element.insert(0, element(f'<c:dLbl><c:idx val="{at}"/><c:delete val="1"/></c:dLbl>'))
            if stacked and sum(rgb(colour)) < 400:
                labels.font.color.rgb = rgb(WHITE)


def spans(chart: Chart) -> list[tuple[float, float]]:
    """The bottom and top of each bar of a waterfall."""
    found, level = [], 0.0
    for at, value in enumerate(chart.series[0].values):
        start = 0.0 if at in chart.totals else level
        level = start + (value or 0.0)
        found.append((min(start, level), max(start, level)))
    return found


def _waterfall(drawing: Drawing) -> None:
    """Stacked columns on an invisible base. A bar that crosses zero has a part on each side."""
    chart, bars = drawing.chart, spans(drawing.chart)
    room = HEADROOM * (max(0, *(top for _, top in bars)) - min(0, *(bottom for bottom, _ in bars)))
    parts = [*_floating(list(zip(*bars, strict=True)), ["Step"]), Series("Room for the label", [room] * len(bars))]
    drawn = drawing.place(XL_CHART_TYPE.COLUMN_STACKED, parts, legend=False)
    drawn.plots[0].gap_width = 40
    drawn.value_axis.has_major_gridlines = False
    base, above, below, labels = drawn.series
    base.format.fill.background()
    labels.format.fill.background()
    size = SIZE if drawing.box.width / len(bars) > 0.8 else SIZE - 2
    rise, drop = (palette.GOOD, palette.BAD) if chart.high_is_good else (palette.BAD, palette.GOOD)
    for at, value in enumerate(chart.series[0].values):
        colour = palette.TOTAL if at in chart.totals else rise if (value or 0) >= 0 else drop
        for part in (above, below):
            paint(part.points[at].format.fill, colour)
            part._element.xpath("c:dPt/c:idx")[-1].addnext(element('<c:invertIfNegative val="0"/>'))
        label = labels.points[at].data_label
        is_total = at in chart.totals
        write(label.text_frame, [(amount if is_total else change)(value, chart.unit)], size, bold=is_total)
        label.position = XL_LABEL_POSITION.INSIDE_BASE


_KINDS: dict[str, Callable[[Drawing], None]] = {
    "lines": _lines,
    "bars": _bars,
    "stacked": _bars,
    "waterfall": _waterfall,
    "fan": _fan,
    "boxes": _boxes,
}


def add_chart(slide: Any, box: Box, chart: Chart) -> None:
    _KINDS[chart.kind](Drawing(slide, box, chart))
