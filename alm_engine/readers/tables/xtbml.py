"""The Society of Actuaries' XML format for mortality tables, laid out as a sheet."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from alm_engine.errors import refuse
from alm_engine.inputs.limits import MAX_XML_BYTES
from alm_engine.readers.tables.delimited import decode
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.options import Options, Question
from alm_engine.readers.tables.sheets import Sheet, collect, shown, text_of

_OTHER_CONTENT = re.compile("projection|termination|claim|lapse|selection factor|remarriage|recovery", re.IGNORECASE)


def _text(element: Element, tag: str) -> str:
    return text_of(element.findtext(f".//{{*}}{tag}") or "")


def _root(document: Document) -> Element:
    if len(document.content) > MAX_XML_BYTES:
        raise refuse(document.source, f"is larger than the {MAX_XML_BYTES // 1_000_000} MB that an XTbML file may have")
    try:
        root: Element = ElementTree.fromstring(decode(document.content, document.source)[0].strip(), forbid_dtd=True)
    except DefusedXmlException:
        raise refuse(document.source, "declares a document type or entities, which XTbML does not need") from None
    except ParseError as error:
        raise refuse(document.source, f"is not valid XML: {error}") from None
    if root.tag.rpartition("}")[2] != "XTbML":
        raise refuse(document.source, "is XML but not XTbML; save the table as CSV or as a workbook (.xlsx)")
    if _OTHER_CONTENT.search(content := _text(root, "ContentType")):
        raise refuse(document.source, f"holds a table of the kind {shown(content)}, and not death rates")
    return root


def _by_age_alone(table: Element) -> bool:
    axes = table.findall(".//{*}AxisDef")
    return len(axes) == 1 and "age" in (axes[0].get("id", "") + _text(axes[0], "AxisName")).lower()


def xtbml_sheet(document: Document, options: Options) -> Sheet:
    root, source = _root(document), document.source
    tables = {str(number): table for number, table in enumerate(root.findall("{*}Table"), start=1)}
    usable = {
        number: _text(table, "TableDescription")[:200] for number, table in tables.items() if _by_age_alone(table)
    }
    if not usable:
        raise refuse(source, "has no table by age alone; select and generation tables cannot be used")
    if (number := options.sheet or ("1" if len(tables) == 1 else "")) not in usable:
        raise Question(source, f"has {len(tables)} tables; which of those by age alone is meant?", "sheet", usable)
    if (scaling := _text(tables[number], "ScalingFactor")) not in ("", "0", "0.0"):
        raise refuse(source, f"has the scaling factor {shown(scaling)}; only unscaled rates are read")
    name = _text(root, "TableName") if len(tables) == 1 else usable[number]
    rows = [[each.get("t", ""), each.text or ""] for each in tables[number].findall(".//{*}Y")]
    return collect(source, "", [["Age", name or "q"], *rows])
