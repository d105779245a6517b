"""One figure at many changed models: the least work that gives it, on common random numbers, each point once."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from alm_engine.analyses.balance_sheet import economic_figures
from alm_engine.analyses.memo import memo_key, recall, remember, reused
from alm_engine.analyses.registry import ANALYSES
from alm_engine.analyses.result import Figure, Result, sampled
from alm_engine.analyses.sensitivity.figures import Target
from alm_engine.analyses.sensitivity.inputs import Lever
from alm_engine.analyses.solvency.runs import SCALED, run_off_pattern, scaled_solvency
from alm_engine.capital.modules import underwriting
from alm_engine.capital.own_funds import value_funds
from alm_engine.capital.requirement import requirement, risk_margin
from alm_engine.errors import InputError, refuse
from alm_engine.execution import runtime
from alm_engine.execution.compiled import Array
from alm_engine.execution.tasks import spread
from alm_engine.inputs.editing import with_values
from alm_engine.inputs.limits import PATH_MULTIPLE
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Company
from alm_engine.participating.opening import opening_company
from alm_engine.participating.stresses import BASE

WITH_MARGIN = ("ratio", "own_funds", "mcr_ratio", "risk_margin")  # the figures of `solvency` that depend on it
PENDING, VALUED, INVALID, UNDEFINED = "pending", "valued", "invalid", "undefined"
QUICK = (
    "The risk margin is not projected again: the base's is scaled with today's underwriting SCR, "
    f"taken on {PATH_MULTIPLE} paths."
)
APPROXIMATIONS = (QUICK, SCALED)
COMMON = "All points share their random numbers, so the differences between them carry less noise than separate runs."
BASE_SHARE = 0.15  # of the progress bar


class Point(NamedTuple):
    state: str = PENDING
    value: float = math.nan
    se: float = math.nan
    remark: str = ""  # why there is no number, or which self-check failed


def _own_funds(company: Company) -> Array:
    return value_funds(company, [BASE]).row(0).total


def _rough_margin(company: Company, pattern: Sequence[float]) -> float:
    """On few paths, but with the model's own segmentation: a cheaper one makes the margin jump between points."""
    simulation = company.model.simulation.model_copy(update={"paths": PATH_MULTIPLE})
    company = replace(company, model=company.model.model_copy(update={"simulation": simulation}))
    return float(risk_margin(company, np.outer(pattern, requirement(company, underwriting(company)).scr))[-1])


def rough_scale(model: Model, base: Result) -> float | None:
    """The base's risk margin over its rough one, which makes `quick_own_funds` exact for the base."""
    rough = _rough_margin(opening_company(model), run_off_pattern(base))
    return base["risk_margin"] / rough if rough > 0 else None


def quick_own_funds(model: Model, pattern: Sequence[float], scale: float) -> Result:
    company = opening_company(model)
    margin = scale * _rough_margin(company, pattern)
    return Result({"own_funds": sampled("Own funds", _own_funds(company) - margin)})


def before_margin(model: Model) -> Result:
    return Result({"bof": sampled("Basic own funds before the risk margin", _own_funds(opening_company(model)))})


def _economic(model: Model) -> Result:
    return Result(economic_figures(opening_company(model)))


def _value(function: Callable[[Model], Result], model: Model, change: Mapping[str, float]) -> Result | str:
    """Figures and checks, or why the changed model cannot be valued."""
    try:
        result = function(with_values(model, change))
    except InputError as error:
        return "; ".join(map(str, error.problems))
    return Result(result.figures, checks=result.checks)


