"""The stressed versions of cash-flow classes, as further columns of the policy years."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from alm_engine.execution.compiled import TINY, Array, Records
from alm_engine.inputs.cash_flows import CashFlowClass, CashFlows, StressedFlows
from alm_engine.participating.company import Company
from alm_engine.participating.products.cash_flows import class_columns, class_of
from alm_engine.participating.products.schedule import reserve_flows
from alm_engine.participating.steps.layout import POLICY_YEAR
from alm_engine.participating.stresses import Stress, hit_points

SCALED = ("reserves", "premiums", "costs")
MOST_GROWTH = 3.0  # of a column under a stress; a larger factor comes from an amount near zero


def _factors(flows: CashFlows, stressed: CashFlows, name: str, years: int) -> Array:
    """What the stress multiplies a column by in its first years."""
    base, changed = (np.pad(each.column(name), (0, years))[:years] for each in (flows, stressed))
    return np.clip(np.divide(changed, base, out=np.ones(years), where=base != 0), 0.0, MOST_GROWTH)


def _later(flows: CashFlowClass, stressed: StressedFlows, date: int, units: float) -> CashFlows:
    """The user's versions start today. At a later date the stress starts again, for each of the units then left.

    Reserves, premiums and costs change by its yearly factors. What it costs beyond that is scaled to the outgo that
    is left, and losses after the class's end fall in its last year. The benefits follow from the roll-forward.
    """
    rate, years = flows.guaranteed_rate, flows.years - date
    volume = _factors(flows, stressed, "reserves" if any(flows.reserves) else "premiums", flows.years)
    outgo = np.abs([flows.column(name) for name in ("annuities", "costs", "benefits")]).sum(axis=0)
    discount = (1 + rate) ** -np.arange(flows.years)
    losses = np.zeros(max(flows.years, stressed.years))
    losses[: flows.years] += volume * flows.margins(rate)
    losses[: stressed.years] -= stressed.margins(rate)
    losses = np.append(losses[: years - 1], losses[years - 1 :].sum())
    losses *= (outgo[date:] @ discount[:years]) / max(outgo @ discount, TINY)
    columns = {name: flows.column(name)[date:] * _factors(flows, stressed, name, years) for name in SCALED}
    columns["annuities"] = flows.column("annuities")[date:] * volume[:years]
    columns["reserves"][0] = flows.reserves[date]
    margins = flows.margins(rate)[date:] * volume[:years] - losses
    columns["benefits"] = CashFlows.model_construct(**_lists(columns)).margins(rate) - margins
    if flows.risk_surplus:
        columns["risk_surplus"] = flows.column("risk_surplus")[date:] * volume[:years] - losses
    return CashFlows.model_construct(**_lists({name: values / units for name, values in columns.items()}))


def _lists(columns: dict[str, Array]) -> dict[str, Any]:
    return {name: values.tolist() for name, values in columns.items()}


def _version(company: Company, k: int, flows: CashFlowClass, stressed: StressedFlows) -> Records:
    if company.date >= flows.years:
        return company.policy_years[:, k]
    own = _later(flows, stressed, company.date, company.points["policies"][k]) if company.date else stressed
    rows = np.zeros(company.horizon, POLICY_YEAR)
    for name, values in class_columns(own, flows.guaranteed_rate, company.horizon).items():
        rows[name] = values
    rows["pool"], rows["counts_heads"] = company.policy_years["pool"][0, k], 1
    gap = company.policy_years["reserve_start"][0, k] - rows["reserve_start"][0]  # within the reader's tolerance
    rows["reserve_start"][0] += gap
    rows["other_margin"][0] += gap
    return rows


def _side_by_side(*tables: Records) -> Records:
    """As bytes, since NumPy copies records one field at a time."""
    return np.hstack([np.ascontiguousarray(table).view(np.uint8) for table in tables]).view(POLICY_YEAR)


def with_versions(company: Company, stresses: Sequence[Stress], shocks: Records) -> tuple[Records, Array]:
    """The policy years and the flows of the interest reserve. The shocks are pointed at the columns that they need."""
    columns: dict[tuple[int, str], Records] = {}
    for run, k in np.argwhere(hit_points(company, stresses) & (company.policy_years[0]["is_class"] > 0)):
        flows, key = class_of(company.model, company.policies[k]), (k, stresses[run].name)
        if stressed := flows.under(key[1]):
            if key not in columns:
                columns[key] = _version(company, k, flows, stressed)
            shocks["column"][run, k] = len(company.points) + list(columns).index(key)
    if not columns:
        return company.policy_years, company.zzr_flows
    more = _side_by_side(*(column[:, None] for column in columns.values()))
    flows_ahead = reserve_flows(more, company.model.zzr.years)[1:, :, : company.zzr_flows.shape[2]]
    return _side_by_side(company.policy_years, more), np.concatenate([company.zzr_flows, flows_ahead], axis=1)
