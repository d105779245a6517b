"""The yearly amounts of all model points in one table, with the links between a point and its companions."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from alm_engine.execution.compiled import TINY, Array, Records
from alm_engine.inputs.model import Model
from alm_engine.participating.products import annuity
from alm_engine.participating.products.basis import Basis, Terms, by_policy_year, next_year
from alm_engine.participating.products.cash_flows import cash_flow_classes
from alm_engine.participating.products.endowment import endowment, savings
from alm_engine.participating.products.policy import Experience, Policy, owners
from alm_engine.participating.products.term import term_life
from alm_engine.participating.products.unit_linked import unit_linked
from alm_engine.participating.steps.interest_reserve import TERMS_AT_ONCE
from alm_engine.participating.steps.layout import LINKED, PAYING, POLICY_YEAR

# By role where that decides, and otherwise by product.
_PRODUCTS: dict[str, Callable[[Basis], Terms]] = {
    "payout": annuity.in_payment,
    "second-basis": annuity.second_basis,
    "class": cash_flow_classes,
    "endowment": endowment,
    "savings": savings,
    "annuity": annuity.deferred,
    "term": term_life,
    "unit-linked": unit_linked,
}


@dataclass(frozen=True)
class Schedule:
    years: Records  # POLICY_YEAR [policy years behind, model point], with one row past the longest
    premium: Array
    premium_sum: Array
    buffer: Array  # the reserve at the pricing rate less that at the reserving rate, by policy years behind

    def from_duration(self, elapsed: Records, years: int) -> Records:
        """The rows for projection years 0, 1, ... of points with `elapsed` years behind them; negative: sold later.

        A current annuity factor needs all payments, so an annuity that outlasts the rows gets the guaranteed one.
        """
        duration = elapsed + np.arange(years)[:, None]
        rows = np.where((duration < 0) | (duration >= len(self.years)), len(self.years) - 1, duration)
        table = self.years[rows, np.arange(len(elapsed))]
        cut_short = (table["step"][-1] == PAYING) & (table["matures"][-1] == 0)
        table["expected_outgo"][:, cut_short] = table["price"][:, cut_short]
        return table


def product_terms(model: Model, policies: Sequence[Policy], experience: Experience) -> Iterator[tuple[Records, Terms]]:
    """The positions of each product's policies, and their terms."""
    kinds = np.array([p.role if p.role in _PRODUCTS else p.product for p in policies])
    for kind, product in _PRODUCTS.items():
        if len(positions := np.flatnonzero(kinds == kind)):
            yield positions, product(Basis(model, [policies[k] for k in positions.tolist()], experience))


def build_schedule(model: Model, policies: Sequence[Policy], experience: Experience) -> Schedule:
    """Companions are linked where `policies` has them; see `with_companions`."""
    shape = max(p.years for p in policies) + 1, len(policies)
    years, premium, buffer = np.zeros(shape, POLICY_YEAR), np.zeros(len(policies)), np.zeros(shape)
    for positions, terms in product_terms(model, policies, experience):
        rows = len(terms.columns["death_rate"])
        part = np.zeros((rows, len(positions)), POLICY_YEAR)
        for name, values in terms.columns.items():
            part[name] = values
        years[:rows, positions], premium[positions], buffer[:rows, positions] = part, terms.premium, terms.buffer
    _link(model, policies, experience, years)
    years["risk_key"] = _risk_keys(policies, years)
    years["pool"] = _pools(years)
    return Schedule(years, premium, premium * [p.premium_term for p in policies], buffer)


def _link(model: Model, policies: Sequence[Policy], experience: Experience, years: Records) -> None:
    """Going paid-up buys the companion's benefit with the surrender value (section 165 VVG), as a year starts."""
    duration = np.arange(len(years))
    rates = by_policy_year(experience.paid_up_rates, duration - 1) * (duration > 0)
    for k, (policy, owner) in enumerate(zip(policies, owners(policies), strict=True)):
        if policy.role == "payout":
            years["to_annuity"][:, owner:k] = k - np.arange(owner, k)
        elif policy.role == "second-basis":
            years["to_second_basis"][:, k - 1] = 1
        elif policy.role == "paid-up":
            own, companion = years[:, owner], years[:, k]
            value, paying = own["surrender_value_start"], (own["premium"] > 0) & (duration > 0)
            linked = own["step"] == LINKED
            allowed = paying & (linked | ((value > 0) & (value >= model.lapse.paid_up_minimum)))
            own["paid_up_units"] = allowed * np.where(linked, 1.0, value / np.maximum(companion["reserve_start"], TINY))
            own["paid_up_rate"] = rates * allowed
            own["lapse_rate"] = np.minimum(own["lapse_rate"] + next_year(rates * (paying & ~allowed)), 1.0)
            companion["counts_heads"] = companion["step"] != LINKED
        years["counts_heads"][:, k] |= policy.role in ("class", "payout")


def _risk_keys(policies: Sequence[Policy], years: Records) -> Array:
    """What the risk bonus goes by: capital at risk, or in a book with other products the risk premium, as that of
    an annuity is negative. Cash-flow classes bring their own."""
    at_risk = years["death_benefit"] - years["reserve"]
    if all(p.product in ("endowment", "savings") for p in policies):
        return np.maximum(at_risk, 0.0)
    return np.where(years["is_class"], years["risk_key"], years["priced_death_rate"] * np.abs(at_risk))


def _pools(years: Records) -> Records:
    """Points with the same fixed guarantee share a pool; any other has its own, as its required yield varies."""
    first = years[np.argmax(years["step"] > 0, axis=0), np.arange(years.shape[1])]
    varies = (first["guaranteed_rate"] != first["reserving_rate"]) | (first["to_second_basis"] > 0)
    keys = [(rate, k if varies[k] else -1) for k, rate in enumerate(first["guaranteed_rate"])]
    numbers = {key: number for number, key in enumerate(sorted(set(keys)))}
    return np.array([numbers[key] for key in keys])


def reserve_flows(policy_years: Records, years: int) -> Array:
    """[date, point, j]: one policy's expected net payment j years after each date, on first-order assumptions.

    The payment after `years` is the actuarial reserve then, so at the reserving rate the flows are worth the reserve.
    Zeros follow it, to the length that the kernel needs.
    """
    dates, terms = len(policy_years) + 1, -(-(years + 1) // TERMS_AT_ONCE) * TERMS_AT_ONCE

    def ahead(values: Array) -> Array:
        return np.pad(values, ((0, years + 1), (0, 0)))

    death_rate = policy_years["priced_death_rate"]
    at_start = ahead(policy_years["reserve_start"] - policy_years["tariff_account"])
    on_death = ahead(death_rate * policy_years["death_benefit"] * (policy_years["step"] != LINKED))
    kept = ahead((1 - death_rate) * policy_years["reserve"])
    matures, surviving = ahead(policy_years["matures"]), ahead(1 - death_rate)
    flows, alive = np.zeros((terms, dates, policy_years.shape[1])), np.ones((dates, policy_years.shape[1]))
    for j in range(years):
        then = slice(j, j + dates)
        flows[j] += alive * at_start[then]
        flows[j + 1] += alive * (on_death[then] + kept[then] * (1 if j == years - 1 else matures[then]))
        alive *= surviving[then]
    return np.ascontiguousarray(flows.transpose(1, 2, 0))
