"""The job that measures the error of grouping: the solvency ratio against that of a finer grouping."""

from collections.abc import Callable, Mapping
from typing import Any

from alm_dashboard.jobs.request import Request
from alm_engine.errors import refuse
from alm_engine.inputs.editing import Data
from alm_engine.inputs.limits import MAX_MODEL_POINTS, PATH_MULTIPLE
from alm_engine.inputs.model import parse_model
from alm_engine.readers.kinds import updated
from alm_engine.readers.reading import Reading

FINER = 4  # times as many model points
_FEW_PATHS = {"simulation.paths": PATH_MULTIPLE, "simulation.future_paths": None}


def grouping_request(data: Data, values: Mapping[str, Any], read: Callable[[int], Reading]) -> Request:
    """`values` are what a policy file gives the model, and `read` reads that file into so many points."""
    points = len(values["portfolio.points"])
    finer = read(min(FINER * points, MAX_MODEL_POINTS)).values
    if len(finer["portfolio.points"]) <= points:
        raise refuse("The grouping", f"cannot be checked: there is no finer one than these {points:,} model points")
    model, base = (parse_model(updated(data, {**each, **_FEW_PATHS})) for each in (values, finer))
    return Request.of("change", model, base=base.model_dump())


def point_counts(request: Request) -> tuple[int, int]:
    return len(request.model["portfolio"]["points"]), len(request.options["base"]["portfolio"]["points"])
