"""Keeping a draft's ratios in step with its annual report."""

from contextlib import suppress

from alm_engine import InputError, Model
from alm_engine.errors import Problem
from alm_engine.inputs.editing import Data
from alm_engine.readers.company.derivation import derivations, with_derived


def followed(draft: Data) -> Data:
    """A draft that allows no derivation stays as it is; its problems are marked elsewhere."""
    with suppress(InputError):
        return with_derived(draft)
    return draft


def figure_problems(model: Model) -> list[Problem]:
    """Of a figure that gives a ratio outside its range."""
    try:
        derivations(model)
    except InputError as error:
        return [problem for problem in error.problems if problem.place.startswith("annual_report.")]
    return []
