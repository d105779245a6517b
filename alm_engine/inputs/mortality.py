"""Mortality: tables of the user's, or the built-in approximations of DAV 2008 T and DAV 2004 R."""

from functools import cache
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from alm_engine.execution.compiled import Array
from alm_engine.inputs.annuity_table import AnnuityTable, approximation
from alm_engine.inputs.fields import PERCENT, YEARS, RuleError, Section, between, field
from alm_engine.inputs.limits import MAX_AGE

DeathRates = list[Annotated[float, between(0, 1)]]
APPROXIMATION = "Smooth approximation of DAV 2008 T"

# Chebyshev coefficients of log q, fitted to the first-order aggregate table; within 3.3% at each fitted age.
_FITTED_AGES = (18, 100)
_COEFFICIENTS = {
    "male": (
        -4.26252054, 3.51216145, 0.41401788, -0.42920548, 0.05400611, 0.00645533, -0.05496387,
        0.07080274, -0.05416977, 0.01241541, 0.01843487, 0.01108331, -0.02617917,
    ),
    "female": (
        -4.80533071, 3.97845403, 0.39496073, -0.2781205, 0.04566412, -0.13740947, 0.00027458,
        0.06737188, -0.0434747, 0.01283332, 0.01329924, 0.00028679, -0.00167555,
    ),
}  # fmt: skip


@cache
def _approximation(sex: str) -> Array:
    """Below the fitted ages the youngest rate holds; above them the rate rises in a straight line to 1."""
    ages = np.arange(MAX_AGE + 1)
    fit = np.polynomial.Chebyshev(_COEFFICIENTS[sex], domain=_FITTED_AGES)
    fitted = np.exp(fit(np.clip(ages, *_FITTED_AGES)))
    return fitted + (1 - fitted) * np.interp(ages, [_FITTED_AGES[1], MAX_AGE], [0, 1])


class MortalityTable(Section):
    name: str = field("Table", "Own table", most=200, help="Where the table comes from.")
    first_age: int = field("First age", 0, 0, MAX_AGE, YEARS, help="The age of the first rate.")
    male: DeathRates | None = field("Male rates", None, 0, 1, most=MAX_AGE + 10, help="First-order, by age.")
    female: DeathRates | None = field("Female rates", None, 0, 1, most=MAX_AGE + 10, help="First-order, by age.")

    @model_validator(mode="after")
    def _has_rates(self) -> Self:
        if not (self.male or self.female):
            raise RuleError("male", "the table needs male or female rates")
        return self


class Mortality(Section):
    table: MortalityTable | None = field("Mortality table", None, german="Sterbetafel", help="First-order rates.")
    best_estimate_factor: float = field(
        "Best-estimate mortality", 0.7, 0, 3, PERCENT, german="2. Ordnung", help="As a share of the table's rates."
    )
    annuity_table: AnnuityTable | None = field(
        "Annuity table", None, german="Rententafel", help="Generation mortality, in first and second order."
    )
    annuity_best_estimate_factor: float = field(
        "Best-estimate mortality of annuitants",
        1.0,
        0,
        3,
        PERCENT,
        help="As a share of the annuity table's second order, or of its first where it has none.",
    )
    trend_kept: int = field(
        "Starting trend holds for", 5, 0, 200, YEARS, german="T1", help="From the base year, in second order."
    )
    trend_faded: int = field(
        "Long-run trend holds after", 10, 1, 200, YEARS, german="T2", help="From the base year, in second order."
    )

    @model_validator(mode="after")
    def _fades(self) -> Self:
        if self.trend_faded <= self.trend_kept:
            raise RuleError("trend_faded", f"must be above the {self.trend_kept} years of the starting trend")
        return self

    @property
    def annuitants(self) -> AnnuityTable:
        return self.annuity_table or approximation()

    def generation_rates(self, sex: str, ages: Array, years: Array) -> tuple[Array, Array]:
        """First- and second-order death rates of annuitants at these ages in these calendar years; NaN where none.

        With s years since the base year, q = q1 exp(-F s) and q' = q2 exp(-F2 s - (F1 - F2) w(s)), where w counts
        the years of the starting trend F1 as it fades in a straight line between T1 and T2.
        """
        table, kept, faded = self.annuitants, self.trend_kept, self.trend_faded
        if not getattr(table, sex):
            return np.full(ages.shape, np.nan), np.full(ages.shape, np.nan)
        trend, start, target = (f"{sex}_{name}" for name in ("trend", "start_trend", "target_trend"))
        since = years - table.base_year
        fading = np.clip(since - kept, 0, faded - kept)
        weight = np.minimum(since, faded) - fading * (fading - 1) / (2 * (faded - kept))
        early, late = table.column(start, trend)[ages], table.column(target, start, trend)[ages]
        first = table.column(sex)[ages] * np.exp(-table.column(trend)[ages] * since)
        second = table.column(f"{sex}_second", sex)[ages] * np.exp(-late * since - (early - late) * weight)
        closed = ages >= table.closing_age(sex)
        return np.where(closed, 1.0, np.minimum(first, 1.0)), np.where(closed, 1.0, np.minimum(second, 1.0))

    @property
    def source(self) -> str:
        return self.table.name if self.table else APPROXIMATION

    def rates(self, sex: str) -> Array:
        """First-order death rates for ages 0 to MAX_AGE; NaN where the table has none."""
        if self.table is None:
            return _approximation(sex)
        first = self.table.first_age
        given = (getattr(self.table, sex) or [])[: MAX_AGE + 1 - first]
        rates = np.full(MAX_AGE + 1, np.nan)
        rates[first : first + len(given)] = given
        return rates
