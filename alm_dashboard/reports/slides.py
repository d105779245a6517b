"""The deck's plain shapes: text, tiles and tables. Lengths are in inches, type sizes in points."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from pptx.dml.color import RGBColor
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Inches, Pt

from alm_dashboard.reports.text import plain
from alm_dashboard.views import palette

WHITE, MUTED = "#ffffff", "#5b6775"
LETTER, LEADING = 0.52, 1.2  # a letter's mean width and a line's height, in type sizes
_NO_TABLE_STYLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def emu(self) -> list[int]:
        return [Inches(length) for length in self]

    def split(self, height: float) -> tuple["Box", "Box"]:
        """The top part of this height, and the rest."""
        return self._replace(height=height), self._replace(top=self.top + height, height=self.height - height)

    def columns(self, weights: Sequence[float], gap: float) -> list["Box"]:
        unit = (self.width - gap * (len(weights) - 1)) / sum(weights)
        return [
            self._replace(left=self.left + sum(weights[:at]) * unit + at * gap, width=weight * unit)
            for at, weight in enumerate(weights)
        ]


def rgb(colour: str) -> RGBColor:
    return RGBColor.from_string(colour[1:].upper())


def is_dark(colour: str) -> bool:
    red, green, blue = rgb(colour)
    return 0.3 * red + 0.59 * green + 0.11 * blue < 135


def paint(fill: Any, colour: str) -> None:
    fill.solid()
    fill.fore_color.rgb = rgb(colour)


def height_of(lines: Sequence[str], width: float, size: float, gap: float = 0) -> float:
    """An estimate for wrapped paragraphs, as no font is at hand."""
    letters = max(width * 72 / (LETTER * size), 1)
    return sum(max(math.ceil(len(line) / letters), 1) * LEADING * size + gap for line in lines) / 72


def fitting(lines: Sequence[str], box: Box, largest: int, smallest: int, gap: float = 0) -> int:
    sizes = range(largest, smallest, -1)
    return next((size for size in sizes if height_of(lines, box.width, size, gap) <= box.height), smallest)


def write(
    frame: Any, lines: Sequence[str], size: float = 0, colour: str = "", bold: bool = False, gap: float = 0
) -> None:
    """Add paragraphs to a text frame. A size of 0 and an empty colour leave the layout's."""
    for line in lines:
        paragraph = frame.add_paragraph() if frame.paragraphs[-1].runs else frame.paragraphs[-1]
        run = paragraph.add_run()
        run.text, run.font.bold = plain(line), bold or None
        if size:
            run.font.size = Pt(size)
        if colour:
            run.font.color.rgb = rgb(colour)
        if gap:
            paragraph.space_after = Pt(gap)


def add_text(slide: Any, box: Box, lines: Sequence[str], size: float, colour: str = "", **style: Any) -> Any:
    frame = slide.shapes.add_textbox(*box.emu).text_frame
    frame.word_wrap = True
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    write(frame, lines, size, colour, **style)
    return frame


def add_run(frame: Any, text: str, size: float, colour: str) -> None:
    """Append to the last paragraph."""
    run = frame.paragraphs[-1].add_run()
    run.text, run.font.size, run.font.color.rgb = plain(text), Pt(size), rgb(colour)


def add_bullets(slide: Any, place: Any, lines: Sequence[str], size: float, gap: float) -> None:
    """In a placeholder, or else in a Box. A line's opening "Warning:" or "Failed:" stands out."""
    frame = add_text(slide, place, [], size) if isinstance(place, Box) else place.text_frame
    for line in lines:
        flag = next((each for each in ("Warning: ", "Failed: ") if line.startswith(each)), "")
        write(frame, [flag or line], size, palette.RED * bool(flag), bool(flag), gap)
        frame.paragraphs[-1].space_before = 0
        if flag:
            add_run(frame, line.removeprefix(flag), size, palette.INK)


def add_tile(slide: Any, box: Box, colour: str) -> Any:
    """A coloured rectangle; returns its text frame."""
    shape = slide.shapes.add_shape(MSO_SHAPE.RECTANGLE, *box.emu)
    shape.element.remove(shape.element.xpath("p:style")[0])  # the theme's outline, shadow and white text
    paint(shape.fill, colour)
    frame = shape.text_frame
    frame.word_wrap, frame.vertical_anchor = True, MSO_ANCHOR.TOP
    frame.margin_left, frame.margin_top = Inches(0.16), Inches(0.1)
    frame.paragraphs[0].alignment = PP_ALIGN.LEFT
    return frame


def add_grid(slide: Any, box: Box, widths: Sequence[float], heights: Sequence[float], name: str) -> Any:
    """An empty table without a style. `widths` are proportions."""
    shape = slide.shapes.add_table(len(heights), len(widths), *box.emu)
    shape.name, table = plain(name) or "Table", shape.table
    shape.element.xpath(".//a:tableStyleId")[0].text = _NO_TABLE_STYLE
    for column, part in zip(table.columns, box.columns(widths, 0), strict=True):
        column.width = Inches(part.width)
    for row, height in zip(table.rows, heights, strict=True):
        row.height = Inches(height)
    return table


def fill_cell(
    cell: Any,
    text: str,
    size: float,
    align: PP_ALIGN = PP_ALIGN.LEFT,
    *,
    colour: str = "",
    fill: str = "",
    bold: bool = False,
    rule: str = "",
    padding: float = 0.06,
) -> None:
    """`rule` is the colour of the line below."""
    write(cell.text_frame, [text or " "], size, colour, bold)
    cell.text_frame.paragraphs[0].alignment = align
    cell.margin_left = cell.margin_right = Inches(padding)
    cell.margin_top = cell.margin_bottom = 0
    cell.vertical_anchor = MSO_ANCHOR.MIDDLE
    if fill:
        paint(cell.fill, fill)
    if rule:
        line = f'<a:lnB {nsdecls("a")} w="9525"><a:solidFill><a:srgbClr val="{rgb(rule)}"/></a:solidFill></a:lnB>'
        cell._tc.get_or_add_tcPr().insert(0, parse_xml(line))


def add_key(frame: Any, name: str, colour: str, size: float) -> None:
    """Append a legend's entry to the last paragraph."""
    add_run(frame, "   ■ ", size, colour)
    add_run(frame, name, size, MUTED)
