"""A book's own flows as cash-flow classes: the projection without bonuses, one tariff at a time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from alm_engine.capital.modules import BIOMETRIC
from alm_engine.capital.segmentation import costliest_mass_lapse, guaranteed_changes
from alm_engine.capital.stresses import life_stresses
from alm_engine.execution.compiled import Array, Records
from alm_engine.inputs.cash_flows import COLUMNS, CashFlowClass, CashFlows
from alm_engine.inputs.limits import MAX_CLASSES
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Company
from alm_engine.participating.opening import opening_company
from alm_engine.participating.stresses import BASE, Stress
from alm_engine.participating.valuation import Options, trace_certain
from alm_engine.readers.cash_flows import classes

_NO_BONUS = {"surplus": "direct", "investment_share": 0.0, "risk_share": 0.0, "other_share": 0.0}
_FIXED_BEHAVIOUR = Options(dynamic_lapses=False, winds_up=False)


def _members(company: Company) -> dict[str, Records]:
    """A class for each tariff, with annuities in payment apart; for each product and rate if those are too many."""
    policies = [company.policies[k] for k in company.owners]
    state = [" in payment" * (policy.role == "payout") for policy in policies]
    names = [policy.tariff.name[:43] for policy in policies]
    rates = [policy.tariff.reserving for policy in policies]
    kinds = set(zip(names, state, rates, strict=True))
    if len(kinds) > MAX_CLASSES or len(kinds) > len({kind[:2] for kind in kinds}):
        names = [f"{policy.product} {policy.tariff.reserving:.4%}" for policy in policies]
    labels = np.array([name + each + classes.EXPORTED for name, each in zip(names, state, strict=True)])
    own = np.array([policy.role != "class" for policy in policies])
    held = labels[own & (company.points["policies"] > 0)]
    return {str(label): own & (labels == label) for label in dict.fromkeys(held)}


def _stresses(company: Company) -> dict[str, Stress]:
    """As the capital modules apply them: a biometric one to the policies whose guarantees it makes dearer."""
    stresses = life_stresses(company.regime)
    _, changes = guaranteed_changes(company, [stresses[name] for name in BIOMETRIC])
    stresses |= {name: stresses[name].on(rise > 0) for name, rise in zip(BIOMETRIC, changes, strict=True)}
    return stresses | {"mass": costliest_mass_lapse(company, stresses["mass"])}


def _alone(company: Company, members: Records) -> Company:
    """Without bonuses, old or new. The overhead and the additional interest reserve stay the company's."""
    points, fund, model = company.points.copy(), company.fund.copy(), company.model
    points["policies"] *= members
    points["bonus_reserve"] = points["terminal_bonus"] = fund["free_rfb"] = fund["zzr"] = 0.0
    model = model.model_copy(update={"management": model.management.model_copy(update=_NO_BONUS)})
    costs, none = company.administration._replace(overhead=0.0), company.zzr_flows[:, :, :0].copy()
    return replace(company, model=model, points=points, fund=fund, administration=costs, zzr_flows=none)


def _flows(company: Company, stress: Stress, rate: float) -> dict[str, list[float]]:
    year = trace_certain(company, stress, _FIXED_BEHAVIOUR).fund
    columns: dict[str, Array] = {
        "reserves": np.append(company.total("reserve_start"), year["reserves"][:-1]),
        "premiums": year["premiums"],
        "annuities": year["paid_out"],
        "costs": year["administration"],
        "benefits": year["claims"],
        "risk_surplus": year["risk_surplus"],
    }
    years = np.flatnonzero(np.round(list(columns.values()), 2).any(axis=0)).max(initial=0) + 1
    flows = {name: np.round(values[:years], 2).tolist() for name, values in columns.items()}
    return flows | {"surplus": np.round(CashFlows.model_validate(flows).margins(rate), 2).tolist()}


def own_classes(model: Model) -> list[CashFlowClass]:
    """The model's policies as classes with every stressed version, and then the classes that it has."""
    company, found = opening_company(model), []
    stresses = _stresses(company)
    for name, members in _members(company).items():
        rate, alone = company.policies[int(np.argmax(members))].tariff.reserving, _alone(company, members)
        accounts = {
            account: round(max(float(alone.points["policies"] @ company.points[account]), 0.0), 2)
            for account in ("bonus_reserve", "terminal_bonus")
        }
        stressed = [_flows(alone, stress, rate) | {"stress": key} for key, stress in stresses.items()]
        whole = {"name": name, "guaranteed_rate": rate, "stressed": stressed}
        found.append(whole | accounts | _flows(alone, BASE, rate))
    return [*map(CashFlowClass.model_validate, found), *model.cash_flows]


def classes_text(all_classes: Sequence[CashFlowClass]) -> str:
    """As CSV, in the format that the reader takes."""
    rows = []
    for each in all_classes:
        once = {"health": "yes" if each.health else "no"}
        once |= {"bonus_reserve": f"{each.bonus_reserve:.2f}", "terminal_bonus": f"{each.terminal_bonus:.2f}"}
        for flows in (each, *each.stressed):
            stress, rate = getattr(flows, "stress", classes.BASE), f"{each.guaranteed_rate * 100:.10g}%"
            columns = {name: getattr(flows, name) for name in COLUMNS}
            for year in range(flows.years):
                amounts = {name: f"{given[year] + 0:.2f}" if given else "" for name, given in columns.items()}
                head = {"class": each.name, "stress": stress, "year": year + 1, "guaranteed_rate": rate}
                rows.append(head | amounts | (once if flows is each and not year else {}))
    return pd.DataFrame(rows).to_csv(index=False, lineterminator="\n")
