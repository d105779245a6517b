"""The numbers of a model that a sensitivity can vary, and a sensible range for each."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from alm_engine.errors import refuse
from alm_engine.inputs.differences import short_name
from alm_engine.inputs.editing import Data, applies, get_value, spec_of
from alm_engine.inputs.fields import EUR, PERCENT, Section, Spec, specs, specs_along
from alm_engine.inputs.limits import MAX_AMOUNT, PATH_MULTIPLE
from alm_engine.inputs.model import Model
from alm_engine.inputs.typed import from_text, is_ambiguous

ROW = "*"  # in a key, where a row's number goes
NUMERIC = ("number", "integer", "numbers", "integers")
CALENDAR = 1900  # a lower bound from which a whole number is a year
MULTIPLES = {"k": 1e3, "m": 1e6, "bn": 1e9}
SPAN_OF_YEARS, SPAN_OF_NO_AMOUNT = 5, 1e6


@dataclass(frozen=True)
class Lever:
    """One number of a model. `base` is None where the input is left empty."""

    key: str
    label: str
    spec: Spec
    base: float | None

    @property
    def step(self) -> int:
        """Between the values of a whole number; 0 for any other."""
        whole = self.spec.kind.startswith("integer")
        return PATH_MULTIPLE if whole and self.spec.low == PATH_MULTIPLE else int(whole)

    @property
    def bounds(self) -> tuple[float, float]:
        low, high = self.spec.low, self.spec.high
        return -np.inf if low is None else low, np.inf if high is None else high

    def snapped(self, value: float) -> float:
        """Free of rounding noise, so that sweeps which overlap share their points."""
        if self.step:
            return round(value / self.step) * self.step
        return float(f"{round(value, 14):.12g}") + 0.0

    def grid(self, low: float, high: float, points: int) -> list[float]:
        return list(dict.fromkeys(self.snapped(value) for value in np.linspace(low, high, points).tolist()))

    def suggested_range(self, widen: float = 1.0) -> tuple[float, float]:
        """Half the value to either side; around zero a fifth of what is allowed."""
        low, high = self.bounds
        if self.base is None and self.spec.unit != EUR:
            return low, high
        base = self.base or 0.0
        span = abs(base) / 2 or min((high - low) / 5, SPAN_OF_NO_AMOUNT)
        if self.step:
            span = SPAN_OF_YEARS if low >= CALENDAR else max(span, self.step)
        elif self.spec.unit == PERCENT and low < 0:
            span = max(span, 0.02)  # a rate near zero still moves by points
        return self.snapped(max(base - widen * span, low)), self.snapped(min(base + widen * span, high))

    def record(self) -> dict[str, Any]:
        return {"key": self.key, "label": self.label, "unit": self.spec.unit, "base": self.base}


def lever_of(data: Data, key: str) -> Lever:
    spec, parts, value = spec_of(key), key.split("."), get_value(data, key)
    rows = [(".".join(parts[:depth]), int(part)) for depth, part in enumerate(parts) if part.isdecimal()]
    if spec.kind not in NUMERIC or key == "format":
        raise refuse(key, "is not a number, so it cannot be varied")
    if len(rows) != sum(each.kind in ("rows", "numbers", "integers") for each in specs_along(Model, key)):
        raise refuse(key, "needs the number of a row, counted from 0, as in tariffs.0.pricing_rate or lapse.rates.0")
    if any(get_value(data, f"{table}.{row}") is None for table, row in rows):
        raise refuse(key, "names a row that the model does not have; rows count from 0")
    if not applies(data, key):
        raise refuse(key, "has no effect under the rules that this model uses")
    return Lever(key, short_name(data, key), spec, value)


def numeric_keys(data: Data, section: type[Section] = Model, prefix: str = "") -> Iterator[str]:
    """Every number that applies. A table's column or a list comes once, with ROW in its key."""
    for name, spec in specs(section).items():
        key, first = prefix + name, (prefix + name).replace(ROW, "0")
        if key in ("format", "target_ratio", "annual_report") or not applies(data, first):
            continue
        if spec.kind in ("number", "integer"):
            yield key
        elif ROW in key or not get_value(data, first):  # a list within a table's row is no single input
            continue
        elif spec.section:
            yield from numeric_keys(data, spec.section, f"{key}.{ROW}." if spec.kind == "rows" else f"{key}.")
        elif spec.kind in NUMERIC:
            yield f"{key}.{ROW}"


def _typed(place: str, text: str, spec: Spec, in_percent: bool) -> float:
    value = from_text(text, replace(spec, kind="number"), in_percent=in_percent)
    if isinstance(value, float) and np.isfinite(value):
        return value
    trouble = "could mean two things; leave out the thousands mark" if is_ambiguous(text) else "is not a number"
    raise refuse(place, f"'{text}' {trouble}" if text.strip() else "a number is missing")


def typed_value(key: str, text: str, *, in_percent: bool) -> float:
    """An end of an input's range, as typed."""
    return _typed(key, text, spec_of(key), in_percent)


def typed_level(text: str, unit: str, *, in_percent: bool) -> float:
    """The level of a reverse stress, as typed. An amount may be written as the pages show it: €250m."""
    spec = Spec("level", "number", "Level", "", False, True, None, unit, high=MAX_AMOUNT if unit == EUR else None)
    if unit == EUR and (short := re.fullmatch(r"(.*\d)\s*(k|m|bn)", text.strip().lower())):
        return _typed("level", short[1], spec, in_percent) * MULTIPLES[short[2]]
    return _typed("level", text, spec, in_percent)
