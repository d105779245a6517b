"""A company's own volatility adjustment under the rules of 2027."""

from collections.abc import Callable

from alm_engine.inputs.limits import PATH_MULTIPLE
from alm_engine.inputs.market import ReferencePortfolio, Simulation
from alm_engine.inputs.model import Model
from alm_engine.inputs.shocks import Shock
from alm_engine.market.curves import Curves, shifted
from alm_engine.participating.company import Company
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import value
from alm_engine.regulation.interest import with_adjustment
from alm_engine.regulation.regime import Regime
from alm_engine.regulation.volatility import sensitivity_ratio, volatility_adjustment


def reference_portfolio(model: Model, regime: Regime) -> ReferencePortfolio | None:
    """None where the company uses no adjustment, or the curve's own."""
    market = model.market
    applies = market.given_curve and market.volatility_adjustment and regime.volatility_adjustment
    return market.reference_portfolio if applies else None


def own_adjustment(model: Model, regime: Regime) -> float | None:
    if (held := reference_portfolio(model, regime)) is None or regime.volatility_adjustment is None:
        return None
    ratio = 1.0 if held.sensitivity_ratio is None else held.sensitivity_ratio
    return volatility_adjustment(regime.volatility_adjustment, held, ratio)


def adjusted_curves(curves: Curves, model: Model, regime: Regime) -> Curves:
    if (adjustment := own_adjustment(model, regime)) is None or regime.extrapolation is None:
        return curves
    return with_adjustment(curves, model, regime.extrapolation, adjustment)


def with_sensitivity_ratio(model: Model, regime: Regime, opening: Callable[[Model, Regime], Company]) -> Model:
    """The ratio, where none is given: the bonds' fall in value under the whole adjustment over the best estimate's.

    It is measured before any instant shock and on fixed paths, so that neither moves the curve.
    """
    if (held := reference_portfolio(model, regime)) is None or held.sensitivity_ratio is not None:
        return model

    def with_ratio(ratio: float) -> Model:
        changed = {"reference_portfolio": held.model_copy(update={"sensitivity_ratio": ratio})}
        return model.model_copy(update={"market": model.market.model_copy(update=changed)})

    fixed = {"simulation": Simulation(paths=PATH_MULTIPLE), "shock": Shock()}
    plain, adjusted = (opening(with_ratio(ratio).model_copy(update=fixed), regime) for ratio in (0.0, 1.0))
    widened = shifted(plain.curves.basic, own_adjustment(model, regime) or 0.0)
    without, within = (float(value(each, [BASE])["shareholders"].mean()) for each in (plain, adjusted))
    return with_ratio(sensitivity_ratio(plain.assets - plain.with_curve(widened).assets, within - without))
