"""A company as one Excel workbook: a sheet a step, then all other inputs, then the program's records."""

import hashlib
import io
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter

from alm_engine.inputs.editing import Data, get_value, place_in_words, spec_of
from alm_engine.inputs.fields import EUR, PERCENT, Spec, specs
from alm_engine.inputs.model import Model
from alm_engine.inputs.provenance import ORIGINS
from alm_engine.readers.company.lines import lines_of, to_cell, whole_of
from alm_engine.readers.company.origins import Origins, Source
from alm_engine.readers.company.presets import NEW_COMPANY
from alm_engine.readers.company.steps import CURVE, POLICIES, STEPS, Step
from alm_engine.readers.templates import template

OTHER, RECORDS, SEAL = "Other inputs", "Records", "seal"
HEADERS = {"Input": 46, "Value": 26, "Unit": 7, "Origin": 17, "Key": 36, "Help": 90}  # with their widths
CURVE_COLUMNS = ("spot", "spot_with_va")
NO_INPUTS = ("provenance", "portfolio.remarks", "portfolio.reconciliation", "format")
_FORMATS = {PERCENT: "0.00##%", EUR: "#,##0.00"}
_HEADER = {"bold": True, "font_color": "white", "bg_color": "#1f3a5f"}


def seal_of(model: Model) -> str:
    """Tells whether a workbook was changed after it was written."""
    return hashlib.sha256(model.model_dump_json().encode()).hexdigest()[:16]


class _Exact(float):
    """XlsxWriter would round to 16 digits."""

    def __format__(self, _style: str) -> str:
        return repr(float(self))


class _Writer:
    def __init__(self, book: Any, data: Data) -> None:
        self._book, self._data, self._origins = book, data, Origins(data)
        self._sources: dict[str, Source] = {}
        self._header, self._note = book.add_format(_HEADER), book.add_format({"font_color": "#5b6775"})
        self._units = {unit: book.add_format({"num_format": style}) for unit, style in _FORMATS.items()}

    def _source(self, key: str) -> Source:
        """The cells of a table share its origin."""
        if (whole := whole_of(key)) not in self._sources:
            self._sources[whole] = self._origins.of(whole)
        return self._sources[whole]

    def is_skipped(self, step: Step) -> bool:
        return self._source(step.table) == Source("preset", NEW_COMPANY)

    def _sheet(self, name: str, headers: Iterable[str]) -> Any:
        sheet = self._book.add_worksheet(name)
        for column, header in enumerate(headers):
            sheet.write_string(0, column, header, self._header)
            sheet.set_column(column, column, HEADERS.get(header, max(len(header) + 3, 13)))
        sheet.freeze_panes(1, 0)
        return sheet

    def _cell(self, sheet: Any, row: int, column: int, cell: str | float, unit: str) -> None:
        """Text never becomes a formula. XlsxWriter would copy text in <r> tags as XML, which a space prevents."""
        if not isinstance(cell, str):
            sheet.write_number(row, column, _Exact(cell), self._units.get(unit))
        elif cell:
            sheet.write_string(row, column, cell + " " * cell.endswith("</r>"))
        else:
            sheet.write_blank(row, column, None, self._units.get(unit))

    def lines(self, name: str, lines: Iterable[tuple[str, Spec, str | float]]) -> Any:
        sheet, is_step = self._sheet(name, HEADERS), name not in (OTHER, RECORDS)
        for row, (key, spec, cell) in enumerate(lines, start=1):
            sheet.write_string(row, 0, spec.title if is_step or key == SEAL else place_in_words(key))
            self._cell(sheet, row, 1, cell, spec.unit)
            origin = "" if name == RECORDS else ORIGINS[self._source(key).kind]
            choices = f" One of {', '.join(spec.options)}." if spec.options else ""
            about = "" if name == RECORDS else f"{spec.german}: " * bool(spec.german) + spec.help + choices
            for column, text in enumerate((spec.unit, origin, key, about), start=2):
                sheet.write_string(row, column, text, self._note)
        return sheet

    def _table(self, name: str, units: dict[str, str], rows: Iterable[Sequence[str | float]]) -> Any:
        sheet = self._sheet(name, units)
        for row, cells in enumerate(rows, start=1):
            for column, (cell, unit) in enumerate(zip(cells, units.values(), strict=True)):
                self._cell(sheet, row, column, cell, unit)
        return sheet

    def table(self, step: Step) -> None:
        """A step that was skipped gets the headers of its file's template."""
        value, section = get_value(self._data, step.table), spec_of(step.table).section
        assert section is not None
        if self.is_skipped(step):
            headers = template(step.file).partition("\n")[0].split(",")
            sheet = self._sheet(step.title, dict.fromkeys(headers + ["reserve"] * (step is POLICIES)))
        elif step is CURVE:
            rates = {name: value[name] for name in CURVE_COLUMNS if value and value[name]}
            rows = [(term, *each) for term, each in enumerate(zip(*rates.values(), strict=True), start=1)]
            sheet = self._table(step.title, {"term": ""} | dict.fromkeys(rates or ["spot"], PERCENT), rows)
        else:
            columns = specs(section)
            cells = ([to_cell(row[name], spec) for name, spec in columns.items()] for row in value)
            sheet = self._table(step.title, {name: spec.unit for name, spec in columns.items()}, cells)
        sheet.write_comment(0, 0, f"{step.lead} You may paste your own table here, with its own headers.")


def workbook_of(model: Model) -> bytes:
    """`model_from_workbook` reads it back unchanged."""
    data, target = model.model_dump(), io.BytesIO()
    on_sheets = [step.table for step in STEPS if step.table and step is not CURVE]
    on_sheets += [f"{CURVE.table}.{name}" for name in CURVE_COLUMNS]
    with xlsxwriter.Workbook(target, {"in_memory": True}) as book:
        writer = _Writer(book, data)
        skipped = tuple(f"{step.table}." for step in STEPS if step.table and writer.is_skipped(step))
        apart = (*skipped, *(f"{key}." for key in on_sheets), f"{CURVE.table}." if not model.market.curve else " ")
        lines = {
            key: (key, spec, to_cell(value, spec))
            for key, spec, value in lines_of(data, Model)
            if not f"{key}.".startswith(apart)
        }
        for step in STEPS:
            if step.table:
                writer.table(step)
            else:
                writer.lines(step.title, [lines.pop(key) for key in step.keys])
        tables = [step for step in STEPS if step.table and not writer.is_skipped(step)]
        pointers = [(step.table, spec_of(step.table), f"On sheet {step.title}") for step in tables]
        writer.lines(OTHER, pointers + [line for key, line in lines.items() if not key.startswith(NO_INPUTS)])
        seal = (SEAL, Spec(SEAL, "text", "Seal", "", False, False, ""), seal_of(model))
        writer.lines(RECORDS, [seal, *(line for key, line in lines.items() if key.startswith(NO_INPUTS))])
    return target.getvalue()
