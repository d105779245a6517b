"""Annuities in payment, yearly in advance, and the deferment before them.

V(t + 1) = ((V(t) - (1 + gamma) R)(1 + i) - q D) / (1 - q),    D = the value of the guaranteed payments left
"""

import numpy as np

from alm_engine.errors import refuse
from alm_engine.execution.compiled import Array
from alm_engine.participating.products.basis import Basis, Columns, Terms, next_year, present_values
from alm_engine.participating.products.saving import Cover, saving
from alm_engine.participating.steps.layout import CONVERTING, PAYING

FACTOR_CAPITAL, MONTHS = 10_000, 12  # an annuity factor is the monthly annuity for this capital
SECOND_BASIS = 0.01  # above the reserving rate
ROUNDING = 1e-12


class _Lives:
    """Death rates from the sale to the table's closing age, and the payments once deferment is over."""

    def __init__(self, basis: Basis) -> None:
        mortality, duration = basis.model.mortality, basis.duration
        years = np.array([p.year_of_sale for p in basis.policies]) + duration
        rates = {sex: mortality.generation_rates(sex, basis.ages, years) for sex in ("male", "female")}
        first, second = ({sex: orders[order] for sex, orders in rates.items()} for order in (0, 1))
        needed = ~basis.running | [p.role in ("own", "paid-up") for p in basis.policies]
        priced, expected = basis.mixed("mortality.annuity_table", first, second, needed)
        closing = np.argmax(priced >= 1 - ROUNDING, axis=0)
        for k in np.flatnonzero(closing < basis.term)[:1]:
            age, place = basis.ages[closing[k], k], basis.policies[k].key
            raise refuse(
                "mortality.annuity_table", f"ends too early, at age {age}: the annuity of {place} starts later"
            )
        self.basis, self.alive, self.last = basis, duration <= closing, duration == closing
        self.priced = np.where(self.last, 1.0, priced) * self.alive
        self.expected = np.minimum(basis.experience.annuity_mortality_factor * expected, 1.0)
        self.expected = np.where(self.last, 1.0, self.expected) * self.alive
        self.paid = self.alive & ~basis.running
        self.certain = ~basis.running & (duration < basis.term + basis.of_contract("guarantee_years"))
        self.amount = basis.of_contract("annuity").astype(float)
        self.payment = self.amount * self.paid * self._timing(basis.of_tariff("reserving"))
        self.outgo = self.payment * (1 + basis.of_tariff("gamma_annuity"))

    def _timing(self, rate: Array) -> Array:
        """The yearly payment in advance that equals 1 in monthly parts, with a constant force of mortality."""
        monthly = self.basis.of_contract("monthly").astype(bool)
        if not monthly.any():
            return np.ones(1)
        step = (np.where(self.certain, 1.0, 1 - self.priced) / (1 + rate)) ** (1 / MONTHS)
        return np.where(monthly, np.polyval(np.ones(MONTHS), step) / MONTHS, 1.0)

    def values(self, rate: Array) -> tuple[Array, Array]:
        """The reserve at each year's start, and the death benefit at its end."""
        nothing = np.zeros_like(self.priced)
        on_death = next_year(present_values(self.outgo * self.certain, nothing, nothing, rate)) * self.paid
        return present_values(self.outgo, self.priced * on_death, self.priced, rate) * self.paid, on_death

    def capital(self, rate: Array) -> Array:
        """What buys the guaranteed annuity when deferment ends: at the guaranteed factor, or else at this rate."""
        factor = self.basis.of_tariff("guaranteed_factor").astype(float)
        reserve = self.values(rate)[0][self.basis.term, np.arange(len(self.amount))]
        return np.where(np.isnan(factor), reserve, self.amount * FACTOR_CAPITAL / (MONTHS * factor))

    def columns(self, rate: Array) -> Columns:
        reserve, on_death = self.values(rate)
        columns = {
            "annuity": self.payment,
            "charges": self.outgo - self.payment,
            "reserve_start": reserve,
            "tariff_account": reserve - self.outgo,
            "reserve": next_year(reserve),
            "reserving_rate": rate,
            "guaranteed_rate": rate,
            "death_benefit": on_death,
            "priced_death_rate": self.priced,
            "death_rate": self.expected,
            "matures": self.last,
        }
        return {name: values * self.paid for name, values in columns.items()}


def in_payment(basis: Basis) -> Terms:
    lives, rate = _Lives(basis), basis.of_tariff("reserving")
    surviving = np.roll(np.cumprod(np.where(lives.paid, 1 - lives.priced, 1.0), axis=0), 1, axis=0)
    surviving[0] = 1.0
    expected = lives.outgo * np.where(lives.certain, 1.0, surviving)
    own = {"step": PAYING, "expected_outgo": expected, "price": lives.capital(rate)}
    return Terms(lives.columns(rate) | {name: values * lives.paid for name, values in own.items()})


def second_basis(basis: Basis) -> Terms:
    return Terms(_Lives(basis).columns(basis.of_tariff("reserving") + SECOND_BASIS))


def _cover(basis: Basis, lives: _Lives) -> Cover:
    design = basis.of_tariff("death_benefit")
    refunded = (design == "premiums") * np.minimum(basis.duration + 1, basis.premium_term)
    priced, reserved = (lives.capital(basis.of_tariff(name)) for name in ("pricing_rate", "reserving"))
    return Cover(lives.amount, lives.priced, lives.expected, 0.0, priced, reserved, refunded, design == "account")


def _refund_when_paid_up(basis: Basis, lives: _Lives) -> Array | float:
    """A paid-up annuity refunds the premiums that its tariff would charge for it, so the refund falls with it."""
    fixed = (basis.of_tariff("death_benefit") == "premiums") & (basis.premium_term == 0)
    if not fixed.any():
        return 0.0
    agreed = [
        p._replace(
            premium=None, contract=p.contract.model_copy(update={"premium_term": p.contract.premium_term or None})
        )
        for p in basis.policies
    ]
    paying = Basis(basis.model, agreed, basis.experience)
    return fixed * saving(paying, _cover(paying, lives)).premium * paying.premium_term


def deferred(basis: Basis) -> Terms:
    """Nobody matures: the year after the term converts the capital.

    The rows from then on are not in force. They hold the payments that the additional interest reserve looks ahead
    to: the annuity on the original basis, or else the capital at once.
    """
    lives = _Lives(basis)
    cover = _cover(basis, lives)._replace(on_death=_refund_when_paid_up(basis, lives))
    columns, premium, buffer = saving(basis, cover)
    converting, original = basis.duration == basis.term, basis.of_tariff("conversion") == "original"
    columns["matures"] = 0
    for name, values in lives.columns(basis.of_tariff("reserving")).items():
        kept = original | (converting & (name in ("reserving_rate", "guaranteed_rate")))
        columns[name] = columns.get(name, 0.0) + values * kept * (name not in ("annuity", "charges"))
    columns["reserve_start"] = np.where(converting, cover.capital, columns["reserve_start"])
    columns["step"] = columns["step"] + CONVERTING * converting
    columns["surrender_value_start"] = columns["surrender_value_start"] + cover.capital * converting
    take_up = basis.of_tariff("lump_sum").astype(float)
    columns |= {"lump_sum": np.nan_to_num(take_up) * converting, "has_lump_sum": ~np.isnan(take_up) & converting}
    return Terms(columns, premium, buffer)
