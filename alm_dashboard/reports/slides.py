"""The deck's master and its plain shapes: text, tiles and tables. Lengths are in inches, type sizes in points."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Inches, Pt

from alm_dashboard.reports.text import plain
from alm_dashboard.views import palette

WIDTH, HEIGHT, MARGIN = 13.333, 7.5, 0.6
WHITE, MUTED = "#ffffff", "#5b6775"
FONT = "Arial"
LETTER, LEADING = 0.52, 1.2  # a letter's mean width and a line's height, in type sizes
_NO_TABLE_STYLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"
_NUMBER_FIELD = "{B6F15528-21DE-4FAA-801E-634DDDAF4B2B}"
COVER, CONTENT = 0, 1  # the layouts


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


TITLE = Box(MARGIN, 0.58, WIDTH - 2 * MARGIN, 0.8)
BODY = Box(MARGIN, 1.45, WIDTH - 2 * MARGIN, 5.5)
FOOTER, PAGE_NUMBER = Box(MARGIN, 7.1, WIDTH - 2 * MARGIN, 0.25).columns((20, 1), 0.1)
COVER_TITLE, COVER_TEXT = Box(1, 1.9, WIDTH - 2, 1.8), Box(1, 3.95, WIDTH - 2, 2.6)


def rgb(colour: str) -> RGBColor:
    return RGBColor.from_string(colour[1:].upper())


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


def _restyle(
    holder: Any, box: Box, size: int, colour: str, anchor: MSO_ANCHOR, bold: bool = False, align: str = "l"
) -> None:
    """Set how a placeholder of a layout looks on its slides."""
    holder.left, holder.top, holder.width, holder.height = box.emu
    frame = holder.text_frame
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    frame.vertical_anchor = anchor
    holder._element.xpath(".//a:lstStyle")[0][:] = [
        parse_xml(
            f'<a:lvl1pPr {nsdecls("a")} marL="0" indent="0" algn="{align}"><a:buNone/>'
            f'<a:defRPr sz="{size * 100}" b="{int(bold)}"><a:solidFill><a:srgbClr val="{rgb(colour)}"/></a:solidFill>'
            "</a:defRPr></a:lvl1pPr>"
        )
    ]


def _theme(master: Any) -> None:
    """The product's colours and a font that every machine has, so that what users add fits in."""
    part = master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    theme = part.blob.decode().replace('typeface="Calibri"', f'typeface="{FONT}"')
    colours = {f"accent{at}": colour for at, colour in enumerate(palette.SEQUENCE[:6], start=1)}
    for name, colour in (colours | {"dk1": palette.INK, "dk2": palette.NAVY, "lt2": palette.PALE}).items():
        theme = re.sub(f"(?s)<a:{name}>.*?</a:{name}>", f'<a:{name}><a:srgbClr val="{rgb(colour)}"/></a:{name}>', theme)
    part._blob = theme.encode()


def new_deck() -> Any:
    """An empty 16:9 deck with the layouts COVER and CONTENT."""
    deck: Any = Presentation()
    deck.slide_width, deck.slide_height = Inches(WIDTH), Inches(HEIGHT)
    deck.element.sldSz.attrib.pop("type", None)
    _theme(deck.slide_master)
    for layout in [each for each in deck.slide_layouts if each.name not in ("Title Slide", "Title Only")]:
        deck.slide_layouts.remove(layout)
    for holder in deck.slide_master.placeholders:
        holder.left, holder.width = holder.left * 4 // 3, holder.width * 4 // 3
    cover, content = deck.slide_layouts
    paint(cover.background.fill, palette.NAVY)
    _restyle(cover.placeholders[0], COVER_TITLE, 40, WHITE, MSO_ANCHOR.BOTTOM, bold=True)
    _restyle(cover.placeholders[1], COVER_TEXT, 18, palette.LIGHT_GREY, MSO_ANCHOR.TOP)
    title, date, footer, number = content.placeholders
    for unused in (date, footer):
        unused.element.getparent().remove(unused.element)
    _restyle(title, TITLE, 22, palette.NAVY, MSO_ANCHOR.TOP, bold=True)
    _restyle(number, PAGE_NUMBER, 9, MUTED, MSO_ANCHOR.TOP, align="r")
    return deck


def add_footer(slide: Any, text: str, number: int, colour: str) -> None:
    add_text(slide, FOOTER, [text], 9, colour)
    slide.shapes.clone_placeholder(slide.slide_layout.placeholders[1])
    _, page = slide.placeholders
    field = f'<a:fld {nsdecls("a")} id="{_NUMBER_FIELD}" type="slidenum"><a:t>{number}</a:t></a:fld>'
    page.text_frame.paragraphs[0]._p.append(parse_xml(field))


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


def add_bullets(slide: Any, box: Box, lines: Sequence[str], size: float, gap: float) -> None:
    for paragraph in add_text(slide, box, lines, size, gap=gap).paragraphs:
        look = paragraph._p.get_or_add_pPr()
        look.attrib.update({"marL": str(Inches(0.22)), "indent": str(-Inches(0.22))})
        look.append(parse_xml(f'<a:buChar {nsdecls("a")} char="•"/>'))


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
    for text, ink in (("   ■ ", colour), (plain(name), MUTED)):
        run = frame.paragraphs[-1].add_run()
        run.text, run.font.size, run.font.color.rgb = text, Pt(size), rgb(ink)
