"""From the model and a set of stresses to the kernel's table of months."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from alm_engine.errors import refuse
from alm_engine.execution.compiled import Array, Records
from alm_engine.inputs.model import Model
from alm_engine.regulation.regime import Regime, load_regime
from alm_engine.unit_linked import layout
from alm_engine.unit_linked.curve import monthly_spot_rates, spot_change, zero_prices

Sizes = Mapping[str, float]  # of each stress that applies; 1 is the full shock


class Valuation(NamedTuple):
    sizes: Sizes
    sharing: bool = True


def shocks_of(model: Model) -> Regime:
    """The chosen rules with the model's own shocks. The fund is type 1 equity, symmetric adjustment included."""
    regime = load_regime(model.unit_linked.regime)
    own = model.unit_linked.stresses.model_dump(exclude={"mass_lapse_timing"}, exclude_none=True)
    limit = regime.symmetric_adjustment_limit
    equity = own.pop("equity", regime.equity_type1 + min(max(model.stresses.symmetric_adjustment, -limit), limit))
    return regime.model_copy(update=own | {"equity_type1": equity})


def monthly(yearly_rate: Array | float) -> Array:
    """The rate that leaves the same remainder after twelve months."""
    return np.asarray(1 - (1 - yearly_rate) ** (1 / 12))


class Schedule:
    """What does not depend on the path, for one model under any stresses."""

    def __init__(self, model: Model) -> None:
        self.policy, self.shocks = model.unit_linked, shocks_of(model)
        self.year = np.arange(self.policy.months) // 12
        self.elapsed = np.arange(1, self.policy.months + 1) / 12  # years at each month's end
        self.invested, self.acquisition_margin = self._premiums()
        self.mortality = self._mortality(model)
        market, weights = self.policy.market, model.stresses.llfr_weights
        self.spot = monthly_spot_rates(market, self.elapsed)
        self.rise = spot_change(market, self.elapsed, self.shocks, "up", weights)
        self.fall = spot_change(market, self.elapsed, self.shocks, "down", weights)

    def _by_month(self, by_year: list[float]) -> Array:
        return np.array(by_year, dtype=float)[np.minimum(self.year, len(by_year) - 1)]

    def _premiums(self) -> tuple[Array, Array]:
        """The acquisition charge is a level annuity in advance, worth the whole charge on the opening curve."""
        policy, month = self.policy, np.arange(self.policy.months)
        single = policy.premium_type == "single"
        premium = policy.single_premium * (month == 0) if single else np.full(policy.months, policy.monthly_premium)
        due = month < (1 if single else policy.acquisition_months)
        basis = due * policy.total_premiums / zero_prices(policy.market, month[due] / 12).sum()
        charge = policy.acquisition_charge * basis
        if charge[0] >= premium[0]:
            raise refuse(
                "unit_linked.acquisition_charge",
                f"takes {charge[0]:,.2f} EUR of a monthly premium of {premium[0]:,.2f} EUR; lower or spread it",
            )
        expense = charge if policy.acquisition_expense is None else policy.acquisition_expense * basis
        return premium - charge, charge - expense

    def _mortality(self, model: Model) -> Array:
        policy = self.policy
        rates = model.mortality.rates(policy.sex)[policy.age + self.year]
        if np.isnan(rates).any():
            age = policy.age + self.year[np.isnan(rates)][0]
            raise refuse(
                "mortality.table", f"has no {policy.sex} rate for age {age}, which the unit-linked policy needs"
            )
        return rates

    def _set_market(self, months: Records, size: Sizes) -> None:
        """An interest shock scales the bank account and the fund by P(0, m) / shocked P(0, m) on every path."""
        lapse = self.policy.lapse
        change = size["interest_up"] * self.rise + size["interest_down"] * self.fall
        account = np.concatenate([[1.0], (1 + change / (1 + self.spot)) ** self.elapsed])
        price = np.concatenate([[1.0], account[1:] * (1 - size["equity"] * self.shocks.equity_type1)])
        months["bank"], months["growth"] = account[1:] / account[:-1], price[1:] / price[:-1]
        months["discount"] = 1 / account[1:]
        performance = price[1:] / price[np.maximum(np.arange(1, len(price)) - lapse.window, 0)]
        months["good_performance"] = lapse.good_performance / performance
        months["bad_performance"] = lapse.bad_performance / performance

    def _set_deaths(self, months: Records, size: Sizes) -> None:
        shocks = self.shocks
        level = 1 + size["mortality"] * shocks.mortality - size["longevity"] * shocks.longevity
        catastrophe = size["catastrophe"] * shocks.catastrophe * (self.year == 0)
        months["death_rate"] = (self.policy.mortality_factor * self.mortality * level + catastrophe) / 12
        months["risk_premium_rate"] = self.mortality / (12 - self.mortality)

    def _set_lapses(self, months: Records, size: Sizes) -> None:
        """Every factor multiplies the monthly rate. None touches a mass lapse spread over the first year."""
        lapse, shocks = self.policy.lapse, self.shocks
        rate = np.minimum(lapse.level * monthly(self._by_month(lapse.rates)), 1.0)
        lowest = monthly(np.maximum(1 - (1 - rate) ** 12 - shocks.lapse_down_limit, 0.0))
        fall = np.minimum(shocks.lapse_down * rate, rate - lowest)
        rate = rate * (1 + size["lapse_up"] * shocks.lapse_up) - size["lapse_down"] * fall
        replaced = size["mass_lapse"] * (self.year == 0) * (not self.policy.mass_lapse_is_immediate)
        good, bad = (lapse.good_multiplier, lapse.bad_multiplier) if lapse.dynamic else (1.0, 1.0)
        for name, multiplier in (("lapse_rate", 1.0), ("good_lapse_rate", good), ("bad_lapse_rate", bad)):
            months[name] = (1 - replaced) * np.minimum(rate * multiplier, 1.0) + replaced * monthly(shocks.mass_lapse)
        months["lapse_fee"] = self._by_month(lapse.fees)

    def _set_expenses(self, months: Records, size: Sizes) -> None:
        policy, level = self.policy, 1 + size["expense"] * self.shocks.expense
        inflation = policy.expense_inflation + size["expense"] * self.shocks.expense_inflation
        months["fixed_expense"] = level * policy.fixed_expense * (1 + inflation) ** self.elapsed
        months["variable_expense"] = level * policy.variable_expense

    def months(self, sizes: Sizes) -> Records:
        months, size = np.zeros(self.policy.months, layout.MONTH), defaultdict(float, sizes)
        months["invested"], months["acquisition_margin"] = self.invested, self.acquisition_margin
        for fill in (self._set_market, self._set_deaths, self._set_lapses, self._set_expenses):
            fill(months, size)
        return months

    def opening(self, valuation: Valuation) -> tuple[float, ...]:
        """A row of layout.VALUATION. An immediate mass lapse follows the first premium and any fall of the fund."""
        policy, size = self.policy, defaultdict(float, valuation.sizes)
        leavers = policy.policies * size["mass_lapse"] * self.shocks.mass_lapse * policy.mass_lapse_is_immediate
        fee = policy.lapse.fees[0] * self.invested[0] * (1 - size["equity"] * self.shocks.equity_type1)
        shares = (policy.risk_sharing * valuation.sharing, policy.expense_sharing * valuation.sharing)
        return policy.policies - leavers, leavers * self.acquisition_margin[0], leavers * fee, *shares
