"""A program that turns an .xls, .xlsb or .ods workbook on standard input into pickled rows on standard output.

The workbook library ends its process where a sheet does not fit in memory, so it runs in this one, under a limit.
It also gives an error value as an empty cell, so those are looked up here. Nothing of the project is imported.
"""

import io
import pickle
import posixpath
import re
import struct
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import olefile
from defusedxml import ElementTree
from python_calamine import CalamineWorkbook, SheetTypeEnum

Flaws = dict[tuple[int, int, int], str]  # by the positions of sheet, row and column
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_XLS_SHEET, _XLS_ERROR, _XLS_FORMULA = 0x85, 0x205, 0x06
_XLSB_ROW, _XLSB_SHEET, _XLSB_ERRORS = 0, 156, (3, 11)
_ROWS_AT_ONCE = 500


def _xls_flaws(content: bytes) -> Flaws:
    file = olefile.OleFileIO(io.BytesIO(content))
    stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    flaws, starts, sheet, at = Flaws(), dict[int, int](), -1, 0
    while at + 4 <= len(stream):
        (kind, size), sheet = struct.unpack_from("<HH", stream, at), starts.get(at, sheet)
        body, at = stream[at + 4 : at + 4 + size], at + 4 + size
        if kind == _XLS_SHEET:
            starts[struct.unpack_from("<I", body)[0]] = len(starts)
        elif (kind == _XLS_ERROR and body[7]) or (kind == _XLS_FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff"):
            row, column = struct.unpack_from("<HH", body)
            flaws[sheet, row, column] = _ERRORS.get(body[6 if kind == _XLS_ERROR else 8], "#ERROR")
    return flaws


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """A record starts with its kind and its size, each in as many groups of seven bits as it needs."""
    at = 0
    while at < len(part):
        numbers = [0, 0]
        for which in (0, 1):
            for shift in range(0, 28, 7):
                numbers[which], at = numbers[which] | (part[at] & 127) << shift, at + 1
                if part[at - 1] < 128:
                    break
        yield numbers[0], part[at : at + numbers[1]]
        at += numbers[1]


def _xlsb_flaws(archive: zipfile.ZipFile) -> Flaws:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
    sheets = [body for kind, body in _records(archive.read("xl/workbook.bin")) if kind == _XLSB_SHEET]
    flaws, row = Flaws(), 0
    for sheet, head in enumerate(sheets):
        link = head[12 : 12 + 2 * struct.unpack_from("<I", head, 8)[0]].decode("utf-16-le")
        for kind, body in _records(archive.read(targets[link])):
            if kind == _XLSB_ROW:
                row = struct.unpack_from("<I", body)[0]
            elif kind in _XLSB_ERRORS:
                flaws[sheet, row, struct.unpack_from("<I", body)[0]] = _ERRORS.get(body[8], "#ERROR")
    return flaws


def _ods_with_errors_as_texts(content: bytes, archive: zipfile.ZipFile) -> bytes:
    if b'value-type="error"' not in (cells := archive.read("content.xml")):
        return content
    marked = re.compile(rb'<table:table-cell [^<>]*?value-type="error"[^<>]*>')
    values = re.compile(rb' (?:office|calcext):(?:\w+-)?value(?:-type)?="[^"]*"')
    text = b'<table:table-cell office:value-type="string" office:string-value="#ERROR"'
    cells = marked.sub(lambda tag: text + values.sub(b"", tag[0]).removeprefix(b"<table:table-cell"), cells)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as rewritten:
        for name in archive.namelist():
            rewritten.writestr(name, cells if name == "content.xml" else archive.read(name))
    return buffer.getvalue()


def _opened(content: bytes) -> tuple[CalamineWorkbook, Flaws]:
    if not content.startswith(b"PK"):
        return CalamineWorkbook.from_filelike(io.BytesIO(content)), _xls_flaws(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "xl/workbook.bin" in archive.namelist():
        return CalamineWorkbook.from_filelike(io.BytesIO(content)), _xlsb_flaws(archive)
    return CalamineWorkbook.from_filelike(io.BytesIO(_ods_with_errors_as_texts(content, archive))), {}


def main(most_bytes: int, most_cells: int) -> None:
    """For each sheet its name, size and flaws, then its rows in pieces, then an empty piece."""
    if sys.platform != "win32":
        import resource

        for limit, most in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_AS, most_bytes)):
            with suppress(ValueError, OSError):
                resource.setrlimit(limit, (most, most))
    (book, flaws), out = _opened(sys.stdin.buffer.read()), sys.stdout.buffer
    for position, each in enumerate(book.sheets_metadata):
        if each.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(each.name)
            rows, columns = (sheet.end[0] + 1, sheet.end[1] + 1) if sheet.end else (0, 0)
            own = {(row, column): text for (owner, row, column), text in flaws.items() if owner == position}
            pickle.dump((each.name, rows, columns, own), out)
            lines = iter(sheet.iter_rows() if 0 < rows * columns <= most_cells else ())
            while piece := list(islice(lines, _ROWS_AT_ONCE)):
                pickle.dump(piece, out)
            pickle.dump([], out)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
