"""An uploaded file of any accepted kind, told by its content and not by its name."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import PurePosixPath

from alm_engine.errors import refuse
from alm_engine.inputs.limits import MAX_FILE_BYTES
from alm_engine.readers.tables.delimited import NOT_A_TABLE, read_delimited
from alm_engine.readers.tables.sheets import Sheet, listed
from alm_engine.readers.tables.workbooks import OtherWorkbook, Workbook, open_archive, unpack

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_TABLE_FILES = (".csv", ".txt", ".tsv", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".xml")


def _member(names: list[str], source: str) -> str:
    """The one table in an archive; of EIOPA's four workbooks, the term structures."""
    tables = [n for n in names if n.lower().endswith(_TABLE_FILES) and not PurePosixPath(n).name.startswith((".", "~"))]
    tables = [name for name in tables if name.lower().endswith("term_structures.xlsx")] or tables
    if len(tables) != 1:
        raise refuse(source, f"must hold one CSV file or workbook, and holds {listed(tables) or 'none'}")
    return tables[0]


class Document:
    """The sheets of a workbook, or the one sheet of a text file. Each is parsed once, when first asked for."""

    def __init__(self, content: bytes, source: str) -> None:
        if len(content) > MAX_FILE_BYTES:
            raise refuse(source, f"is larger than the {MAX_FILE_BYTES // 1_000_000} MB that a file may have")
        self.source, self.content, self.names = source, content, [""]
        self.sheet: Callable[[str], Sheet] = cache(lambda _: read_delimited(self.content, self.source))
        self._open(may_unpack=True)

    def _use(self, book: Workbook | OtherWorkbook) -> None:
        self.names, self.sheet = book.names, cache(book.sheet)
        if not book.names:
            raise refuse(self.source, "has no sheets")

    def _open(self, may_unpack: bool) -> None:
        if not self.content or self.content.isspace():
            raise refuse(self.source, "is empty")
        if self.content.startswith(_OLD_OFFICE):
            self._use(OtherWorkbook(self.content, self.source))
        if self.content.startswith(b"%PDF"):
            raise refuse(self.source, NOT_A_TABLE)
        if not self.content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return
        archive = open_archive(self.content, self.source)
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            self._use(Workbook(self.content, archive, self.source))
        elif "xl/workbook.bin" in names or (
            "mimetype" in names and b"spreadsheet" in unpack(archive, "mimetype", self.source)
        ):
            self._use(OtherWorkbook(self.content, self.source))
        elif may_unpack and not {"mimetype", "[Content_Types].xml"} & set(names):
            member = _member(names, self.source)
            self.source = f"{self.source}, {PurePosixPath(member).name}"
            self.content = unpack(archive, member, self.source)
            self._open(may_unpack=False)
        else:
            raise refuse(self.source, NOT_A_TABLE)

    @property
    def is_xml(self) -> bool:
        return re.match(rb"[\s\x00\xef\xbb\xbf\xfe\xff]*<", self.content[:1000]) is not None

    def chosen(self, name: str | None) -> list[str]:
        """The sheets to look at: the one asked for, or all."""
        if name is None:
            return self.names
        if not (found := [each for each in self.names if each.casefold() == name.casefold()]):
            raise refuse(self.source, f"has no sheet '{name}'; it has {listed(filter(None, self.names)) or 'none'}")
        return found
