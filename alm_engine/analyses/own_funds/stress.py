"""The Going Concern Reserve and Surplus Funds under the lapse stresses (Burkhart 2018, section 4.4)."""

from typing import Any

import numpy as np
import pandas as pd

from alm_engine.analyses.own_funds.runs import selling_company
from alm_engine.analyses.remarks import company_warnings
from alm_engine.analyses.result import Result, sampled
from alm_engine.analyses.variations import changed
from alm_engine.capital.own_funds import fall, going_concern, surplus_funds_change, value_funds
from alm_engine.capital.segmentation import Segmenter
from alm_engine.estimates import estimate, positive_part
from alm_engine.execution.compiled import Array
from alm_engine.execution.runtime import stage
from alm_engine.inputs.capital import OwnFunds
from alm_engine.inputs.fields import specs
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Company
from alm_engine.participating.stresses import BASE, Stress
from alm_engine.participating.valuation import Options, trace_certain

ITEMS = {"run_off": "Run-off", "gcr": "Going Concern Reserve", "surplus_funds": "Surplus Funds"}
TREATMENTS = {
    "run_off": {"none": "Neither item counted"},
    "gcr": dict(specs(OwnFunds)["gcr_stress"].options or {}),
    "surplus_funds": dict(specs(OwnFunds)["surplus_funds_stress"].options or {}),
}


def counting(company: Company, item: str) -> Company:
    """The company with this item alone in its own funds."""
    return changed(company, "own_funds", going_concern_reserve=item == "gcr", surplus_funds=item == "surplus_funds")


def treatment_table(company: Company, item: str, stresses: dict[str, Stress]) -> pd.DataFrame:
    """The change of the item and of own funds under each stress and treatment: the paper's Tables 12 and 13."""
    rows, funds = [], None
    for treatment in TREATMENTS[item]:
        choice = {} if item == "run_off" else {f"{item}_stress": treatment}
        treated = changed(counting(company, item), "own_funds", **choice)
        if funds is None or item == "gcr":
            funds = value_funds(treated, [BASE, *stresses.values()])
        base = funds.row(0)
        for run, name in enumerate(stresses, start=1):
            stressed = funds.row(run)
            change = stressed.gcr - base.gcr + surplus_funds_change(base, stressed, treatment)
            loss, error = estimate(fall(treated, base, stressed))
            rows.append(
                {"item": item, "treatment": treatment, "stress": name, "item_change": change.mean()}
                | {"own_funds_change": -loss, "scr": max(loss, 0.0), "se": error}
                | {"first_bonuses_change": (stressed.first_terminal_bonuses - base.first_terminal_bonuses).mean()}
            )
    return pd.DataFrame(rows)


def _prefinancing(company: Company, stresses: dict[str, Stress]) -> pd.DataFrame:
    """What the business in force bears each year in the certainty-equivalent scenario: Figures 4 and 5."""

    def borne(stress: Stress, treatment: str) -> Array:
        return trace_certain(company, stress, Options(going_concern(company, treatment))).fund["acquisition"]

    years = company.model.valuation_year + 1 + np.arange(company.horizon)
    columns: dict[str, Any] = {"year": years, "best_estimate": borne(BASE, "in-force")}
    for name, stress in stresses.items():
        columns |= {f"{name}_{treatment}": borne(stress, treatment) for treatment in ("in-force", "combined")}
    return pd.DataFrame(columns)


def study(model: Model) -> Result:
    """Each item has its own segmentation, found under the model's treatment and kept for the other two."""
    company, notes = selling_company(model)
    items = [item for item in ITEMS if item != "gcr" or model.new_business]
    figures, tables, frames, segments = {}, {}, [], []
    for step, item in enumerate(items):
        with stage(step / len(items), (step + 1) / len(items), f"Segmentation: {ITEMS[item]}"):
            segmenter = Segmenter(counting(company, item))
            selected = segmenter.select(model.segmentation.method)
            stresses = {name: segmenter.stress(name, selection) for name, selection in selected.items()}
            table = treatment_table(company, item, stresses)
        frames.append(table.assign(groups=[len(selected[name]) for name in table["stress"]]))
        scr = max((positive_part(segmenter.loss(*each)) for each in selected.items()), key=np.mean)
        figures[f"scr_lapse_{item}"] = sampled(f"Lapse SCR, {ITEMS[item]}", scr)
        segments += [
            {"item": item, "stress": name, "group": label, "stressed": group in selection}
            for name, selection in selected.items()
            for group, label in enumerate(segmenter.groups.names)
        ]
        if item == "gcr":
            tables["prefinancing"] = _prefinancing(company, stresses)
    tables = {"treatments": pd.concat(frames, ignore_index=True), "segments": pd.DataFrame(segments)} | tables
    return Result(figures, tables, notes=notes, warnings=company_warnings(company))
