"""A company at one valuation date: all that a projection starts from."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from alm_engine.execution.compiled import Array, Records
from alm_engine.inputs.model import Model
from alm_engine.market.curves import Curves
from alm_engine.participating.bonds import Bonds
from alm_engine.participating.products.policy import Policy
from alm_engine.participating.steps.interest_reserve import Corridor
from alm_engine.regulation.regime import Regime


class Administration(NamedTuple):
    """Yearly administration costs in the prices of the first projection year."""

    overhead: float = 0.0
    per_policy: float = 0.0


def opening_amounts(first_year: Records, points: Records, amount: str) -> Array:
    """For one unit of each model point. An annuity on two bases blends them."""
    second = first_year[amount][np.arange(len(points)) + first_year["to_second_basis"]]
    return first_year[amount] + points["blend"] * (second - first_year[amount])


@dataclass(frozen=True)
class Company:
    model: Model
    regime: Regime
    date: int  # years after the model's valuation date
    policies: list[Policy]
    policy_years: Records  # POLICY_YEAR [year from this date, model point]
    zzr_flows: Array  # at the end of each of those years
    points: Records  # OPENING_POINT
    fund: Records  # one OPENING_FUND
    bonds: Bonds
    memory: Records  # OPENING_MEMORY: running totals, oldest first
    corridor: Corridor
    curves: Curves
    administration: Administration
    owners: Records  # for each model point the position of the one that it is a companion of, or its own
    cost_level: float = 1.0  # the factor that shocks have put on all costs but commission
    property_ratio: float = 0.0  # that management keeps to
    property_share: float = 0.0  # of the stock holding, after any shocks
    stream: int = 0  # above 0, it is valued on that one batch of tilted paths, as in a nested simulation

    @property
    def horizon(self) -> int:
        return len(self.policy_years)

    def balance(self, name: str) -> float:
        return float(self.fund[name][0])

    def per_unit(self, amount: str) -> Array:
        """A field of the opening state or of the first policy year, for each model point."""
        if amount in (self.points.dtype.names or ()):
            return self.points[amount]
        return opening_amounts(self.policy_years[0], self.points, amount)

    def total(self, amount: str) -> float:
        return float(self.points["policies"] @ self.per_unit(amount))

    def by_owner(self, values: Array) -> Array:
        """[..., model point], with each companion's value moved to its owner."""
        moved = np.zeros_like(values)
        np.add.at(moved.T, self.owners, values.T)
        return moved

    @property
    def products(self) -> set[str]:
        return {policy.product for policy in self.policies}

    @property
    def runs_long(self) -> bool:
        return bool(self.products & {"annuity", "cash-flows"})

    @property
    def linked_equities(self) -> float:
        return float(self.points["policies"] @ (self.points["unit_fund"] * self.policy_years[0]["equity_share"]))

    @property
    def bond_value(self) -> float:
        return float(self.bonds.values(self.curves.valuation).sum())

    @property
    def assets(self) -> float:
        """Market value, with the funds of unit-linked policies."""
        return self.bond_value + sum(map(self.balance, ("stocks", "property", "cash"))) + self.total("unit_fund")

    def with_curve(self, basic: Array) -> "Company":
        """The same holdings after an instant move of the basic curve."""
        curves = self.curves.moved_to(basic)
        return replace(self, curves=curves, bonds=self.bonds.moved(self.curves, curves))

    def with_stock_loss(self, loss: float) -> "Company":
        """After an instant fall of the stocks' market value by this fraction."""
        fund = self.fund.copy()
        fund["stocks"] *= 1 - loss
        return replace(self, fund=fund)

    def with_property_loss(self, loss: float) -> "Company":
        fund = self.fund.copy()
        fund["property"] *= 1 - loss
        return replace(self, fund=fund)

    def with_paths(self, paths: int) -> "Company":
        """Valued on at most so many paths, which are the first of each batch."""
        simulation = self.model.simulation
        fewer = {"paths": min(paths, simulation.paths), "future_paths": min(paths, simulation.paths_later)}
        return replace(self, model=self.model.model_copy(update={"simulation": simulation.model_copy(update=fewer)}))

    def without_adjustment(self) -> "Company":
        """On the basic curve, with holdings of the same value."""
        curves = replace(self.curves, valuation=self.curves.basic)
        return replace(
            self, curves=curves, bonds=self.bonds.worth(self.bonds.values(self.curves.valuation), curves.basic)
        )

    def with_linked_loss(self, loss: float) -> "Company":
        """After the equities in the funds of unit-linked policies fall by this fraction."""
        points = self.points.copy()
        points["unit_fund"] *= 1 - loss * self.policy_years[0]["equity_share"]
        return replace(self, points=points)

    def with_bond_losses(self, losses: Array) -> "Company":
        """After each bond's cash flows fall by its fraction. Book values stay, and bear the loss over the term."""
        return replace(self, bonds=replace(self.bonds, nominal=self.bonds.nominal * (1 - np.asarray(losses))))
