"""Excel workbooks and zip archives, measured before anything large is built from them."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from python_calamine import CalamineWorkbook, SheetTypeEnum

from alm_engine.errors import InputError, refuse
from alm_engine.inputs.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_UNPACKED_BYTES, MAX_ZIP_MEMBERS
from alm_engine.inputs.readers.sheets import Sheet, check_size, collect, letter

_CHUNK_BYTES = 4_000_000
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^<>]{0,200}?\s)??r\s*=\s*["'](\w+)["'][^<>]*+(?<!/)>""")
_DECLARED_TEXTS = re.compile(rb"""uniqueCount\s*=\s*["'](\d{1,30})""")
_SPARSE_CELLS, _SPARSEST = 5_000_000, 20  # a range this large must have one cell in so many filled
_DIGITS, _LETTERS = b"0123456789", bytes(set(range(256)) - set(b"0123456789 "))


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


def _pieces(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """The member's content, cut between tags."""
    rest = b""
    with archive.open(member) as file:
        while chunk := file.read(_CHUNK_BYTES):
            piece = rest + chunk
            cut = piece.rfind(b"<", -1000)
            piece, rest = (piece, b"") if cut < 0 else (piece[:cut], piece[cut:])
            yield piece
    yield rest


def _column_number(letters: bytes) -> int:
    return sum((code - ord("A") + 1) * 26**power for power, code in enumerate(reversed(letters[:4].upper())))


def _check_extent(archive: zipfile.ZipFile, member: zipfile.ZipInfo, source: str) -> None:
    """The library lays out the whole rectangle around a sheet's filled cells, whatever range the sheet declares."""
    rows = columns = filled = 0
    for piece in _pieces(archive, member):
        if (texts := _DECLARED_TEXTS.search(piece, 0, 2000)) and int(texts[1]) > MAX_CELLS:
            raise refuse(source, f"declares more than the {MAX_CELLS:,} cells that a file may have")
        addresses = _FILLED_CELL.findall(piece)
        joined = b" ".join(addresses)
        rows = max([rows, *map(int, set(joined.translate(None, _LETTERS).split()))])
        columns = max([columns, *map(_column_number, set(joined.translate(None, _DIGITS).split()))])
        filled += len(addresses)
        if rows * columns > MAX_CELLS:
            break
    if rows * columns > min(MAX_CELLS, max(_SPARSE_CELLS, _SPARSEST * filled)):
        reach = f"has a sheet whose cells reach to row {rows:,} and column {letter(columns - 1)}, which is too large"
        raise refuse(source, f"{reach}; delete stray cells, or copy the table to a new workbook")


class Workbook:
    def __init__(self, content: bytes, archive: zipfile.ZipFile, source: str) -> None:
        self.source = source
        with _damage_named(source):
            for member in archive.infolist():
                _check_extent(archive, member, source)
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
            return collect(source, name, ([""] * (width - len(row)) + row for row in sheet.iter_rows()))
