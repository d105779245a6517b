"""The deck's summary: the headline figures, then the findings with every warning beside them."""

from collections.abc import Sequence
from typing import Any

from alm_dashboard.reports import slides
from alm_dashboard.reports.report import Report, Section
from alm_dashboard.reports.slides import MUTED, Box, fitting, height_of, write
from alm_dashboard.reports.text import first_sentence, shortened, unbroken_end
from alm_dashboard.views import palette
from alm_dashboard.views.blocks import FAILED, WARNED, Headline

MOST_HEADLINES, MOST_FINDINGS = 5, 9
GAP, SMALLEST = 5, 9  # points


def _tiles(slide: Any, box: Box, headlines: Sequence[Headline]) -> None:
    for part, item in zip(box.columns([1] * len(headlines), 0.15), headlines, strict=True):
        frame = slides.add_tile(slide, part, palette.PALE)
        line = part._replace(width=part.width - 0.4, height=0.5)
        write(frame, [shortened(item.label, int(12.5 * line.width) + 2)], 12, MUTED)
        write(
            frame,
            [item.value],
            fitting([item.value], line._replace(width=0.75 * line.width), 26, 14),
            palette.NAVY,
            bold=True,
        )
        write(frame, [shortened(text, 70) for text in item.detail.splitlines()], 10, MUTED)


def _warnings(slide: Any, box: Box, heading: str, warnings: Sequence[str]) -> None:
    """In full if they fit, or else their first sentences; what is still left over is counted."""
    room = box._replace(width=box.width - 0.3, height=box.height - 0.3 - height_of([heading], box.width - 0.6, 12))
    brief = [shortened(f"{first_sentence(each)[0]}.", 160) for each in warnings]
    drafts = [list(warnings), [*brief, "Their full text is under Warnings and limits."]]
    drafts += [[*brief[:-cut], f"And {cut} more, under Warnings and limits."] for cut in range(1, len(brief) + 1)]
    lines = next((each for each in drafts if height_of(each, room.width, SMALLEST, GAP) <= room.height), drafts[-1])
    size = fitting(lines, room, 12, SMALLEST, GAP)
    box = box._replace(height=min(box.height - room.height + height_of(lines, room.width, size, GAP), box.height))
    frame = slides.add_tile(slide, box, palette.PALE)
    write(frame, [heading], 12, palette.RED, bold=True, gap=GAP)
    write(frame, lines, size, gap=GAP)
    slides.add_tile(slide, box._replace(width=0.05), palette.RED)


def _findings(slide: Any, box: Box, sections: Sequence[Section]) -> None:
    widths, findings = (1.9, box.width - 1.9), [shortened(first_sentence(each.finding)[0], 200) for each in sections]
    room = box._replace(width=widths[1] - 0.15)
    size = fitting(findings, room, 14, SMALLEST, GAP)
    heights = [height_of([finding], room.width, size, GAP) for finding in findings]
    air = min(max(box.height - sum(heights), 0) / len(heights), 0.3)
    grid = slides.add_grid(slide, box, widths, [height + air for height in heights], "Main findings")
    for row, section, finding in zip(grid.rows, sections, findings, strict=True):
        slides.fill_cell(row.cells[0], section.topic, min(size, 11), colour=palette.BLUE, bold=True, rule=palette.PALE)
        slides.fill_cell(row.cells[1], unbroken_end(finding), size, rule=palette.PALE)


def add_summary(slide: Any, box: Box, report: Report) -> None:
    if report.headlines:
        top, box = box.split(1.25)
        _tiles(slide, top, report.headlines[:MOST_HEADLINES])
        box = box.split(0.15)[1]
    sections = [each for each in report.main if each.finding != report.finding][:MOST_FINDINGS]
    if warnings := report.failures + report.warnings:
        weights = (3, 2) if sum(map(len, warnings)) > 400 else (7, 3)
        box, side = box.columns(weights, 0.25) if sections else (box, box)
        _warnings(slide, side, FAILED if report.failures else WARNED, warnings)
    if sections:
        _findings(slide, box, sections)
