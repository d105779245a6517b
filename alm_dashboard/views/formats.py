"""Numbers as text."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

from alm_engine.inputs.fields import EUR, PERCENT

MISSING = "–"
_SCALES = ((1e9, "bn"), (1e6, "m"), (1e3, "k"))
_SCALE_NAMES = {1e9: "EUR billion", 1e6: "EUR million", 1e3: "EUR thousand", 1.0: "EUR"}


def is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and not math.isfinite(value))


def fixed(value: float, decimals: int) -> str:
    return f"{value:z,.{decimals}f}".replace("-", "−")


def _significant(value: float, digits: int, most: int = 4) -> str:
    size = math.floor(math.log10(abs(float(f"{value:.{digits}g}")))) + 1 if value else digits
    return fixed(value, min(max(digits - size, 0), most))


def amount(value: float | None, unit: str = EUR, digits: int = 3, *, signed: bool = False) -> str:
    """For a headline or a sentence: €1.30m, 4.25%, 7.20 years."""
    if value is None or is_missing(value):
        return MISSING
    value = round(value, 2 if unit == EUR else 9)
    sign = "−" if value < 0 else "+" if signed and value > 0 else ""
    if unit == EUR:
        scale, suffix = next(((scale, suffix) for scale, suffix in _SCALES if abs(value) >= scale * 0.9995), (1, ""))
        return f"{sign}€{_significant(abs(value) / scale, digits, 4 if suffix else 2)}{suffix}"
    if unit == PERCENT:
        return f"{sign}{_significant(abs(value) * 100, digits, most=2)}%"
    return f"{sign}{_significant(abs(value), digits)} {unit}".strip()


def change(value: float | None, unit: str) -> str:
    """The difference of two percentages is in points."""
    if value is None or unit != PERCENT or is_missing(value):
        return amount(value, unit, signed=True)
    return f"{'+' if value > 0 else ''}{fixed(100 * value, 1 if abs(value) >= 0.01 else 2)} points"


def share(value: float | None, decimals: int = 0) -> str:
    return MISSING if value is None or is_missing(value) else f"{fixed(value * 100, decimals)}%"


def coverage(ratio: float | None) -> str:
    """Own funds over a requirement. A shortfall is never rounded up to 100%."""
    return share(min(ratio, 0.999), 1) if ratio is not None and 0.995 <= ratio < 1 else share(ratio)


def below_zero(*ratios: float) -> str:
    """A sentence to follow a change of the solvency ratio, where that change can mislead."""
    return " With negative own funds, a higher SCR raises the ratio." * all(ratio < 0 for ratio in ratios)


def scale_for(values: Iterable[Any], unit: str, least: float = 2) -> tuple[float, str]:
    """What to divide by for an axis or a table, and the unit then. The largest value stays at `least` or above."""
    if unit != EUR:
        return (0.01, "%") if unit == PERCENT else (1.0, unit)
    largest = max((abs(value) for value in values if not is_missing(value)), default=0.0)
    scale = next((scale for scale, _ in _SCALES if largest >= least * scale), 1.0)
    return scale, _SCALE_NAMES[scale]


def harmless(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return "'" + value if isinstance(value, str) and value.lstrip()[:1] in ("=", "+", "-", "@") else value


def to_csv(data: pd.DataFrame) -> str:
    return data.map(harmless).rename(columns=harmless).to_csv(index=False, lineterminator="\n")


def file_stem(name: str) -> str:
    """A file name made from a user's text: letters, digits and hyphens."""
    return "-".join("".join(c if c.isalnum() else " " for c in name.lower()).split())[:80] or "solvency-lab"
