"""A dated set of standard-formula parameters, read from `regimes/`."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

from alm_engine.inputs.market import Curve
from alm_engine.inputs.model import Model

_OVERRIDES = ("mass_lapse", "lapse_up", "lapse_down", "expense", "expense_inflation", "cost_of_capital")


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Correlation(_Part):
    risks: list[str]
    matrix: list[list[float]]


class InterestShocks(_Part):
    """Relative shocks by maturity. With `floor`, the form of 2027: shifts too, and a new extrapolation."""

    maturities: list[float]
    up: list[float]
    down: list[float]
    least_rise: float = 0.0
    up_shift: list[float] = []
    down_shift: list[float] = []
    floor: list[float] = []
    ufr_shift: float = 0.0
    stepwise: bool = False  # a maturity within a year takes the entry of that year's end
    verified: bool = True  # against a copy of the source


class Extrapolation(_Part):
    first_smoothing_point: int
    last_liquid_before: int
    weighted_maturities: list[int]
    alpha: float
    alpha_by_currency: dict[str, float] = {}

    def for_curve(self, curve: Curve) -> "Extrapolation":
        """Any curve but the euro's has no known liquid rate past its last liquid point: the forward rate of the five
        years before that point takes all weights."""
        euro = curve.currency in ("", "EUR")
        alpha = (curve.is_under_2027_rules and curve.alpha) or self.alpha_by_currency.get(curve.currency, self.alpha)
        point = curve.last_liquid_point or (self.first_smoothing_point if euro else len(curve.spot))
        if euro and point == self.first_smoothing_point:
            return self.model_copy(update={"alpha": alpha})
        before = max(point - self.first_smoothing_point + self.last_liquid_before, 0)
        maturities = [point] * len(self.weighted_maturities)
        return Extrapolation(
            first_smoothing_point=point, last_liquid_before=before, weighted_maturities=maturities, alpha=alpha
        )


class RiskCorrection(_Part):
    slices: tuple[float, float, float]  # of a spread up to its long-term average, up to twice that, and beyond
    cap: float  # of the average


class VolatilityAdjustment(_Part):
    share: float
    government: RiskCorrection
    other: RiskCorrection
    country_multiple: float
    country_range: tuple[float, float]


class Tiers(_Part):
    restricted: float
    lower: float
    third: float
    second_for_mcr: float


class Concentration(_Part):
    """Pairs of a threshold, as a share of the assets, and the factor on what exceeds it."""

    by_step: list[tuple[float, float]]
    covered: tuple[float, float]
    building: tuple[float, float]


class Default(_Part):
    probabilities: list[float]
    unrated_bank: float
    multiples: list[tuple[float, float]]
    loss_given_default: dict[str, tuple[float, float]]  # of type 1 exposures, by kind
    type2: dict[str, float]
    least_defaulted_loss: float
    correlation: float


class Operational(_Part):
    cap: float
    premiums: float
    growth_threshold: float
    provisions: float
    unit_linked_expenses: float


class Mcr(_Part):
    guaranteed: float
    discretionary: float
    unit_linked: float
    capital_at_risk: float
    floor: float
    cap: float
    absolute_floor: float


class Regime(_Part):
    title: str
    mortality: float
    longevity: float
    expense: float
    expense_inflation: float
    lapse_up: float
    lapse_down: float
    lapse_down_limit: float
    mass_lapse: float
    catastrophe: float
    equity_type1: float
    equity_type2: float
    equity_long_term: float
    equity_correlation: float
    symmetric_adjustment_limit: float
    property: float
    currency: float
    transitional_end: int
    cost_of_capital: float
    risk_margin_decay: float
    risk_margin_floor: float
    worst_by_net: bool = True  # the net loss picks the interest and lapse scenario for the gross charge too
    operational: Operational
    mcr: Mcr
    minimum_shares: dict[str, float]  # by the name of the management rule
    tiers: Tiers
    credit_steps: dict[str, int]
    concentration: Concentration
    default: Default
    volatility_adjustment: VolatilityAdjustment | None = None  # None: the curve's own
    interest: InterestShocks
    extrapolation: Extrapolation | None = None  # None: the curve is taken as published
    correlations: dict[str, Correlation]
    spread: dict[str, list[tuple[float, float, float]]]


def _read(name: str) -> dict[str, Any]:
    """A file that `amends` another replaces its entries, and those of `correlations` and `default` one by one."""
    data = tomllib.loads((Path(__file__).parent / "regimes" / f"{name}.toml").read_text(encoding="utf-8"))
    if "amends" not in data:
        return data
    base = _read(data.pop("amends"))
    return base | data | {name: base[name] | data.get(name, {}) for name in ("correlations", "default")}


@cache
def load_regime(name: str) -> Regime:
    return Regime.model_validate(_read(name))


def overrides(model: Model) -> dict[str, tuple[float, float]]:
    """By the name of the input: the regulation's value, and the model's where that differs."""
    regime = load_regime(model.regime)
    legal = {key: getattr(regime, key) for key in _OVERRIDES} | {"mcr_absolute_floor": regime.mcr.absolute_floor}
    return {key: (law, own) for key, law in legal.items() if (own := getattr(model.stresses, key)) not in (None, law)}


def regime_of(model: Model, name: str | None = None) -> Regime:
    """The model's regime, or the named one, for the model's curve and with the parameters that it overrides."""
    regime = load_regime(name or model.regime)
    changes = {key: value for key in _OVERRIDES if (value := getattr(model.stresses, key)) is not None}
    if (floor := model.stresses.mcr_absolute_floor) is not None:
        changes["mcr"] = regime.mcr.model_copy(update={"absolute_floor": floor})
    if regime.extrapolation and (curve := model.market.given_curve):
        changes["extrapolation"] = regime.extrapolation.for_curve(curve)
    return regime.model_copy(update=changes)
