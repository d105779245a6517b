"""Model files and presets in TOML, and the data files that they name."""

import logging
import os
import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import tomli_w

from alm_engine.errors import InputError, Problem, refuse
from alm_engine.inputs.editing import Data, applies, with_values
from alm_engine.inputs.fields import specs_along
from alm_engine.inputs.limits import MAX_FILE_BYTES, MAX_MODEL_BYTES
from alm_engine.inputs.model import Model, parse_model
from alm_engine.inputs.scope import unit_linked_key
from alm_engine.readers.reading import Reading
from alm_engine.readers.references import FILE_KEYS, Reference, take_from_model, take_from_values
from alm_engine.readers.tables.delimited import decode
from alm_engine.readers.tables.options import Question, flat_answers, options_from

_PRESETS = Path(__file__).parents[1] / "inputs" / "presets"
NEW_COMPANY = "new-company"  # the empty company, which loads like a preset
WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_READ_BY_READERS = ("valuation_year", "mortality", "assets", "provenance")
_FROM_POLICY_FILE = ("portfolio.points", "portfolio.source", "portfolio.basis")
log = logging.getLogger(__name__)


def preset_names() -> list[str]:
    return sorted(path.stem for path in _PRESETS.glob("*.toml"))


def preset_text(name: str) -> str:
    if name not in preset_names():
        raise refuse(name, "is not a preset; choose one of " + ", ".join(preset_names()))
    return (_PRESETS / f"{name}.toml").read_text(encoding="utf-8")


def load_preset(name: str) -> Model:
    return model_from_toml(preset_text(name).encode(), name)


def _toml_data(content: bytes, source: str) -> Data:
    if len(content) > MAX_MODEL_BYTES:
        raise refuse(source, f"is larger than the {MAX_MODEL_BYTES // 1_000_000} MB that a model file may have")
    try:
        data = tomllib.loads(decode(content, source)[0])
    except InputError:
        raise refuse(source, "is not a text file in UTF-8, UTF-16 or Windows-1252") from None
    except (ValueError, RecursionError) as error:
        raise refuse(source, f"is not valid TOML: {error}") from None
    if not data:
        raise refuse(source, "is empty")
    return data


def _parsed(data: Data, source: str) -> Model:
    try:
        return parse_model(data)
    except InputError as error:
        raise InputError(*(Problem(f"{source}, {p.place}", p.message, p.hint) for p in error.problems)) from None


def model_from_toml(content: bytes, source: str) -> Model:
    """Read a model file's content. It never opens another file, so it is safe for uploads."""
    data = _toml_data(content, source)
    for kind in take_from_model(data, Path()):
        problem = "names another file, which is not opened here; remove the path, and upload that file on the Data page"
        raise refuse(f"{source}, {FILE_KEYS[kind]}", problem)
    return _completed(_parsed(data, source), source, _stated(data), {}, False)


def _stated(data: Data) -> list[str]:
    """The keys of a model file, down to those within its sections."""
    inner = [f"{key}.{name}" for key, section in data.items() if isinstance(section, dict) for name in section]
    return [key for key in (*data.keys() & {"new_business"}, *inner) if specs_along(Model, key)]


def _completed(model: Model, source: str, stated: list[str], values: Mapping[str, Any], has_files: bool) -> Model:
    """With the origins of what was given, and the ratios that follow from an annual report."""
    if not (has_files or model.annual_report != Model.model_fields["annual_report"].default):
        return model
    from alm_engine.readers.company.loading import completed

    return completed(model.model_dump(), Path(source).name, stated, values, has_files)


def model_to_toml(model: Model) -> str:
    return tomli_w.dumps(model.model_dump(exclude_none=True))


def read_bytes(path: str | PathLike[str], most: int) -> bytes:
    """A file's content, up to one byte more than `most` so that the caller can refuse it."""
    try:
        with open(path, "rb") as file:
            return file.read(most + 1)
    except OSError as error:
        raise refuse(str(path), f"cannot be read: {error.strerror}") from None
    except ValueError:
        raise refuse(repr(str(path)), "is not a path") from None


def _read(kind: str, reference: Reference, data: Data) -> tuple[Reading, Data]:
    """What a data file gives, and the model with it. A question becomes an error that names the key to answer it."""
    # Imported here so that a model without data files is spared the workbook and root-finding libraries.
    from alm_engine.readers.company.mappings import keep_answers, recalled_answers
    from alm_engine.readers.company.origins import with_file
    from alm_engine.readers.kinds import KINDS
    from alm_engine.readers.tables.documents import Document

    key = FILE_KEYS[kind]
    options_from(reference.answers, key)
    document = Document(read_bytes(reference.path, MAX_FILE_BYTES), reference.path.name)
    answers = recalled_answers(data, kind, document, dict(flat_answers(reference.answers)))
    try:
        reading = KINDS[kind].read(document, options_from(answers, key), data)
    except Question as question:
        raise question.as_error(key) from None
    data = with_file(data, reference.path.name, {**reading.values, **reference.settings})
    keep_answers(data, kind, document, answers)
    return reading, data


