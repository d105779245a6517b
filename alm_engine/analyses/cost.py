"""How much work an analysis is, from the model's size alone.

The unit is one model point, projected for one year on one path. The counts of valuations below are rough: they
give the work's growth with the model, and the pace of finished runs gives its level.
"""

import math
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from alm_engine.analyses.registry import ANALYSES
from alm_engine.analyses.sensitivity.figures import target_of
from alm_engine.analyses.sensitivity.sweep import grids
from alm_engine.estimates import BATCHES
from alm_engine.execution import runtime
from alm_engine.execution.compiled import Array
from alm_engine.inputs.business import Contract
from alm_engine.inputs.limits import MAX_AGE
from alm_engine.inputs.model import Model
from alm_engine.participating.opening import opening_company
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import value
from alm_engine.readers.model_files import load_model

USEFUL_CORES = BATCHES
VALUATIONS, PER_GROUP = 15, 1.5  # of a date, and more for each group that a segmentation chooses from
LATER_SHARE = 0.25  # of today's valuations, at a later date
SET_UP_PATHS = 64  # a valuation's set-up takes as long as this many paths
OVERHEAD = 5e6  # of any analysis
OWN_BOOK = 1_000.0  # point-years of a book that is not the company's
PROBE = "surrender-2018"


class Work(NamedTuple):
    units: float
    kind: str  # runs of one kind have the same pace
    extent: str  # that of the analysis, whose typical runs stand in for a kind that has not yet run
    typical: bool


def _years_left(contract: Contract, elapsed: int) -> int:
    return (MAX_AGE - contract.age if contract.annuity else contract.term) - elapsed


def _book(model: Model) -> tuple[Array, int]:
    """The years left to each model point in force, and the number of groups that a segmentation chooses from."""
    if model.portfolio.basis == "past-sales":
        held: list[tuple[Contract, int]] = [(each, model.valuation_year + 1 - each.year) for each in model.cohorts]
    else:
        held = [(point, point.elapsed) for point in model.portfolio.points]
    held = [(contract, elapsed) for contract, elapsed in held if _years_left(contract, elapsed) > 0]
    by_tariff = model.segmentation.groups == "tariff"
    groups = {contract.tariff if by_tariff and contract.tariff else elapsed for contract, elapsed in held}
    years = np.array([_years_left(*each) for each in held] or [1], dtype=float)
    return years, min(len(groups), len(model.tariffs)) if by_tariff else len(groups)


def _point_years(years: Array) -> Array:
    """At each date from today on."""
    return np.maximum(years[:, None] - np.arange(years.max()), 0).sum(axis=0)


def _units(extent: str, model: Model) -> float:
    today, later = model.simulation.paths + SET_UP_PATHS, model.simulation.paths_later + SET_UP_PATHS
    if extent in ("fixed", "own book"):
        return VALUATIONS * OWN_BOOK * (today if extent == "own book" else 0)
    years, groups = _book(model)
    sizes, valuations = _point_years(years), VALUATIONS + PER_GROUP * groups * (extent != "today")
    return float(valuations * (sizes[0] * today + (extent == "dates") * LATER_SHARE * sizes[1:].sum() * later))


def _extent(name: str, model: Model) -> str:
    analysis = ANALYSES[name]
    return "own book" if analysis.stands_alone(model) else analysis.extent or ("dates" if analysis.long else "today")


def _repeats(model: Model, options: Mapping[str, Any]) -> int:
    """The points of a sweep, or the models of a comparison."""
    values = grids(model, options["axes"])[1] if "axes" in options else []
    return math.prod(map(len, values)) * (1 + len(options.get("others", ())))


def work_of(name: str, model: Model, options: Mapping[str, Any]) -> Work:
    """A study of a `figure` repeats that figure's analysis. Raises InputError for options that the study refuses."""
    extent = _extent(target_of(model, options["figure"]).analysis if "figure" in options else name, model)
    repeats = ANALYSES[name].repeats * _repeats(model, options)
    kind = " ".join([name, extent, *(str(options[key]) for key in ("figure", "name") if key in options)])
    return Work(repeats * (OVERHEAD + _units(extent, model)), kind, extent, ANALYSES[name].public and repeats == 1)


def kernel_pace() -> float:
    """Seconds of one core for a unit of work, measured now on a small company."""
    model = load_model(PROBE, {"simulation.paths": 1024})
    company, stresses = opening_company(model), [BASE] * VALUATIONS
    with runtime.using(runtime.Runtime(threads=1, listener=runtime.current().listener)):
        value(company, [BASE])  # compiles, and draws the random numbers
        started = time.process_time()
        value(company, stresses)
        return max(time.process_time() - started, 1e-3) / _units("today", model)
