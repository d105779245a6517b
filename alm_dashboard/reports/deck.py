"""A report as a PowerPoint deck: a cover, a summary, one slide a finding, warnings and limits, and an appendix."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from alm_dashboard.reports import inputs, slides
from alm_dashboard.reports.deck_blocks import add_blocks
from alm_dashboard.reports.deck_summary import add_summary
from alm_dashboard.reports.master import own_template
from alm_dashboard.reports.report import Report, Section, without_errors
from alm_dashboard.reports.slides import MUTED, Box, fitting, height_of, write
from alm_dashboard.reports.template import TEXTS, TITLES, Template, holders, opened
from alm_dashboard.reports.text import first_sentence, plain, shortened, unbroken_end
from alm_dashboard.views import palette
from alm_dashboard.views.blocks import Block, Table

TITLE_SIZE, LEAD_SIZE, BULLET_GAP = 22, 13, 7  # points
MOST_ROWS = 22  # of a table that has a slide to itself


def _pages(blocks: Sequence[Block]) -> Iterator[Sequence[Block]]:
    """A long table goes on over up to three slides."""
    table = blocks[0] if len(blocks) == 1 else None
    if not isinstance(table, Table) or not MOST_ROWS < (count := len(table.rows)) <= 3 * MOST_ROWS:
        yield blocks
        return
    step = math.ceil(count / math.ceil(count / MOST_ROWS))
    for start in range(0, count, step):
        title, bold = table.title + ", continued" * bool(start), [at - start for at in table.bold]
        yield [replace(table, title=title, rows=table.rows.iloc[start : start + step], bold=bold)]


class _Deck:
    def __init__(self, report: Report, template: Template) -> None:
        self.report, self.template = report, template

    def _fill(self, slide: Any, holder: Any, lines: Sequence[str], largest: int, gap: float = 0) -> None:
        """In the template's type size, unless that is too large."""
        box, inherited = self.template.box(holder), self.template.type_size(slide, holder)
        room = box._replace(width=0.93 * box.width - 0.2)
        size = fitting(lines, room, min(largest, round(inherited)), 10, gap)
        write(holder.text_frame, lines, size if size < round(inherited) else 0, gap=gap)

    def _titled(self, layout: Any, title: str, largest: int) -> Any:
        slide = self.template.deck.slides.add_slide(layout)
        holder = holders(slide, TITLES)[0]
        may_wrap = height_of([title], 0.75 * self.template.box(holder).width, largest) > height_of([""], 1, largest)
        self._fill(slide, holder, [unbroken_end(title) if may_wrap else title], largest)
        return slide

    def heading(self, layout: Any, title: str, lines: Sequence[str]) -> None:
        slide = self._titled(layout, title, 44)
        if texts := holders(slide, TEXTS):
            self._fill(slide, texts[0], lines, 20)
        else:
            box = self.template.box(slide.shapes.title)
            slides.add_text(slide, box._replace(top=box.top + box.height + 0.1, height=1.2), lines, 14)

    def _content(self, layout: Any, title: str) -> Any:
        slide, report = self._titled(layout, title, TITLE_SIZE), self.report
        facts = [shortened(report.subject, 70), report.dates, *[report.verdict] * bool(report.failures)]
        self.template.add_footer(slide, "  |  ".join(facts))
        return slide

    def slide(self, topic: str, finding: str) -> tuple[Any, Box]:
        """A slide titled with the finding's first sentence, and the room below the topic and the rest of it."""
        (title, rest), layout = first_sentence(finding), self.template.chart
        slide, box = self._content(layout, title), self.template.room(layout)
        size = fitting([f"{topic}      {rest}"], box._replace(height=0.7), LEAD_SIZE, 10)
        lead, box = box.split(height_of([f"{topic}      {rest}"], box.width, size))
        frame = slides.add_text(slide, lead, [topic], size, palette.BLUE, bold=True)
        slides.add_run(frame, f"  |  {rest}" * bool(rest), size, MUTED)
        return slide, box.split(0.2)[1]

    def section(self, section: Section) -> None:
        for blocks in _pages([without_errors(each) for each in section.blocks]):
            slide, box = self.slide(section.topic, section.finding)
            if blocks:
                add_blocks(slide, box, blocks)

    def bullets(self, title: str, lines: Sequence[str]) -> None:
        """Goes on to further slides rather than leave anything out."""
        layout = self.template.text
        box = self.template.room(layout)
        room, ending = box._replace(width=0.93 * box.width - 0.2), ""
        size = fitting(lines, room, 15, 11, BULLET_GAP)
        while lines:
            heights = (height_of(lines[: at + 1], room.width, size, BULLET_GAP) for at in range(len(lines)))
            count = max(sum(height <= room.height for height in heights), 1)
            slide = self._content(layout, title + ending)
            texts = holders(slide, TEXTS) if layout is not self.template.chart else []
            slides.add_bullets(slide, texts[0] if texts else box, lines[:count], size, BULLET_GAP)
            lines, ending = lines[count:], " (continued)"

    def appendix(self) -> None:
        report = self.report
        topics = [each.topic for each in report.appendix] + ["Inputs", "Methods"] * report.has_appendix
        self.heading(self.template.divider, "Appendix", [", ".join(topics)])
        for section in report.appendix:
            self.section(section)
        if report.has_appendix:
            about = "" if report.is_comparison else shortened(report.scenarios[0].description, 400)
            finding = f"The figures rest on these main inputs; the workbook lists them all. {about}".strip()
            self.section(Section("Inputs", finding, inputs.main_tables(report)))
            self.bullets("How the figures were calculated", [*report.methods, *inputs.identities(report)])


def render(report: Report, template: bytes | None = None) -> bytes:
    design = opened(template) if template else Template(own_template())
    about, deck = design.deck.core_properties, _Deck(report, design)
    about.title, about.comments = shortened(plain(f"{report.title}: {report.subject}"), 255), report.origin
    about.author = about.last_modified_by = "Solvency Lab"
    about.created = about.modified = datetime.now(UTC)
    deck.heading(design.cover, report.title, [report.subject, report.dates, *report.disclaimer, report.origin])
    add_summary(*deck.slide("Summary", report.finding), report)
    for section in report.main:
        deck.section(section)
    flagged = [f"Failed: {each}" for each in report.failures] + [f"Warning: {each}" for each in report.warnings]
    deck.bullets(report.caution, flagged + report.limits)
    if report.has_appendix or report.appendix:
        deck.appendix()
    return design.finished()
