"""A pass over a workbook's XML for what the workbook library cannot be left to do.

The library lays out the whole rectangle around a sheet's filled cells, and ends the process if that does not fit in
memory. It also gives an error value, or a formula without a stored result, as an empty cell.
"""

import re
import zipfile
from collections.abc import Iterator

from alm_engine.errors import refuse
from alm_engine.inputs.limits import MAX_CELLS
from alm_engine.readers.tables.sheets import letter

Flaws = dict[int, dict[int, str]]  # by column and row, the text that stands for a cell without a value
_CHUNK_BYTES = 4_000_000
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^<>]{0,200}?\s)??r\s*=\s*["'](\w+)["'][^<>]*+(?<!/)>""")
_BARE_CELL, _BARE_ROW = (re.compile(rb"<(?:\w+:)?%s(?=[\s/>])(?![^<>]*?\sr\s*=)" % tag) for tag in (b"c", b"row"))
_ROW = re.compile(rb"""<(?:\w+:)?row\s(?:[^<>]{0,200}?\s)??r\s*=\s*["'](\d{1,30})""")
_DECLARED_TEXTS = re.compile(rb"""uniqueCount\s*=\s*["'](\d{1,30})""")
_SPARSE_CELLS, _SPARSEST = 5_000_000, 20  # a range this large must have one cell in so many filled
_DIGITS, _LETTERS = b"0123456789", bytes(set(range(256)) - set(b"0123456789 "))
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^<>]{0,200} t="e"[^<>]*+>(?:<f[^<>]*+>(?:[^<>]*+</f>)?)?<v>([^<>]{1,20})<')
_NO_RESULT = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^<>]*? t="str")[^<>]*+><f[^<>]*+>(?:[^<>]*+</f>)?(?:<v ?/>|<v></v>)?()</c>'
)
_FLAWS_A_COLUMN = 1_000  # the first one in a table refuses it


def _pieces(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """The member's content, cut between cells."""
    rest = b""
    with archive.open(member) as file:
        while chunk := file.read(_CHUNK_BYTES):
            piece = rest + chunk
            cut = piece.rfind(b"<c ", -10_000)
            cut = piece.rfind(b"<", -1000) if cut < 0 else cut
            piece, rest = (piece, b"") if cut < 0 else (piece[:cut], piece[cut:])
            yield piece
    yield rest


def _column_number(letters: bytes) -> int:
    return sum((code - ord("A") + 1) * 26**power for power, code in enumerate(reversed(letters[:4].upper())))


def _add_flaws(piece: bytes, flaws: Flaws) -> None:
    for sign, pattern in ((b't="e"', _ERROR), (b"<f", _NO_RESULT)):
        for letters, row, error in pattern.findall(piece) if sign in piece else ():
            if len(texts := flaws.setdefault(_column_number(letters) - 1, {})) < _FLAWS_A_COLUMN:
                texts[int(row) - 1] = error.decode() or "formula without a stored result"


def _bare_cells(piece: bytes) -> int:
    usual = piece.count(b"<c") == piece.count(b'<c r="') and b":c" not in piece
    return 0 if usual else len(_BARE_CELL.findall(piece))


def survey(archive: zipfile.ZipFile, member: zipfile.ZipInfo, source: str) -> Flaws:
    """Refuses a sheet whose filled cells span too much, whatever range it declares."""
    flaws: Flaws = {}
    rows = columns = filled = 0
    for piece in _pieces(archive, member):
        if (texts := _DECLARED_TEXTS.search(piece, 0, 2000)) and int(texts[1]) > MAX_CELLS:
            raise refuse(source, f"declares more than the {MAX_CELLS:,} cells that a file may have")
        _add_flaws(piece, flaws)
        addresses = _FILLED_CELL.findall(piece)
        joined = b" ".join(addresses)
        rows = max([rows, *map(int, set(joined.translate(None, _LETTERS).split()))])
        columns = max([columns, *map(_column_number, set(joined.translate(None, _DIGITS).split()))])
        filled += len(addresses)
        if bare := _bare_cells(piece):  # a cell without an address follows its neighbour in its row
            rows = max([rows, *map(int, _ROW.findall(piece))]) + len(_BARE_ROW.findall(piece))
            columns = max(columns, *(len(_BARE_CELL.findall(row)) for row in piece.split(b"row>")))
            filled += bare
        if rows * columns > MAX_CELLS:
            break
    if rows * columns > min(MAX_CELLS, max(_SPARSE_CELLS, _SPARSEST * filled)):
        reach = f"has a sheet whose cells reach to row {rows:,} and column {letter(columns - 1)}, which is too large"
        raise refuse(source, f"{reach}; delete stray cells, or copy the table to a new workbook")
    return flaws
