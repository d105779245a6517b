"""A cash-flow class as one policy that dwindles, so that its bonuses are paid as its benefits are."""

import numpy as np

from alm_engine.execution.compiled import TINY, Array
from alm_engine.inputs.cash_flows import CashFlowClass, CashFlows
from alm_engine.inputs.model import Model
from alm_engine.participating.products.basis import Basis, Columns, Terms
from alm_engine.participating.products.policy import Policy
from alm_engine.participating.steps.layout import SAVING

LARGEST_EXIT = 0.5  # a year, so that a class without reserves has a part left to pay its later benefits


def class_of(model: Model, policy: Policy) -> CashFlowClass:
    return model.cash_flows[int(policy.key.rpartition(".")[2])]


def class_columns(flows: CashFlows, rate: float, rows: int) -> Columns:
    """For `rows` years. The share that leaves is benefits / (benefits + next reserve); amounts are for what is left.

    The year's surplus is taken out at its start, like a charge.
    """

    def padded(values: Array) -> Array:
        return np.pad(values, (0, rows - len(values)))

    given = {name: padded(flows.column(name)) for name in ("reserves", "premiums", "annuities", "costs", "benefits")}
    running, last = np.arange(rows) < flows.years, np.arange(rows) == flows.years - 1
    closing, paid = np.append(given["reserves"][1:], 0.0), np.abs(given["benefits"]) + np.abs(given["annuities"])
    exits = np.minimum(paid / np.maximum(paid + np.maximum(closing, 0.0), TINY), LARGEST_EXIT) * ~last
    left = np.cumprod(np.append(1.0, 1 - exits[:-1]))
    surplus = padded(flows.margins(rate)) / (1 + rate)
    risk = padded(flows.column("risk_surplus")) / (1 + rate) if flows.risk_surplus else surplus
    payments, final = given["annuities"] + given["costs"], np.where(last, given["benefits"], closing / (1 - exits))
    amounts = {
        "premium": given["premiums"],
        "annuity": payments,
        "risk_margin": risk,
        "other_margin": surplus - risk,
        "risk_key": np.maximum(risk, 0.0),
        "reserve_start": given["reserves"],
        "tariff_account": given["reserves"] + given["premiums"] - payments - surplus,
        "reserve": final,
        "surrender_value": final * last,
        "death_benefit": given["benefits"] / np.maximum(exits, TINY) * ~last,
    }
    rates = {"priced_death_rate": exits, "death_rate": exits, "reserving_rate": rate, "guaranteed_rate": rate}
    flags = {"step": SAVING, "matures": last, "is_class": 1}
    columns: Columns = {name: values / left for name, values in amounts.items()} | rates | flags
    return {name: values * running for name, values in columns.items()}


def cash_flow_classes(basis: Basis) -> Terms:
    classes = [class_of(basis.model, policy) for policy in basis.policies]
    each = [class_columns(flows, flows.guaranteed_rate, len(basis.duration)) for flows in classes]
    return Terms({name: np.column_stack([columns[name] for columns in each]) for name in each[0]})
