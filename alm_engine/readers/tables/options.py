"""What a user can say about a file, and the questions that a reader asks where the file does not say it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import Any

from alm_engine.errors import InputError, Problem, refuse
from alm_engine.inputs.limits import MAX_MODEL_POINTS

RATES = {"percent": "per cent", "fraction": "plain fractions", "permille": "per mille"}
DECIMALS = {"point": "point: 1,234.5", "comma": "comma: 1.234,5"}
DATES = {"day-first": "day, month, year", "month-first": "month, day, year"}
PREMIUMS = {"annual": "a year's premium", "instalment": "one instalment"}
ANNUITIES = {"annual": "a year's annuity", "monthly": "a month's annuity", "instalment": "one payment"}
AMOUNTS = {"per-policy": "for one policy", "total": "for all policies of the row"}
GUARANTEES = {"add": "add a copy of the tariff at the file's rate"}
FOREIGN = {"euro": "already in euros", "own": "in each holding's own currency"}
UNUSED = "unused"
CHOICES = {
    "rates": RATES,
    "decimal": DECIMALS,
    "dates": DATES,
    "unknown": {UNUSED: "left out"},
    "premiums": PREMIUMS,
    "annuities": ANNUITIES,
    "amounts": AMOUNTS,
    "guarantees": GUARANTEES,
    "foreign": FOREIGN,
}
_RANGES = {"points": (1, MAX_MODEL_POINTS), "cra": (0, 100), "base_year": (1900, 2200)}
_TABLES = {"columns": "columns.FIELD", "headers": "headers.HEADER", "values": "values.FIELD.CELL", "fx": "fx.CURRENCY"}


@dataclass(frozen=True)
class Options:
    """`columns` maps a field to a header or a column's letter; an empty text leaves the field without a column.

    `headers` maps a header to a field or to UNUSED, and `values` a field's cells to what they mean. These two may
    name what a file lacks, so that they can be kept for the next file.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    headers: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    unknown: str | None = None
    sheet: str | None = None
    rates: str | None = None
    decimal: str | None = None
    dates: str | None = None
    country: str | None = None
    premiums: str | None = None
    annuities: str | None = None
    amounts: str | None = None
    guarantees: str | None = None
    points: int | None = None
    cra: int | None = None  # basis points
    fx: Mapping[str, str] = field(default_factory=dict)  # by currency, how much of it 1 EUR buys
    foreign: str | None = None
    fund: str | None = None  # the portfolio to read of a Tripartite Template
    base_year: int | None = None  # of an annuity table
    date: str | None = None  # of the table or curve to read, where a file has several


class Question(InputError):
    """The file can be read in several ways. Setting `option` to a key of `choices` settles it.

    `open` holds it and all other questions that are open, and `faults` what no answer may mend.
    """

    def __init__(self, place: str, message: str, option: str, choices: Mapping[str, str]) -> None:
        super().__init__(Problem(place, message))
        self.place, self.message, self.option, self.choices = place, message, option, dict(choices)
        self.open: Sequence[Question] = (self,)
        self.faults: Sequence[Problem] = ()

    def _with_cure(self, key: str) -> Problem:
        choices = [
            text if value and text.partition(":")[0] == value else f"{value or 'nothing'} ({text})"
            for value, text in self.choices.items()
        ]
        return Problem(self.place, f"{self.message} Set {key}{'.' * bool(key)}{self.option} to {' | '.join(choices)}")

    def as_error(self, key: str) -> InputError:
        """For those who cannot click an answer: with each option's key under the file's `key`, and its values."""
        return InputError(*self.faults, *(each._with_cure(key) for each in self.open))


class OpenQuestion(Question):
    """One whose answer is typed, not chosen."""

    def __init__(self, place: str, message: str, option: str, wanted: str) -> None:
        super().__init__(place, message, option, {})
        self.wanted = wanted

    def _with_cure(self, key: str) -> Problem:
        return Problem(self.place, f"{self.message} Set {key}.{self.option} to {self.wanted}")


def together(errors: Sequence[InputError]) -> InputError:
    """All of these as one error, which is a Question if any of them is. No option is asked for twice."""
    asked: dict[str, Question] = {}
    faults: list[Problem] = []
    for error in errors:
        faults += error.faults if isinstance(error, Question) else error.problems
        for each in error.open if isinstance(error, Question) else ():
            asked.setdefault(each.option, each)
    if not asked:
        return InputError(*faults)
    first, *_ = asked.values()
    whole = Question(first.place, first.message, first.option, first.choices)
    whole.open, whole.faults = tuple(asked.values()), tuple(dict.fromkeys(faults))
    whole.problems = (*whole.faults, *(Problem(each.place, each.message) for each in whole.open))
    return whole


@contextmanager
def asking() -> Iterator[list[Question]]:
    """Collects questions while a reader goes on with provisional answers, and asks them all at the end.

    A refusal after a question may be the provisional answer's fault, so it waits.
    """
    questions: list[Question] = []
    try:
        yield questions
    except Question as question:
        questions.append(question)
    except InputError:
        if not questions:
            raise
    if questions:
        raise together(questions)


def flat_answers(answers: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in answers.items():
        if isinstance(value, Mapping):
            yield from flat_answers(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", str(value).strip()


def _single(name: str, text: str, key: str) -> str | int:
    if name in _RANGES:
        low, high = _RANGES[name]
        if not (text.isdecimal() and len(text) < 10 and low <= int(text) <= high):
            raise refuse(f"{key}.{name}", f"must be a whole number from {low} to {high:,}")
        return int(text)
    if name in CHOICES and text.lower() not in CHOICES[name]:
        raise refuse(f"{key}.{name}", "must be one of " + ", ".join(CHOICES[name]))
    return text.lower() if name in CHOICES else text


def options_from(answers: Mapping[str, Any], key: str) -> Options:
    """Options from names such as `rates` and `values.sex.1`, flat or nested; `key` is their place in messages."""
    names = [each.name for each in fields(Options) if each.name not in _TABLES]
    given: dict[str, Any] = {name: {} for name in _TABLES}
    for name, text in flat_answers(answers):
        table, _, inner = name.partition(".")
        owner, _, cell = inner.partition(".")
        if table == "values" and cell:
            given[table].setdefault(owner, {})[cell] = text
        elif table in ("columns", "headers", "fx") and inner:
            given[table][inner] = text
        elif name in names:
            given[name] = _single(name, text, key)
        else:
            known = ", ".join([*names, *_TABLES.values()])
            raise refuse(f"{key}.{name}", f"is not an option of a file; there are {known}")
    return Options(**given)
