"""A report as an Excel workbook. Amounts are whole EUR on display and unrounded underneath."""

import io
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from alm_dashboard.reports import codes, inputs
from alm_dashboard.reports.report import Report, Scenario
from alm_dashboard.reports.sheets import Cell, Sheet, new_workbook
from alm_dashboard.reports.text import plain
from alm_dashboard.views import balance_sheet, matching
from alm_dashboard.views.blocks import COUNT, FAILED, TEXT, Block, Chart, Column, Table
from alm_engine.analyses.registry import ANALYSES
from alm_engine.inputs.fields import EUR, PERCENT, Spec, specs

_ABOUT = (4, 130)  # the columns that a paragraph of the first sheet spans, and the characters that they hold
_CAPTIONED = ("waterfall", "stacked", "heatmap")  # the captions of other charts explain the drawing


def _number_format(unit: str, decimals: int | None = None) -> str:
    if unit == TEXT:
        return "General"
    decimals = (0 if unit in (EUR, COUNT) else 2) if decimals is None else decimals
    fraction = ("." + "0" * decimals) * bool(decimals)
    return f"0{fraction}%" if unit == PERCENT else f"#,##0{fraction}"


def _right(*labels: str) -> list[Cell]:
    return [Cell(label, align="right") for label in labels]


def _cell(value: Any, unit: str, decimals: int | None = None) -> Cell:
    """A number in a column of text, such as a year, stands to the left like its heading."""
    return Cell(value, _number_format(unit, decimals), "left" if unit == TEXT else "right")


def _unit(unit: str) -> Cell:
    """A percentage shows its own."""
    return Cell("" if unit == PERCENT else unit)


def _write_table(sheet: Sheet, table: Table) -> None:
    header = [_cell(c.heading, c.unit) for c in table.columns]
    columns = [[_cell(value, c.unit, c.decimals) for value in table.rows[c.key].tolist()] for c in table.columns]
    sheet.table(header, zip(*columns, strict=True), table.bold)


def _write_chart(sheet: Sheet, chart: Chart) -> None:
    unit = f" ({chart.unit})" if chart.unit not in ("", PERCENT, COUNT) else ""
    along = chart.x_unit or TEXT
    columns = [[_cell((chart.x_title or "Item") + " (EUR)" * (along == EUR), along)]]
    columns[0] += [_cell(x, along) for x in chart.x]
    for at, each in enumerate(chart.series):
        if each.selects:
            columns.append([Cell(each.name), *(Cell("●" * bool(value)) for value in each.values)])
            continue
        columns.append([*_right(each.name + unit), *(_cell(value, chart.unit) for value in each.values)])
        if chart.kind == "waterfall" and chart.unit == PERCENT:
            for row in set(range(len(chart.x))) - set(chart.totals):
                columns[-1][row + 1] = Cell(100 * (each.values[row] or 0), '0.00" points"', "right")
        if each.errors:
            columns.append([*_right("Standard error" + unit), *(_cell(error, chart.unit) for error in each.errors)])
        if chart.marks:
            columns.append([Cell("Selected"), *map(Cell, chart.marks[at])])
    header, *rows = zip(*columns, strict=True)
    sheet.table(header, rows, chart.totals)


def _write_block(sheet: Sheet, block: Block) -> None:
    if isinstance(block, Table):
        sheet.heading(block.title, block.caption)
        _write_table(sheet, block)
    else:
        sheet.heading(block.title, block.caption * (block.kind in _CAPTIONED))
        _write_chart(sheet, block)


