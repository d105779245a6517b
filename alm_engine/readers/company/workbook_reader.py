"""A company from one workbook. What it leaves out is as in the empty company of the guided start."""

import copy
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from pydantic import ValidationError

from alm_engine.errors import InputError, Problem, refuse
from alm_engine.inputs.editing import Data, get_value, put_value, spec_of
from alm_engine.inputs.fields import specs, specs_along
from alm_engine.inputs.model import Model, parse_model
from alm_engine.inputs.provenance import ORIGINS
from alm_engine.readers.company.derivation import with_derived
from alm_engine.readers.company.lines import from_cell, merged, nested, whole_of
from alm_engine.readers.company.mappings import keep_answers, recalled_answers
from alm_engine.readers.company.origins import BOOK, Origins, Source, record, with_file
from alm_engine.readers.company.presets import NEW_COMPANY, preset_data
from alm_engine.readers.company.steps import COMPANY, CURVE, HOLDINGS, POLICIES, STEPS, TARIFFS, Step
from alm_engine.readers.company.workbook_writer import CURVE_COLUMNS, NO_INPUTS, OTHER, RECORDS, SEAL, seal_of
from alm_engine.readers.kinds import KINDS
from alm_engine.readers.references import FILE_KEYS
from alm_engine.readers.tables.columns import plain
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.options import Question, options_from
from alm_engine.readers.tables.sheets import Sheet, listed, shown, text_of

_TABLE_STEPS = (CURVE, TARIFFS, HOLDINGS, POLICIES)  # in the order in which they are read
_WITHOUT_BUSINESS: Data = {
    "cohorts": [],
    "portfolio": {"points": []},
    "new_business": None,
    "own_funds": {"going_concern_reserve": False},
    "market": {"model": "vasicek", "volatility_adjustment": False, "fit_swaptions": False},
}
_ADJUSTMENT = "market.volatility_adjustment"


class Line(NamedTuple):
    cell: Any
    origin: str  # as it was when the workbook was written
    place: str


class Company(NamedTuple):
    model: Model
    notes: list[str]  # on how its sheets were read


def _filled(sheet: Sheet) -> list[int]:
    return [row for row, cells in enumerate(sheet.cells) if any(map(text_of, cells))]


def _lines(sheet: Sheet, keys: tuple[str, ...]) -> Iterator[tuple[str, Line]]:
    """A line names its input by key, or on a step's sheet by the English or German name."""
    named = {plain(name): key for key in keys for name in (spec_of(key).german, spec_of(key).title) if name}
    first, *rows = _filled(sheet) or [0]
    headers = [plain(text_of(cell)) for cell in sheet.cells[first]] if len(sheet.cells) else []
    if headers and not ("value" in headers and {"input", "key"} & set(headers)):
        raise refuse(sheet.place(first), "must start with the headers Input and Value")
    for row in rows:
        cells = dict(zip(headers, sheet.cells[row], strict=True))
        name = text_of(cells.get("key", "")) or text_of(cells.get("input", ""))
        place = sheet.place(row, headers.index("value"))
        if name or text_of(cells["value"]):
            yield named.get(plain(name), name), Line(cells["value"], text_of(cells.get("origin", "")), place)


def _all_lines(sheets: Mapping[str, Sheet]) -> dict[str, Line]:
    found: dict[str, Line] = {}
    for title, keys in [*((step.title, step.keys) for step in STEPS if step.keys), (OTHER, ()), (RECORDS, ())]:
        for key, line in _lines(sheets[title], keys) if title in sheets else ():
            if found.setdefault(key, line) is not line:
                raise refuse(line.place, f"gives {shown(key)} again, after {found[key].place}")
    return found


def _own_table(step: Step, sheet: Sheet, curve: Any) -> Any:
    """A table in the form in which it was written; None if it is in another, which a reader must make sense of."""
    section, (first, *rows) = spec_of(step.table).section, _filled(sheet)
    assert section is not None
    headers = [text_of(cell) for cell in sheet.cells[first]]
    known = {"term", *CURVE_COLUMNS} if step is CURVE else set(specs(section))
    if not set(headers) <= known or len(set(headers)) < len(headers) or len(rows) > (spec_of(step.table).most or 150):
        return None
    with suppress(ValidationError):
        if step is not CURVE:
            cells = ({n: c for n, c in zip(headers, sheet.cells[row], strict=True) if text_of(c)} for row in rows)
            values = ({name: from_cell(cell, specs(section)[name]) for name, cell in row.items()} for row in cells)
            return [section.model_validate(each).model_dump() for each in values]
        columns = {name: sheet.cells[rows, k].tolist() for k, name in enumerate(headers)}
        if columns.pop("term", None) == list(range(1, len(rows) + 1)):
            return section.model_validate((curve or {}) | {"spot_with_va": None} | columns).model_dump()
    return None


def _read(step: Step, document: Document, sheet: str, data: Data, given: Mapping[str, str], notes: list[str]) -> Data:
    key = FILE_KEYS[step.file]
    answers = {name.removeprefix(f"{key}."): text for name, text in given.items() if name.startswith(f"{key}.")}
    answers = recalled_answers(data, step.file, document, answers | {"sheet": sheet})
    try:
        reading = KINDS[step.file].read(document, options_from(answers, key), data)
    except Question as question:
        for each in question.open:
            each.option = f"{key}.{each.option}"
        raise
    notes += [f"{sheet}: {note}" for note in (reading.summary, *reading.notes) if not note.startswith("Sheet '")]
    adjusted = get_value(data, _ADJUSTMENT) and (reading.values.get(CURVE.table) or {}).get("spot_with_va")
    data = with_file(data, document.source, {**reading.values, **({_ADJUSTMENT: True} if adjusted else {})})
    keep_answers(data, step.file, document, answers)
    return data


