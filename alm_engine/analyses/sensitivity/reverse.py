"""The reverse stress: the value of one input at which a figure reaches a given level."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import pandas as pd
from scipy.optimize import brentq

from alm_engine.analyses.result import Figure, Result
from alm_engine.analyses.sensitivity.figures import target_of
from alm_engine.analyses.sensitivity.inputs import Lever, lever_of
from alm_engine.analyses.sensitivity.points import BASE_SHARE, VALUED, Point, Valuer, valuer_for
from alm_engine.analyses.sensitivity.sweep import checked_range
from alm_engine.errors import refuse
from alm_engine.execution.runtime import stage
from alm_engine.inputs.model import Model

SCAN_POINTS = 9
WIDEN = 4  # the range searched, in suggested ranges of a line
TOLERANCE = 1e-4  # of the range
JUMP = 0.005  # a miss of this part of the figure's move over the scan's interval is a jump, not a crossing
SCAN_END = 0.7  # of the progress bar
JUMPS = "The figure jumps past the level at this value, and does not meet it."
NO_CROSSING = "No two neighbouring points of the scan lie on either side of the level, so no crossing was found."
NO_NUMBER = "The level is passed where the model cannot be valued, so no crossing was found."
SEVERAL = "The level is crossed more than once in this range. This is the crossing nearest the base."
REMARKS = (JUMPS, SEVERAL)  # these qualify a crossing that was found
Bracket = tuple[float, float]


class _NoNumberError(Exception):
    """The search met a point that cannot be valued."""


class _Search:
    def __init__(self, valuer: Valuer, lever: Lever, level: float) -> None:
        self.valuer, self.lever, self.level = valuer, lever, level
        self.points: dict[float, Point] = {}

    def result(self, **found: Figure) -> Result:
        places, base = sorted(self.points), self.valuer.base.figures[self.valuer.figure]
        level, points = Figure("Level", self.level, None, base.unit), [self.points[place] for place in places]
        return self.valuer.result([self.lever], pd.DataFrame({"x": places}), points, level=level, **found)

    def visit(self, places: Sequence[float]) -> None:
        def so_far(points: list[Point]) -> Result:
            self.points |= dict(zip(places, points, strict=True))
            return self.result()

        so_far(self.valuer.points([{self.lever.key: place} for place in places], so_far))

    def gap(self, place: float) -> float:
        if (place := self.lever.snapped(place)) not in self.points:
            done = 1 - 2 ** ((SCAN_POINTS - len(self.points)) / 3)
            with stage(max(done, 0.0), max(done, 0.0)):
                self.visit([place])
        if self.points[place].state != VALUED:
            raise _NoNumberError
        return self.points[place].value - self.level

    def brackets(self) -> list[Bracket]:
        """Neighbouring points on either side of the level, nearest to the base first."""
        valued = {place for place, point in self.points.items() if point.state == VALUED}
        pairs = [pair for pair in pairwise(sorted(self.points)) if valued.issuperset(pair)]
        base = self.lever.base or 0.0

        def distance(pair: Bracket) -> float:
            left, right = (abs(self.gap(place)) for place in pair)
            return abs(pair[0] + (pair[1] - pair[0]) * left / (left + right or 1.0) - base)

        return sorted((pair for pair in pairs if self.gap(pair[0]) * self.gap(pair[1]) <= 0), key=distance)

    def whole_root(self, bracket: Bracket) -> float:
        """The first whole value, going away from the base, at which the level is reached or passed."""
        near, far = sorted(bracket, key=lambda place: abs(place - (self.lever.base or 0.0)))
        while self.gap(near) and (middle := self.lever.snapped((near + far) / 2)) not in (near, far):
            near, far = (middle, far) if self.gap(middle) * self.gap(near) > 0 else (near, middle)
        return far if self.gap(near) else near

    def solve(self, bracket: Bracket, tolerance: float) -> tuple[dict[str, Figure], list[str]]:
        """The root's standard error is the figure's, over the slope across the bracket."""
        lever, move = self.lever, abs(self.gap(bracket[1]) - self.gap(bracket[0]))
        root = self.whole_root(bracket) if lever.step else lever.snapped(brentq(self.gap, *bracket, xtol=tolerance))
        point = self.points[root]
        se = None if math.isnan(point.se) else point.se
        jumps = not lever.step and abs(self.gap(root)) > JUMP * move
        error = se * (bracket[1] - bracket[0]) / move if se and move and not jumps and not lever.step else None
        reached = Figure("Reached", point.value, se, self.valuer.base.figures[self.valuer.figure].unit)
        remarks = [JUMPS] if jumps else []
        return {"critical": Figure(lever.label, root, error, lever.spec.unit), "reached": reached}, remarks


def reverse(
    model: Model,
    key: str,
    level: float,
    figure: str = "ratio",
    low: float | None = None,
    high: float | None = None,
    exact: bool = False,
) -> Result:
    """Scans the range, then closes in on the crossing nearest to the base. Without one, `critical` has no value."""
    lever = lever_of(model.model_dump(), key)
    low, high = checked_range(lever, low, high, WIDEN)
    if not math.isfinite(level):
        raise refuse("level", "must be a number")
    search = _Search(valuer_for(model, target_of(model, figure)), lever, level)
    inside = [lever.base] if lever.base is not None and low <= lever.base <= high else []
    with stage(BASE_SHARE, SCAN_END):
        search.visit(sorted({*lever.grid(low, high, SCAN_POINTS), *inside}))
    found, remarks = {"critical": Figure(lever.label, None, None, lever.spec.unit)}, []
    if not (brackets := search.brackets()):
        remarks = [NO_CROSSING]
    else:
        try:
            with stage(SCAN_END, 1, "Closing in on the level"):
                found, remarks = search.solve(brackets[0], TOLERANCE * (high - low))
        except _NoNumberError:
            remarks = [NO_NUMBER]
        if sum(search.gap(right) != 0 for _, right in brackets) > 1:
            remarks.append(SEVERAL)
    result = search.result(**found)
    return replace(result, notes=remarks + result.notes)
