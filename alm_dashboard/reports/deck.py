"""A report as a PowerPoint deck: a cover, a summary, one slide a finding, then inputs and limits."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from alm_dashboard.reports import inputs, slides
from alm_dashboard.reports.deck_charts import add_chart
from alm_dashboard.reports.deck_tables import add_heatmap, add_table
from alm_dashboard.reports.report import Report, Section
from alm_dashboard.reports.slides import BODY, MUTED, TITLE, Box, add_bullets, add_text, fitting, height_of, write
from alm_dashboard.reports.text import first_sentence, plain, shortened
from alm_dashboard.views import palette
from alm_dashboard.views.blocks import FAILED, Block, Headline, Table

GAP = 0.35
ALARM = "#fbe9dd"
MOST_HEADLINES, MOST_MESSAGES = 5, 5
BULLET_GAP = 9  # points


def _slide(deck: Any, report: Report, topic: str, finding: str, more: str = "") -> tuple[Any, Box]:
    """A slide titled with the finding's first sentence, and the room below the rest of it."""
    slide = deck.slides.add_slide(deck.slide_layouts[slides.CONTENT])
    title, rest = first_sentence(finding)
    rest = f"{rest} {more}".strip()
    size = fitting([title], TITLE._replace(width=0.93 * TITLE.width), 22, 12)
    write(slide.shapes.title.text_frame, [title], size if size < 22 else 0)
    warning = f"  |  {report.verdict}" * bool(report.failures)
    footer = f"{shortened(report.subject, 90)}  |  {report.dates}  |  {report.origin}{warning}"
    slides.add_footer(slide, footer, len(deck.slides), palette.RED if warning else MUTED)
    add_text(slide, TITLE._replace(top=0.32, height=0.22), [topic.upper()], 10, palette.BLUE, bold=True)
    if not rest:
        return slide, BODY
    top = TITLE.top + height_of([title], 0.93 * TITLE.width, size) + 0.08
    lead = BODY._replace(top=top, height=height_of([rest], BODY.width, 14))
    add_text(slide, lead, [rest], 14, MUTED)
    return slide, BODY.split(max(top + lead.height + 0.2 - BODY.top, 0))[1]


def _block(slide: Any, box: Box, block: Block) -> None:
    if block.title:
        head, box = box.split(0.3)
        size = fitting([block.title], head, 13, 10)
        add_text(slide, head, [shortened(block.title, int(13 * box.width))], size, palette.NAVY, bold=True)
    is_grid = isinstance(block, Table) or block.kind == "heatmap"
    reserved = block.caption + " " * 45 * is_grid
    box, foot = box.split(box.height - (0.06 + height_of([reserved], box.width, 10)) * bool(reserved))
    remark = ""
    if not len(block.rows if isinstance(block, Table) else block.x and block.series):
        add_text(slide, box, ["None."], 12, MUTED)
    elif isinstance(block, Table):
        remark = add_table(slide, box, block)
    elif block.kind == "heatmap":
        remark = add_heatmap(slide, box, block)
    else:
        add_chart(slide, box, block)
        remark = "The grey ends are the whiskers. " * (block.kind == "boxes")
    if caption := (remark + block.caption).strip():
        drawn = slide.shapes[-1]
        top = min((drawn.top + drawn.height) / 914400, foot.top) + 0.06
        frame = add_text(slide, foot._replace(top=top), [caption], 10, MUTED)
        for name, colour in () if isinstance(block, Table) else block.legend:
            slides.add_key(frame, name, colour, 10)


def _blocks(slide: Any, box: Box, blocks: Sequence[Block]) -> None:
    """A wide block has a row to itself, and the others stand side by side. A grid's row is as tall as it needs."""
    rows: list[list[Block]] = []
    for block in blocks:
        if rows and not block.wide and not rows[-1][0].wide and len(rows[-1]) < 2:
            rows[-1].append(block)
        else:
            rows.append([block])
    needs = [max(map(_height_needed, row)) for row in rows]
    height = box.height - 0.1 * (len(rows) - 1)
    for row, need in zip(rows, needs, strict=True):
        strip, box = box.split(height * need / sum(needs))
        for part, block in zip(strip.columns([1] * len(row), GAP), row, strict=True):
            _block(slide, part, block)
        box = box.split(0.1)[1]


def _height_needed(block: Block) -> float:
    if isinstance(block, Table):
        return 0.9 + 0.24 * min(len(block.rows), 16)
    return 1.2 + 0.3 * min(len(block.series), 8) if block.kind == "heatmap" else 3.2


def _cover(deck: Any, report: Report) -> None:
    slide = deck.slides.add_slide(deck.slide_layouts[slides.COVER])
    title, text = slide.placeholders
    write(title.text_frame, [report.title])
    write(
        text.text_frame,
        [report.subject],
        fitting([report.subject], slides.COVER_TEXT.split(1.2)[0], 26, 14),
        slides.WHITE,
        gap=12,
    )
    write(text.text_frame, [report.dates, report.origin], 16)
    slides.add_tile(slide, Box(slides.COVER_TEXT.left, 3.8, 1.2, 0.05), palette.SKY)


