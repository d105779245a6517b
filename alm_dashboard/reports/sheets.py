"""Writing cells so that text stays text and numbers stay numbers."""

import io
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import xlsxwriter

from alm_dashboard.reports.text import plain
from alm_dashboard.views import palette
from alm_dashboard.views.formats import harmless, is_missing

STYLES: dict[str, dict[str, Any]] = {
    "": {},
    "title": {"bold": True, "font_size": 15, "font_color": palette.NAVY},
    "heading": {"bold": True, "font_size": 11, "font_color": palette.NAVY},
    "header": {"bold": True, "font_color": "white", "bg_color": palette.NAVY, "text_wrap": True, "valign": "vcenter"},
    "bold": {"bold": True, "bg_color": palette.PALE},
    "note": {"font_color": "#5b6775"},
    "prose": {"text_wrap": True},
    "alarm": {"bold": True, "font_color": palette.RED, "text_wrap": True},
}
WIDEST = 48  # characters of a column; longer text wraps
NOTE_WIDTH = 130  # characters of a line of a note
LINE_POINTS, TITLE_POINTS = 13.5, 23


class Cell(NamedTuple):
    value: Any
    number_format: str = "General"
    align: str = ""  # empty: text to the left and numbers to the right


def new_workbook(target: io.BytesIO) -> Any:
    font = {"font_name": "Arial", "font_size": 10}
    return xlsxwriter.Workbook(target, {"in_memory": True, "default_format_properties": font})


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> int:
    """Never a formula or a link. XlsxWriter would copy text in <r> tags as XML, which a closing space prevents."""
    text = plain(text)
    return sheet.write_string(row, column, text + " " * text.endswith("</r>"), style)


class Sheet:
    """A worksheet that is filled from the top, and whose columns widen to fit its tables."""

    def __init__(self, book: Any, name: str, title: str, note: str = "") -> None:
        self._book, self.sheet, self.row = book, book.add_worksheet(name), 0
        self._styles: dict[tuple[Any, ...], Any] = {}
        self._widths: dict[int, int] = {}
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        self.sheet.set_paper(9)  # A4
        self.sheet.fit_to_pages(1, 0)
        self.sheet.set_footer("&L&A&RPage &P of &N")
        self.sheet.set_row(0, TITLE_POINTS)
        self.line(title, "title")
        self.note(note)

    def _put(self, column: int, cell: Cell, style: str) -> None:
        value, quoted = cell.value, isinstance(cell.value, str) and harmless(cell.value) != cell.value
        indented = column > 0 and cell.align == "left"
        key = (style, cell.number_format, cell.align, quoted, indented, isinstance(value, str))
        if key not in self._styles:
            look = {"valign": "top", "num_format": cell.number_format, "quote_prefix": quoted} | STYLES[style]
            if cell.align:
                look |= {"align": cell.align, "indent": int(indented), "text_wrap": isinstance(value, str)}
            self._styles[key] = self._book.add_format(look)
        if is_missing(value) or value == "":
            self.sheet.write_blank(self.row, column, None, self._styles[key])
        elif isinstance(value, str):
            write_text(self.sheet, self.row, column, value, self._styles[key])
        else:
            self.sheet.write_number(self.row, column, value, self._styles[key])

    def _widen(self, column: int, width: int) -> None:
        if (width := min(width, WIDEST)) > self._widths.get(column, 0):
            self._widths[column] = width
            self.sheet.set_column(column, column, width + 3)

    def line(self, text: str, style: str = "") -> None:
        self._put(0, Cell(text), style)
        self.row += 1

    def note(self, text: str) -> None:
        for line in textwrap.wrap(text, NOTE_WIDTH):
            self.line(line, "note")

    def paragraph(self, text: str, columns: int, characters: int, style: str = "prose") -> None:
        """Wrapped across columns that hold about so many characters."""
        self.sheet.merge_range(self.row, 0, self.row, columns - 1, "")
        self.sheet.set_row(self.row, LINE_POINTS * (len(text) // characters + 1))
        self.line(text, style)

    def heading(self, text: str, note: str = "") -> None:
        self.row += 1
        self.line(text, "heading")
        self.note(note)

    def table(self, header: Sequence[Cell], rows: Iterable[Sequence[Cell]], bold: Sequence[int] = ()) -> None:
        for column, cell in enumerate(header):
            self._put(column, Cell(cell.value, align=cell.align or "left"), "header")
            self._widen(column, max(10, min(len(str(cell.value)), 18)))
        longest = max(len(str(cell.value)) for cell in header)
        self.sheet.set_row(self.row, 4 + LINE_POINTS * min((longest + 17) // 18, 4))
        self.row += 1
        for position, cells in enumerate(rows):
            lines = max(len(textwrap.wrap(cell.value, WIDEST)) if isinstance(cell.value, str) else 1 for cell in cells)
            if lines > 1:
                self.sheet.set_row(self.row, LINE_POINTS * lines)
            for column, cell in enumerate(cells):
                is_text = isinstance(cell.value, str)
                shown = Cell(cell.value, "@", cell.align or "left") if is_text else cell
                self._put(column, shown, "bold" * (position in bold))
                if not is_missing(cell.value):
                    self._widen(column, len(cell.value if is_text else f"{cell.value:,.0f}") + 1)
            self.row += 1

    def freeze(self) -> None:
        """Keep the header of the table that follows in sight."""
        self.sheet.freeze_panes(self.row + 1, 0)
        self.sheet.repeat_rows(self.row)
