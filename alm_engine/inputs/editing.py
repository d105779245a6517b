"""Reading and changing a model by dotted keys such as `market.r0` or `tariffs.3.pricing_rate`."""

from collections.abc import Mapping
from typing import Any

from alm_engine.errors import InputError, refuse
from alm_engine.inputs.fields import Spec, specs_along
from alm_engine.inputs.model import Model, parse_model, unknown_key
from alm_engine.inputs.typed import from_text

Data = dict[str, Any]  # a model as plain data, not necessarily valid


def spec_of(key: str) -> Spec:
    if not (chain := specs_along(Model, key)):
        raise InputError(unknown_key(key))
    return chain[-1]


def place_in_words(key: str) -> str:
    """`tariffs.3.beta` becomes "Tariff generations, row 4, Administration β". Other places stay as they are."""
    if not (chain := specs_along(Model, key)):
        return key
    titles = iter(spec.title for spec in chain)
    return ", ".join(f"row {int(part) + 1}" if part.isdecimal() else next(titles) for part in key.split("."))


def get_value(data: Mapping[str, Any], key: str) -> Any:
    """The value at a key; None where a section on the way is absent."""
    value: Any = data
    for part in key.split("."):
        if isinstance(value, list):
            value = value[int(part)] if part.isdecimal() and int(part) < len(value) else None
        else:
            value = value.get(part) if isinstance(value, Mapping) else None
    return value


def put_value(data: Data, key: str, value: Any) -> None:
    """Set the value at a key, in place. Rows count from 0."""
    holder: Any = data
    parts = key.split(".")
    for depth, part in enumerate(parts, start=1):
        slot: int | str = part
        if isinstance(holder, list):
            if not part.isdecimal() or int(part) >= len(holder):
                raise refuse(key, f"needs a row number from 0 to {len(holder) - 1} in place of '{part}'")
            slot = int(part)
        elif holder.get(part) is None:
            holder[part] = {}
        if depth == len(parts):
            holder[slot] = value
        holder = holder[slot]


def applies(data: Mapping[str, Any], key: str) -> bool:
    """Whether the field has any effect under the rules chosen in `data`."""
    names = [part for part in key.split(".") if not part.isdecimal()]
    for depth, spec in enumerate(specs_along(Model, key)):
        if spec.kind == "section" and depth + 1 < len(names) and get_value(data, ".".join(names[: depth + 1])) is None:
            return False
        if spec.when:
            switch, wanted = spec.when
            switch = ".".join(names[:depth]) + switch if switch.startswith(".") else switch
            value = get_value(data, switch)
            if (bool(value) if wanted is True else value) != wanted:
                return False
    return True


def with_values(model: Model, values: Mapping[str, Any]) -> Model:
    """A validated copy of the model with the values at these keys replaced. Text such as "1.5%" is parsed."""
    data = model.model_dump()
    for key, value in values.items():
        spec = spec_of(key)
        if isinstance(value, str) and spec.kind not in ("section", "rows"):
            value = from_text(value, spec, in_percent=False)
            if key.rpartition(".")[2].isdecimal() and len(value) == 1:
                (value,) = value
        put_value(data, key, value)
    return parse_model(data)
