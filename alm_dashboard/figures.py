"""Charts as Plotly figures, in plain dictionaries."""

import html
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import Chart, Series
from alm_dashboard.views.formats import amount, change, fixed, scale_for

Trace = dict[str, Any]
CONFIG = {"displaylogo": False, "showSendToCloud": False, "displayModeBar": False, "responsive": True}
FONT = "Inter, system-ui, 'Segoe UI', Helvetica, Arial, sans-serif"
HEIGHT = 320
MOST_COLUMNS = 8  # that each get a label; a longer waterfall runs down the page
LABEL_WIDTH = 40  # characters in a line beside a horizontal bar
_BOLD = '<span style="font-weight:bold">{}</span>'
MOST_LABELS = 12  # bars that carry their amounts


def _text(value: Any) -> str:
    """Plotly reads tags in text, and users name their tariffs and scenarios."""
    return html.escape(str(value), quote=False)


def _wrapped(value: Any, width: int) -> str:
    return "<br>".join(map(_text, textwrap.wrap(str(value), width, break_long_words=False)))


def _translucent(colour: str, opacity: float) -> str:
    return f"rgba({int(colour[1:3], 16)},{int(colour[3:5], 16)},{int(colour[5:7], 16)},{opacity})"


def colours_of(chart: Chart) -> list[str]:
    return [each.colour or spare for each, spare in zip(chart.series, cycle(palette.SEQUENCE))]


def amounts_of(chart: Chart) -> list[float]:
    return [value for each in chart.series if not each.selects for value in each.values if value is not None]


def hidden_bars(chart: Chart) -> list[Series]:
    """The overlaid bars of the first series that the second covers, to be drawn once more on top."""
    if not chart.overlaid:
        return []
    first, second = chart.series
    values = [a if a and b and b / a > 1 else None for a, b in zip(first.values, second.values, strict=True)]
    return [Series(first.name, values, first.colour)] * any(values)


def _decimals(largest: float) -> int:
    return 0 if largest >= 100 else 1 if largest >= 10 else 2


def _has_many_years(chart: Chart) -> bool:
    """Columns for a long run of years get a number axis, with a label every few years."""
    columns = chart.kind in ("bars", "stacked", "boxes") and not chart.horizontal and len(chart.x) > MOST_COLUMNS
    return columns and all(isinstance(x, int) and x - k == chart.x[0] for k, x in enumerate(chart.x))


