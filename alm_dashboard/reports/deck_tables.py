"""Tables and heatmaps as native PowerPoint tables. Each function returns what its caption must add."""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import Any

from pptx.enum.text import PP_ALIGN
from pptx.util import Inches

from alm_dashboard.figures import amounts_of
from alm_dashboard.reports.slides import (
    LEADING,
    LETTER,
    MUTED,
    WHITE,
    Box,
    add_grid,
    fill_cell,
    height_of,
    is_dark,
    rgb,
)
from alm_dashboard.reports.text import shortened
from alm_dashboard.views import palette
from alm_dashboard.views.blocks import TEXT, Chart, Table
from alm_dashboard.views.cells import table_text
from alm_dashboard.views.formats import amount, fixed, scale_for
from alm_engine.inputs.fields import EUR, PERCENT

SIZES = (12, 11, 10, 9)
MOST_HEAT_ROWS, MOST_HEAT_COLUMNS = 36, 60
NEUTRAL, BLACK = "#f7f7f7", "#000000"  # not the theme's, as a heatmap's colours are not


def _weights(lines: Sequence[Sequence[str]]) -> list[float]:
    """A column is as wide as its cells, and as its header on one or two lines."""
    return [
        3 + min(max(len(head) / 2, min(len(head), 14), *map(len, head.split()), *map(len, cells), 4), 48)
        for head, *cells in zip(*lines, strict=True)
    ]


def _heights(lines: Sequence[Sequence[str]], columns: Sequence[Box], size: float) -> list[float]:
    return [
        0.05 + max(height_of([text], box.width - 0.12, size) for text, box in zip(line, columns, strict=True))
        for line in lines
    ]


def add_table(slide: Any, box: Box, table: Table) -> str:
    unit, rows = table_text(table)
    lines = [[shortened(text, 110) for text in line] for line in ([c.label for c in table.columns], *rows)]
    weights = _weights(lines)
    columns = box.columns(weights, 0)
    sizes = [size for size in SIZES if sum(weights) * LETTER * size / 72 <= box.width] or SIZES[-1:]
    size = next((size for size in sizes if sum(_heights(lines, columns, size)) <= box.height), SIZES[-1])
    heights = _heights(lines, columns, size)
    heights = heights[: max(sum(bottom <= box.height for bottom in accumulate(heights)), 1)]
    air = min((box.height - sum(heights)) / len(heights), 0.14)
    grid = add_grid(slide, box, weights, [height + air for height in heights], table.title)
    for at, (row, line) in enumerate(zip(grid.rows, lines, strict=False), start=-1):
        look: dict[str, Any] = {"rule": palette.PALE} | (
            {"bold": True, "fill": palette.PALE} if at in table.bold else {}
        )
        look = {"bold": True, "colour": MUTED, "rule": MUTED} if at < 0 else look
        for cell, text, column in zip(row.cells, line, table.columns, strict=True):
            fill_cell(cell, text, size, PP_ALIGN.LEFT if column.unit == TEXT else PP_ALIGN.RIGHT, **look)
        for cell, (before, column) in zip(list(row.cells)[1:], pairwise(table.columns), strict=True):
            if column.unit == TEXT != before.unit:
                cell.margin_left = Inches(0.2)
    cut = f"The first {len(heights) - 1} of {len(rows)} rows; the workbook has all. " * (len(heights) <= len(rows))
    return f"Amounts in {unit}. " * bool(unit) + cut


def _blend(colour: str, strength: float) -> str:
    return "#" + "".join(f"{round(a + (b - a) * strength):02x}" for a, b in zip(rgb(NEUTRAL), rgb(colour), strict=True))


def _colouring(chart: Chart, values: Sequence[float]) -> Callable[[float], str]:
    """The scales of the dashboard's heatmaps."""
    if chart.legend:
        return lambda value: chart.legend[int(value)][1]
    low, high = (palette.BAD, palette.GOOD) if chart.high_is_good else (palette.GOOD, palette.BAD)
    start = min(values) if chart.high_is_good and min(values) >= 0 else 0.0
    reach = max(chart.reach, *(abs(value - start) for value in values)) or 1.0
    return lambda value: _blend(low if value < start else high, abs(value - start) / reach)


def axis_labels(chart: Chart) -> list[str]:
    def label(value: Any) -> str:
        if isinstance(value, str):
            return value
        if chart.x_unit == EUR:
            return amount(value)
        return f"{value * 100:.6g}%" if chart.x_unit == PERCENT else f"{value:{',' * bool(chart.x_unit)}.10g}"

    return [label(value) for value in chart.x]


def add_heatmap(slide: Any, box: Box, chart: Chart) -> str:
    rows, labels = chart.series[:MOST_HEAT_ROWS], [shortened(x, 16) for x in axis_labels(chart)[:MOST_HEAT_COLUMNS]]
    values = amounts_of(chart) or [0.0]
    colour_of, (scale, unit) = _colouring(chart, values), scale_for([chart.reach, *values], chart.unit)
    names = [shortened(row.label, 28) for row in rows]
    side = max(map(len, [chart.y_title, *names])) * LETTER * 10 / 72 + 0.2
    width, longest = (box.width - side) / len(labels), max(map(len, labels))
    size = max(min(11, int(width * 72 / (4.2 * LETTER)), int(box.height * 72 / (len(rows) + 3) / LEADING)), 6)
    upright = (longest + 0.5) * LETTER * size / 72 > width
    head = (longest + 2) * LETTER * size / 72 if upright else 0.25
    heights = [head] + [min((box.height - head) / len(rows), 0.55)] * len(rows)
    grid = add_grid(slide, box, [side] + [width] * len(labels), heights, chart.title)
    for at, (cell, text) in enumerate(zip(grid.rows[0].cells, [chart.y_title, *labels], strict=True)):
        fill_cell(cell, text, size, PP_ALIGN.CENTER if at else PP_ALIGN.LEFT, colour=MUTED, padding=0)
        if at and upright:
            cell._tc.get_or_add_tcPr().set("vert", "vert270")
    numbered = not chart.legend and width >= 0.24 and (heights[1] >= 0.3 or not chart.marks)
    decimals = int(max(map(abs, values)) / scale < 100) if chart.unit in (EUR, PERCENT) else 2
    for at, (name, row) in enumerate(zip(names, rows, strict=True)):
        first, *cells = grid.rows[at + 1].cells
        fill_cell(first, name, min(10, int(heights[1] * 72 / LEADING)), padding=0)
        for column, (cell, value) in enumerate(zip(cells, row.values, strict=False)):
            if row.selects:
                fill_cell(cell, "●" * bool(value), size, PP_ALIGN.CENTER, colour=row.colour, rule=WHITE, padding=0)
                continue
            fill, mark = "" if value is None else colour_of(value), chart.marks[at][column] if chart.marks else ""
            number = fixed(value / scale, decimals) if numbered and value is not None else ""
            text = mark if any(map(str.isdigit, mark)) else f"{number} {mark}".strip()
            ink = "" if not fill else NEUTRAL if is_dark(fill) else BLACK
            fill_cell(cell, text, size, PP_ALIGN.CENTER, colour=ink, fill=fill, rule=WHITE, padding=0)
    cut = len(rows) < len(chart.series) or len(labels) < len(chart.x)
    notes = [f"Columns: {chart.x_title.lower()}." * bool(chart.x_title), f"In {unit}." * bool(numbered and unit)]
    return " ".join(filter(None, [*notes, "Cut to fit; the workbook has all." * cut])) + " "
