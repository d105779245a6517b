"""A standard set of inputs, each moved down and up on its own."""

from typing import NamedTuple

import pandas as pd

from alm_engine.analyses.registry import ANALYSES
from alm_engine.analyses.result import Result
from alm_engine.analyses.sensitivity.figures import target_of
from alm_engine.analyses.sensitivity.inputs import Lever, lever_of
from alm_engine.analyses.sensitivity.points import BASE_SHARE, Point, valuer_for
from alm_engine.errors import refuse
from alm_engine.execution.runtime import stage
from alm_engine.inputs.editing import applies, get_value
from alm_engine.inputs.model import Model


class Move(NamedTuple):
    size: float
    relative: bool = False  # a part of the value; otherwise added to it

    def ends(self, lever: Lever) -> list[float]:
        """Cut off at what the input allows."""
        base, (low, high) = lever.base or 0.0, lever.bounds
        size = self.size * abs(base) if self.relative else self.size
        return [lever.snapped(max(base - size, low)), lever.snapped(min(base + size, high))]


ANNUITANTS = "mortality.annuity_best_estimate_factor"
PARTICIPATING = {
    "market.shift": Move(0.005),
    "market.sigma_r": Move(0.25, True),
    "market.sigma_s": Move(0.25, True),
    "management.stock_ratio": Move(0.05),
    "management.target_return": Move(0.02),
    "lapse.level": Move(0.25, True),
    "mortality.best_estimate_factor": Move(0.15, True),
    ANNUITANTS: Move(0.1, True),
    "costs.administration_rate": Move(0.1, True),
    "costs.per_policy": Move(0.1, True),
}
WITHOUT_COMPANY = {  # an analysis that stands alone moves those that it reads
    "unit_linked.market.r0": Move(0.005),
    "unit_linked.market.sigma_s": Move(0.25, True),
    "unit_linked.market.kickback": Move(0.1, True),
    "unit_linked.lapse.level": Move(0.25, True),
    "unit_linked.mortality_factor": Move(0.15, True),
    "unit_linked.fixed_expense": Move(0.1, True),
    "unit_linked.expense_inflation": Move(0.01),
    "run_risk.sheet.duration": Move(0.25, True),
    "run_risk.sheet.hidden_reserves": Move(0.25, True),
    "run_risk.sheet.interest_provision": Move(0.25, True),
}


def tornado(model: Model, figure: str = "ratio", exact: bool = False) -> Result:
    """Inputs that do not apply, or that a relative move leaves at zero, are left out."""
    data, target = model.model_dump(), target_of(model, figure)
    analysis = ANALYSES[target.analysis]
    standard = WITHOUT_COMPANY if analysis.stands_alone(model) else PARTICIPATING
    moves = {
        key: move
        for key, move in standard.items()
        if analysis.reads(key, model) and applies(data, key) and (get_value(data, key) or not move.relative)
    }
    if not any(tariff.product == "annuity" for tariff in model.tariffs):
        moves.pop(ANNUITANTS, None)
    if not moves:
        raise refuse("figure", "has no standard set of inputs in this model; draw a line instead")
    levers = [lever_of(data, key) for key in moves]
    places = [
        (lever.key, side, value)
        for lever in levers
        for side, value in zip(("down", "up"), moves[lever.key].ends(lever), strict=True)
    ]
    valuer = valuer_for(model, target)

    def result(points: list[Point]) -> Result:
        return valuer.result(levers, pd.DataFrame(places, columns=["key", "side", "x"]), points)

    with stage(BASE_SHARE, 1):
        return result(valuer.points([{key: value} for key, _, value in places], result))
