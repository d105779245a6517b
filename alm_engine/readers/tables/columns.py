"""Declarations of a table's columns, and how headers are matched with them."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import inf
from typing import Any, Literal

from alm_engine.inputs.fields import PERCENT, YEARS, Section, specs
from alm_engine.inputs.limits import MAX_AMOUNT

_SPELLINGS = {"ä": "ae", "ö": "oe", "ü": "ue", "α": "alpha", "β": "beta", "γ": "gamma"}
_EURO = r"(?:euro?|€)"
_UNITS = {
    r"%|per ?cent|prozent|pct": 1e-2,
    r"‰|per ?mille|promille": 1e-3,
    r"bps?|basis points|basispunkten?": 1e-4,
    rf"[tk] ?{_EURO}|(?:1[.,' ]?000|tsd\.?|tausend|thousands?)(?: ?{_EURO})?|{_EURO} ?(?:k|'?000|thousands?)": 1e3,
    rf"m ?{_EURO}|(?:mio\.?|millionen|millions?)(?: ?{_EURO})?|{_EURO} ?(?:mn?|mio\.?|millions?)": 1e6,
    rf"(?:mrd\.?|milliarden|billions?|bn)(?: ?{_EURO})?|{_EURO} ?(?:bn|mrd\.?|billions?)": 1e9,
    rf"{_EURO}|years?|jahren?|p\.? ?a\.?": 1.0,
}
_SUFFIXES = {
    re.compile(rf"(?:[\s(\[,]+|(?=[%‰€]))(?:in )?(?:{unit})(?: p\.? ?a\.?)?[\s)\]]*$"): factor
    for unit, factor in _UNITS.items()
}
_MULTIPLE = re.compile(rf"(?:^|\bin |[(\[])({'|'.join(unit for unit in _UNITS if _UNITS[unit] > 1)})(?!\w)")
_PERIODS = {
    re.compile(r"(?<![a-z])(?:in )?(?:months?|mths?|mon|monat)(?![a-z])|(?:in )?(?:monaten?|months|mths?)"): 1 / 12,
    re.compile(r"(?<![a-z])(?:in )?(?:days|tagen?)(?![a-z])"): 1 / 365.25,
}


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """A word without its case, blanks and punctuation, so that spellings compare equal."""
    folded = unicodedata.normalize("NFKC", text).casefold().translate(str.maketrans(_SPELLINGS))
    return re.sub(r"[\W_]+", "", folded)


def split_unit(header: str) -> tuple[str, float | None]:
    """The plain name in a header such as `Buchwert (Mio. EUR)`, and the factor of its unit."""
    text = header[:200].casefold().replace("_", " ")
    for suffix, factor in _SUFFIXES.items():
        found = suffix.search(text)
        # In "loaded by 34%", the sign belongs to the number and is no unit of the column.
        if found and found.start() and not (text[found.start() - 1].isdigit() and re.match(" ?[%‰]", found[0])):
            return plain(text[: found.start()]), factor
    return plain(text), None


def code(text: str) -> str:
    """A cell in the form in which its spellings compare equal. Unlike `plain`, it keeps 1/2 apart from 12."""
    parts = re.split(r"(?<=\d) ?([/.,:]) ?(?=\d)", re.sub(r"^0*(\d+)(?:[.,]0+)?$", r"\1", text.strip()))
    return "".join(part if k % 2 else plain(part) for k, part in enumerate(parts)) or text.strip()


def split_period(header: str) -> tuple[str, float]:
    """A header such as `duration_mth` without its months or days, and the years that one of them makes."""
    text = header[:200].casefold().replace("_", " ")
    for period, years in _PERIODS.items():
        if period.search(text):
            return period.sub("", text).strip(" ()[]"), years
    return header, 1.0


def names_multiple(title: str) -> bool:
    """Whether a text such as `Bilanz in Mio. EUR` names a unit larger than the euro."""
    return any(re.search("[a-z€]", unit) for unit in _MULTIPLE.findall(title[:200].casefold()))


def words(text: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in text.split(",") if word.strip())


def meanings(spellings: Mapping[str, str]) -> dict[str, str]:
    """From each value's other spellings, separated by commas, to the value of each plain spelling."""
    return {code(word): value for value, others in spellings.items() for word in (value, *words(others))}


@dataclass(frozen=True)
class Column:
    """One field of a table. Numbers come as floats with NaN for an empty cell, and texts with "".

    A `rate` is returned as a fraction; a `year` may be written as a date; for a `date` see `dates`.
    Bare rates are taken as fractions only if none is larger in size than `usual`, by default the larger bound.
    """

    name: str
    kind: Literal["text", "number", "whole", "rate", "year", "date"]
    aliases: tuple[str, ...] = ()
    required: bool = False  # the column must exist and have no empty cell
    low: float = -inf
    high: float = inf
    title: str = ""
    choices: Mapping[str, str] | None = None  # of a text; see `meanings`
    usual: float | None = None
    prepare: Callable[[Any], Any] | None = None  # applied to each cell before it is read as a number
    in_years: bool = False  # a header that says months or days is converted
    classify: Callable[[str], str] | None = None  # the choice for a plain text that `choices` lacks, or ""
    neutral: tuple[str, ...] = ()  # the choices or cells that change nothing
    hints: str = ""  # words, between commas, that make a header suspect without settling it
    sign: Callable[[Any], bool] | None = None  # whether a `Sample` looks like this field, whatever its header

    @cached_property
    def spellings(self) -> frozenset[str]:
        return frozenset(filter(None, map(plain, (self.name, self.title, *self.aliases))))

    @property
    def label(self) -> str:
        return self.title or self.name.replace("_", " ").capitalize()

    def matches(self, header: str) -> bool:
        """A number of years is no rate and no amount: `premium years` is not the premium."""
        whole = plain(header[:200])
        if (self.kind == "rate" or self.high == MAX_AMOUNT) and whole.endswith(("years", "jahre", "jahren")):
            return whole in self.spellings
        return whole in self.spellings or split_unit(header)[0] in self.spellings

    def matches_in_months(self, header: str) -> bool:
        return self.in_years and split_period(header)[1] != 1 and self.matches(split_period(header)[0])

    def meaning(self, text: str) -> str:
        """The choice that a cell stands for; "" if none."""
        if self.choices is None or not text:
            return text
        return self.choices.get(code(text)) or (self.classify(plain(text)) if self.classify else "")


def column_of(section: type[Section], name: str, aliases: str = "", **changes: Any) -> Column:
    """The column for a field of the model, with that field's names and range."""
    spec = specs(section)[name]
    kind = {"number": "rate" if spec.unit == PERCENT else "number", "integer": "whole"}.get(spec.kind, "text")
    declared: dict[str, Any] = {"kind": kind, "required": spec.required, "title": spec.title}
    declared["in_years"] = spec.unit == YEARS
    if spec.low is not None:
        declared |= {"low": spec.low, "high": spec.high}
    return Column(name, aliases=(spec.german, *words(aliases)), **declared | changes)
