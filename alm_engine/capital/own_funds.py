"""Basic own funds with the items that the model counts, and their fall under a stress."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alm_engine.execution.compiled import Array, Records
from alm_engine.participating.company import Company
from alm_engine.participating.costs import going_concern_costs, planned_sales, run_off_costs
from alm_engine.participating.stresses import BASE, Stress
from alm_engine.participating.valuation import CostRule, Options, Values, trace_certain, value


class Funds(NamedTuple):
    """Batches [valuation, batch], before the risk margin."""

    shareholders: Array  # equity and future profits
    gcr: Array  # the part of the Going Concern Reserve that counts
    surplus_funds: Array
    first_terminal_bonuses: Array

    @property
    def total(self) -> Array:
        return self.shareholders + self.gcr + self.surplus_funds

    def row(self, rows: int | slice) -> "Funds":
        return Funds(*(part[rows] for part in self))


def going_concern(company: Company, treatment: str) -> CostRule:
    """Costs with new business. Under `unchanged`, the best estimate's yearly pre-financing holds in every stress."""
    sales = planned_sales(company.model)
    assert sales is not None

    def shared(company: Company, stress: Stress) -> Records:
        return going_concern_costs(company, sales, stress, treatment == "combined")

    if treatment != "unchanged":
        return shared
    burden = trace_certain(company, options=Options(shared)).fund["acquisition"]

    def frozen(company: Company, stress: Stress) -> Records:
        table = run_off_costs(company, stress)
        table["acquisition"] = burden
        return table

    return frozen


def surplus_funds_value(company: Company, values: Values) -> Array:
    """The benefits from today's undeclared RfB, at most its nominal less the first year's terminal bonuses."""
    cap = company.balance("free_rfb") + company.total("terminal_bonus") - values["first_terminal_bonuses"]
    capped = cap.mean(axis=-1, keepdims=True) < values["funds_benefits"].mean(axis=-1, keepdims=True)
    return np.where(capped, cap, values["funds_benefits"])


def _value_funds(company: Company, stresses: Sequence[Stress], treatment: str) -> Funds:
    counted = company.model.own_funds
    options = Options(surplus_funds=counted.surplus_funds)
    if counted.going_concern_reserve:
        options = replace(options, costs=going_concern(company, treatment))
    values = value(company, stresses, options)
    return Funds(
        values["shareholders"],
        values["prefinancing"] - values["administration_relief"],
        surplus_funds_value(company, values) * counted.surplus_funds,
        values["first_terminal_bonuses"] * counted.surplus_funds,
    )


def value_funds(company: Company, stresses: Sequence[Stress]) -> Funds:
    """Pre-financing that is held `unchanged` is so under the lapse stresses alone.

    Their effect is measured against a best estimate that is held likewise, and added to the usual one.
    """
    counted = company.model.own_funds
    if not (counted.going_concern_reserve and counted.gcr_stress == "unchanged"):
        return _value_funds(company, stresses, counted.gcr_stress)
    held = [stress for stress in stresses if stress.changes_lapses]
    others = [stress for stress in stresses if not stress.changes_lapses]
    usual = np.array(_value_funds(company, [BASE, *others], "in-force"))
    funds = np.empty((len(usual), len(stresses), usual.shape[-1]))
    lapses = np.array([stress.changes_lapses for stress in stresses], dtype=bool)
    funds[:, ~lapses] = usual[:, 1:]
    if held:
        frozen = np.array(_value_funds(company, [BASE, *held], "unchanged"))
        funds[:, lapses] = usual[:, :1] + frozen[:, 1:] - frozen[:, :1]
    return Funds(*funds)


def surplus_funds_change(base: Funds, stressed: Funds, treatment: str) -> Array:
    """The three variants of Burkhart (2018), section 4.4.2."""
    change = (stressed.surplus_funds - base.surplus_funds) * (treatment != "unchanged")
    return change + (stressed.first_terminal_bonuses - base.first_terminal_bonuses) * (treatment == "revalued")


def fall(company: Company, base: Funds, stressed: Funds) -> Array:
    change = surplus_funds_change(base, stressed, company.model.own_funds.surplus_funds_stress)
    return base.shareholders + base.gcr - stressed.shareholders - stressed.gcr - change


def losses(company: Company, stresses: Sequence[Stress]) -> Array:
    """The fall in own funds under each stress, [stress, batch], on common random numbers."""
    funds = value_funds(company, [BASE, *stresses])
    return fall(company, funds.row(0), funds.row(slice(1, None)))
