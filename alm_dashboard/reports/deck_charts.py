"""Charts as native PowerPoint charts, each with its data in an embedded workbook."""

import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from pptx.chart.data import CategoryChartData, XyChartData
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LABEL_POSITION,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
    XL_TICK_MARK,
)
from pptx.enum.dml import MSO_LINE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from alm_dashboard.figures import colours_of, hidden_bars
from alm_dashboard.reports.deck_tables import axis_labels
from alm_dashboard.reports.sheets import new_workbook, write_text
from alm_dashboard.reports.slides import LETTER, MUTED, WHITE, Box, paint, rgb, write
from alm_dashboard.reports.text import plain
from alm_dashboard.views import palette
from alm_dashboard.views.blocks import Chart, Series
from alm_dashboard.views.formats import amount, change, scale_for

SIZE = 11
MOST_LABELS = 24  # of bars that show their values
HEADROOM = 0.07  # of a waterfall's height, for its labels


class _TextStaysText:
    """python-pptx would write a name such as =1+1 into the chart's workbook as a formula."""

    _workbook_writer: Any

    @property
    def xlsx_blob(self) -> bytes:
        target = io.BytesIO()
        with new_workbook(target) as book:
            sheet = book.add_worksheet()
            sheet.add_write_handler(str, write_text)
            self._workbook_writer._populate_worksheet(book, sheet)
        return target.getvalue()


class _Categories(_TextStaysText, CategoryChartData):
    pass


class _Points(_TextStaysText, XyChartData):
    pass


def _c(xml: str) -> Any:
    """An element of the chart namespace."""
    return parse_xml(f"<root {nsdecls('c', 'a')}>{xml}</root>")[0]


def _axis_title(axis: Any, text: str) -> None:
    if text:
        write(axis.axis_title.text_frame, [text], SIZE, MUTED)
        axis.axis_title.text_frame.paragraphs[0].runs[0].font.bold = False


class _Drawing:
    """A chart on a slide, its amounts scaled to the axis's unit."""

    def __init__(self, slide: Any, box: Box, chart: Chart) -> None:
        self.slide, self.box, self.chart = slide, box, chart
        values = [value for each in chart.series for value in each.values if value is not None]
        self.scale, self.unit = scale_for(values, chart.unit, 200 if chart.kind == "bars" else 2)  # as in a table
        largest = max(map(abs, values), default=0.0) / self.scale
        self.number_format = "#,##0" if largest >= 100 else "#,##0.0" if largest >= 10 else "0.00"
        self.axis_format = "#,##0" if largest >= 10 else "General"

    def scaled(self, values: Sequence[float | None]) -> list[float | None]:
        return [None if value is None else value / self.scale for value in values]

    def place(self, kind: XL_CHART_TYPE, series: Sequence[Series], legend: bool = True) -> Any:
        data = _Categories(self.number_format)
        data.categories = [plain(label) or " " for label in axis_labels(self.chart)]
        for each in series:
            data.add_series(plain(each.name), self.scaled(each.values))
        drawn = self._add(kind, data, legend and len(series) > 1, self.chart.x_title)
        if not self.chart.horizontal:
            self._fit_labels(drawn.category_axis)
        return drawn

    def _fit_labels(self, axis: Any) -> None:
        """Labels shrink to stay level. Those that still do not fit are left to slant or be thinned out."""
        room = (self.box.width - 0.9) * 72 / len(self.chart.x)  # points a category
        letters = max(len(word) for label in axis_labels(self.chart) for word in f"{label} -".split())
        size = min(int(room / (letters * LETTER)), SIZE)
        axis.tick_labels.font.size = Pt(max(size, 8))
        if size >= 8:
            axis._element.xpath("c:txPr/a:bodyPr")[0].attrib.update({"rot": "0", "vert": "horz"})

    def place_points(self) -> Any:
        """Lines over a numeric axis."""
        chart, data = self.chart, _Points(self.number_format)
        scale, unit = scale_for(chart.x, chart.x_unit)
        for each in chart.series:
            points = data.add_series(plain(each.name))
            for x, value in zip(chart.x, self.scaled(each.values), strict=True):
                points.add_data_point(x / scale, value)
        title = chart.x_title + f" ({unit})" * bool(unit)
        drawn = self._add(XL_CHART_TYPE.XY_SCATTER_LINES_NO_MARKERS, data, len(chart.series) > 1, title)
        axis = drawn.category_axis
        axis.tick_labels.number_format = "General"
        if all(isinstance(x, int) for x in chart.x) and 0 < (span := max(chart.x) - min(chart.x)) <= 200:
            axis.minimum_scale, axis.maximum_scale = min(chart.x), max(chart.x)
            axis.major_unit = 1 if span <= 8 else 2 if span <= 16 else 5 if span <= 45 else 10
        return drawn

    def _add(self, kind: XL_CHART_TYPE, data: Any, legend: bool, x_title: str) -> Any:
        shape = self.slide.shapes.add_chart(kind, *self.box.emu, data)
        shape.name, drawn = plain(self.chart.title), shape.chart
        shape.element.xpath(".//p:cNvPr")[0].set("descr", shape.name)
        drawn.has_title, drawn.has_legend, drawn.font.size = False, legend, Pt(SIZE)
        if legend:
            drawn.legend.position, drawn.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False
        along, across = drawn.category_axis, drawn.value_axis
        along.major_tick_mark = across.major_tick_mark = XL_TICK_MARK.NONE
        along.tick_label_position = across.tick_label_position = XL_TICK_LABEL_POSITION.LOW
        along.format.line.color.rgb, along.has_major_gridlines = rgb(palette.GREY), False
        across.major_gridlines.format.line.color.rgb = rgb(palette.PALE)
        across.format.line.fill.background()
        across.tick_labels.number_format, across.tick_labels.font.color.rgb = self.axis_format, rgb(MUTED)
        _axis_title(along, x_title)
        _axis_title(across, self.unit)
        return drawn


