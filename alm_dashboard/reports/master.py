"""The deck's own template: a 16:9 master in the product's colours, with layouts as any other template has them."""

import re
from typing import Any

from pptx import Presentation
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.text import MSO_ANCHOR
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Inches

from alm_dashboard.reports.slides import Box, rgb
from alm_dashboard.reports.theme import ACCENTS
from alm_dashboard.views import palette

WIDTH, HEIGHT, MARGIN, FONT = 13.333, 7.5, 0.6, "Arial"
TITLE = Box(MARGIN, 0.3, WIDTH - 2 * MARGIN, 0.8)
BODY = Box(MARGIN, 1.2, WIDTH - 2 * MARGIN, 5.75)
FOOTER, DATE, PAGE_NUMBER = Box(MARGIN, 7.1, WIDTH - 2 * MARGIN, 0.25).columns((18, 2, 1), 0.1)
COVER_TITLE, COVER_TEXT = Box(1, 1.7, WIDTH - 2, 1.8), Box(1, 3.75, WIDTH - 2, 2.8)
LAYOUTS = ("Title Slide", "Title and Content", "Section Header", "Title Only")


def _restyle(
    holder: Any, box: Box, size: int, colour: str, *, heading: bool = False, align: str = "l", bullets: bool = False
) -> None:
    """Set how a placeholder looks on its slides. `colour` is one of the theme's."""
    holder.left, holder.top, holder.width, holder.height = box.emu
    frame = holder.text_frame
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    frame.vertical_anchor = MSO_ANCHOR.BOTTOM if heading else MSO_ANCHOR.TOP
    indent = Inches(0.22) * bullets
    holder._element.xpath(".//a:lstStyle")[0][:] = [
        parse_xml(
            f'<a:lvl1pPr {nsdecls("a")} marL="{indent}" indent="{-indent}" algn="{align}">'
            f'{"" if bullets else "<a:buNone/>"}<a:defRPr sz="{size * 100}" b="{int(heading)}" cap="none">'
            f'<a:solidFill><a:schemeClr val="{colour}"/></a:solidFill></a:defRPr></a:lvl1pPr>'
        )
    ]


def _theme(master: Any) -> None:
    """The product's colours and a font that every machine has, so that what users add fits in."""
    part = master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    theme = part.blob.decode().replace('typeface="Calibri"', f'typeface="{FONT}"')
    colours = {f"accent{at}": colour for at, colour in enumerate(ACCENTS, start=1)}
    for name, colour in (colours | {"dk1": palette.INK, "dk2": palette.NAVY, "lt2": palette.PALE}).items():
        theme = re.sub(f"(?s)<a:{name}>.*?</a:{name}>", f'<a:{name}><a:srgbClr val="{rgb(colour)}"/></a:{name}>', theme)
    part._blob = theme.encode()


def own_template() -> Any:
    deck: Any = Presentation()
    deck.slide_width, deck.slide_height = Inches(WIDTH), Inches(HEIGHT)
    deck.element.sldSz.attrib.pop("type", None)
    _theme(deck.slide_master)
    for layout in [each for each in deck.slide_layouts if each.name not in LAYOUTS]:
        deck.slide_layouts.remove(layout)
    title, body, date, footer, number = deck.slide_master.placeholders
    _restyle(title, TITLE, 22, "tx2", heading=True)
    _restyle(body, BODY, 15, "tx1", bullets=True)
    for holder, box, align in ((footer, FOOTER, "l"), (date, DATE, "r"), (number, PAGE_NUMBER, "r")):
        _restyle(holder, box, 9, "tx1", align=align)
    cover, _, divider, _ = deck.slide_layouts
    for layout in (cover, divider):
        layout.background.fill.solid()
        layout.background.fill.fore_color.theme_color = MSO_THEME_COLOR.TEXT_2
        heading, text, *unused = layout.placeholders
        _restyle(heading, COVER_TITLE, 40, "bg1", heading=True)
        _restyle(text, COVER_TEXT, 18, "bg2")
        for holder in unused:
            holder.element.getparent().remove(holder.element)
    return deck
