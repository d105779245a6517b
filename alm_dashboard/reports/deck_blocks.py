"""A slide's charts and tables in their places, with their titles and captions."""

from collections.abc import Sequence
from typing import Any

from alm_dashboard.reports import slides
from alm_dashboard.reports.deck_charts import add_chart
from alm_dashboard.reports.deck_tables import add_heatmap, add_table
from alm_dashboard.reports.slides import MUTED, Box, add_text, fitting, height_of
from alm_dashboard.reports.text import shortened
from alm_dashboard.views import palette
from alm_dashboard.views.blocks import Block, Table

GAP = 0.35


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


def add_blocks(slide: Any, box: Box, blocks: Sequence[Block]) -> None:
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
