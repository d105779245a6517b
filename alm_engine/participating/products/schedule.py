"""Premiums, reserves and surrender values of each model point, for every policy year."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from alm_engine.errors import refuse
from alm_engine.execution.compiled import TINY, Array, Records
from alm_engine.inputs.business import Contract, Tariff
from alm_engine.inputs.limits import MAX_AGE
from alm_engine.inputs.model import Model
from alm_engine.participating.steps.layout import POLICY_YEAR


class Policy(NamedTuple):
    """A model point with its tariff."""

    key: str  # its place in the model, for messages
    contract: Contract
    tariff: Tariff
    year_of_sale: int
    premium: float | None = None  # None: the tariff's


class Experience(NamedTuple):
    """The best-estimate assumptions that enter a schedule."""

    lapse_rates: Sequence[float]
    mortality_factor: float
    commission: float


@dataclass(frozen=True)
class Schedule:
    years: Records  # POLICY_YEAR [policy years behind, model point], with one row past the longest term
    premium: Array
    premium_sum: Array
    buffer: Array  # the reserve at the pricing rate less that at the reserving rate, by policy years behind

    def from_duration(self, elapsed: Records, years: int) -> Records:
        """The rows for projection years 0, 1, ... of points with `elapsed` years behind them; negative: sold later."""
        duration = elapsed + np.arange(years)[:, None]
        rows = np.where((duration < 0) | (duration >= len(self.years)), len(self.years) - 1, duration)
        return self.years[rows, np.arange(len(elapsed))]


def place_policy(model: Model, key: str, contract: Contract, year_of_sale: int, premium: float | None = None) -> Policy:
    tariff = model.tariff_of(contract, year_of_sale)
    assert tariff is not None  # the model's validation sees to it
    return Policy(key, contract, tariff, year_of_sale, premium)


def _death_rates(model: Model, policies: Sequence[Policy], running: Records) -> tuple[Array, Array]:
    """First-order rates [duration, point], for pricing and for the insured's own sex."""
    ages = np.minimum([p.contract.age for p in policies] + np.arange(len(running))[:, None], MAX_AGE)
    male, female = model.mortality.rates("male")[ages], model.mortality.rates("female")[ages]
    is_male = np.array([p.contract.sex == "male" for p in policies])
    share = np.array(
        [own if p.tariff.male_share is None else p.tariff.male_share for p, own in zip(policies, is_male, strict=True)]
    )
    own = np.where(is_male, male, female)
    mixed = np.where(share > 0, share * male, 0.0) + np.where(share < 1, (1 - share) * female, 0.0)
    priced = np.where([p.tariff.product == "endowment" for p in policies], mixed, 0.0)
    for duration, k in np.argwhere(running & np.isnan(own + priced))[:1]:
        sex = "male" if np.isnan(male[duration, k]) and (is_male[k] or share[k] > 0) else "female"
        raise refuse("mortality.table", f"has no {sex} rate for age {ages[duration, k]}, which {policies[k].key} needs")
    return np.where(running, priced, 0.0), np.where(running, own, 0.0)


def _present_values(at_start: Array, at_end: Array, death_rate: Array, rate: Array) -> Array:
    """Of yearly payments to the living at the start and expected payments at the end, at each duration."""
    values = np.zeros_like(death_rate)
    for d in range(len(values) - 2, -1, -1):
        values[d] = at_start[d] + (at_end[d] + (1 - death_rate[d]) * values[d + 1]) / (1 + rate)
    return values


