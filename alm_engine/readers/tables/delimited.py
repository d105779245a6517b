"""Text files with separated values, in the encodings and dialects that spreadsheets write."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress

from alm_engine.errors import refuse
from alm_engine.readers.tables.sheets import Sheet, check_size, collect

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# A comma may be a decimal mark and a blank part of a header, so each must split more rows than the others to win.
_SEPARATORS = {";": 1.0, "\t": 1.0, "|": 1.0, ",": 0.7, " ": 0.1}
_SAMPLE_CHARACTERS, _SAMPLE_LINES = 200_000, 200
_LONGEST_LINE = 1_000_000
NOT_A_TABLE = "is not a table: save it as CSV or as an Excel workbook (.xlsx)"


def _encodings(content: bytes) -> list[str]:
    if marked := [encoding for mark, encoding in _MARKS if content.startswith(mark)]:
        return marked[:1]
    start = content[:400]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return [encoding]
    return ["utf-8", "cp1252"]


def _windows_text(content: bytes) -> str:
    """Windows-1252, or UTF-8 into which an editor has put some of that."""
    if content.decode("utf-8", "ignore").isascii():
        return content.decode("cp1252")
    mixed = content.decode("utf-8", "surrogateescape")
    return re.sub("[\udc80-\udcff]+", lambda stray: stray[0].encode("utf-8", "surrogateescape").decode("cp1252"), mixed)


def decode(content: bytes, source: str) -> tuple[str, str]:
    """The text, with plain line ends, and its encoding."""
    for encoding in _encodings(content):
        with suppress(UnicodeDecodeError):
            text = _windows_text(content) if encoding == "cp1252" else content.decode(encoding)
            text = text.rstrip("\x1a\x00").lstrip("\ufeff")
            if "\x00" not in text:
                return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), encoding
    raise refuse(source, NOT_A_TABLE)


def _has_header(lines: list[str], rival: str) -> bool:
    """Whether another separator gives the first line as many fields as all others, and those are no cut numbers."""
    for separator in set(",;\t|") - {rival}:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        cut = any(re.search(rf"\d{re.escape(rival)} ?\d", cell) for cell in rows[-1])
        if len(set(map(len, rows))) == 1 and len(rows[0]) > 1 and not cut:
            return True
    return False


def _separator(sample: str) -> str:
    lines = [line for line in sample.split("\n") if line.strip()][:_SAMPLE_LINES]

    def rows_split(separator: str) -> float:
        with suppress(csv.Error):
            widths = [len(row) for row in csv.reader(lines, delimiter=separator, skipinitialspace=True)]
            split = sum(width > 1 for width in widths)
            split *= split > 1 or len(widths) < 3  # a title alone does not count
            # What splits the rows but not the words above them stands inside a column of remarks.
            headless = widths[:1] == [1] and _has_header(lines, separator)
            return _SEPARATORS[separator] * split * (not headless)
        return 0

    return max(_SEPARATORS, key=rows_split)


def _lines(text: str, source: str) -> Iterator[str]:
    stream = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8")
    while line := stream.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise refuse(source, f"has a line of over {_LONGEST_LINE:,} characters, so it {NOT_A_TABLE}")
        yield line


def _records(text: str, separator: str, source: str) -> Iterator[list[str]]:
    reader = csv.reader(_lines(text, source), delimiter=separator, skipinitialspace=True, strict=True)
    complete = 0
    try:
        for record in reader:
            complete += 1
            yield record
    except csv.Error:
        problem = "has a quotation mark that is not closed where its cell ends, or an overlong cell"
        raise refuse(f"{source}, row {complete + 1}", problem) from None


def read_delimited(content: bytes, source: str) -> Sheet:
    text, encoding = decode(content, source)
    check_size(source, text.count("\n"), 1)
    if declared := re.match(r'"?sep=([;,|\t])"?[;,]*\n', text, re.IGNORECASE):
        text, separator = text[declared.end() - 1 :], declared[1]
    else:
        separator = _separator(text[:_SAMPLE_CHARACTERS])
    notes = ["The file is not UTF-8, so it is read as Windows-1252."] if encoding == "cp1252" else []
    return collect(source, "", _records(text, separator, source), notes)
