"""A PowerPoint template, the user's or the deck's own: which layout serves for what, and where its room is."""

import io
import zipfile
from typing import Any

from pptx import Presentation
from pptx.enum.shapes import PP_PLACEHOLDER as KIND
from pptx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Inches

from alm_dashboard.reports import theme
from alm_dashboard.reports.slides import Box, write
from alm_engine.errors import InputError, refuse

TITLES, TEXTS = (KIND.TITLE, KIND.CENTER_TITLE), (KIND.SUBTITLE, KIND.OBJECT, KIND.BODY)
MARGINAL = (KIND.DATE, KIND.FOOTER, KIND.SLIDE_NUMBER, KIND.HEADER)
MOST_UNPACKED = 200_000_000  # bytes
USUAL_SIZE, LEAST_ROOM = (12.0, 7.5), (7.0, 3.8)  # inches; a slide counts as at least this large
_NUMBER_FIELD = "{B6F15528-21DE-4FAA-801E-634DDDAF4B2B}"


def holders(owner: Any, kinds: tuple[KIND, ...]) -> list[Any]:
    """The placeholders of these kinds on a slide, a layout or a master; the largest first."""
    found = [each for each in owner.placeholders if each.placeholder_format.type in kinds]
    return sorted(found, key=lambda each: -(each.width or 0) * (each.height or 0))


def _contents(layout: Any) -> int:
    return sum(each.placeholder_format.type not in TITLES + MARGINAL for each in layout.placeholders)


class Template:
    """Lengths and type sizes are those of a slide of the usual size, until `finished` scales them."""

    def __init__(self, deck: Any, place: str = "The template") -> None:
        self.deck = deck
        self.scale = min(deck.slide_width / Inches(USUAL_SIZE[0]), deck.slide_height / Inches(USUAL_SIZE[1]))
        layouts = [each for master in deck.slide_masters for each in master.slide_layouts]
        layouts = [each for each in layouts if any(title.height for title in holders(each, TITLES))]
        plain = [each for each in layouts if each.element.get("type") not in ("title", "secHead")]
        plain = [each for each in plain if not holders(each, (KIND.CENTER_TITLE, KIND.SUBTITLE))]
        plain = [each for each in plain if self.room(each).height >= LEAST_ROOM[1]]
        if not plain:
            raise refuse(place, "has no layout with a title at the top and room below it, such as 'Title Only'")

        def typed(kind: str, otherwise: Any) -> Any:
            return next((each for each in layouts if each.element.get("type") == kind), otherwise)

        self.chart = min(plain, key=lambda each: (each.element.get("type") != "titleOnly", _contents(each)))
        wordy = [each for each in plain if _contents(each) == 1 and self._text_box(each)]
        self.text = min(wordy, key=lambda each: each.element.get("type") != "obj", default=self.chart)
        self.cover = typed("title", next((each for each in layouts if holders(each, (KIND.SUBTITLE,))), layouts[0]))
        self.divider = typed("secHead", self.cover)

    def box(self, shape: Any) -> Box:
        lengths = (shape.left, shape.top, shape.width, shape.height)
        return Box(*((length or 0) / Inches(self.scale) for length in lengths))

    def _text_box(self, owner: Any) -> Box | None:
        """That of the main text, where it is large enough for a chart."""
        boxes = (self.box(each) for each in holders(owner, TEXTS))
        return next((box for box in boxes if box.width >= LEAST_ROOM[0] and box.height >= LEAST_ROOM[1]), None)

    def room(self, layout: Any) -> Box:
        """Where the layout or its master puts text, which keeps clear of logos; but below the title."""
        title = self.box(holders(layout, TITLES)[0])
        width, height = (each / Inches(self.scale) for each in (self.deck.slide_width, self.deck.slide_height))
        whole = Box(0.6, 0, width - 1.2, height - 0.8)
        box = self._text_box(layout) or self._text_box(layout.slide_master) or whole
        return box.split(max(title.top + title.height + 0.05 - box.top, 0))[1]

    def type_size(self, slide: Any, holder: Any) -> float:
        """What a placeholder inherits."""
        layout, kind = slide.slide_layout, holder.placeholder_format.type
        kinds, style = (TITLES, "titleStyle") if kind in TITLES else (TEXTS, "bodyStyle")
        above = [layout.placeholders.get(idx=holder.placeholder_format.idx), *holders(layout.slide_master, kinds)[:1]]
        sizes = [size for each in above for size in each.element.xpath(".//a:lstStyle/a:lvl1pPr/a:defRPr/@sz")]
        sizes += layout.slide_master.element.xpath(f".//p:{style}/a:lvl1pPr/a:defRPr/@sz")
        return int([*sizes, 1800][0]) / 100 / self.scale

    def add_footer(self, slide: Any, text: str) -> None:
        """A footer with words of the template's own, such as "Confidential", keeps them."""
        for holder in holders(slide.slide_layout, (KIND.FOOTER, KIND.SLIDE_NUMBER)):
            slide.shapes.clone_placeholder(holder)
            shape, frame = slide.shapes[-1], slide.shapes[-1].text_frame
            shape.left, shape.top, shape.width, shape.height = self.box(holder).emu  # or LibreOffice drops its style
            if holder.placeholder_format.type == KIND.FOOTER:
                write(frame, [holder.text_frame.text.strip() or text])
            else:
                number = f"<a:t>{len(self.deck.slides)}</a:t>"
                field = f'<a:fld {nsdecls("a")} id="{_NUMBER_FIELD}" type="slidenum">{number}</a:fld>'
                frame.paragraphs[0]._p.append(parse_xml(field))

    def finished(self) -> bytes:
        for slide in self.deck.slides:
            for empty in [each for each in slide.placeholders if not (each.has_text_frame and each.text)]:
                empty.element.getparent().remove(empty.element)
            theme.fit(slide, theme.tones(slide.slide_layout.slide_master), self.scale)
        target = io.BytesIO()
        self.deck.save(target)
        return target.getvalue()


