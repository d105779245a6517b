"""What the products are calculated from. Arrays are [policy years behind, model point], or [model point]."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from alm_engine.errors import refuse
from alm_engine.execution.compiled import Array, Records
from alm_engine.inputs.limits import MAX_AGE
from alm_engine.inputs.model import Model
from alm_engine.participating.products.policy import Experience, Policy

Columns = dict[str, Any]  # fields of POLICY_YEAR; those left out are 0


class Terms(NamedTuple):
    """What a product makes of its policies."""

    columns: Columns
    premium: Array | float = 0.0
    buffer: Array | float = 0.0  # the reserve at the pricing rate less that at the reserving rate


def next_year(values: Array) -> Array:
    return np.roll(values, -1, axis=0)


def present_values(at_start: Array, at_end: Array, death_rate: Array, rate: Array) -> Array:
    """Of yearly payments to the living at the start and expected payments at the end, at each duration."""
    values = np.zeros_like(death_rate)
    for d in range(len(values) - 2, -1, -1):
        values[d] = at_start[d] + (at_end[d] + (1 - death_rate[d]) * values[d + 1]) / (1 + rate)
    return values


def by_policy_year(rates: Sequence[float], years: Records) -> Array:
    """The last rate continues."""
    table = np.array(rates or [0.0])
    return table[np.clip(years, 0, len(table) - 1)]


class Basis:
    """Policies of one product, with one row past the longest of them."""

    def __init__(self, model: Model, policies: Sequence[Policy], experience: Experience) -> None:
        self.model, self.policies, self.experience = model, policies, experience
        self.term = self.of_contract("term")
        self.premium_term = np.array([p.premium_term for p in policies])
        self.given_premium = np.array([np.nan if p.premium is None else p.premium for p in policies])
        self.duration = np.arange(max(p.years for p in policies) + 1)[:, None]
        self.running, self.last = self.duration < self.term, self.duration == self.term - 1
        self.paying = self.duration < self.premium_term
        self.ages = np.minimum(self.of_contract("age") + self.duration, MAX_AGE)

    def of_tariff(self, name: str) -> Array:
        return np.array([getattr(p.tariff, name) for p in self.policies])

    def of_contract(self, name: str) -> Array:
        return np.array([getattr(p.contract, name) or 0 for p in self.policies])

    @cached_property
    def spreading(self) -> Array:
        """1 in the years over which the acquisition charge is spread."""
        return (self.duration < np.minimum(self.model.costs.spread_years, self.premium_term)).astype(float)

    @property
    def instalments(self) -> Array:
        """The acquisition charge of each year if it is paid in equal parts, for a premium of 1."""
        return self.of_tariff("alpha") * self.premium_term * self.spreading / np.maximum(self.spreading.sum(axis=0), 1)

    def fixed_charges(self, size: Array) -> tuple[Array, Array]:
        """The yearly charges on this sum, and the part of them that amortises acquisition costs."""

        def later(policy: Policy) -> float:
            tariff = policy.tariff
            rates = (None if policy.premium_term else tariff.gamma_paid_up, tariff.gamma_after, tariff.gamma)
            return next(rate for rate in rates if rate is not None)

        gamma = np.where(self.paying, self.of_tariff("gamma"), [later(p) for p in self.policies])
        amortisation = self.of_tariff("alpha_gamma") * size * self.paying
        return amortisation + gamma * size * self.running, amortisation

    def exits(self, premium: Array) -> Columns:
        """Lapse rates, and the commission that is refunded on a lapse."""
        owed = np.maximum(1 - self.duration / self.model.costs.clawback_years, 0.0) * self.running
        refund = self.experience.commission * self.premium_term * premium * owed
        lapse_rate = by_policy_year(self.experience.lapse_rates, self.duration) * ~self.last
        return {"refund_start": refund, "refund": next_year(refund), "lapse_rate": lapse_rate}

    def mixed(
        self, key: str, first: dict[str, Array], second: dict[str, Array], needed: Records
    ) -> tuple[Array, Array]:
        """From rates by sex: first order on the tariff's mix, and second order for the insured's own sex."""
        sexes, shares = self.of_contract("sex"), self.of_tariff("male_share").astype(float)
        own = np.where(sexes == "unisex", shares, sexes == "male")
        priced = np.where(np.isnan(shares), own, shares)

        def mix(share: Array, rates: dict[str, Array]) -> Array:
            for sex, used in (("male", share > 0), ("female", share < 1)):
                for duration, k in np.argwhere(needed & used & np.isnan(rates[sex]))[:1]:
                    age, place = self.ages[duration, k], self.policies[k].key
                    raise refuse(key, f"has no {sex} rate for age {age}, which {place} needs")
            male, female = np.where(share > 0, rates["male"], 0.0), np.where(share < 1, rates["female"], 0.0)
            return np.where(needed, share * male + (1 - share) * female, 0.0)

        return mix(priced, first), mix(own, second)

    def death_rates(self) -> tuple[Array, Array]:
        """First-order and best-estimate rates within the term, from the table for death cover."""
        rates = {sex: self.model.mortality.rates(sex)[self.ages] for sex in ("male", "female")}
        priced, own = self.mixed("mortality.table", rates, rates, self.running)
        return priced, np.minimum(self.experience.mortality_factor * own, 1.0)

    def within_term(self, columns: Columns) -> Columns:
        """With the rates of the tariff, and nothing after the term."""
        rates = {"reserving_rate": self.of_tariff("reserving"), "guaranteed_rate": self.of_tariff("guaranteed")}
        return {name: values * self.running for name, values in (rates | {"matures": self.last} | columns).items()}
