"""Slides are drawn in the palette's colours and at a usual size. This fits a finished one to its theme and its size."""

import math
import re
from typing import Any

from lxml import etree
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml.ns import qn

from alm_dashboard.reports.slides import MUTED, WHITE, is_dark, rgb
from alm_dashboard.views import palette

Tone = tuple[str, int, int]  # a colour of the theme; its luminance is scaled by a percentage, then raised by another
ACCENTS = palette.SEQUENCE[:6]
NEUTRALS: dict[str, Tone] = {
    palette.INK: ("tx1", 100, 0),
    MUTED: ("tx1", 75, 25),
    WHITE: ("bg1", 100, 0),
    palette.NAVY: ("tx2", 100, 0),
}
GREYS = {palette.GREY: (45, 55), palette.LIGHT_GREY: (20, 30), palette.PALE: (5, 12)}  # % off a light or dark ground
LENGTHS = {"a:off": "x y", "a:ext": "cx cy", "a:gridCol": "w", "a:tr": "h", "a:spcPts": "val"}
LENGTHS |= {"a:rPr": "sz", "a:defRPr": "sz", "a:tcPr": "marL marR", "a:bodyPr": "lIns tIns"}


def _is_red(colour: str) -> bool:
    red, green, blue = rgb(colour)
    return red > 130 and max(green, blue) < 0.5 * red


def _scheme(master: Any) -> dict[str, str]:
    """The theme's colours by the names that slides use."""
    part = master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    theme = etree.fromstring(part.blob, etree.XMLParser(resolve_entities=False))
    given = {
        etree.QName(each.getparent()).localname: "#" + each.get("lastClr", each.get("val"))
        for each in theme.iterfind(f"{qn('a:themeElements')}/{qn('a:clrScheme')}/*/*")
    }
    named = {name: given.get(own, "") for name, own in master.element.find(qn("p:clrMap")).items()}
    return {name: colour for name, colour in named.items() if re.fullmatch("#[0-9a-fA-F]{6}", colour)}


def tones(master: Any) -> dict[str, Tone]:
    """By the palette's colour. Red means a loss: it takes the theme's red accent, or stays as it is without one."""
    scheme, names = _scheme(master), [f"accent{at}" for at in range(1, 7)]
    reds = [name for name in names if _is_red(scheme.get(name, WHITE))]
    taken = sorted(reds, key=lambda name: math.dist(rgb(scheme[name]), rgb(palette.RED)))[:1]
    others = sorted((name for name in names if name not in taken), key=reds.__contains__)
    accents = dict(zip((each for each in ACCENTS if each != palette.RED), others, strict=False))
    accents |= dict(zip([palette.RED], taken, strict=False))
    found = NEUTRALS | {colour: (name, 100, 0) for colour, name in accents.items()}
    for colour, (darker, lighter) in GREYS.items():
        found[colour] = (
            ("bg1", 100 - lighter, lighter) if is_dark(scheme.get("bg1", WHITE)) else ("bg1", 100 - darker, 0)
        )
    return {str(rgb(colour)): tone for colour, tone in found.items()}


def _recolour(root: Any, by_colour: dict[str, Tone]) -> None:
    for colour in list(root.iter(qn("a:srgbClr"))):
        if tone := by_colour.get(colour.get("val")):
            themed = root.makeelement(qn("a:schemeClr"), val=tone[0])
            for tag, percentage, neutral in (("a:lumMod", tone[1], 100), ("a:lumOff", tone[2], 0)):
                if percentage != neutral:
                    etree.SubElement(themed, qn(tag), val=str(1000 * percentage))
            colour.getparent().replace(colour, themed)


def _rescale(root: Any, scale: float) -> None:
    for tag, names in LENGTHS.items():
        for element in root.iter(qn(tag)):
            for name in set(names.split()) & set(element.attrib):
                value = round(int(element.get(name)) * scale)
                element.set(name, str(max(round(value, -1), 100) if name == "sz" else value))


def fit(slide: Any, by_colour: dict[str, Tone], scale: float) -> None:
    for root in (slide.element, *(shape.chart._chartSpace for shape in slide.shapes if shape.has_chart)):
        _recolour(root, by_colour)
        _rescale(root, scale)
