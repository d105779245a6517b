"""Validation problems in the words of the forms."""

from alm_dashboard.ui.annual_report import figure_problems
from alm_engine.errors import InputError, Problem
from alm_engine.inputs.editing import Data, get_value, place_in_words
from alm_engine.inputs.model import parse_model
from alm_engine.inputs.typed import is_ambiguous


def describe(problem: Problem) -> str:
    return f"{place_in_words(problem.place)}: {problem.message}"


def problems_of(draft: Data) -> list[Problem]:
    try:
        model = parse_model(draft)
    except InputError as error:
        return [_explained(problem, get_value(draft, problem.place)) for problem in error.problems]
    return figure_problems(model)


def _explained(problem: Problem, typed: object) -> Problem:
    if isinstance(typed, str) and is_ambiguous(typed):
        whole = typed.replace(",", "").replace(".", "")
        return Problem(
            problem.place, f"{typed} could mean two things: type {whole}, or {typed}0 for the smaller number"
        )
    return problem
