"""One figure at many changed models: the least work that gives it, on common random numbers, each point once."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import pandas as pd

from alm_engine.analyses.balance_sheet import economic_figures
from alm_engine.analyses.checks import self_checks
from alm_engine.analyses.memo import memo_key, recall, remember, reused
from alm_engine.analyses.registry import ANALYSES
from alm_engine.analyses.remarks import with_remarks
from alm_engine.analyses.result import Figure, Result, sampled
from alm_engine.analyses.sensitivity.figures import Target
from alm_engine.analyses.sensitivity.inputs import Lever
from alm_engine.capital.own_funds import value_funds
from alm_engine.errors import InputError, refuse
from alm_engine.execution import runtime
from alm_engine.execution.tasks import spread
from alm_engine.inputs.editing import with_values
from alm_engine.inputs.model import Model
from alm_engine.participating.opening import opening_company
from alm_engine.participating.stresses import BASE

PENDING, VALUED, INVALID, UNDEFINED = "pending", "valued", "invalid", "undefined"
COMMON = "All points share their random numbers, so the differences between them carry less noise than separate runs."
WARNING = "Warning: "
BASE_SHARE = 0.15  # of the progress bar


class Point(NamedTuple):
    state: str = PENDING
    value: float = math.nan
    se: float = math.nan
    remark: str = ""  # why there is no number, which self-check failed, or a warning that the base lacks


def before_margin(model: Model) -> Result:
    company = opening_company(model)
    own_funds = value_funds(company, [BASE]).row(0).total
    return with_remarks(company, Result({"bof": sampled("Basic own funds before the risk margin", own_funds)}))


def _economic(model: Model) -> Result:
    company = opening_company(model)
    return with_remarks(company, Result(economic_figures(company)))


def _value(function: Callable[[Model], Result], model: Model, change: Mapping[str, float]) -> Result | str:
    """The result, or why the changed model cannot be valued."""
    try:
        return function(with_values(model, change))
    except InputError as error:
        return "; ".join(map(str, error.problems))


@dataclass(frozen=True)
class Valuer:
    """Values changed copies of one model."""

    model: Model
    figure: str
    base: Result
    method: str  # names the function in the memo; a point that is a whole analysis is shared with its other users
    function: Callable[[Model], Result]

    def point(self, result: Result | str) -> Point:
        if isinstance(result, str):
            return Point(INVALID, remark=result)
        figure = result.figures.get(self.figure)
        if figure is None or figure.value is None or not math.isfinite(figure.value):
            return Point(UNDEFINED, remark="The figure is not defined at this point")
        remarks = [f"Self-check failed: {check.name}" for check in result.checks if not check.passed]
        remarks += [WARNING + each for each in result.warnings if each not in self.base.warnings]
        return Point(VALUED, figure.value, math.nan if figure.se is None else figure.se, "; ".join(remarks))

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
            key = memo_key(self.method, model)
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
        notes = [COMMON] if table["se"].gt(0).any() else []
        figures = {"base": self.base.figures[self.figure], **more}
        warned = [point.remark.partition(WARNING)[2] for point in points if WARNING in point.remark]
        more_warnings = [f"At {len(warned)} of the {len(points)} points, for example: {each}" for each in warned[:1]]
        tables, warnings = {"inputs": inputs, "points": table}, self.base.warnings + more_warnings
        return replace(self.base, figures=figures, tables=tables, notes=notes + self.base.notes, warnings=warnings)


def _valuer(model: Model, target: Target) -> Valuer:
    """Of `solvency` only today's figures are needed, and of the balance sheets only the economic one."""
    method = "ratio" if target.analysis == "solvency" else target.analysis
    base, function = reused(method, model), ANALYSES[method].function
    if target.analysis == "solvency":
        key = memo_key("checks", model)
        checked = recall(key) or remember(key, Result({}, checks=self_checks(opening_company(model))))
        base = replace(base, checks=checked.checks)
    if target.analysis == "balance-sheet":
        method, function = ("bof", before_margin) if target.figure == "bof" else ("economic", _economic)
    return Valuer(model, target.figure, base, method, function)


def valuer_for(model: Model, target: Target) -> Valuer:
    """Values the base, which takes the first BASE_SHARE of the progress."""
    with runtime.stage(0, BASE_SHARE, "Valuing the base"):
        valuer = _valuer(model, target)
    if (figure := valuer.base.figures.get(target.figure)) is None:
        raise refuse("figure", f"{target.analysis} has no '{target.figure}'; it has " + ", ".join(valuer.base.figures))
    named = replace(figure, label=ANALYSES[target.analysis].headlines.get(target.figure, figure.label))
    return replace(valuer, base=replace(valuer.base, figures={target.figure: named}))