def _about(book: Any, report: Report) -> None:
    sheet = Sheet(book, "About", f"{report.title}: {report.subject}", f"{report.dates}. {report.origin}.")
    for text in [FAILED, *report.failures] if report.failures else []:
        sheet.paragraph(text, *_ABOUT, style="alarm")
    for warning in report.warnings:
        sheet.paragraph(f"Warning: {warning}", *_ABOUT, style="alarm")
    described = [f"{each.label}: {each.description}" for each in report.scenarios if each.description]
    findings = list(dict.fromkeys([report.finding, *(section.finding for section in report.sections)]))
    for title, texts in {
        "Findings": findings,
        "Scenarios": described,
        "Limits": report.limits + report.methods,
    }.items():
        if texts:
            sheet.heading(title)
        for text in texts:
            sheet.paragraph(text, *_ABOUT)
    _write_block(sheet, inputs.checks_table(report))
    _write_block(sheet, inputs.runs_table(report))


def _figures(book: Any, report: Report) -> None:
    sheet = Sheet(book, "Results", "Results", "An empty value is not defined, or not counted, in that scenario.")
    lines: dict[tuple[str, str], dict[str, Any]] = {}
    for each in report.scenarios:
        for analysis, run in each.runs.items():
            for name, figure in run.result.figures.items():
                lines.setdefault((analysis, name), {})[each.label] = figure
    labels = [each.label for each in report.scenarios]

    def rows() -> Iterator[list[Cell]]:
        for (analysis, name), figures in lines.items():
            sample, found = next(iter(figures.values())), [figures.get(label) for label in labels]
            values = [value for figure in found for value in ((figure.value, figure.se) if figure else (None, None))]
            cells = [Cell(value, _number_format(sample.unit)) for value in values]
            yield [Cell(ANALYSES[analysis].title), Cell(sample.label), *cells, _unit(sample.unit), Cell(name)]

    titles = [title for label in labels for title in (label, "Standard error")]
    sheet.freeze()
    sheet.table([Cell("Analysis"), Cell("Figure"), *_right(*titles), Cell("Unit"), Cell("Name")], rows())


def _topics(book: Any, report: Report) -> None:
    sheets: dict[str, Sheet] = {}
    for section in report.sections:
        if section.topic not in sheets:
            findings = " ".join(each.finding for each in report.sections if each.topic == section.topic)
            sheets[section.topic] = Sheet(book, section.topic, section.topic, findings)
        for block in {each.title: each for each in (*section.blocks, *section.details)}.values():  # the fuller of two
            _write_block(sheets[section.topic], block)


def _yearly_tables(scenario: Scenario) -> Iterator[Table]:
    if run := scenario.runs.get("balance-sheet"):
        for table in reversed(balance_sheet.year_tables(run.result.tables["years"], scenario.label)):
            yield replace(table, caption="The run-off in the certainty-equivalent scenario, not discounted.")
        if "cash_flows" in run.result.tables:
            yield matching.cash_flow_table(run.result.tables["cash_flows"], scenario.label)
    if run := scenario.runs.get("unit-linked"):
        columns = [Column("year", "Policy year", TEXT), Column("policies", "Policies", COUNT)]
        columns += [Column("funds", "Funds"), Column("sum_at_risk", "Sum at risk")]
        caption = "Risk-neutral means at each year's start. Its flows are given only as present values, by source."
        yield Table(f"The unit-linked book, {scenario.label}", run.result.tables["years"], columns, caption)


def _cash_flows(book: Any, report: Report) -> None:
    if tables := [table for each in report.scenarios for table in _yearly_tables(each)]:
        sheet = Sheet(book, "Cash flows", "Cash flows")
        for table in tables:
            _write_block(sheet, table)


def _reporting_codes(book: Any, report: Report) -> None:
    found = {
        each.label: codes.coded_figures(each.model, each.runs["solvency"].result, each.runs["balance-sheet"].result)
        for each in report.scenarios
        if "solvency" in each.runs
    }
    if not found:
        Sheet(book, "Reporting codes", "Reporting codes", "Only participating business is mapped to the templates.")
        return
    sheet = Sheet(book, "Reporting codes", "Reporting codes", codes.ADVICE)

    def rows() -> Iterator[list[Cell]]:
        for line in next(iter(found.values())).itertuples():
            style = _number_format(PERCENT if (line.table, line.row) in codes.RATIOS else EUR)
            texts = (line.table, codes.TEMPLATES[line.table[:7]], line.row, line.item, line.column, line.heading)
            values = [Cell(each.at[line.Index, "value"], style) for each in found.values()]
            yield [*map(Cell, texts), *values, Cell(line.remark)]

    titles = ("Table", "Template", "Row", "Item", "Column", "Heading")
    sheet.freeze()
    sheet.table([*map(Cell, titles), *_right(*found), Cell("Remark")], rows())