def _as_presentation(content: bytes, place: str) -> io.BytesIO:
    """A .potx file differs from a .pptx file in one content type."""
    target = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(target, "w") as copy:
        if sum(each.file_size for each in source.infolist()) > MOST_UNPACKED:
            raise refuse(place, f"unpacks to more than {MOST_UNPACKED // 1_000_000} MB; delete its slides and videos")
        kinds = source.read("[Content_Types].xml")
        if b"macroEnabled.main" in kinds:
            raise refuse(place, "may hold macros; save it as .pptx or .potx")
        kinds = kinds.replace(CONTENT_TYPE.PML_TEMPLATE_MAIN.encode(), CONTENT_TYPE.PML_PRESENTATION_MAIN.encode())
        for name in dict.fromkeys(source.namelist()):
            copy.writestr(name, kinds if name == "[Content_Types].xml" else source.read(name))
    return target


def _drop_slides(deck: Any) -> None:
    """With all that points to them, so that nothing of an earlier meeting stays in the file."""
    for each in deck.element.xpath("p:sldIdLst/* | p:custShowLst | p:extLst/p:ext[*[local-name()='sectionLst']]"):
        each.getparent().remove(each)
    unwanted = (RELATIONSHIP_TYPE.SLIDE, RELATIONSHIP_TYPE.VIEW_PROPS, RELATIONSHIP_TYPE.THUMBNAIL)
    for owner in (deck.part.package, *deck.part.package.iter_parts()):
        for key in [key for key, link in owner._rels.items() if link.reltype in unwanted]:
            owner._rels.pop(key)
            for link in owner._element.xpath(f".//*[@r:id='{key}']") if hasattr(owner, "_element") else ():
                link.getparent().remove(link)


def opened(content: bytes, place: str = "The template") -> Template:
    try:
        deck = Presentation(_as_presentation(content, place))
        _drop_slides(deck)
        template = Template(deck, place)
        for master in deck.slide_masters:
            theme.tones(master)
    except InputError:
        raise
    except Exception:  # a broken file fails in any way in the libraries
        raise refuse(place, "is not a PowerPoint file that can be read; save it as .pptx or .potx") from None
    return template
