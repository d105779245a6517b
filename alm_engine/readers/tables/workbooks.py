"""Workbooks and zip archives, measured before anything large is built from them."""

import io
import pickle
import posixpath
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import IO, Any

from defusedxml import ElementTree
from python_calamine import CalamineWorkbook, SheetTypeEnum

from alm_engine.errors import InputError, refuse
from alm_engine.inputs.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_UNPACKED_BYTES, MAX_ZIP_MEMBERS
from alm_engine.readers.tables.sheets import Sheet, check_size, collect
from alm_engine.readers.tables.survey import survey

_UNPACKER_BYTES, _UNPACKER_SECONDS = 4_000_000_000, 600


@contextmanager
def _damage_named(source: str) -> Iterator[None]:
    """The unpackers raise many kinds of error, and a panic of the workbook library is not even an Exception."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        raise refuse(source, "is damaged or protected by a password; open it and save it again") from None


def open_archive(content: bytes, source: str) -> zipfile.ZipFile:
    with _damage_named(source):
        archive = zipfile.ZipFile(io.BytesIO(content))
    members = archive.infolist()
    if len(members) > MAX_ZIP_MEMBERS:
        raise refuse(source, f"holds more than the {MAX_ZIP_MEMBERS:,} files that an archive may have")
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise refuse(source, f"unpacks to more than the {MAX_UNPACKED_BYTES // 1_000_000:,} MB that a file may have")
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise refuse(source, "is packed with an unusual method; unpack it, or pack it as an ordinary zip file")
    return archive


def unpack(archive: zipfile.ZipFile, member: str, source: str) -> bytes:
    size = archive.getinfo(member).file_size
    if size > MAX_FILE_BYTES:
        raise refuse(source, f"unpacks to more than the {MAX_FILE_BYTES // 1_000_000} MB that a file may have")
    with _damage_named(source), archive.open(member) as file:
        return file.read(size + 1)


def _sheet_parts(archive: zipfile.ZipFile, source: str) -> dict[str, str]:
    """The member of the archive that holds each sheet."""
    names = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
    book, links = (ElementTree.fromstring(unpack(archive, name, source)) for name in names)
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
    return {
        sheet.get("name"): targets.get(value, "")
        for sheet in book.iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def _row(cells: list[Any], width: int) -> list[Any]:
    """Truth values become texts: as they equal 1 and 0, they would be merged with those numbers."""
    if bool in map(type, cells):
        cells = [str(cell) if type(cell) is bool else cell for cell in cells]
    return [""] * (width - len(cells)) + cells


class Workbook:
    def __init__(self, content: bytes, archive: zipfile.ZipFile, source: str) -> None:
        self.source = source
        with _damage_named(source):
            flaws = {member.filename: survey(archive, member, source) for member in archive.infolist()}
            parts = _sheet_parts(archive, source) if any(flaws.values()) else {}
            self._flaws = {name: flaws.get(part, {}) for name, part in parts.items()}
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            self.names = [each.name for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]

    def sheet(self, name: str) -> Sheet:
        source = f"{self.source}, sheet '{name}'"
        with _damage_named(source):
            sheet = self._book.get_sheet_by_name(name)
            if sheet.end is None:
                return collect(source, name, [])
            check_size(source, sheet.end[0] + 1, sheet.end[1] + 1)
            width = sheet.end[1] + 1
            found = collect(source, name, (_row(row, width) for row in sheet.iter_rows()))
        for column, texts in self._flaws.get(name, {}).items():
            for row, text in texts.items():
                if 0 <= row < len(found.cells) and 0 <= column < width:
                    found.cells[row, column] = text
        return found


class OtherWorkbook:
    """An .xls, .xlsb or .ods file, whose size cannot be surveyed beforehand: see `unpacker`."""

    def __init__(self, content: bytes, source: str) -> None:
        self.source, self._sheets = source, dict[str, Sheet | InputError]()
        program = Path(__file__).with_name("unpacker.py")
        command = [sys.executable, "-P", str(program), str(_UNPACKER_BYTES), str(MAX_CELLS)]
        with tempfile.TemporaryFile() as rows:
            try:
                subprocess.run(
                    command,
                    input=content,
                    stdout=rows,
                    stderr=subprocess.DEVNULL,
                    timeout=_UNPACKER_SECONDS,
                    check=True,
                )
            except subprocess.SubprocessError:
                problem = "is damaged, protected by a password, or has cells too far apart; save it as .xlsx or CSV"
                raise refuse(source, problem) from None
            end = rows.tell()
            rows.seek(0)
            while rows.tell() < end:
                self._take(rows)
        self.names = list(self._sheets)

    def _take(self, rows: IO[bytes]) -> None:
        name, height, width, flaws = pickle.load(rows)
        source, lines = f"{self.source}, sheet '{name}'", chain.from_iterable(iter(lambda: pickle.load(rows), []))
        try:
            check_size(source, height, width)
        except InputError as error:
            self._sheets[name] = error
            sum(1 for _ in lines)
            return
        self._sheets[name] = sheet = collect(source, name, (_row(row, width) for row in lines))
        for (row, column), text in flaws.items():
            if row < len(sheet.cells) and column < width:
                sheet.cells[row, column] = text

    def sheet(self, name: str) -> Sheet:
        if isinstance(found := self._sheets[name], InputError):
            raise found
        return found
