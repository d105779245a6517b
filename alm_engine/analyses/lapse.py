"""The lapse SCR under each segmentation (Burkhart 2018, section 4.2)."""

import numpy as np
import pandas as pd

from alm_engine.analyses.checks import self_checks
from alm_engine.analyses.remarks import company_warnings, with_remarks
from alm_engine.analyses.result import Figure, Result, sampled
from alm_engine.capital.segmentation import Segmenter, Selection, guaranteed_changes
from alm_engine.capital.stresses import LAPSE_STRESSES, for_life_module
from alm_engine.errors import refuse
from alm_engine.estimates import estimate, positive_part
from alm_engine.execution.runtime import stage
from alm_engine.inputs.capital import METHODS
from alm_engine.inputs.model import Model
from alm_engine.participating.opening import opening_company
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import value, value_certain

METHOD_NAMES = METHODS | {"chosen": "Own selection"}
Selections = dict[str, dict[str, Selection]]  # by method and stress


def _chosen(segmenter: Segmenter) -> Selections:
    names, wanted = segmenter.groups.names, segmenter.company.model.segmentation.chosen
    if unknown := [name for name in wanted if name not in names]:
        raise refuse("segmentation.chosen", f"'{unknown[0]}' is not one of the groups in force: {', '.join(names)}")
    return {"chosen": dict.fromkeys(LAPSE_STRESSES, frozenset(map(names.index, wanted)))} if wanted else {}


def _figures(segmenter: Segmenter, selections: Selections) -> dict[str, Figure]:
    figures = {}
    for method, selected in selections.items():
        scr = {name: positive_part(segmenter.loss(name, selected[name])) for name in LAPSE_STRESSES}
        for name, title in LAPSE_STRESSES.items():
            figures[f"scr_{name}_{method}"] = sampled(f"{title} SCR, {METHOD_NAMES[method].lower()}", scr[name])
        figures[f"scr_lapse_{method}"] = sampled(
            f"Lapse SCR, {METHOD_NAMES[method].lower()}", max(scr.values(), key=np.mean)
        )
    return figures


def _method_table(segmenter: Segmenter, selections: Selections) -> pd.DataFrame:
    """Each selection's loss, split as in the paper's Table 9. `own_fund_items` is what the counted items add."""
    company = segmenter.company
    cases = [(name, method, selected[name]) for name in LAPSE_STRESSES for method, selected in selections.items()]
    stresses = [BASE, *(segmenter.stress(name, selection) for name, _, selection in cases)]
    certain, shareholders = value_certain(company, stresses), value(company, stresses)["shareholders"].mean(axis=-1)
    rows = []
    for run, (name, method, selection) in enumerate(cases, start=1):
        loss, error = estimate(segmenter.loss(name, selection))
        guaranteed, best_estimate = (certain[key][run] - certain[key][0] for key in ("guaranteed", "best_estimate"))
        run_off = shareholders[0] - shareholders[run]
        rows.append(
            {
                "stress": name,
                "method": method,
                "groups": len(selection),
                "scr": max(loss, 0.0),
                "loss": loss,
                "se": error,
            }
            | {"be_guaranteed": guaranteed, "fdb": best_estimate - guaranteed, "tvfog": run_off - best_estimate}
            | {"own_fund_items": loss - run_off}
        )
    return pd.DataFrame(rows)


def _group_table(segmenter: Segmenter, selections: Selections) -> pd.DataFrame:
    """The paper's Table 8. `cumulative` is the loss with this group and all before it in the stress's order."""
    company, groups = segmenter.company, segmenter.groups
    count = company.points["policies"]
    heads = count * np.where(company.policy_years[0]["is_class"], 1.0, company.points["heads"])
    policies = groups.members @ heads
    held = count * sum(map(company.per_unit, ("reserve_start", "bonus_reserve", "unit_fund")))
    margin = groups.members @ (held - guaranteed_changes(company, [])[0]) / policies
    rate = groups.members @ (heads * company.policy_years[0]["guaranteed_rate"]) / policies
    rows = []
    for name in LAPSE_STRESSES:
        order = segmenter.order(name)
        for position, (group, run) in enumerate(zip(order, segmenter.runs(order)[1:], strict=True), start=1):
            alone, error = estimate(segmenter.loss(name, frozenset([group])))
            rows.append(
                {"stress": name, "group": groups.names[group], "position": position, "policies": policies[group]}
                | {"guaranteed_rate": rate[group], "margin_per_policy": margin[group]}
                | {"guaranteed_change_per_policy": segmenter.guaranteed_changes[name][group] / policies[group]}
                | {"stand_alone": alone, "stand_alone_se": error, "cumulative": segmenter.loss(name, run).mean()}
                | {method: group in selected[name] for method, selected in selections.items()}
            )
    return pd.DataFrame(rows or {"stress": [], "group": []})


def lapse(model: Model) -> Result:
    company = opening_company(model)
    segmenter = Segmenter(for_life_module(company), screens=False)
    chosen, selections = _chosen(segmenter), {}
    for method, start, end in (
        ("all", 0, 0.03),
        ("guaranteed", 0.03, 0.06),
        ("ordered", 0.06, 0.3),
        ("search", 0.3, 0.9),
    ):
        with stage(start, end, f"Segmentation: {METHODS[method].lower()}"):
            selections[method] = segmenter.select(method)
    with stage(0.9, 1, "Splitting the losses"):
        selections |= chosen
        tables = {"methods": _method_table(segmenter, selections), "groups": _group_table(segmenter, selections)}
        return with_remarks(company, Result(_figures(segmenter, selections), tables, self_checks(company)))


def own_selection(model: Model) -> Result:
    """The three stresses on `segmentation.chosen` alone, which is quick."""
    segmenter = Segmenter(for_life_module(opening_company(model)))
    if not (chosen := _chosen(segmenter)):
        raise refuse("segmentation.chosen", "is empty: choose at least one group")
    segmenter.value({name: [selection] for name, selection in chosen["chosen"].items()})
    tables = {"methods": _method_table(segmenter, chosen)}
    return Result(_figures(segmenter, chosen), tables, warnings=company_warnings(segmenter.company))
