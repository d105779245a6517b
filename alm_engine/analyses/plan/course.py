"""One scenario, year after year: shocks as the year starts, the year on the forward curve, then the dividend."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

from alm_engine.analyses.plan.decisions import (
    dividend_of,
    management_in,
    sold_in,
    under_rules_in_force,
    with_management,
)
from alm_engine.capital.future import on_future_paths
from alm_engine.capital.own_funds import value_funds
from alm_engine.execution.compiled import Records
from alm_engine.inputs.model import Model
from alm_engine.inputs.plan import BASE as BASE_SCENARIO
from alm_engine.inputs.plan import Event
from alm_engine.inputs.shocks import Shock
from alm_engine.market.curves import Curves, spot_rates
from alm_engine.participating.company import Company
from alm_engine.participating.costs import run_off_costs
from alm_engine.participating.run_off import curves_after, holdings, restart
from alm_engine.participating.sales import Selling, declared_yield, selling
from alm_engine.participating.shocks import shocked
from alm_engine.participating.steps.interest_reserve import SWAP_TERM
from alm_engine.participating.steps.layout import DECLARED
from alm_engine.participating.stresses import BASE, Stress
from alm_engine.participating.valuation import Options, trace_certain

MARKET_SHOCKS = {"equity", "property", "rates", "spread", "government_spread", "ufr"}
RUN_OUT, EXHAUSTED = "no policy is left", "the assets are used up"


class YearEnd(NamedTuple):
    company: Company  # ready for the standard formula
    steps: dict[str, float]  # of own funds before the risk margin and taxes
    books: dict[str, float]


class EndedError(Exception):
    """The scenario has no further year. The message says why."""


def books_of(company: Company) -> dict[str, float]:
    """The statutory side at a date."""
    held = company.bond_value + company.balance("stocks") + company.balance("property")
    return {name: company.balance(name) for name in ("equity", "free_rfb", "zzr")} | {
        "rfb": company.balance("free_rfb") + company.total("terminal_bonus") + sum(map(company.balance, DECLARED)),
        "hidden_reserves": held - sum(map(company.balance, ("bond_book", "stock_book", "property_book"))),
        "declared_yield": declared_yield(company)
        if company.products & {"endowment", "savings", "annuity"}
        else math.nan,
        "ten_year_rate": float(spot_rates(company.curves.basic)[SWAP_TERM - 1]),
    }


def _one_year(company: Company, acquisition: float) -> tuple[Company, dict[str, float]]:
    """The company after the shareholder flow of a valuation, and the year's accounts."""

    def costs(company: Company, stress: Stress) -> Records:
        table = run_off_costs(company, stress)
        table["acquisition"][0] = acquisition
        return table

    trace = trace_certain(company, options=Options(costs), years=1)
    later = restart(company, trace, 1, next(holdings(company, trace)), company.curves.forward(1))
    return later, {name: float(values[0]) for name, values in trace.fund.items()}


def _with_capital(company: Company, amount: float) -> Company:
    fund = company.fund.copy()
    fund["cash"] += amount
    fund["equity"] += amount
    return replace(company, fund=fund) if amount else company


def _part(shocks: Sequence[Shock], *, market: bool) -> list[Shock]:
    parts = [
        {name: size for name, size in each.sizes().items() if (name in MARKET_SHOCKS) == market} for each in shocks
    ]
    return [Shock(**sizes) for sizes in parts if sizes]


def _premiums(model: Model) -> list[Shock]:
    equity, estate = model.real_world.stock_premium, model.real_world.premium_on_property(model.market)
    return [Shock(equity=math.expm1(equity), property=math.expm1(estate))] * model.plan.risk_premiums


def _sales_level(events: Sequence[Event]) -> float:
    """The scenario's own comes on top of the base's."""
    latest = {each.name == BASE_SCENARIO: 1 + each.sales for each in events if each.sales is not None}
    return math.prod(latest.values())


class Course:
    """Each step of the bridge is the difference between two valuations, which share their paths but in unwinding."""

    def __init__(self, model: Model, today: Company, scenario: str) -> None:
        self.model, self.today, self.events = model, today, model.plan.events(scenario)
        self.company, self.kept, self.own_funds = today, 0.0, self._value(today)

    def _as_valued(self, company: Company) -> Company:
        """On the plan's paths. A Vasicek curve takes the model's own shape, as it does in the run-off."""
        if not company.date:
            return company
        if self.model.market.model == "vasicek":
            shape = curves_after(self.today, company.date, company.horizon).basic
            bend, curves = shape / self.today.curves.forward(company.date).basic, company.curves
            company = replace(
                company, curves=Curves(curves.basic * bend, curves.valuation * bend, curves.liquid * bend)
            )
        return company.with_paths(paths) if (paths := self.model.plan.paths) else on_future_paths(company)

    def _value(self, company: Company) -> float:
        return float(value_funds(self._as_valued(company), [BASE]).total.mean())

    def _move_to(self, company: Company, paid: float = 0.0) -> float:
        """What the move adds to own funds, before the amount that it `paid` to shareholders."""
        before = self.own_funds
        if company is not self.company:
            self.company, self.own_funds = company, self._value(company)
        return self.own_funds + paid - before

    def _strike(self, year: int) -> dict[str, float]:
        now = [each for each in self.events if each.year == year]
        market = [*_premiums(self.model), *_part(now, market=True)]
        return {
            "management": self._move_to(with_management(self.company, management_in(self.model, year))),
            "market": self._move_to(reduce(shocked, market, self.company)),
            "underwriting": self._move_to(reduce(shocked, _part(now, market=False), self.company)),
        }

    def _selling(self, year: int) -> Selling | None:
        past = [each for each in self.events if each.year <= year]
        policies, sizes = sold_in(self.model, year, _sales_level(past))
        return selling(self.company, policies, sizes, [self.model.shock, *past]) if policies else None

    def _year(self, year: int) -> YearEnd:
        steps, sales = self._strike(year), self._selling(year)
        later, fund = _one_year(sales.company, sales.acquisition) if sales else _one_year(self.company, 0.0)
        if not (later.horizon and later.points["policies"].any()):
            raise EndedError(RUN_OUT)
        without, flows = _one_year(sales.unsold, 0.0) if sales else (later, fund)
        by_rule = fund["shareholder_flow"]
        dividend, self.kept = dividend_of(self.model, year, by_rule, self.kept)
        steps["unwinding"] = self._move_to(without, flows["shareholder_flow"])
        steps["new_business"] = self._move_to(later, by_rule - flows["shareholder_flow"])
        steps["management"] += self._move_to(_with_capital(later, by_rule - dividend), dividend - by_rule)
        steps["dividends"] = -dividend
        if self.company.assets - self.company.total("unit_fund") <= 0 < self.company.total("reserve_start"):
            raise EndedError(EXHAUSTED)
        steps["regulation"] = self._move_to(under_rules_in_force(self.company, self.model))
        books = {name: fund[name] for name in ("premiums", "raw_surplus", "risk_surplus", "other_surplus")}
        books["investment_surplus"] = fund["raw_surplus"] - fund["risk_surplus"] - fund["other_surplus"]
        books |= {"to_policyholders": fund["policyholder_share"], "withdrawal": fund["withdrawal"]}
        books |= {"new_premiums": sales.premiums if sales else 0.0, "dividend": dividend, "distributable": by_rule}
        valued = self._as_valued(self.company)
        return YearEnd(valued, steps, books | books_of(valued))

    def __iter__(self) -> Iterator[YearEnd]:
        return map(self._year, range(1, self.model.plan.years + 1))
