"""Numbers as files spell them: either decimal mark, grouped thousands, and signs for per cent or euros."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from alm_engine.readers.tables.dates import YEAR, date_of
from alm_engine.readers.tables.sheets import Cells, text_of

_SIMPLE = re.compile(r"-?\d{1,15}(?:[.,](?:\d{1,2}|\d{4,20}))?", re.ASCII)
_DRESSED = re.compile(
    r"(?:€|eur)? ?([+-]?) ?(?:€|eur)? ?([\d.,][\d.,' ]*?(?:e[+-]?\d{1,3})?) ?(%|‰|€|euro?)?", re.ASCII
)
_FORMS = {
    mark: re.compile(
        rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|(?=[{mark}]\d))(?:[{mark}]\d*)?(?:e[+-]?\d+)?", re.ASCII
    )
    for mark, group in (".,", ",.")
}
_COLUMNS = {mark: re.compile(rf"(?:(?:-?\d{{1,15}}+(?:[{mark}]\d{{1,20}}+)?+)?+\n)*+", re.ASCII) for mark in ".,"}
_BOOKKEEPING = (
    (re.compile(r",--?(?= ?€?$)"), ",00"),
    (re.compile(r"^(?:- ?€|€ ?-)$"), "0"),
    (re.compile(r"^(?:(\d[\d.,' ]*\d)-|\((\d[\d.,' ]*\d ?%?)\))$"), r"-\1\2"),
)
_MANY = 100
_TYPOGRAPHY = str.maketrans("−–’", "--'")
_DIVISORS = {"%": 100.0, "‰": 1000.0}
_NOTHING = np.nan, np.nan, 1.0


@dataclass(frozen=True)
class Readings:
    """What each cell is worth under either decimal mark, NaN where it is no number then."""

    point: Cells
    comma: Cells
    divisor: Cells  # 100 where the cell has a per-cent sign

    @property
    def only_point(self) -> Cells:
        return ~np.isnan(self.point) & np.isnan(self.comma)

    @property
    def only_comma(self) -> Cells:
        return np.isnan(self.point) & ~np.isnan(self.comma)

    @property
    def differing(self) -> Cells:
        return np.abs(self.point - self.comma) > 0


def _value(digits: str, mark: str, grouped: bool) -> float:
    bare = re.sub(rf"[^\de+\-{mark}]", "", digits)
    if not _FORMS[mark].fullmatch(digits) or (bare != digits and not grouped):
        return np.nan
    return float(bare.replace(",", "."))


def _without_bookkeeping(text: str) -> str:
    """`20,-` is 20, `- €` is 0, and `1,5-` and `(1,5)` are negative."""
    for form, meaning in _BOOKKEEPING if "-" in text or "(" in text else ():
        text = form.sub(meaning, text)
    return text


def _reading(cell: Any, grouped: bool) -> tuple[float, float, float]:
    if type(cell) is not str:
        return (cell, cell, 1.0) if type(cell) in (int, float) else _NOTHING
    if _SIMPLE.fullmatch(cell):
        if "," in cell:
            return np.nan, float(cell.replace(",", ".")), 1.0
        return float(cell), np.nan if "." in cell else float(cell), 1.0
    text = text_of(cell).lower().translate(_TYPOGRAPHY).lstrip("'")
    if len(text) > 60 or not (found := _DRESSED.fullmatch(_without_bookkeeping(text))):
        return _NOTHING
    sign, digits = -1 if found[1] == "-" else 1, found[2]
    return sign * _value(digits, ".", grouped), sign * _value(digits, ",", grouped), _DIVISORS.get(found[3], 1.0)


def _read_in_bulk(cells: Sequence[Any] | Cells, grouped: bool) -> Cells | None:
    """The same readings several times as fast, for a column of nothing but digits and one kind of decimal mark."""
    if set(map(type, cells)) != {str}:
        return None
    joined = "\n".join(cells) + "\n"
    mark = "," if "," in joined else "."
    if joined.count("\n") != len(cells) or not _COLUMNS[mark].fullmatch(joined):
        return None
    texts = np.array(joined.replace(",", ".").encode().split(b"\n")[:-1])
    values = np.where(texts == b"", b"nan", texts).astype(float)
    marks = np.strings.find(texts, b".")
    readings = np.column_stack([values, values, np.ones(len(cells))])
    readings[marks >= 0, int(mark == ".")] = np.nan
    for k in np.flatnonzero((marks >= 0) & (np.strings.str_len(texts) - marks == len(".000"))):
        readings[k] = _reading(cells[int(k)], grouped)
    return readings


def read_numbers(cells: Sequence[Any] | Cells, grouped: bool = True) -> Readings:
    """Without `grouped`, as for rates, no mark separates thousands."""
    if len(cells) < _MANY or (readings := _read_in_bulk(cells, grouped)) is None:
        readings = np.fromiter((_reading(cell, grouped) for cell in cells), np.dtype((float, 3)), len(cells))
    readings[np.isinf(readings)] = np.nan
    return Readings(*readings.T)


def is_number(cell: Any) -> bool:
    return not np.isnan(_reading(cell, True)[:2]).all()


def year_of(cell: Any) -> Any:
    """A date's year, which does not depend on the order of day and month; any other cell as it is."""
    if found := re.fullmatch(r"(?:\d\d?[-/.] ?){2}(\d{4})(?: [\d:]+)?", text_of(cell)):
        return int(found[1])
    return int(packed // YEAR) if (packed := np.fmax(date_of(cell), date_of(cell, False))) >= YEAR else cell
