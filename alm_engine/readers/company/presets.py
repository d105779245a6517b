"""What a company starts from: a preset, or the empty company of the guided start."""

import copy
from functools import cache, lru_cache
from typing import Any

from pydantic import BaseModel

from alm_engine.inputs.editing import Data, get_value
from alm_engine.inputs.fields import EUR, Section, Spec, specs
from alm_engine.inputs.limits import MAX_AMOUNT
from alm_engine.inputs.model import Model, parse_model
from alm_engine.readers.model_files import NEW_COMPANY, load_preset, preset_names

TYPICAL, NONE = "muster-leben-2025", "none"
_TELLING = ("market", "tariffs", "cohorts", "portfolio", "assets", "management", "lapse", "costs", "new_business")


def default_of(spec: Spec) -> Any:
    value = [spec.default] if isinstance(spec.default, BaseModel) else spec.default
    if spec.section is None or value is None:
        return value
    dumps = [each.model_dump() for each in value]
    return dumps if spec.kind == "rows" else dumps[0]


@cache
def _defaults(section: type[Section]) -> Data:
    return {name: essence(default_of(spec), spec.section) for name, spec in specs(section).items()}


def essence(value: Any, section: type[Section] | None) -> Any:
    """A value without its defaults and rounding noise: the same in a file, in the browser and in a later release."""
    if isinstance(value, list):
        return [essence(each, section) for each in value]
    if isinstance(value, dict) and section:
        known, defaults = specs(section), _defaults(section)
        inner = {name: essence(each, known[name].section) for name, each in value.items() if name in known}
        return {name: each for name, each in sorted(inner.items()) if each != defaults[name]}
    return float(f"{value:.12g}") + 0.0 if type(value) in (int, float) and abs(value) < 1e300 else value


def is_total(spec: Spec) -> bool:
    """Whether it is an amount of the whole company, which cannot carry over to another."""
    return spec.unit == EUR and (spec.high or 0) >= MAX_AMOUNT


def _without_amounts(data: Data, section: type[Section]) -> None:
    for name, spec in specs(section).items():
        if spec.kind == "section" and spec.section and data[name] is not None:
            _without_amounts(data[name], spec.section)
        elif is_total(spec) or (spec.kind == "rows" and name not in ("bonds", "new_bond_mix", "swaptions")):
            data[name] = default_of(spec)


@lru_cache(maxsize=32)
def preset_data(name: str) -> Data:
    """Not to be changed. A name that is no preset's gives the defaults."""
    if name != NEW_COMPANY:
        return (load_preset(name) if name in preset_names() else Model()).model_dump()
    data = copy.deepcopy(preset_data(TYPICAL))
    data.update(name="New company", description="", new_business=None, target_ratio=None)
    _without_amounts(data, Model)
    data["portfolio"]["source"] = ""
    data["assets"] |= {"basis": "generated", "stock_ratio": data["management"]["stock_ratio"], "stock_gains": 0.0}
    data["assets"]["bonds"] = [bond | {"issuer": ""} for bond in data["assets"]["bonds"]]
    data["provenance"]["preset"] = NEW_COMPANY
    return parse_model(data).model_dump()


def new_company() -> Model:
    """No policies and no amounts, with the market, the rules and the mix of bonds of a typical insurer."""
    return parse_model(preset_data(NEW_COMPANY))


@cache
def _preset_essence(name: str) -> Data:
    return essence(preset_data(name), Model)


def preset_of(data: Data) -> str:
    """The preset that a model started from, or NONE. Unless it is recorded, a name or untouched sections tell."""
    if isinstance(recorded := get_value(data, "provenance.preset"), str) and recorded:
        return recorded
    if data.get("name") in preset_names():
        return str(data["name"])
    own = essence({key: data[key] for key in (*_TELLING, "description") if key in data}, Model)

    def likeness(name: str) -> int:
        return sum(1 + (key == "description") for key in own if own[key] == _preset_essence(name).get(key))

    closest = max(preset_names(), key=likeness)
    return closest if likeness(closest) >= 2 else NONE
