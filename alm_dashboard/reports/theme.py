"""Slides are drawn in the palette's colours, 7.5 inches high. This fits a finished one to its theme and its size."""

import math
from typing import Any

from lxml import etree
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml.ns import qn

from alm_dashboard.reports.slides import MUTED, WHITE, rgb
from alm_dashboard.views import palette

Tone = tuple[str, int, int]  # a colour of the theme; its luminance is scaled by a percentage, then raised by another
ACCENTS = palette.SEQUENCE[:6]
NEUTRALS: dict[str, Tone] = {
    palette.INK: ("tx1", 100, 0),
    MUTED: ("tx1", 75, 25),
    palette.GREY: ("bg1", 55, 0),
    palette.LIGHT_GREY: ("bg1", 80, 0),
    palette.PALE: ("bg1", 95, 0),
    WHITE: ("bg1", 100, 0),
    palette.NAVY: ("tx2", 100, 0),
}
LENGTHS = {"a:off": "x y", "a:ext": "cx cy", "a:gridCol": "w", "a:tr": "h", "a:spcPts": "val"}
LENGTHS |= {"a:rPr": "sz", "a:defRPr": "sz", "a:tcPr": "marL marR", "a:bodyPr": "lIns tIns"}


def _is_red(colour: str) -> bool:
    red, green, blue = rgb(colour)
    return red > 130 and max(green, blue) < 0.5 * red


def tones(master: Any) -> dict[str, Tone]:
    """By the palette's colour. Red means a loss: it takes the theme's red accent, or stays as it is without one."""
    part = master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    theme = etree.fromstring(part.blob, etree.XMLParser(resolve_entities=False))
    names = [f"accent{at}" for at in range(1, 7)]
    given = {name: theme.find(f".//{qn('a:clrScheme')}/{qn(f'a:{name}')}/{qn('a:srgbClr')}") for name in names}
    reds = {name: f"#{each.get('val')}" for name, each in given.items() if each is not None}
    reds = {name: colour for name, colour in reds.items() if _is_red(colour)}
    taken = sorted(reds, key=lambda name: math.dist(rgb(reds[name]), rgb(palette.RED)))[:1]
    others = sorted((name for name in names if name not in taken), key=reds.__contains__)
    accents = dict(zip((each for each in ACCENTS if each != palette.RED), others, strict=False))
    accents |= dict(zip([palette.RED], taken, strict=False))
    found = NEUTRALS | {colour: (name, 100, 0) for colour, name in accents.items()}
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
