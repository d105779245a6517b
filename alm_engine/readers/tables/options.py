"""What a user can say about a file, and the question that a reader asks where the file does not say it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from alm_engine.errors import InputError, Problem, refuse
from alm_engine.inputs.limits import MAX_MODEL_POINTS

RATES = {"percent": "per cent", "fraction": "plain fractions", "permille": "per mille"}
DECIMALS = {"point": "point: 1,234.5", "comma": "comma: 1.234,5"}
PREMIUMS = {"annual": "a year's premium", "instalment": "one instalment"}
AMOUNTS = {"per-policy": "for one policy", "total": "for all policies of the row"}
GUARANTEES = {"add": "add a copy of the tariff at the file's rate"}
CHOICES = {"rates": RATES, "decimal": DECIMALS, "premiums": PREMIUMS, "amounts": AMOUNTS, "guarantees": GUARANTEES}
_RANGES = {"points": (1, MAX_MODEL_POINTS), "cra": (0, 100)}


@dataclass(frozen=True)
class Options:
    """`columns` maps a field to a header or a column's letter; an empty text leaves the field without a column."""

    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    rates: str | None = None
    decimal: str | None = None
    country: str | None = None
    premiums: str | None = None
    amounts: str | None = None
    guarantees: str | None = None
    points: int = 200
    cra: int | None = None  # basis points


class Question(InputError):
    """The file can be read in several ways. Setting `option` to a key of `choices` settles it."""

    def __init__(self, place: str, message: str, option: str, choices: Mapping[str, str]) -> None:
        super().__init__(Problem(place, message))
        self.place, self.message, self.option, self.choices = place, message, option, dict(choices)

    def as_error(self, key: str) -> InputError:
        """For those who cannot click an answer: with the option's key under the file's `key`, and its values."""
        choices = [
            text if value and text.partition(":")[0] == value else f"{value or 'nothing'} ({text})"
            for value, text in self.choices.items()
        ]
        return refuse(self.place, f"{self.message} Set {key}.{self.option} to {' | '.join(choices)}")


def options_from(answers: Mapping[str, Any], key: str) -> Options:
    """Options from flat names such as `rates` and `columns.age`; `key` is their place in messages."""
    names = [each.name for each in fields(Options) if each.name != "columns"]
    columns: dict[str, str] = {}
    given: dict[str, Any] = {}
    for name, value in answers.items():
        text = str(value).strip()
        if name.startswith("columns."):
            columns[name.removeprefix("columns.")] = text
        elif name not in names:
            raise refuse(f"{key}.{name}", f"is not an option of a file; there are {', '.join(names)} and columns.FIELD")
        elif name in _RANGES:
            low, high = _RANGES[name]
            if not (text.isdecimal() and len(text) < 10 and low <= int(text) <= high):
                raise refuse(f"{key}.{name}", f"must be a whole number from {low} to {high:,}")
            given[name] = int(text)
        elif name in CHOICES and text.lower() not in CHOICES[name]:
            raise refuse(f"{key}.{name}", "must be one of " + ", ".join(CHOICES[name]))
        else:
            given[name] = text.lower() if name in CHOICES else text
    return Options(columns, **given)
