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
TYPED = ("market.fit_swaptions", False)
NEW_RULES_FROM = datetime.date(2027, 1, 30)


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
        help="The rules of 2027 keep the rates up to it. Empty: 20 years for the euro, and all rates otherwise.",
    )
    alpha: float | None = field(
        "Convergence speed", None, 0.001, 1, PERCENT, help="Used only for a curve under the rules of 2027."
    )
    under_2027_rules: bool = field(
        "Already under the rules of 2027", False, help="It is then never extrapolated again; nor is one dated later."
    )

    @property
    def is_under_2027_rules(self) -> bool:
        return self.under_2027_rules or bool(self.date and datetime.date.fromisoformat(self.date) >= NEW_RULES_FROM)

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


class Swaption(Section):
    """At the money, with yearly payments."""

    expiry: int = field("Expiry", ..., 1, 50, YEARS, help="Until the option is exercised.")
    tenor: int = field("Tenor", ..., 1, 50, YEARS, help="Of the swap that starts then.")
    volatility: float = field(
        "Normal volatility", ..., 0.0001, 0.03, PERCENT, help="Absolute, a year: 68 basis points are 0.68%."
    )


def _spread(title: str, help: str) -> float:
    return field(title, 0.0, -0.05, 0.2, PERCENT, help=help)


class ReferencePortfolio(Section):
    """What the volatility adjustment of 2027 is made from (Article 77d of the Directive)."""

    government_weight: float = field(
        "Weight of EEA governments", 0.0, 0, 1, PERCENT, help="In the reference portfolio."
    )
    government_spread: float = _spread("Their spread", "Over the risk-free rates.")
    government_average: float = _spread("Their long-term average spread", "It sets the risk correction.")
    other_weight: float = field("Weight of other bonds", 0.0, 0, 1, PERCENT, help="In the reference portfolio.")
    other_spread: float = _spread("Spread of other bonds", "Over the risk-free rates.")
    other_average: float = _spread("Long-term average of other bonds", "It sets the risk correction.")
    country_spread: float = _spread("Country spread", "Risk-corrected, of a euro country's own portfolio.")
    country_debt_share: float = field("Country's debt share", 1.0, 0, 1, PERCENT, help="Of its insurers' assets.")
    sensitivity_ratio: float | None = field(
        "Credit spread sensitivity ratio", None, 0, 1, PERCENT, help="Empty: measured on the company."
    )

    @model_validator(mode="after")
    def _weights(self) -> Self:
        if not 0 < self.government_weight + self.other_weight <= 1 + 1e-9:
            raise RuleError("other_weight", "must, with that of governments, be above 0 and at most 100%")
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
    kappa: float = field(
        "Mean reversion", 0.3, 0.001, 3, PERCENT, when=TYPED, help="How fast the short rate returns, a year."
    )
    sigma_r: float = field(
        "Rate volatility", 0.02, 0, 0.05, PERCENT, when=TYPED, help="Of the short rate, absolute, a year."
    )
    sigma_s: float = field("Stock volatility", 0.2, 0, 1, PERCENT, help="Of the stock index, a year.")
    rho: float = field("Correlation", 0.15, -1, 1, PERCENT, help="Between the short rate and stocks.")
    sigma_p: float = field("Property volatility", 0.08, 0, 1, PERCENT, help="Of property held apart from the stocks.")
    rho_p: float = field("Property's correlation", 0.5, -1, 1, PERCENT, help="With stocks. The default is our choice.")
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
    reference_portfolio: ReferencePortfolio | None = field(
        "Volatility adjustment of 2027", None, help="Under the rules of 2027 it replaces the curve's own adjustment."
    )
    swaptions: list[Swaption] = field("Swaptions", [], most=500, help="At-the-money normal volatilities.")
    fit_swaptions: bool = field(
        "Fit to the swaptions", False, help="Hull-White's mean reversion and rate volatility then come from them."
    )

    @property
    def given_curve(self) -> Curve | None:
        """The curve, where the short-rate model uses it."""
        return self.curve if self.model == "hull-white" else None

    @property
    def currency(self) -> str:
        return (self.given_curve.currency if self.given_curve else "") or "EUR"

    @model_validator(mode="after")
    def _can_fit(self) -> Self:
        terms = [(each.expiry, each.tenor) for each in self.swaptions]
        for row, (expiry, tenor) in enumerate(terms):
            if (first := terms.index((expiry, tenor))) < row:
                raise RuleError(f"swaptions.{row}.tenor", f"repeats the expiry and tenor of row {first + 1}")
        if self.fit_swaptions and self.model != "hull-white":
            raise RuleError("fit_swaptions", "needs the Hull-White model")
        if self.fit_swaptions and len(terms) < 2:
            raise RuleError("fit_swaptions", "needs at least two swaptions, as it fits two parameters")
        return self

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
        "Paths at future dates",
        None,
        PATH_MULTIPLE,
        MAX_PATHS,
        help="At most, and if empty, as many as today. The risk margin takes a quarter, and at least 256.",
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