def _lines(drawing: _Drawing) -> None:
    chart = drawing.chart
    named = any(isinstance(x, str) for x in chart.x)
    drawn = drawing.place(XL_CHART_TYPE.LINE, chart.series) if named else drawing.place_points()
    for line, each, colour in zip(drawn.series, chart.series, colours_of(chart), strict=True):
        line.format.line.color.rgb, line.format.line.width = rgb(colour), Pt(1.5 if each.dashed else 2.5)
        line.format.line.dash_style = MSO_LINE.DASH if each.dashed else MSO_LINE.SOLID
        if sum(value is not None for value in each.values) == 1:
            line.marker.style = XL_MARKER_STYLE.CIRCLE
            paint(line.marker.format.fill, colour)


def _fan(drawing: _Drawing) -> None:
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


def _boxes(drawing: _Drawing) -> None:
    """Floating columns. The pale ends are the whiskers, and the two blues meet at the median."""
    edges = [[value or 0.0 for value in each.values] for each in drawing.chart.series]
    names = [f"{lower.name} to {upper.name}" for lower, upper in pairwise(drawing.chart.series)]
    drawn = drawing.place(XL_CHART_TYPE.COLUMN_STACKED, _floating(edges, names), legend=False)
    base, *bands = drawn.series
    base.format.fill.background()
    colours = [palette.LIGHT_GREY, palette.SKY, palette.BLUE, palette.LIGHT_GREY]
    for band, colour in zip(bands, colours + colours[::-1], strict=True):
        paint(band.format.fill, colour)


def _bars(drawing: _Drawing) -> None:
    chart, stacked = drawing.chart, drawing.chart.kind == "stacked"
    kind = ("BAR" if chart.horizontal else "COLUMN") + ("_STACKED" if stacked else "_CLUSTERED")
    again = hidden_bars(chart)
    drawn = drawing.place(XL_CHART_TYPE[kind], [*chart.series, *again])
    if chart.overlaid:
        drawn.plots[0].overlap = 100
    for each in again:
        paint(drawn.series[2].format.fill, each.colour)
        drawn.series[2].invert_if_negative = False
        drawn.legend._element.insert(1, _c('<c:legendEntry><c:idx val="2"/><c:delete val="1"/></c:legendEntry>'))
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


def _waterfall(drawing: _Drawing) -> None:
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
            part._element.xpath("c:dPt/c:idx")[-1].addnext(_c('<c:invertIfNegative val="0"/>'))
        label = labels.points[at].data_label
        is_total = at in chart.totals
        write(label.text_frame, [(amount if is_total else change)(value, chart.unit)], size, bold=is_total)
        label.position = XL_LABEL_POSITION.INSIDE_BASE


_KINDS: dict[str, Callable[[_Drawing], None]] = {
    "lines": _lines,
    "bars": _bars,
    "stacked": _bars,
    "waterfall": _waterfall,
    "fan": _fan,
    "boxes": _boxes,
}


def add_chart(slide: Any, box: Box, chart: Chart) -> None:
    _KINDS[chart.kind](_Drawing(slide, box, chart))