@dataclass(frozen=True)
class Valuer:
    """Values changed copies of one model."""

    model: Model
    figure: str
    base: Result
    method: str  # names the function in the memo
    function: Callable[[Model], Result]
    approximation: str = ""  # in words, where the figure is not exact

    def _key(self, model: Model) -> str:
        return memo_key(f"point {self.method}", model, *([self.model] if self.approximation else []))

    def point(self, result: Result | str) -> Point:
        if isinstance(result, str):
            return Point(INVALID, remark=result)
        figure = result.figures.get(self.figure)
        if figure is None or figure.value is None or not math.isfinite(figure.value):
            return Point(UNDEFINED, remark="The figure is not defined at this point")
        failed = "; ".join(f"Self-check failed: {check.name}" for check in result.checks if not check.passed)
        return Point(VALUED, figure.value, math.nan if figure.se is None else figure.se, failed)

    def results(self, changes: Sequence[Mapping[str, float]]) -> Iterator[dict[int, Result | str]]:
        """By position: first all that are known or invalid, then each other one as it finishes."""
        known: dict[int, Result | str] = {}
        keys: dict[int, str] = {}
        for position, change in enumerate(changes):
            runtime.report()
            try:
                model = with_values(self.model, change)
            except InputError as error:
                known[position] = "; ".join(map(str, error.problems))
                continue
            key = self._key(model)
            if found := self.base if model == self.model else recall(key):
                known[position] = found
            else:
                keys[position] = key
        yield known
        if not (positions := list(keys)):
            return
        labels = [f"Point {done} of {len(changes)}" for done in range(len(known) + 1, len(changes) + 1)]
        task = partial(_value, self.function, self.model)
        for index, result in spread(task, [changes[position] for position in positions], labels):
            position = positions[index]
            yield {position: result if isinstance(result, str) else remember(keys[position], result)}

    def points(self, changes: Sequence[Mapping[str, float]], so_far: Callable[[list[Point]], Result]) -> list[Point]:
        """`so_far` makes the partial result that is published whenever a point finishes."""
        points = [Point()] * len(changes)
        for finished in self.results(changes):
            for position, result in finished.items():
                points[position] = self.point(result)
            if publish := runtime.current().on_partial:
                publish(so_far(points))
        return points

    def result(self, levers: Sequence[Lever], rows: pd.DataFrame, points: Sequence[Point], **more: Figure) -> Result:
        """`rows` says where each point lies."""
        table = pd.concat([rows, pd.DataFrame(points, columns=Point._fields)], axis=1)
        inputs = pd.DataFrame([lever.record() for lever in levers]).astype({"base": float})
        notes = [self.approximation] if self.approximation else []
        notes += [COMMON] if table["se"].gt(0).any() else []
        figures = {"base": self.base.figures[self.figure], **more}
        return Result(figures, {"inputs": inputs, "points": table}, self.base.checks, notes + self.base.notes)


def _scaled(model: Model, figure: str, *, quick: bool) -> Valuer:
    base = reused("solvency", model)
    pattern = run_off_pattern(base)
    if quick and (scale := rough_scale(model, base)) is not None:
        function = partial(quick_own_funds, pattern=pattern, scale=scale)
        return Valuer(model, figure, base, "quick", function, QUICK)
    return Valuer(model, figure, base, "scaled", partial(scaled_solvency, pattern=pattern), SCALED)


def _unscaled(model: Model, target: Target) -> Valuer:
    method, function = target.analysis, ANALYSES[target.analysis].function
    base = reused(method, model)
    if target.analysis == "balance-sheet":
        method, function = ("bof", before_margin) if target.figure == "bof" else ("economic", _economic)
    return Valuer(model, target.figure, base, method, function)


def _today(model: Model, figure: str) -> Valuer:
    """For the figures of `solvency` that the risk margin does not enter."""
    return Valuer(model, figure, reused("solvency", model), "today", partial(scaled_solvency, pattern=[0.0]))


def valuer_for(model: Model, target: Target, *, exact: bool = False) -> Valuer:
    """Values the base, which takes the first BASE_SHARE of the progress."""
    with runtime.stage(0, BASE_SHARE, "Valuing the base"):
        if target.analysis != "solvency" or (exact and target.figure in WITH_MARGIN):
            valuer = _unscaled(model, target)
        elif target.figure in WITH_MARGIN:
            valuer = _scaled(model, target.figure, quick=target.figure == "own_funds")
        else:
            valuer = _today(model, target.figure)
    if (figure := valuer.base.figures.get(target.figure)) is None:
        raise refuse("figure", f"{target.analysis} has no '{target.figure}'; it has " + ", ".join(valuer.base.figures))
    named = replace(figure, label=ANALYSES[target.analysis].headlines.get(target.figure, figure.label))
    return replace(valuer, base=replace(valuer.base, figures={target.figure: named}))