def build_schedule(model: Model, policies: Sequence[Policy], experience: Experience) -> Schedule:
    """Burkhart (2018), section 3.2.1, and Reuß, Ruß and Wieland (2015), section 2.

    An endowment is Zillmerised: its reserve starts at -alpha x premium sum, and its surrender value adds back the
    part of that charge not yet amortised. A savings contract pays the charge in instalments and prices no deaths.
    """

    def of_tariff(name: str) -> Array:
        return np.array([getattr(p.tariff, name) for p in policies])

    term = np.array([p.contract.term for p in policies])
    insured = np.array([p.contract.sum_insured for p in policies], dtype=float)
    given = np.array([np.nan if p.premium is None else p.premium for p in policies])
    premium_term = np.array(
        [p.contract.term if p.contract.premium_term is None else p.contract.premium_term for p in policies]
    )
    premium_term = np.where(given == 0, 0, premium_term)
    endowment = of_tariff("product") == "endowment"
    pricing, reserving = of_tariff("pricing_rate"), of_tariff("reserving")

    duration = np.arange(term.max() + 1)[:, None]
    running, last, paying = duration < term, duration == term - 1, duration < premium_term
    priced_death, own_death = _death_rates(model, policies, running)
    spread_term = np.minimum(model.costs.spread_years, premium_term)
    spreading = (duration < spread_term).astype(float)
    initial = of_tariff("alpha") * premium_term  # per unit of premium
    zillmer = np.where(endowment, initial, 0.0)
    loading = of_tariff("beta") * paying + (initial - zillmer) * spreading / np.maximum(spread_term, 1)
    amortisation = of_tariff("alpha_gamma") * insured * paying
    fixed_charges = amortisation + of_tariff("gamma") * insured * running
    benefits = insured * np.where(last, 1.0, priced_death)
    nothing = np.zeros_like(benefits)

    outgo = _present_values(fixed_charges, benefits, priced_death, pricing)[0]
    income = _present_values(paying - loading, nothing, priced_death, pricing)[0] - zillmer
    for k in np.flatnonzero((premium_term > 0) & (income <= 0))[:1]:
        raise refuse(policies[k].key, f"no premium can pay for the charges of tariff '{policies[k].tariff.name}'")
    premium = np.where(premium_term > 0, np.where(np.isnan(given), outgo / np.maximum(income, TINY), given), 0.0)
    charges = fixed_charges + loading * premium

    def reserves(rate: Array) -> Array:
        return _present_values(charges - premium * paying, benefits, priced_death, rate) + insured * (duration == term)

    reserve, priced_reserve = reserves(reserving), reserves(pricing)
    annuity = _present_values(spreading, nothing, priced_death, pricing)
    unamortised = zillmer * premium * annuity / np.maximum(annuity[0], 1.0)
    surrender = reserve + unamortised + np.maximum(-(priced_reserve + unamortised), 0.0)
    clawback = model.costs.clawback_years
    refund = experience.commission * premium_term * premium * np.maximum(1 - duration / clawback, 0.0) * running
    lapse_rates = np.array(experience.lapse_rates or [0.0])

    def next_year(values: Array) -> Array:
        return np.roll(values, -1, axis=0)

    columns = {
        "premium": premium * paying,
        "charges": charges,
        "zillmer_charge": zillmer * premium,
        "amortisation_charge": amortisation,
        "reserve_start": reserve,
        "tariff_account": reserve + premium * paying - charges,
        "reserve": next_year(reserve),
        "reserving_rate": reserving,
        "guaranteed_rate": of_tariff("guaranteed"),
        "bonus_floor": np.maximum(-next_year(surrender), 0.0),
        "death_benefit": np.where(endowment, insured, next_year(surrender)),
        "surrender_value_start": surrender,
        "surrender_value": next_year(surrender),
        "refund_start": refund,
        "refund": next_year(refund),
        "priced_death_rate": priced_death,
        "death_rate": np.minimum(experience.mortality_factor * own_death, 1.0),
        "lapse_rate": lapse_rates[np.minimum(duration, len(lapse_rates) - 1)] * ~last,
        "in_force": 1,
        "matures": last,
        "pool": _pools(policies),
    }
    years = np.zeros(running.shape, POLICY_YEAR)
    for name, values in columns.items():
        years[name] = values * running
    return Schedule(years, premium, premium * premium_term, priced_reserve - reserve)


def _pools(policies: Sequence[Policy]) -> Records:
    """Points with the same fixed guarantee share a pool; any other has its own, as its required yield varies."""
    keys = [
        (p.tariff.guaranteed, -1 if p.tariff.guaranteed == p.tariff.reserving else k) for k, p in enumerate(policies)
    ]
    numbers = {key: number for number, key in enumerate(sorted(set(keys)))}
    return np.array([numbers[key] for key in keys])


def reserve_flows(policy_years: Records, years: int) -> Array:
    """[date, point, j]: one policy's expected net payment j years after each date, on first-order assumptions.

    The payment after `years` is the actuarial reserve then, so at the reserving rate the flows are worth the reserve.
    """
    dates = len(policy_years) + 1
    ahead = np.concatenate([policy_years, np.zeros((years + 1, policy_years.shape[1]), POLICY_YEAR)])
    flows = np.zeros((dates, policy_years.shape[1], years + 1))
    alive = np.ones(flows.shape[:2])
    for j in range(years):
        year = ahead[j : j + dates]
        flows[..., j] += alive * (year["charges"] - year["premium"])
        flows[..., j + 1] += alive * year["priced_death_rate"] * year["death_benefit"]
        alive = alive * (1 - year["priced_death_rate"])
        flows[..., j + 1] += alive * year["reserve"] * (1 if j == years - 1 else year["matures"])
    return flows
