"""Capital market and simulation settings."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import model_validator

from alm_engine.inputs.exposures import WithCurrency
from alm_engine.inputs.fields import PERCENT, YEARS, RuleError, Section, between, field
from alm_engine.inputs.limits import MAX_PATHS, PATH_MULTIPLE

SpotRates = list[Annotated[float, between(-0.1, 1.0)]]
VASICEK = ("market.model", "vasicek")
HULL_WHITE = ("market.model", "hull-white")


class Curve(WithCurrency):
    """A risk-free curve, embedded in the model. The last forward rate continues past its end."""

    name: str = field("Curve", "Own curve", most=200, help="Where the curve comes from.")
    spot: SpotRates = field(
        "Spot rates", ..., -0.1, 1.0, PERCENT, most=150, help="Annually compounded, for 1, 2, 3, ... years."
    )
    spot_with_va: SpotRates | None = field(
        "Spot rates with volatility adjustment", None, -0.1, 1.0, PERCENT, most=150, help="For the same terms."
    )
    ufr: float = field(
        "Ultimate forward rate", 0.033, 0, 0.15, PERCENT, help="The rules of 2027 extrapolate towards it."
    )
    date: str = field("Date", "", most=10, help="Of the rates, as 2025-12-31. Empty: not known.")
    currency: str = field("Currency", "", most=3, help="Of the rates and of the liabilities. Empty: EUR.")
    last_liquid_point: int | None = field(
        "Last liquid point",
        None,
        1,
        150,
        YEARS,
        help="The rules of 2027 keep the rates up to it. Empty: 20 years, as for the euro.",
    )
    alpha: float | None = field(
        "Convergence speed", None, 0.001, 1, PERCENT, help="Under the rules of 2027. Empty: the regulation's 11%."
    )
    under_2027_rules: bool = field(
        "Already under the rules of 2027", False, help="Such a curve is never extrapolated again."
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.spot:
            raise RuleError("spot", "needs at least one rate")
        if self.spot_with_va is not None and len(self.spot_with_va) != len(self.spot):
            raise RuleError("spot_with_va", f"needs {len(self.spot)} rates, one for each spot rate")
        try:
            datetime.date.fromisoformat(self.date or "2000-01-01")
        except ValueError:
            raise RuleError("date", "must be a date such as 2025-12-31, or empty") from None
        return self


class Market(Section):
    model: Literal["vasicek", "hull-white"] = field(
        "Short-rate model",
        "vasicek",
        options={"vasicek": "Vasicek", "hull-white": "Hull-White on a given curve"},
        help="Vasicek makes its own curve; Hull-White fits a given one exactly.",
    )
    r0: float = field("Short rate today", 0.025, -0.1, 0.2, PERCENT, when=VASICEK, help="Continuously compounded.")
    theta: float = field(
        "Long-run short rate", 0.03, -0.1, 0.2, PERCENT, when=VASICEK, help="The level that the short rate reverts to."
    )
    kappa: float = field("Mean reversion", 0.3, 0.001, 3, PERCENT, help="How fast the short rate returns, a year.")
    sigma_r: float = field("Rate volatility", 0.02, 0, 0.05, PERCENT, help="Of the short rate, absolute, a year.")
    sigma_s: float = field("Stock volatility", 0.2, 0, 1, PERCENT, help="Of the stock index, a year.")
    rho: float = field("Correlation", 0.15, -1, 1, PERCENT, help="Between the short rate and stocks.")
    shift: float = field(
        "Rate level",
        0.0,
        -0.05,
        0.05,
        PERCENT,
        german="Zinsverschiebung",
        help="Added to every spot rate. Bonds with a given market value move with it.",
    )
    curve: Curve | None = field("Risk-free curve", None, when=HULL_WHITE, help="The curve that Hull-White fits.")
    volatility_adjustment: bool = field(
        "Volatility adjustment",
        False,
        when=HULL_WHITE,
        german="Volatilitätsanpassung",
        help="Value liabilities on the curve with the adjustment. Assets keep their value.",
    )

    @model_validator(mode="after")
    def _has_curve(self) -> Self:
        if self.model == "hull-white":
            if self.curve is None:
                raise RuleError("model", "Hull-White needs a curve: load one, or choose Vasicek")
            if self.volatility_adjustment and self.curve.spot_with_va is None:
                raise RuleError("volatility_adjustment", "this curve has no rates with the volatility adjustment")
        return self


class Simulation(Section):
    paths: int = field("Paths", 4096, PATH_MULTIPLE, MAX_PATHS, help="A multiple of 256; powers of two are best.")
    future_paths: int | None = field(
        "Paths at future dates", None, PATH_MULTIPLE, MAX_PATHS, help="At most, and if empty, as many as today."
    )
    seed: int = field("Seed", 1, 0, 2**32 - 1, help="The same seed gives the same figures.")
    sampling: Literal["sobol", "antithetic", "plain"] = field(
        "Sampling",
        "sobol",
        options={"sobol": "Scrambled Sobol", "antithetic": "Antithetic", "plain": "Plain"},
        help="Sobol points give the smallest error for the same paths.",
    )

    @property
    def paths_later(self) -> int:
        return min(self.future_paths or self.paths, self.paths)

    @model_validator(mode="after")
    def _whole_blocks(self) -> Self:
        for name in ("paths", "future_paths"):
            if (getattr(self, name) or 0) % PATH_MULTIPLE:
                raise RuleError(name, f"must be a multiple of {PATH_MULTIPLE}")
        return self
