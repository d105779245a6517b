"""The inputs in which models differ."""

from collections.abc import Iterator, Sequence
from typing import Any

from alm_engine.inputs.editing import Data, applies, get_value, place_in_words, spec_of
from alm_engine.inputs.fields import PERCENT, Section, specs
from alm_engine.inputs.model import LABELS, Model
from alm_engine.inputs.typed import counted, to_text

MOST_CELLS = 12  # a table that differs in more cells is listed as one difference
MOST_NUMBERS = 12


def _differing(section: type[Section], prefix: str, models: Sequence[Data]) -> Iterator[str]:
    for name, spec in specs(section).items():
        key = prefix + name
        values = [get_value(data, key) for data in models]
        if all(value == values[0] for value in values) or not any(applies(data, key) for data in models):
            continue
        if spec.section is None or None in values or "name" in values[0]:  # a curve or table goes by its name
            yield key
        elif spec.kind == "section":
            yield from _differing(spec.section, f"{key}.", models)
        elif len({len(rows) for rows in values}) > 1:
            yield key
        else:
            cells = [
                cell for row in range(len(values[0])) for cell in _differing(spec.section, f"{key}.{row}.", models)
            ]
            yield from cells if len(cells) <= MOST_CELLS else [key]


def edited_keys(models: Sequence[Data]) -> list[str]:
    """Without the labels, such as the name, and fields that apply in none of the models. They need not be valid."""
    return [key for key in _differing(Model, "", models) if key not in LABELS and not key.startswith("provenance.")]


def differing_keys(models: Sequence[Model]) -> list[str]:
    return edited_keys([model.model_dump() for model in models])


def row_name(data: Data, table: str, row: int) -> str:
    name = get_value(data, f"{table}.{row}.name")
    return name or f"{'row' if spec_of(table).kind == 'rows' else 'entry'} {row + 1}"


def short_name(data: Data, key: str) -> str:
    """The input's title, with the name of its row: "Pricing rate (K1994)"."""
    parts = key.split(".")
    rows = [row_name(data, ".".join(parts[:depth]), int(part)) for depth, part in enumerate(parts) if part.isdecimal()]
    return spec_of(key).title + "".join(f" ({row})" for row in rows)


def short_names(data: Data, keys: Sequence[str]) -> list[str]:
    """Inputs that share a title get their whole place."""
    names = [short_name(data, key) for key in keys]
    return [name if names.count(name) == 1 else place_in_words(key) for key, name in zip(keys, names, strict=True)]


def value_in_words(data: Data, key: str) -> str:
    spec = spec_of(key)
    value: Any = get_value(data, key)
    if not applies(data, key):
        return "not used"
    if value is None or value == []:
        return "none"
    if spec.kind == "section":
        return str(value.get("name", "given"))
    if spec.kind == "rows" or (isinstance(value, list) and len(value) > MOST_NUMBERS):
        return counted(len(value), "row" if spec.kind == "rows" else "value")
    if isinstance(value, str) and spec.kind != "text" and value not in (spec.options or ()):
        return f"“{value}”"
    if spec.kind in ("flag", "choice"):
        return (spec.options or {}).get(value) or ("on" if value else "off")
    return (to_text(value, spec) + (spec.unit if spec.unit == PERCENT else f" {spec.unit}")).strip()


def change_in_words(before: Data, after: Data, key: str) -> str:
    old, new = value_in_words(before, key), value_in_words(after, key)
    return f"{old} → {new}" if old != new else f"{new}, with other values"
