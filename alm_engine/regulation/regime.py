"""A dated set of standard-formula parameters, read from `regimes/`."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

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


class Operational(_Part):
    cap: float
    premiums: float
    growth_threshold: float
    provisions: float
    unit_linked_expenses: float


class Mcr(_Part):
    guaranteed: float
    discretionary: float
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
    equity_correlation: float
    symmetric_adjustment_limit: float
    property: float
    cost_of_capital: float
    risk_margin_decay: float
    risk_margin_floor: float
    worst_by_net: bool = True  # the net loss picks the interest and lapse scenario for the gross charge too
    operational: Operational
    mcr: Mcr
    interest: InterestShocks
    extrapolation: Extrapolation | None = None  # None: the curve is taken as published
    correlations: dict[str, Correlation]
    spread: dict[str, list[tuple[float, float, float]]]


def _read(name: str) -> dict[str, Any]:
    """A file that `amends` another replaces its entries, and its correlation matrices one by one."""
    data = tomllib.loads((Path(__file__).parent / "regimes" / f"{name}.toml").read_text(encoding="utf-8"))
    if "amends" not in data:
        return data
    base = _read(data.pop("amends"))
    return base | data | {"correlations": base["correlations"] | data.get("correlations", {})}


@cache
def load_regime(name: str) -> Regime:
    return Regime.model_validate(_read(name))


def regime_of(model: Model, name: str | None = None) -> Regime:
    """The model's regime, or the named one, with the parameters that the model overrides."""
    regime = load_regime(name or model.regime)
    changes = {key: value for key in _OVERRIDES if (value := getattr(model.stresses, key)) is not None}
    if (floor := model.stresses.mcr_absolute_floor) is not None:
        changes["mcr"] = regime.mcr.model_copy(update={"absolute_floor": floor})
    return regime.model_copy(update=changes)