def read_reference(kind: str, reference: Reference, data: Data) -> Reading:
    return _read(kind, reference, data)[0]


def _embed(data: Data, kind: str, reference: Reference) -> None:
    reading, changed = _read(kind, reference, data)
    data |= changed
    for note in (reading.summary, *reading.notes):
        log.warning("%s: %s", reference.path.name, note)


def _from_workbook(path: Path, values: dict[str, Any]) -> Data:
    """Takes the answers to its readers' questions out of `values`."""
    from alm_engine.readers.company.workbook_reader import company_from_workbook
    from alm_engine.readers.tables.documents import Document

    files = tuple(f"{key}." for key in FILE_KEYS.values() if key not in values)
    answers = {
        key: str(values.pop(key)) for key in list(values) if key.startswith(files) and not specs_along(Model, key)
    }
    try:
        model, notes = company_from_workbook(Document(read_bytes(path, MAX_FILE_BYTES), path.name), answers)
    except Question as question:
        raise question.as_error("") from None
    for note in notes:
        log.warning("%s: %s", path.name, note)
    return model.model_dump()


def _opened(source: str | PathLike[str], values: dict[str, Any]) -> tuple[Data, dict[str, Reference]]:
    if str(source) in preset_names():
        return _toml_data(preset_text(str(source)).encode(), str(source)), {}
    if source == NEW_COMPANY:
        from alm_engine.readers.company.presets import new_company

        return new_company().model_dump(), {}
    if not os.path.exists(source):
        raise refuse(str(source), "is neither a file nor one of the presets " + ", ".join(preset_names()))
    if Path(source).suffix.lower() in WORKBOOKS:
        return _from_workbook(Path(source), values), {}
    data = _toml_data(read_bytes(source, MAX_MODEL_BYTES), str(source))
    return data, take_from_model(data, Path(source).parent)


def _with_files(data: Data, references: Mapping[str, Reference], source: str) -> Model:
    """The model with every file but its policies, which are read last."""
    if kinds := [kind for kind in FILE_KEYS if kind in references and kind != "portfolio"]:
        # What depends on a file may be invalid until that is read, so the readers see only the sections they need.
        needed = _parsed({key: data[key] for key in _READ_BY_READERS if key in data}, source).model_dump()
        data |= {key: needed[key] for key in _READ_BY_READERS}
        if not isinstance(data.get("market", {}), dict):
            _parsed(data, source)
    for kind in kinds:
        _embed(data, kind, references[kind])
    return _parsed(data, source)


def load_model(source: str | PathLike[str], values: Mapping[str, Any] | None = None) -> Model:
    """Load a preset by name, a TOML file or a company workbook, and replace the `values` at their dotted keys.

    `market.curve`, `mortality.table`, `tariffs.file`, `assets.file` and `portfolio.file` take the path of a data file,
    whose content is embedded; how each was read is logged. A value that the chosen rules would ignore is refused.
    """
    return _loaded(source, dict(values or {}), no_policies=False)


def load_for_policies(source: str | PathLike[str], values: Mapping[str, Any]) -> Model:
    """As `load_model`, but without the policies that a file is about to replace, which may not fit new tariffs."""
    return _loaded(source, dict(values), no_policies=True)


def _loaded(source: str | PathLike[str], values: dict[str, Any], no_policies: bool) -> Model:
    data, references = _opened(source, values)
    stated = _stated(data)
    take_from_values(values, references)
    if references and "valuation_year" in values:
        data["valuation_year"] = with_values(Model(), {"valuation_year": values["valuation_year"]}).valuation_year
    if ("portfolio" in references or no_policies) and isinstance(portfolio := data.setdefault("portfolio", {}), dict):
        portfolio |= {"basis": "in-force", "points": []}
    model = _with_files(data, references, str(source))
    no_policies |= "portfolio" in references
    if not (model.is_participating or no_policies or {"cohorts", "portfolio.points"} & values.keys()):
        values = {unit_linked_key(key): value for key, value in values.items()}
    late = {key: values[key] for key in values if "portfolio" in references and key.startswith(_FROM_POLICY_FILE)}
    model = with_values(model, {key: value for key, value in values.items() if key not in late})
    if "portfolio" in references:
        data = model.model_dump()
        _embed(data, "portfolio", references["portfolio"])
        model = with_values(parse_model(data), late)
    data = model.model_dump()
    if idle := [key for key in values if not applies(data, key)]:
        raise InputError(*(Problem(key, "has no effect under the rules that this model uses") for key in idle))
    return _completed(model, str(source), stated, values, bool(references))
