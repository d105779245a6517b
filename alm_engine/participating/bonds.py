"""Bond holdings. A price other than the model's is met by scaling a bond's cash flows, that is, its nominal."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np

from alm_engine.errors import refuse
from alm_engine.execution.compiled import Array, Records
from alm_engine.inputs.holdings import Bond
from alm_engine.market.curves import TERMS, Curves
from alm_engine.participating.steps.layout import OPENING_LADDER

YIELD_STEPS, YIELD_TOLERANCE = 50, 1e-13  # of Newton's method, which converges in a few


@dataclass(frozen=True)
class Bonds:
    nominal: Array
    coupon: Array
    term: Records
    book_value: Array
    credit_class: Records
    face: Array = field(default_factory=lambda: np.zeros(0))  # the nominal as issued; left out: the nominal
    row: Records = field(default_factory=lambda: np.zeros(0, int))  # in the model's bonds; left out: -1, bought later

    def __post_init__(self) -> None:
        if not len(self.face):
            object.__setattr__(self, "face", self.nominal)
        if not len(self.row):
            object.__setattr__(self, "row", np.full(len(self.nominal), -1))

    @classmethod
    def from_inputs(cls, bonds: Sequence[Bond], curve: Array) -> "Bonds":
        """Holdings that are worth their market value on this curve, where one is given."""
        held = cls(
            np.array([bond.nominal for bond in bonds], dtype=float),
            np.array([bond.coupon for bond in bonds], dtype=float),
            np.array([bond.term for bond in bonds], dtype=int),
            np.array([bond.book_value or bond.nominal for bond in bonds], dtype=float),
            np.array([bond.credit_class or "government" for bond in bonds], dtype=object),
            row=np.arange(len(bonds)),
        )
        prices = held.values(curve)
        for row in np.flatnonzero(prices <= 0)[:1]:
            raise refuse(f"assets.bonds.{row}.coupon", "is so far below zero that the bond is worth nothing")
        values = [bond.market_value or price for bond, price in zip(bonds, prices, strict=True)]
        return held.worth(np.array(values, dtype=float), curve)

    def unit_prices(self, curve: Array) -> Array:
        return self.coupon * (np.cumsum(curve) - 1)[self.term] + curve[self.term]

    def values(self, curve: Array) -> Array:
        return self.nominal * self.unit_prices(curve)

    def worth(self, values: Array, curve: Array) -> "Bonds":
        return replace(self, nominal=values / self.unit_prices(curve))

    def moved(self, old: Curves, new: Curves) -> "Bonds":
        """After a move of the market: values follow the basic curve, whatever the volatility adjustment does."""
        values = self.values(old.valuation) * self.unit_prices(new.basic) / self.unit_prices(old.basic)
        return self.worth(values, new.valuation)

    def times(self, factor: Array | float) -> "Bonds":
        return replace(
            self, nominal=self.nominal * factor, book_value=self.book_value * factor, face=self.face * factor
        )

    def joined(self, other: "Bonds") -> "Bonds":
        return Bonds(*(np.concatenate([getattr(self, f.name), getattr(other, f.name)]) for f in fields(self)))

    def a_year_older(self) -> "Bonds":
        """Book and face values move towards the nominal in equal steps; redeemed bonds leave."""
        book_value, face = (each - (each - self.nominal) / self.term for each in (self.book_value, self.face))
        older = replace(self, term=self.term - 1, book_value=book_value, face=face)
        return Bonds(*(getattr(older, f.name)[older.term > 0] for f in fields(self)))

    def modified_durations(self, curve: Array) -> Array:
        """At the yield that each bond's own price gives on its face value. Negative coupons count with the price."""
        years = TERMS[1 : self.term.max(initial=0) + 1]
        flows = self.coupon[:, None] * (years <= self.term[:, None]) + (years == self.term[:, None])
        held = (self.face > 0) & (self.nominal > 0)
        price = self.unit_prices(curve) * np.divide(self.nominal, self.face, out=np.ones(len(held)), where=held)
        rate = -np.log(curve[self.term]) / self.term
        for _ in range(YIELD_STEPS):
            values = flows * np.exp(-rate[:, None] * years)
            income, outgo = np.maximum(values, 0.0), np.maximum(-values, 0.0)
            received, paid = income.sum(axis=1), price + outgo.sum(axis=1)
            step = np.log(received / paid) / (income @ years / received - outgo @ years / paid)
            rate = rate + step
            if not (np.abs(step) > YIELD_TOLERANCE).any():
                break
        return (values @ years) / price * np.exp(-rate)

    def ladder(self, length: int) -> Records:
        """Cash flows and releases of book value by year."""

        def at_maturity(amounts: Array) -> Array:
            return np.bincount(self.term, amounts, minlength=length)

        def every_year(amounts: Array) -> Array:
            return np.cumsum(at_maturity(amounts)[::-1])[::-1]

        ladder = np.zeros(length, OPENING_LADDER)
        ladder["cash_flow"] = every_year(self.nominal * self.coupon) + at_maturity(self.nominal)
        ladder["book_release"] = every_year((self.book_value - self.nominal) / self.term) + at_maturity(self.nominal)
        return ladder