def _tiles(slide: Any, box: Box, headlines: Sequence[Headline]) -> None:
    for part, item in zip(box.columns([1] * len(headlines), 0.2), headlines, strict=True):
        frame = slides.add_tile(slide, part, palette.PALE)
        line = part._replace(width=part.width - 0.5, height=0.5)
        write(frame, [shortened(item.label, int(12.5 * line.width) + 2)], 12, MUTED)
        write(frame, [item.value], fitting([item.value], line, 28, 14), palette.NAVY, bold=True)
        write(frame, [shortened(text, 70) for text in item.detail.splitlines()], 10, MUTED)


def _alarm(slide: Any, box: Box, lines: Sequence[str]) -> Box:
    """Returns the room below it."""
    tile, rest = box.split(height_of(lines, box.width - 0.3, 12) + 0.2)
    frame = slides.add_tile(slide, tile, ALARM)
    write(frame, lines[:1], 12, palette.RED, bold=True)
    write(frame, lines[1:], 12)
    return rest.split(0.15)[1]


def _messages(slide: Any, box: Box, sections: Sequence[Section]) -> None:
    widths, findings = (1, 6), [shortened(each.finding, 330) for each in sections]
    room = box.columns(widths, 0.15)[1]
    size = fitting(findings, room, 15, 9, BULLET_GAP)
    heights = [height_of([finding], room.width, size, BULLET_GAP) for finding in findings]
    air = min(max(box.height - sum(heights), 0) / len(heights), 0.25)
    grid = slides.add_grid(slide, box, widths, [height + air for height in heights], "Main findings")
    for row, section, finding in zip(grid.rows, sections, findings, strict=True):
        slides.fill_cell(row.cells[0], section.topic, size - 1, colour=palette.BLUE, bold=True, rule=palette.PALE)
        slides.fill_cell(row.cells[1], finding, size, rule=palette.PALE)


def _summary(deck: Any, report: Report) -> None:
    slide, box = _slide(deck, report, "Summary", report.finding)
    if report.failures:
        box = _alarm(slide, box, [FAILED, report.failures[0]])
    if report.headlines:
        top, box = box.split(1.35)
        _tiles(slide, top, report.headlines[:MOST_HEADLINES])
        box = box.split(0.2)[1]
    if warnings := report.warnings:
        more = f" And {len(warnings) - 1} more, under Limits." * (len(warnings) > 1)
        box = _alarm(slide, box, [f"Warning: {shortened(warnings[0], 230)}{more}"])
    if sections := [each for each in report.sections if each.in_summary][:MOST_MESSAGES]:
        _messages(slide, box, sections)


def _section(deck: Any, report: Report, section: Section) -> None:
    _blocks(*_slide(deck, report, section.topic, section.finding), section.blocks)


def _inputs(deck: Any, report: Report) -> None:
    about = "" if report.is_comparison else shortened(report.scenarios[0].model.description, 400)
    slide, box = _slide(
        deck, report, "Inputs", "The figures rest on these main inputs; the workbook lists them all.", about
    )
    _blocks(slide, box, inputs.main_tables(report))


def _limits(deck: Any, report: Report) -> None:
    """Goes on to a further slide rather than leave anything out."""
    runs = [f"{each.label}, {next(iter(each.runs.values())).info['inputs_hash']}" for each in report.scenarios]
    lines = [f"FAILED. {failure}" for failure in report.failures]
    lines += [f"Warning: {warning}" for warning in report.warnings] + report.limits
    lines.append(f"Made with {report.origin}. Hash of the inputs: {'; '.join(runs)}.")
    outcome = "so treat the figures with care" if report.failures else "but the model has limits"
    while lines:
        slide, box = _slide(deck, report, "Limits", f"{report.verdict}, {outcome}.")
        size = fitting(lines, box, 15, 11, BULLET_GAP)
        count = max(
            sum(height_of(lines[: at + 1], box.width, size, BULLET_GAP) <= box.height for at in range(len(lines))), 1
        )
        add_bullets(slide, box, lines[:count], size, BULLET_GAP)
        lines = lines[count:]


def render(report: Report) -> bytes:
    deck = slides.new_deck()
    about = deck.core_properties
    about.title, about.comments = shortened(plain(f"{report.title}: {report.subject}"), 255), report.origin
    about.author = about.last_modified_by = "Solvency Lab"
    about.created = about.modified = datetime.now(UTC)
    _cover(deck, report)
    _summary(deck, report)
    for section in report.sections:
        if section.blocks:
            _section(deck, report, section)
    _inputs(deck, report)
    _limits(deck, report)
    target = io.BytesIO()
    deck.save(target)
    return target.getvalue()
