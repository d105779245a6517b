"""Generation mortality for annuities: a table of the user's, or the built-in approximation of DAV 2004 R."""

from functools import cache
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from alm_engine.execution.compiled import Array
from alm_engine.inputs.fields import YEARS, RuleError, Section, between, field
from alm_engine.inputs.limits import MAX_AGE

Rates = list[Annotated[float, between(0, 1)]]
Trends = list[Annotated[float, between(-0.2, 0.2)]]

# Chebyshev coefficients, fitted to the aggregate table of 1999: of log q in first order, and of the trends.
_FITTED_AGES = (20, 120)
_LOG_RATES = {
    "male": (
        -4.025401, 3.877686, 0.057397, -0.449697, 0.006452, 0.007601, 0.089738,
        -0.013751, -0.054524, 0.042164, -0.013081, 0.014320, 0.037641,
    ),
    "female": (
        -4.512750, 4.318036, 0.006938, -0.365784, -0.081674, 0.009391, 0.148195,
        -0.049581, -0.044736, 0.018319, 0.014442, 0.021148, 0.027540,
    ),
}  # fmt: skip
_SECOND_ORDER = {"male": 1.1853, "female": 1.1975}  # base rates over those of first order
_TRENDS = {
    "male_trend": (0.021918, -0.010443, -0.000445, -0.000257, 0.002754, -0.000364, -0.001064, -0.001808, 0.001735),
    "female_trend": (0.021935, -0.010451, -0.000192, -0.001363, 0.002609, 0.001252, -0.002595, -0.001596, 0.000422),
    "male_start_trend": (
        0.019365, -0.010416, -0.000444, -0.000256, 0.002747, -0.000363, -0.001061, -0.001804, 0.001731,
    ),
    "female_start_trend": (
        0.019382, -0.010425, -0.000191, -0.001359, 0.002603, 0.001249, -0.002588, -0.001592, 0.000421,
    ),
    "male_target_trend": (
        0.013247, -0.006806, 0.000645, -0.000671, 0.002008, -0.000676, -0.000364, -0.001156, 0.001690,
    ),
    "female_target_trend": (
        0.014495, -0.007781, -0.000148, -0.001012, 0.001943, 0.000932, -0.001931, -0.001189, 0.000313,
    ),
}  # fmt: skip


def _rates(title: str, help: str) -> Rates | None:
    return field(title, None, 0, 1, most=MAX_AGE + 10, help=help)


def _trends(title: str, help: str) -> Trends | None:
    return field(title, None, -0.2, 0.2, most=MAX_AGE + 10, help=help)


class AnnuityTable(Section):
    """q = base rate x exp(-trend x years since the base year). Every column starts at the first age."""

    name: str = field("Annuity table", "Own table", most=200, help="Where the table comes from.")
    first_age: int = field("First age", 0, 0, MAX_AGE, YEARS, help="The age of the first rate.")
    base_year: int = field(
        "Base year", 1999, 1900, 2200, german="Basisjahr", help="Of the rates; the trend starts here."
    )
    male: Rates | None = _rates("Male rates", "First order, in the base year.")
    female: Rates | None = _rates("Female rates", "First order, in the base year.")
    male_trend: Trends | None = _trends("Male trend", "First order. Empty: none.")
    female_trend: Trends | None = _trends("Female trend", "First order. Empty: none.")
    male_second: Rates | None = _rates("Male rates, second order", "Empty: those of first order.")
    female_second: Rates | None = _rates("Female rates, second order", "Empty: those of first order.")
    male_start_trend: Trends | None = _trends("Male starting trend", "Second order. Empty: that of first order.")
    female_start_trend: Trends | None = _trends("Female starting trend", "Second order. Empty: that of first order.")
    male_target_trend: Trends | None = _trends("Male long-run trend", "Second order. Empty: the starting trend.")
    female_target_trend: Trends | None = _trends("Female long-run trend", "Second order. Empty: the starting trend.")

    def column(self, *names: str) -> Array:
        """The first of these that is given, for ages 0 to MAX_AGE: NaN where it has no value, 0 if none is given."""
        given = next(filter(None, (getattr(self, name) for name in names)), None)
        if given is None:
            return np.zeros(MAX_AGE + 1)
        values = np.full(MAX_AGE + 1, np.nan)
        given = given[: MAX_AGE + 1 - self.first_age]
        values[self.first_age : self.first_age + len(given)] = given
        return values

    def closing_age(self, sex: str) -> int:
        """The first age at which all die."""
        return int(min(np.flatnonzero(self.column(sex) >= 1), default=MAX_AGE))

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not (self.male or self.female):
            raise RuleError("male", "the table needs male or female rates")
        for sex in ("male", "female"):
            for name in (sex, *(f"{sex}_{each}" for each in ("trend", "second", "start_trend", "target_trend"))):
                if (given := getattr(self, name)) and not getattr(self, sex):
                    raise RuleError(sex, f"is empty, and {name} needs it")
                if given and (last := self.first_age + len(given) - 1) < self.closing_age(sex) - 1:
                    raise RuleError(
                        name, f"ends too early, at age {last}: it must reach {MAX_AGE - 1}, or a death rate of 1"
                    )
        return self


@cache
def approximation() -> AnnuityTable:
    """Below the fitted ages the youngest value holds."""

    def fitted(coefficients: tuple[float, ...]) -> Array:
        return np.polynomial.Chebyshev(coefficients, domain=_FITTED_AGES)(np.clip(np.arange(MAX_AGE), *_FITTED_AGES))

    columns = {name: fitted(each) for name, each in _TRENDS.items()}
    for sex, coefficients in _LOG_RATES.items():
        columns[sex] = np.exp(fitted(coefficients))
        columns[f"{sex}_second"] = _SECOND_ORDER[sex] * columns[sex]
    name = "Smooth approximation of DAV 2004 R"
    return AnnuityTable.model_validate({"name": name} | {key: values.tolist() for key, values in columns.items()})
