"""Paths to data files, as they stand in a model file or among the values given to `load_model`."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from os import PathLike
from pathlib import Path
from typing import Any

from alm_engine.errors import refuse
from alm_engine.inputs.editing import Data, get_value
from alm_engine.inputs.fields import specs_along
from alm_engine.inputs.model import Model
from alm_engine.readers.tables.options import Options

FILE_KEYS = {
    "curve": "market.curve",
    "swaptions": "market.swaptions",
    "mortality": "mortality.table",
    "annuity-table": "mortality.annuity_table",
    "annuity-trend": "mortality.annuity_trend",
    "tariffs": "tariffs.file",
    "assets": "assets.file",
    "portfolio": "portfolio.file",
    "cash-flows": "cash_flows.file",
}
# A reader sets these too, but what the model file states comes first.
_STATED = {"curve": ("volatility_adjustment",), "assets": ("property_share", "type2_share")}
_OPTIONS = {each.name for each in fields(Options)}


@dataclass(frozen=True)
class Reference:
    path: Path
    answers: dict[str, Any] = field(default_factory=dict)  # options by flat name, such as `columns.age`
    settings: dict[str, Any] = field(default_factory=dict)  # what the model file says beside the path, by dotted key


def _reference(value: Any, key: str, folder: Path) -> Reference | None:
    """A path, or a table with `path` and options. Anything else is the content itself."""
    if isinstance(value, str | PathLike):
        value = {"path": value}
    if not isinstance(value, Mapping) or "path" not in value:
        if value is not None and key.endswith(".file"):
            raise refuse(key, "must be the path of a file, or a table with its path and options")
        return None
    answers = dict(value)
    path, columns = answers.pop("path"), answers.pop("columns", {})
    if not isinstance(path, str | PathLike) or not str(path).strip() or not isinstance(columns, Mapping):
        raise refuse(key, "needs the path of a file, and any columns as a table of fields and headers")
    own = () if key.endswith(".file") else ("name", "ufr", "currency", "last_liquid_point", "alpha", "under_2027_rules")
    settings = {f"{key}.{name}": answers.pop(name) for name in own if name in answers}
    answers |= {f"columns.{name}": header for name, header in columns.items()}
    return Reference(folder / Path(path), answers, settings)


def take_from_model(data: Data, folder: Path) -> dict[str, Reference]:
    """Remove the paths from a model file's data. They are relative to its folder."""
    found = {}
    if isinstance(data.get("cash_flows"), str):
        data["cash_flows"] = {"file": data["cash_flows"]}
    for kind, key in FILE_KEYS.items():
        section, name = key.split(".")
        if reference := _reference(get_value(data, key), key, folder):
            found[kind] = reference
            del data[section][name]
            for stated in data[section].keys() & _STATED.get(kind, ()):
                reference.settings[f"{section}.{stated}"] = data[section].pop(stated)
    for kind, rows in (("tariffs", "tariffs"), ("cash-flows", "cash_flows")):
        if kind in found and (others := data.pop(rows)):
            raise refuse(f"{rows}.{next(iter(others))}", f"cannot stand beside {rows}.file, which gives them all")
    return found


def take_from_values(values: dict[str, Any], found: dict[str, Reference]) -> None:
    """Move the paths and their options from `values` into `found`, where they replace those of the model file."""
    if isinstance(values.get("cash_flows"), str | PathLike):
        values["cash_flows.file"] = values.pop("cash_flows")
    for kind, key in FILE_KEYS.items():
        if reference := _reference(values.get(key), key, Path()):
            found[kind] = reference
            del values[key]
        for given in [each for each in values if each.startswith(f"{key}.")]:
            option = given.removeprefix(f"{key}.")
            if kind not in found and specs_along(Model, given):
                continue
            if option.partition(".")[0] in _OPTIONS or key.endswith(".file"):
                if kind not in found:
                    raise refuse(given, f"is an option of a file, and none is given as {key}")
                found[kind].answers[option] = values.pop(given)
