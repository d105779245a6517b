"""The stressed versions of cash-flow classes, as further columns of the policy years."""

from collections.abc import Sequence

import numpy as np

from alm_engine.execution.compiled import TINY, Array, Records
from alm_engine.inputs.cash_flows import CashFlowClass, StressedFlows
from alm_engine.participating.company import Company
from alm_engine.participating.products.cash_flows import class_columns, class_of
from alm_engine.participating.products.schedule import reserve_flows
from alm_engine.participating.steps.layout import POLICY_YEAR
from alm_engine.participating.stresses import Stress, hit_points


def _later(company: Company, k: int, flows: CashFlowClass, stressed: StressedFlows) -> Records:
    """The user's versions start today. At a later date their yearly losses start again, in proportion to the outgo
    that is left; those beyond the class's end fall in its last year."""
    rows, rate, date = company.policy_years[:, k].copy(), flows.guaranteed_rate, company.date
    if (years := flows.years - date) <= 0:
        return rows
    outgo = np.abs([flows.column(name) for name in ("annuities", "costs", "benefits")]).sum(axis=0)
    discount = (1 + rate) ** -np.arange(flows.years)
    losses = np.zeros(max(flows.years, stressed.years))
    losses[: flows.years] += flows.margins(rate)
    losses[: stressed.years] -= stressed.margins(rate)
    losses = np.append(losses[: years - 1], losses[years - 1 :].sum()) / (1 + rate)
    losses *= (outgo[date:] @ discount[:years]) / max(outgo @ discount, TINY)
    losses /= company.points["policies"][k] * np.cumprod(np.append(1.0, 1 - rows["death_rate"][: years - 1]))
    rows["annuity"][:years] += losses
    rows["risk_margin"][:years] -= losses
    return rows


def _version(company: Company, k: int, flows: CashFlowClass, stressed: StressedFlows) -> Records:
    if company.date:
        return _later(company, k, flows, stressed)
    rows = np.zeros(company.horizon, POLICY_YEAR)
    for name, values in class_columns(stressed, flows.guaranteed_rate, company.horizon).items():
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