class _Drawing:
    """A chart with its axis values and the scale of its amounts."""

    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self.scale, self.unit = scale_for([chart.reach, *amounts_of(chart)], chart.unit)
        named = any(isinstance(value, str) for value in chart.x)
        self.is_categorical = named or not (chart.kind in ("lines", "fan") or _has_many_years(chart))
        self.x_scale, x_unit = scale_for(chart.x, chart.x_unit) if chart.x_unit else (1.0, "")
        self.x_title = _text(chart.x_title) + (f" ({x_unit})" if x_unit else "")
        width = LABEL_WIDTH if chart.horizontal else max(10, (96 if chart.wide else 60) // max(len(chart.x), 1))
        values = [value if isinstance(value, str) else round(value / self.x_scale, 8) for value in chart.x]
        labels = [f"{value:g}" if isinstance(value, float) else value for value in values]
        wrap = _text if chart.kind == "heatmap" else lambda value: _wrapped(value, width)
        self.x = [wrap(label) for label in labels] if self.is_categorical else values

    def scaled(self, values: Sequence[float | None]) -> list[float | None]:
        return [None if value is None else value / self.scale for value in values]

    def texts(self, each: Series, *, signed: bool = False) -> list[str]:
        return [
            "" if value is None else (change if signed else amount)(value, self.chart.unit) for value in each.values
        ]

    def trace(self, each: Series, **settings: Any) -> Trace:
        along, across = ("y", "x") if self.chart.horizontal else ("x", "y")
        trace: Trace = {
            "name": _text(each.name),
            along: self.x,
            across: self.scaled(each.values),
            "hovertext": self.texts(each),
        }
        if each.errors:
            trace[f"error_{across}"] = {
                "array": self.scaled(each.errors),
                "color": palette.INK,
                "thickness": 1,
                "width": 2,
            }
        return trace | {"hovertemplate": "%{hovertext}<extra>%{fullData.name}</extra>"} | settings


def _lines(drawing: _Drawing) -> list[Trace]:
    chart = drawing.chart
    return [
        drawing.trace(
            each,
            type="scatter",
            mode="lines+markers" if len(chart.x) <= 40 and not each.dashed else "lines",
            line={"color": colour, "width": 1.6 if each.dashed else 2.5, "dash": "dash" if each.dashed else "solid"},
            marker={"size": 5},
            connectgaps=True,  # scenarios are valued at different dates
        )
        for each, colour in zip(chart.series, colours_of(chart), strict=True)
    ]


def _bars(drawing: _Drawing) -> list[Trace]:
    chart = drawing.chart
    labelled = len(chart.x) * len(chart.series) <= (
        MOST_LABELS if chart.kind == "stacked" or chart.wide else 7
    ) and not any(each.errors for each in chart.series)
    again = [
        drawing.trace(each, type="bar", marker={"color": each.colour}, orientation="h", showlegend=False)
        for each in hidden_bars(chart)
    ]
    position = "inside" if chart.kind == "stacked" else "outside"
    return [
        drawing.trace(each, type="bar", marker={"color": colour}, orientation="h" if chart.horizontal else "v")
        | ({"text": drawing.texts(each), "textposition": position, "cliponaxis": False} if labelled else {})
        | {"insidetextanchor": "middle", "textangle": 0}
        for each, colour in zip(chart.series, colours_of(chart), strict=True)
    ] + again


def _labels_at_the_right(waterfall: Trace) -> Trace:
    """Plotly would put that of a fall at the left, over the names of the steps."""
    level, ends = 0.0, []
    for step, measure in zip(waterfall["x"], waterfall["measure"], strict=True):
        start = level if measure == "relative" else 0.0
        level = start + (step or 0.0)
        ends.append(max(start, level))
    look = {"type": "scatter", "mode": "text", "textposition": "middle right", "cliponaxis": False, "hoverinfo": "skip"}
    return look | {"x": ends, "y": waterfall["y"], "text": [f" {text}" for text in waterfall["text"]]}


def _waterfall(drawing: _Drawing) -> list[Trace]:
    chart, (steps,) = drawing.chart, drawing.chart.series
    is_total = [position in chart.totals for position in range(len(chart.x))]
    rise, drop = (palette.GOOD, palette.BAD) if chart.high_is_good else (palette.BAD, palette.GOOD)
    both = zip(is_total, drawing.texts(steps), drawing.texts(steps, signed=True), strict=True)
    texts = [level if total else step for total, level, step in both]
    trace = drawing.trace(
        steps,
        type="waterfall",
        orientation="h" if chart.horizontal else "v",
        measure=["absolute" if total else "relative" for total in is_total],
        text=texts,
        hovertext=texts,
        textposition="none" if chart.horizontal else "outside",
        cliponaxis=False,
        connector={"line": {"color": palette.LIGHT_GREY, "width": 1}},
    )
    colours = {"increasing": rise, "decreasing": drop, "totals": palette.TOTAL}
    trace |= {kind: {"marker": {"color": colour}} for kind, colour in colours.items()}
    return [trace, _labels_at_the_right(trace)] if chart.horizontal else [trace]


def _fan(drawing: _Drawing) -> list[Trace]:
    lowest, low, median, high, highest = drawing.chart.series
    colour, edge = median.colour or palette.BLUE, {"type": "scatter", "mode": "lines", "line": {"width": 0}}
    traces = []
    for bottom, top, opacity in ((lowest, highest, 0.14), (low, high, 0.28)):
        traces.append(drawing.trace(bottom, **edge))
        traces.append(drawing.trace(top, **edge, fill="tonexty", fillcolor=_translucent(colour, opacity)))
    return [*traces, drawing.trace(median, type="scatter", mode="lines", line={"color": colour, "width": 2.5})]


def _boxes(drawing: _Drawing) -> list[Trace]:
    parts = zip(("lowerfence", "q1", "median", "q3", "upperfence"), drawing.chart.series, strict=True)
    box = {"type": "box", "name": "", "x": drawing.x, "marker": {"color": palette.BLUE}, "yhoverformat": ",.2f"}
    return [box | {part: drawing.scaled(each.values) for part, each in parts}]


def _marks(drawing: _Drawing, row: Series) -> Trace:
    """A dot where the row selects, and a speck to click where it does not."""
    return {
        "type": "scatter",
        "mode": "markers",
        "name": _text(row.name),
        "x": drawing.x,
        "y": [_text(row.name)] * len(drawing.x),
        "marker": {
            "size": [11 if value else 3 for value in row.values],
            "color": [row.colour if value else palette.LIGHT_GREY for value in row.values],
            "line": {"width": 0},
            "opacity": 1,
        },
        "hovertext": ["selected" if value else "not selected" for value in row.values],
        "hovertemplate": "%{y}, %{x}: %{hovertext}<extra></extra>",
    }


def _heatmap(drawing: _Drawing) -> list[Trace]:
    """Beside rows of marks the cells show their amounts, in a size that fits."""
    chart, values = drawing.chart, amounts_of(drawing.chart) or [0.0]
    limit = max(chart.reach, *map(abs, values)) / drawing.scale or 1.0
    cells = [[None] * len(chart.x) if row.selects else drawing.scaled(row.values) for row in chart.series]
    marks = [_marks(drawing, row) for row in chart.series if row.selects]
    trace: Trace = {
        "type": "heatmap",
        "x": drawing.x,
        "y": [_text(row.name) for row in chart.series],
        "z": cells,
        "hovertext": [drawing.texts(row) for row in chart.series],
        "hovertemplate": "%{y}, %{x}: %{hovertext}<extra></extra>",
        "hoverongaps": False,
        "xgap": 2,
        "ygap": 2,
    }
    if chart.marks:
        trace |= {
            "text": [list(map(_text, row)) for row in chart.marks],
            "texttemplate": "%{text}",
            "textfont": {"size": 11},
        }
    elif marks:
        texts = [["" if value is None else fixed(value, _decimals(limit)) for value in row] for row in cells]
        trace |= {"text": texts, "texttemplate": "%{text}"}
    if chart.legend:
        names, colours = zip(*chart.legend, strict=True)
        trace["hovertext"] = [
            ["" if value is None else names[int(value)] for value in row.values] for row in chart.series
        ]
        scale = [[position / (len(colours) - 1), colour] for position, colour in enumerate(colours)]
        keys = [
            {"type": "scatter", "x": [None], "y": [None], "name": name, "mode": "markers", "showlegend": True}
            | {"marker": {"color": colour, "symbol": "square", "size": 12}}
            for name, colour in chart.legend
        ]
        return [trace | {"colorscale": scale, "zmin": 0, "zmax": len(colours) - 1, "showscale": False}, *keys]
    low, high = (palette.BAD, palette.GOOD) if chart.high_is_good else (palette.GOOD, palette.BAD)
    if min(values) < 0 or not chart.high_is_good:
        trace |= {"colorscale": [[0, low], [0.5, "#f7f7f7"], [1, high]], "zmin": -limit, "zmax": limit}
    else:
        trace["colorscale"] = [[0, "#f7f7f7"], [1, high]]
    bar = {"title": {"text": drawing.unit, "side": "right"}, "thickness": 12, "outlinewidth": 0}
    return [trace | {"colorbar": bar}, *marks]


_TRACES: dict[str, Callable[[_Drawing], list[Trace]]] = {
    "lines": _lines,
    "bars": _bars,
    "stacked": _bars,
    "waterfall": _waterfall,
    "fan": _fan,
    "boxes": _boxes,
    "heatmap": _heatmap,
}


def _turned(chart: Chart) -> Chart:
    return replace(chart, horizontal=True) if chart.kind == "waterfall" and len(chart.x) > MOST_COLUMNS else chart


def height_of(chart: Chart) -> int:
    if chart.kind == "heatmap":
        row = 24 if any(each.selects for each in chart.series) else 17
        return min(max(110 + row * len(chart.series), 110 + 44 * min(len(chart.series), 6)), 900)
    row = 30 if any(len(str(label)) > LABEL_WIDTH for label in chart.x) else 22
    return max(HEIGHT, 90 + row * len(chart.x)) if _turned(chart).horizontal else HEIGHT


def least_width_of(chart: Chart) -> int:
    """In pixels, for columns that carry a name or an amount. On a narrower screen the chart scrolls."""
    named = chart.kind in ("waterfall", "heatmap") or any(isinstance(value, str) for value in chart.x)
    bars = len(chart.x) * len(chart.series)
    grouped = chart.kind == "bars" and len(chart.x) < bars <= MOST_LABELS
    return (
        min(70 + (60 * bars if grouped else 44 * len(chart.x)), 720) if named and not _turned(chart).horizontal else 0
    )


def figure(chart: Chart) -> dict[str, Any]:
    chart = _turned(chart)
    drawing = _Drawing(chart)
    axis = {"automargin": True, "fixedrange": True, "linecolor": palette.LIGHT_GREY}
    along = axis | {"title": {"text": drawing.x_title, "standoff": 8}, "showgrid": False, "zeroline": False}
    across = axis | {"title": {"text": drawing.unit, "standoff": 8}, "gridcolor": palette.PALE, "showline": False}
    across |= {"zerolinecolor": palette.LIGHT_GREY, "tickformat": ",~g"}
    if drawing.is_categorical:
        along |= {"type": "category", "autotickangles": [0, -90]}
        along |= {"tickfont": {"size": 11 if len(chart.x) <= 12 else 10}}
    elif all(isinstance(value, int) for value in chart.x):
        along |= {"tickformat": "d"} | ({"dtick": 1} if len(chart.x) < 8 else {})
    if chart.kind == "heatmap":
        across = axis | {"title": {"text": _text(chart.y_title)}, "type": "category", "autorange": "reversed"}
        across |= {"showgrid": False, "showline": False}
        if any(row.selects for row in chart.series):
            labels = [_text(row.label) if row.selects else _BOLD.format(_text(row.name)) for row in chart.series]
            across |= {"tickvals": [_text(row.name) for row in chart.series], "ticktext": labels}
            across |= {"autorange": False, "range": [len(labels) - 0.5, -0.5]}
            along |= {"range": [-0.5, len(chart.x) - 0.5]}
    layout = {
        "height": height_of(chart),
        "margin": {
            "l": 8,
            "r": 64 if chart.horizontal and chart.kind == "waterfall" else 16,
            "t": 20,
            "b": 12,
            "pad": 2,
        },
        "font": {"family": FONT, "size": 12, "color": palette.INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "barmode": "relative" if chart.kind == "stacked" else "overlay" if chart.overlaid else "group",
        "bargap": 0.08 if len(chart.x) > 30 else 0.3,
        "hovermode": "x unified" if chart.kind in ("lines", "fan") else "closest",
        "showlegend": bool(chart.legend) or (chart.kind in ("lines", "bars", "stacked") and len(chart.series) > 1),
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.02,
            "yanchor": "bottom",
            "traceorder": "normal",
            "font": {"size": 11},
        },
        "xaxis": across if chart.horizontal else along,
        "yaxis": along | {"autorange": "reversed", "ticksuffix": " "} if chart.horizontal else across,
    }
    if chart.kind == "stacked":
        layout["uniformtext"] = {"mode": "hide", "minsize": 11}
    return {"data": _TRACES[chart.kind](drawing), "layout": layout}