def _changed(data: Data, lines: Mapping[str, Line]) -> list[str]:
    """The inputs that were entered in the workbook: their origin is not stated, or no longer holds."""
    origins, stated = Origins(data), {whole_of(key): line for key, line in lines.items()}

    def is_changed(key: str, line: Line) -> bool:
        if not line.origin:
            return bool(text_of(line.cell)) and not key.startswith(NO_INPUTS)
        return origins.of(key).kind == "typed" and line.origin != ORIGINS["typed"]

    return [key for key, line in stated.items() if is_changed(key, line)]


@contextmanager
def _placing(lines: Mapping[str, Line], source: str) -> Iterator[None]:
    """A problem with an input names its cell."""
    try:
        yield
    except InputError as error:
        places = {key: f"{line.place} ({key})" for key, line in lines.items()}
        placed = (Problem(places.get(p.place, f"{source}, {p.place}"), p.message, p.hint) for p in error.problems)
        raise InputError(*placed) from None


def _sheets(document: Document, notes: list[str]) -> dict[str, Sheet]:
    titles = {plain(title): title for title in (*(step.title for step in STEPS), OTHER, RECORDS)}
    sheets = {titles[plain(name)]: document.sheet(name) for name in document.names if plain(name) in titles}
    if COMPANY.title not in sheets:
        has = listed(filter(None, document.names)) or "none"
        raise refuse(document.source, f"is not a company workbook: it lacks the sheet '{COMPANY.title}', and has {has}")
    if others := [name for name in document.names if plain(name) not in titles]:
        notes.append(f"Not read: sheet {listed(others)}. The sheets of a company are {listed(titles.values())}.")
    return sheets


def _answers(lines: dict[str, Line]) -> dict[str, str]:
    """Takes out the lines that answer a reader's questions. Any other must name an input."""
    files = tuple(f"{FILE_KEYS[step.file]}." for step in _TABLE_STEPS)
    unknown = [key for key in lines if not specs_along(Model, key)]
    if wrong := [key for key in unknown if not key.startswith(files)]:
        raise InputError(*(Problem(lines[key].place, f"{shown(key)} is not an input of the model") for key in wrong))
    return {key: text_of(lines.pop(key).cell) for key in unknown}


def _take_tables(data: Data, sheets: Mapping[str, Sheet], lines: Mapping[str, Line]) -> list[Step]:
    """Put the tables into `data` that are still in their own form, and return the steps whose sheets need a reader."""
    to_read = []
    for step in _TABLE_STEPS:
        sheet, was_written = sheets.get(step.title), step.table in lines
        if sheet is None and was_written:
            raise refuse(step.table, f"points to the sheet '{step.title}', which is missing")
        if sheet is None or len(_filled(sheet)) <= 1:
            if was_written:
                put_value(data, step.table, None if step is CURVE else [])
        elif was_written and (table := _own_table(step, sheet, get_value(data, CURVE.table))):
            put_value(data, step.table, table)
        else:
            to_read.append(step)
    return to_read


def _with_changes(data: Data, changed: list[str], source: str) -> Data:
    """What described a table no longer holds once its cells have changed."""
    if f"{CURVE.table}.name" not in changed and CURVE.table in changed and data["market"]["curve"]:
        data["market"]["curve"] |= {"name": source[-200:], "date": ""}
    if BOOK in changed:
        data["portfolio"] |= {"reconciliation": None, "source": source[-200:]}
        data = with_file(data, source, {BOOK: get_value(data, BOOK)})
    record(data, changed, Source("file", source))
    return data


def company_from_workbook(document: Document, answers: Mapping[str, str] | None = None) -> Company:
    """A Question's options are named with their file's key, as `answers` and lines of the workbook give them."""
    notes: list[str] = []
    sheets = _sheets(document, notes)
    lines = _all_lines(sheets)
    seal = lines.pop(SEAL, None)
    answers = _answers(lines) | dict(answers or {})
    tables = {step.table for step in _TABLE_STEPS}
    values = {key: from_cell(line.cell, spec_of(key)) for key, line in lines.items() if key not in tables}
    data = merged(copy.deepcopy(preset_data(NEW_COMPANY)), nested(values))
    with _placing(lines, document.source):
        to_read = _take_tables(data, sheets, lines)
        if not to_read and seal and seal_of(model := parse_model(data)) == seal.cell:
            return Company(model, notes)
        parse_model(merged(data, _WITHOUT_BUSINESS))  # the rest may be invalid until the tariffs are read
    changed = [key for key in _changed(data, lines) if key not in {step.table for step in to_read}]
    data = _with_changes(data, changed, document.source)
    for step in to_read:
        if step is POLICIES:
            with _placing(lines, document.source):
                data = with_derived(merged(data, {"portfolio": {"basis": "in-force", "points": []}}), keep=changed)
        data = _read(step, document, sheets[step.title].name, data, answers, notes)
    with _placing(lines, document.source):
        return Company(parse_model(with_derived(data, keep=changed)), notes)
