"""Validation problems in the words of the forms."""

from alm_engine.errors import InputError, Problem
from alm_engine.inputs.editing import Data, get_value
from alm_engine.inputs.fields import specs_along
from alm_engine.inputs.model import Model, parse_model
from alm_engine.inputs.typed import is_ambiguous


def place_in_words(key: str) -> str:
    """`tariffs.3.beta` becomes "Tariff generations, row 4, Administration β". Other places stay as they are."""
    titles = iter([spec.title for spec in specs_along(Model, key)])
    return (
        ", ".join(f"row {int(part) + 1}" if part.isdecimal() else next(titles) for part in key.split("."))
        if specs_along(Model, key)
        else key
    )


def describe(problem: Problem) -> str:
    return f"{place_in_words(problem.place)}: {problem.message}"


def problems_of(draft: Data) -> list[Problem]:
    try:
        parse_model(draft)
    except InputError as error:
        return [_explained(problem, get_value(draft, problem.place)) for problem in error.problems]
    return []


def _explained(problem: Problem, typed: object) -> Problem:
    if isinstance(typed, str) and is_ambiguous(typed):
        whole = typed.replace(",", "").replace(".", "")
        return Problem(
            problem.place, f"{typed} could mean two things: type {whole}, or {typed}0 for the smaller number"
        )
    return problem
