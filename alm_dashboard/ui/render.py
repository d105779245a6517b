"""Views as Dash components."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

import dash_mantine_components as dmc
from dash import dcc, html

from alm_dashboard.figures import CONFIG, figure, height_of, least_width_of
from alm_dashboard.views.blocks import FAILED, TEXT, WARNED, Block, Chart, Headline, Table, View
from alm_dashboard.views.cells import table_text
from alm_dashboard.views.formats import file_stem, to_csv
from alm_engine.analyses.result import Check

Component = Any
PROSE = 40  # characters from which a cell may wrap


def page(title: str, lead: str, *children: Component) -> Component:
    return html.Div([html.H1(title), html.P(lead, className="lead"), *children], className="page")


def section(title: str, lead: str, *children: Component) -> Component:
    return html.Section([html.H2(title), html.P(lead, className="lead") if lead else None, *children])


def card(title: str, *children: Component, wide: bool = False, aside: Component = None) -> Component:
    head = html.Div([html.H3(title), aside], className="card-head") if title else None
    return html.Div([head, *children], className="card wide" if wide else "card")


def controls(*children: Component) -> Component:
    return html.Div(list(children), className="controls")


def alert(title: str, lines: Sequence[str] = (), colour: str = "red") -> Component:
    return dmc.Alert([html.Div(line) for line in lines], title=title, color=colour, variant="light", className="alert")


def _table(table: Table, rows: list[list[str]]) -> Component:
    kinds = ["text" if column.unit == TEXT else "number" for column in table.columns]
    head = html.Tr(
        [html.Th(c.label, className=kind, scope="col") for c, kind in zip(table.columns, kinds, strict=True)]
    )
    body = [
        html.Tr(
            [
                html.Td(cell, className="prose" if len(cell) > PROSE else kind + " indented" * cell[:1].isspace())
                for cell, kind in zip(row, kinds, strict=True)
            ],
            className="bold" * (position in table.bold),
        )
        for position, row in enumerate(rows)
    ]
    return html.Div(html.Table([html.Thead(head), html.Tbody(body)]), className="table-scroll", tabIndex=0)


def download_link(item: Block) -> Component:
    return html.A(
        "CSV",
        href="data:text/csv;charset=utf-8,%EF%BB%BF" + quote(to_csv(item.data)),
        download=f"{file_stem(item.title)}.csv",
        title=f"Download the data of: {item.title}",
        className="download",
    )


def block(item: Block) -> Component:
    """A chart or table in a card, with its data as a download."""
    caption = item.caption
    if isinstance(item, Chart):
        identity = {"id": item.id} if item.id else {}
        size = {"height": height_of(item), "minWidth": least_width_of(item)}
        graph = dcc.Graph(figure=figure(item), config=CONFIG, style=size, **identity)
        content = html.Div(graph, className="chart-scroll")
    else:
        unit, rows = table_text(item)
        content, caption = _table(item, rows), f"Amounts in {unit}. {caption}" if unit else caption
    link = download_link(item)
    return card(
        item.title, content, html.P(caption, className="caption") if caption else None, wide=item.wide, aside=link
    )


def blocks(items: Sequence[Block]) -> Component:
    return html.Div([block(item) for item in items], className="cards")


def headlines(items: Sequence[Headline]) -> Component:
    def tile(item: Headline) -> Component:
        parts = zip((item.label, item.value, item.detail), ("label", "value", "detail"), strict=True)
        return html.Div([html.Div(text, className=name) for text, name in parts], className="headline")

    return html.Div([tile(item) for item in items], className="headlines")


def warned(content: Component, warnings: Sequence[str]) -> Component:
    """Any drawn answer with the warnings below its headlines or finding. assets/warnings.js hides a page's repeats."""
    parts = content if isinstance(content, list) else []
    tops = [k for k, part in enumerate(parts) if getattr(part, "className", "") in ("finding", "headlines")]
    if not (warnings and tops):
        return content
    lines = html.Ul([html.Li(each) for each in warnings])
    box = html.Div([html.Strong(f"⚠ {WARNED}"), lines], className="result-warnings", role="note")
    return [*parts[: tops[-1] + 1], box, *parts[tops[-1] + 1 :]]


def footer(checks: Sequence[Check], notes: Sequence[str]) -> Component:
    passed = sum(check.passed for check in checks)
    lines = [html.Li(f"{'✓' if check.passed else '✗'} {check.name}. {check.detail}.") for check in checks]
    summary = html.Summary(f"{passed} of {len(checks)} self-checks passed")
    details = html.Details([summary, html.Ul(lines)], open=passed < len(checks)) if checks else None
    return html.Div([details, *(html.P(note) for note in notes)], className="footnotes")


def answer(item: View) -> list[Component]:
    """The top of a view: any failed self-check, the finding and the headline figures."""
    failed = [f"{check.name}. {check.detail}." for check in item.checks if not check.passed]
    return [
        alert(FAILED, failed) if failed else None,
        html.P(item.finding, className="finding") if item.finding else None,
        headlines(item.headlines) if item.headlines else None,
    ]


def view(item: View) -> list[Component]:
    return [*answer(item), blocks(item.blocks), footer(item.checks, item.notes)]
