"""What every native PowerPoint chart needs: its data in an embedded workbook, its axes and its labels."""

import io
import math
from collections.abc import Sequence
from typing import Any

from pptx.chart.data import CategoryChartData, XyChartData
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LEGEND_POSITION,
    XL_TICK_LABEL_POSITION,
    XL_TICK_MARK,
)
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from alm_dashboard.reports.deck_tables import axis_labels
from alm_dashboard.reports.sheets import new_workbook, write_text
from alm_dashboard.reports.slides import LETTER, MUTED, Box, rgb, write
from alm_dashboard.reports.text import plain
from alm_dashboard.views import palette
from alm_dashboard.views.blocks import Chart, Series
from alm_dashboard.views.formats import scale_for
from alm_engine.inputs.fields import EUR

SIZE = 11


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


def element(xml: str) -> Any:
    """An element of the chart namespace."""
    return parse_xml(f"<root {nsdecls('c', 'a')}>{xml}</root>")[0]


def _axis_title(axis: Any, text: str) -> None:
    if text:
        write(axis.axis_title.text_frame, [text], SIZE, MUTED)
        axis.axis_title.text_frame.paragraphs[0].runs[0].font.bold = False


class Drawing:
    """A chart on a slide, its amounts scaled to the axis's unit."""

    def __init__(self, slide: Any, box: Box, chart: Chart) -> None:
        self.slide, self.box, self.chart = slide, box, chart
        values = [value for each in chart.series for value in each.values if value is not None]
        self.scale, self.unit = scale_for(values, chart.unit, 200 if chart.horizontal else 2)  # as in a table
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
        values = [value for each in series for value in each.values if value]
        if kind != XL_CHART_TYPE.LINE and values and min(values) * max(values) > 0:  # bars start at zero
            setattr(drawn.value_axis, "minimum_scale" if values[0] > 0 else "maximum_scale", 0)
        if not self.chart.horizontal:
            self._fit_labels(drawn.category_axis)
        return drawn

    def _fit_labels(self, axis: Any) -> None:
        """Labels shrink to stay level. Those that still do not fit are left to slant or be thinned out."""
        if self.chart.x_unit == EUR:  # a histogram
            skip = math.ceil(len(self.chart.x) / max(self.box.width - 1, 1))
            axis._element.xpath("c:noMultiLvlLbl")[0].addprevious(element(f'<c:tickLblSkip val="{skip}"/>'))
            return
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
                if value is not None or not any(each.values):  # scenarios are valued at different dates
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
