"""A model as lines of a key and a cell, and back. Nothing is rounded on the way."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any

from alm_engine.inputs.editing import Data
from alm_engine.inputs.fields import PERCENT, Section, Spec, specs
from alm_engine.inputs.typed import from_text, is_ambiguous
from alm_engine.readers.tables.sheets import text_of

_LISTS = ("numbers", "integers", "texts")


def lines_of(data: Data, section: type[Section], prefix: str = "") -> Iterator[tuple[str, Spec, Any]]:
    """Every plain value with its dotted key. An empty table or an absent section has one line too."""
    for name, spec in specs(section).items():
        key, value = prefix + name, data[name]
        if not (spec.section and value):
            yield key, spec, value
        elif spec.kind == "section":
            yield from lines_of(value, spec.section, f"{key}.")
        else:
            for row, each in enumerate(value):
                yield from lines_of(each, spec.section, f"{key}.{row}.")


def _number_text(number: float, spec: Spec) -> str:
    if spec.unit == PERCENT:
        return f"{(Decimal(repr(number)) * 100).normalize():f}%"
    text = repr(number).removesuffix(".0")
    return text + "0" * is_ambiguous(text)


def to_cell(value: Any, spec: Spec) -> str | float:
    if value is None or value == []:
        return ""
    if spec.kind == "texts":
        return json.dumps(value, ensure_ascii=False)
    if spec.kind in _LISTS:
        return "; ".join(_number_text(each, spec) for each in value)
    return ("yes" if value else "no") if spec.kind == "flag" else value


def from_cell(cell: Any, spec: Spec) -> Any:
    """What does not fit the field is returned for validation to refuse."""
    if spec.kind == "text" and isinstance(cell, str) and cell:
        return cell.removesuffix(" ") if cell.endswith("</r> ") else cell
    if not text_of(cell) and (spec.optional or spec.kind == "rows"):
        return None if spec.optional else []
    if spec.kind in ("number", "integer", "numbers", "integers") and isinstance(cell, int | float):
        number = int(cell) if spec.kind.startswith("integer") and cell == int(cell) else cell
        return [number] if spec.kind in _LISTS else number
    if spec.kind == "texts":
        with suppress(ValueError, RecursionError):
            if isinstance(names := json.loads(str(cell)), list):
                return names
    return from_text(text_of(cell), spec, in_percent=False)


def _with_lists(node: Any) -> Any:
    if not isinstance(node, dict):
        return node
    if node and all(name.isdecimal() for name in node):
        return [_with_lists(node[row]) for row in sorted(node, key=int)]
    return {name: _with_lists(each) for name, each in node.items()}


def nested(values: Mapping[str, Any]) -> Data:
    """Values by dotted key, as sections and tables. A line within an empty table or section fills it."""
    tree: Data = {}
    for key in sorted(values, key=len):
        *path, name = key.split(".")
        node = tree
        for part in path:
            node[part] = node[part] if isinstance(node.get(part), dict) else {}
            node = node[part]
        node[name] = values[key]
    return _with_lists(tree)


def merged(base: Any, given: Any) -> Any:
    """Sections keep what `given` leaves out; tables and values are replaced."""
    if isinstance(base, dict) and isinstance(given, dict):
        return base | {name: merged(base.get(name), each) for name, each in given.items()}
    return given


def whole_of(key: str) -> str:
    """The table that a cell belongs to; any other key itself."""
    return re.split(r"\.\d", key)[0]
