"""Where a table stands in a file: its sheet, its header row, and the column of each field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from alm_engine.errors import InputError, refuse
from alm_engine.readers.tables.columns import Column, plain, split_period, split_unit
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.numbers import is_number
from alm_engine.readers.tables.options import UNUSED, Options, Question, together
from alm_engine.readers.tables.sheets import Sheet, letter, listed, text_of

TOP_ROWS = 60  # the header is looked for among these


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    header_row: int  # the first row of the header; without a header, that of the data
    first_row: int  # of the data
    headers: Sequence[str]
    columns: Sequence[Column]
    candidates: Mapping[str, Sequence[int]]  # for each field, the columns that may hold it
    notes: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()  # on unknown columns
    dismissed: frozenset[int] = frozenset()  # the columns that the user's choices leave out
    settled: frozenset[str] = frozenset()  # the fields whose column the user chose

    @property
    def mapping(self) -> dict[str, int]:
        return {name: found[0] for name, found in self.candidates.items() if len(found) == 1}

    @property
    def missing(self) -> list[Column]:
        return [column for column in self.columns if column.required and not self.candidates.get(column.name)]

    def label(self, index: int) -> str:
        return f"{letter(index)}: {self.headers[index]}" if self.headers[index] else letter(index)

    def place(self, index: int, row: int | None = None) -> str:
        return self.sheet.place(row, index, self.headers[index][:80])

    def option_of(self, index: int) -> str:
        """The option that says what a column is."""
        key = plain(self.headers[index][:80])
        is_unique = key and sum(plain(header[:80]) == key for header in self.headers) == 1
        return f"headers.{key}" if is_unique else f"headers.column{letter(index)}"

    def with_columns(self, *notes: str, **candidates: Sequence[int]) -> "Layout":
        return replace(self, candidates={**self.candidates, **candidates}, notes=(*self.notes, *notes))

    def filled(self) -> list[int]:
        """The columns with something in the first rows of the data."""
        top = self.sheet.cells[self.first_row : self.first_row + 3 * TOP_ROWS]
        return [k for k in range(len(self.headers)) if any(map(text_of, top[:, k]))]

    def _by_headers(self, options: Options) -> dict[int, str]:
        said = {plain(header[:80]): name for header, name in options.headers.items()}
        keys = [(plain(f"column{letter(k)}"), plain(header[:80])) for k, header in enumerate(self.headers)]
        return {k: name for k, own in enumerate(keys) if (name := said.get(own[0]) or said.get(own[1]))}

    def _named(self, wanted: str) -> list[int]:
        by_letter = [k for k in range(len(self.headers)) if letter(k) == wanted]
        by_header = [k for k, header in enumerate(self.headers) if wanted and plain(header) == plain(wanted)]
        if wanted and not (by_letter or by_header):
            raise refuse(self.sheet.source, f"has no column '{wanted}'; it has {listed(filter(None, self.headers))}")
        return by_letter or by_header

    def chosen(self, options: Options) -> "Layout":
        """With the columns that the user named, by header or by letter."""
        names = [column.name for column in self.columns]
        for name in (*options.columns, *options.values, *(set(options.headers.values()) - {UNUSED})):
            if name not in names:
                raise refuse(self.sheet.source, f"has no field '{name}' to map; the fields are {', '.join(names)}")
        by_headers = self._by_headers(options)
        said = {name: [k for k, own in by_headers.items() if own == name] for name in by_headers.values()}
        said |= {name: self._named(wanted) for name, wanted in options.columns.items()}
        taken = {*by_headers, *(found[0] for found in said.values() if len(found) == 1)}
        kept = {name: [k for k in found if k not in taken] for name, found in self.candidates.items()}
        dismissed = {*by_headers, *(k for name in said for k in self.candidates.get(name, ()))}
        said.pop(UNUSED, None)
        return replace(self, candidates=kept | said, dismissed=self.dismissed | dismissed, settled=frozenset(said))

    def lacking(self, what: str) -> InputError:
        """A refusal that lists the headers, with any question on the columns that are not known."""
        has = listed((header[:40] for header in self.headers if header), 30) or "none"
        return together(
            [refuse(self.sheet.source, f"lacks a column for {what}; its headers are {has}"), *self.questions]
        )

    def check(self) -> None:
        """Refuse a table that lacks a column, and ask where several columns could be the same field."""
        if self.missing:
            raise self.lacking(", ".join(f"{column.label.lower()} ({column.name})" for column in self.missing))
        questions = [
            Question(
                self.sheet.place(self.header_row),
                f"{len(found)} columns could hold the {column.label.lower()}; which one is meant?",
                f"columns.{column.name}",
                {letter(k): self.label(k) for k in found},
            )
            for column in self.columns
            if len(found := self.candidates.get(column.name, ())) > 1
        ]
        if questions:
            raise together([*questions, *self.questions])


def top_rows(sheet: Sheet) -> list[list[str]]:
    return [[text_of(cell) for cell in row] for row in sheet.cells[:TOP_ROWS]]


def _are_units(row: list[str]) -> bool:
    return any(row) and all(split_unit(split_period(f"x {cell}")[0])[0] == "x" for cell in row)


def layout_of(sheet: Sheet, columns: Sequence[Column], options: Options) -> Layout:
    """The header is the row that names the most fields; failing that, the first of those with the most words."""
    named = {plain(header) for header in (*options.columns.values(), *options.headers) if len(header) > 2}

    def score(row: list[str]) -> tuple[int, int]:
        texts = [cell for cell in row if cell and not is_number(cell)]
        known = sum(any(column.matches(cell) for cell in texts) for column in columns)
        return known + sum(plain(cell) in named for cell in texts), len(texts)

    rows = top_rows(sheet) or [[]]
    header = max(range(len(rows)), key=lambda row: score(rows[row]))
    headers, first = rows[header], header + 1
    found = {c.name: [k for k, cell in enumerate(headers) if cell and c.matches(cell)] for c in columns}
    claimed = {k for indices in found.values() for k in indices}
    for column in (each for each in columns if not found[each.name]):
        found[column.name] = [
            k for k, cell in enumerate(headers) if k not in claimed and column.matches_in_months(cell)
        ]
    if first < len(rows) and _are_units(rows[first]):
        headers = [
            f"{name} {unit}" if unit.strip("-") else name for name, unit in zip(headers, rows[first], strict=True)
        ]
        first += 1
    return Layout(sheet, header, first, headers, columns, found)


def layout_by_numbers(sheet: Sheet, columns: Sequence[Column]) -> Layout:
    """For a table whose header is unknown or absent: the data start with the first row that starts with a number."""
    rows = top_rows(sheet)
    filled = [[cell for cell in row if cell] for row in rows]
    first = next((k for k, row in enumerate(filled) if len(row) > 1 and is_number(row[0])), 0)
    header = next((k for k in reversed(range(first)) if len(filled[k]) > 1), first)
    headers = rows[header] if header < first else [""] * sheet.cells.shape[1]
    return Layout(sheet, header, min(header + 1, first), headers, columns, {})


def best_layout(document: Document, layouts: Sequence[Layout], options: Options) -> Layout:
    """Of a workbook's sheets, the one that holds the table."""
    said = {*options.columns, *options.headers.values()}
    complete = [each for each in layouts if all(column.name in said for column in each.missing)]
    complete = [each for each in complete if any(each.candidates.values())] or complete
    if len(complete) > 1:
        names = {each.sheet.name: each.sheet.name for each in complete}
        raise Question(document.source, "several sheets could hold the table; which one is meant?", "sheet", names)
    best = complete[0] if complete else max(layouts, key=lambda each: sum(map(bool, each.candidates.values())))
    if others := [name for name in document.names if name != best.sheet.name]:
        best = best.with_columns(f"Sheet '{best.sheet.name}' is read, and not {listed(others)}.")
    return best.chosen(options)


def locate(document: Document, columns: Sequence[Column], options: Options) -> Layout:
    sheets = [document.sheet(name) for name in document.chosen(options.sheet)]
    return best_layout(document, [layout_of(sheet, columns, options) for sheet in sheets], options)
