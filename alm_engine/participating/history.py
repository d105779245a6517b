"""Today's accounts from past sales: the same projection, run from an empty company through the past."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alm_engine.execution.compiled import Records
from alm_engine.inputs.model import Model
from alm_engine.inputs.rules import Zzr
from alm_engine.market.curves import Curves, continued
from alm_engine.participating.bonds import Bonds
from alm_engine.participating.company import Administration, Company
from alm_engine.participating.products.policy import Experience, Policy, owners
from alm_engine.participating.products.schedule import build_schedule
from alm_engine.participating.steps.interest_reserve import Corridor
from alm_engine.participating.steps.layout import COST_YEAR, OPENING_FUND, OPENING_MEMORY, OPENING_POINT
from alm_engine.participating.valuation import Options, trace_certain
from alm_engine.regulation.regime import load_regime

MEMORY_YEARS = 30  # the longest window that a surplus rule may have
NOT_IN_THE_PAST = ("emergency_withdrawals", "declares_ahead", "valuation_reserves", "dividend_block", "property_ratio")


class Past(NamedTuple):
    points: Records  # OPENING_POINT, for every cohort
    memory: Records
    trace: dict[str, np.ndarray]  # the company's figures in each past year


def roll_forward(model: Model, policies: Sequence[Policy]) -> Past:
    """Run the past without dynamic lapses, section 140 withdrawals or the additional interest reserve.

    A book return is earned on all assets alike: the company then holds one-year bonds on a curve with those rates.
    """
    history = model.history
    sold = np.array([policy.year_of_sale for policy in policies])
    calendar = np.arange(sold.min(), model.valuation_year + 1)
    rows = [
        history.years[max(row - 1, 0)] for row in np.searchsorted([y.year for y in history.years], calendar, "right")
    ]
    schedule = build_schedule(
        model,
        policies,
        Experience(history.lapse_rates, history.mortality_factor, history.commission, history.mortality_factor),
    )
    policy_years = schedule.from_duration(calendar[0] - sold, len(calendar))
    policy_years["entrants"] = (calendar[:, None] == sold) * [p.contract.policies * (p.role == "own") for p in policies]

    costs = np.zeros(len(calendar), COST_YEAR)
    if history.costs_equal_charges:
        costs["per_charge"] = 1.0
    else:
        costs["per_premium"] = [row.administration_rate for row in rows]
        costs["acquisition"] = policy_years["entrants"] @ schedule.premium_sum * [row.acquisition_rate for row in rows]

    changes = {"stock_ratio": 0.0, "bond_term": 1} if history.returns == "book" else {}
    management = history.management.model_copy(update=changes | dict.fromkeys(NOT_IN_THE_PAST, False))
    curve = continued(np.cumprod([1.0] + [1 / (1 + row.net_return) for row in rows]))
    points = np.zeros(len(policies), OPENING_POINT)
    points["bonus_reserve"], points["heads"] = schedule.buffer[0], 1.0
    company = Company(
        model.model_copy(update={"management": management, "zzr": Zzr()}),
        load_regime(model.regime),
        0,
        list(policies),
        policy_years,
        np.zeros((*policy_years.shape, 0)),
        points,
        np.zeros(1, OPENING_FUND),
        Bonds.from_inputs([], curve),
        np.zeros(MEMORY_YEARS + 1, OPENING_MEMORY),
        Corridor(0.0, np.zeros(0), 0.0),
        Curves(curve, curve, curve),
        Administration(),
        owners(policies),
    )
    trace = trace_certain(company, options=Options(lambda *_: costs, dynamic_lapses=False, winds_up=False))
    today = trace.points[-1].copy()
    today["bonus_reserve"] *= history.bonus_scale
    today["terminal_bonus"] *= history.terminal_scale
    return Past(today, trace.memory[-MEMORY_YEARS - 1 :].copy(), trace.fund)