def _input_cell(value: Any, spec: Spec) -> Cell:
    if isinstance(value, bool | str | list):
        return Cell(inputs.Input("", "", spec, value).text, align="right")
    if value is None or not (spec.unit == PERCENT or inputs.is_grouped(value, spec)):
        return Cell(value)
    return Cell(value, "0.00##%" if spec.unit == PERCENT else _number_format(EUR, 0 if value % 1 == 0 else 2))


def _inputs(book: Any, report: Report) -> None:
    note = "Every input that bears on these results; an empty one is not set or not used. Lists are on the next sheet."
    sheet = Sheet(book, "Inputs", "Inputs", note + " Shaded rows differ." * report.is_comparison)
    lines = [line for line in inputs.side_by_side(report) if line[0].key not in ("name", "description")]
    rows = [
        [
            *map(Cell, (sample.group, sample.spec.title)),
            *(_input_cell(each.value if each else None, sample.spec) for each in values),
            _unit(sample.spec.unit),
            Cell(sample.key),
        ]
        for sample, values in lines
    ]
    differing = [at for at, (_, values) in enumerate(lines) if any(each != values[0] for each in values)]
    labels = _right(*(each.label for each in report.scenarios))
    sheet.freeze()
    sheet.table([Cell("Group"), Cell("Input"), *labels, Cell("Unit"), Cell("Key")], rows, differing)


def _input_tables(book: Any, report: Report) -> None:
    sheet = Sheet(book, "Input tables", "Input tables")
    for sample, values in inputs.side_by_side(report):
        if sample.spec.kind not in inputs.LISTS:
            continue
        lists = [each.value if each else None for each in values]
        for at, items in enumerate(lists):
            if items and items not in lists[:at]:
                holders = [each.label for each, other in zip(report.scenarios, lists, strict=True) if other == items]
                sheet.heading(f"{sample.spec.title} ({sample.key})", ", ".join(holders) * report.is_comparison)
                _write_list(sheet, sample.spec, items)


def _write_list(sheet: Sheet, spec: Spec, items: list[Any]) -> None:
    columns = list(specs(spec.section).values()) if spec.section else [spec]
    yearly, nested = ([c for c in columns if spec.section and c.kind == kind] for kind in ("numbers", "rows"))
    rows = (
        [Cell(at), *(_input_cell(item[c.name] if spec.section else item, c) for c in columns)]
        for at, item in enumerate(items, start=1)
    )
    titles = (c.title + f" ({c.unit})" * (c.unit not in ("", PERCENT)) for c in columns)
    sheet.table(_right("Row", *titles), rows)
    for item in items if yearly else ():
        for version in (item, *(each for c in nested for each in item[c.name])):
            sheet.heading(f"{item['name']}, {version.get('stress', 'best estimate')}")
            years = enumerate(zip_longest(*(version[c.name] for c in yearly)), start=1)
            lines = ([Cell(year), *map(_input_cell, amounts, yearly)] for year, amounts in years)
            sheet.table(_right("Year", *(f"{c.title} ({c.unit})" for c in yearly)), lines)


def render(report: Report) -> bytes:
    target = io.BytesIO()
    with new_workbook(target) as book:
        book.set_properties({"title": plain(f"{report.title}: {report.subject}"), "comments": report.origin})
        for write in (_about, _figures, _topics, _cash_flows, _reporting_codes, _inputs, _input_tables):
            write(book, report)
    return target.getvalue()
