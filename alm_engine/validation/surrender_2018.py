"""Burkhart (2018), Tables 3 and 7 to 13, in thousands of EUR. Cohort k was sold k years before 2017."""

import re

import numpy as np

from alm_engine.analyses.balance_sheet import economic_figures
from alm_engine.analyses.lapse import lapse, own_selection
from alm_engine.analyses.own_funds.stress import counting, treatment_table
from alm_engine.analyses.projection import projection
from alm_engine.capital.own_funds import value_funds
from alm_engine.capital.stresses import life_stresses
from alm_engine.execution.runtime import stage
from alm_engine.inputs.editing import with_values
from alm_engine.inputs.model import Model
from alm_engine.participating.opening import opening_company
from alm_engine.participating.statutory import opening_items
from alm_engine.participating.stresses import BASE
from alm_engine.validation.rows import Figures, Loader, published_rows

PRESET = "surrender-2018"
PRECISE = {"simulation.paths": 16384}
MARKETS = {"base": {}, "rates -50bp": {"market.r0": -0.01, "market.theta": 0.037}}
_ECONOMIC = {
    "assets": "assets",
    "BOF": "bof",
    "BE_gar": "be_guaranteed",
    "FDB_CE": "fdb",
    "TVFOG": "tvfog",
    "TVO": "tvo",
}
_SPLIT = {"dBEL": "loss", "dBE_gar": "be_guaranteed", "dFDB_CE": "fdb", "dTVFOG": "tvfog"}
_MARGINS = {"explicit": "explicit", "driver_a": "driver A", "driver_b": "driver B", "driver_c": "driver C"}
_STRESSED = {"mass": (1, 10), "up": (1, 10), "down": (11, 24)}  # the cohorts of Tables 12 and 13
_TREATMENTS = {"unchanged": "pre-financing unchanged", "in-force": "in-force stressed", "combined": "combined stress"}
_VARIANTS = {"unchanged": "variant 1", "revalued": "variant 2", "reduced": "variant 3"}


def _cohorts(model: Model, first: int, last: int) -> list[str]:
    return [str(model.valuation_year + 1 - cohort) for cohort in range(first, last + 1)]


def _table_3(model: Model) -> Figures:
    items = opening_items(opening_company(model))
    return {
        ("3", "opening", "surrender values"): items["surrender_values"],
        ("3", "opening", "Zillmer receivable"): items["zillmer_receivable"],
        ("3", "opening", "equity"): items["equity"],
        ("3", "opening", "free RfB"): items["free_rfb"],
        ("3", "opening", "book value of assets"): items["bonds"] + items["stocks"],
    }


def _table_7(model: Model, case: str) -> Figures:
    economic = economic_figures(opening_company(model))
    return {("7", case, quantity): economic[name].value or 0.0 for quantity, name in _ECONOMIC.items()}


def _table_8(model: Model) -> Figures:
    found = {}
    for row in lapse(model).tables["groups"].itertuples():
        case = f"cohort {model.valuation_year + 1 - int(row.group)}"
        found["8", case, "margin per contract"] = row.margin_per_policy
        found["8", case, f"dGar {row.stress} per contract"] = row.guaranteed_change_per_policy
        found["8", case, f"dBEL {row.stress} cumulative"] = row.cumulative
        found["8", case, f"dBEL {row.stress} stand-alone"] = row.stand_alone
    return found


def _table_9(model: Model) -> Figures:
    """On the paper's own selections, such as "mass cohorts 1-7"."""
    found: Figures = {}
    for case in published_rows(PRESET).query("table == '9'")["case"].unique():
        stress, _, first, last = re.split("[ -]", case)
        chosen = with_values(model, {"segmentation.chosen": _cohorts(model, int(first), int(last))})
        split = own_selection(chosen).tables["methods"].set_index("stress").loc[stress]
        found |= {("9", case, quantity): split[name] for quantity, name in _SPLIT.items()}
    return found


def _tables_10_and_11(model: Model, market: str) -> Figures:
    found = {}
    for row in projection(model).tables["risk_margin"].itertuples():
        table, name = ("10", _MARGINS[row.method]) if row.method in _MARGINS else ("11", "grid points")
        found[table, f"{market}, {row.stress}", f"RM {name}"] = row.risk_margin
    return found


def _tables_12_and_13(model: Model) -> Figures:
    company = opening_company(model)
    sold, shocks = [str(policy.year_of_sale) for policy in company.policies], life_stresses(company.regime)
    stresses = {name: shocks[name].on(np.isin(sold, _cohorts(model, *run))) for name, run in _STRESSED.items()}
    reserve, funds = (value_funds(counting(company, item), [BASE]) for item in ("gcr", "surplus_funds"))
    found = {
        ("12", "best estimate", "GCR"): reserve.gcr.mean(),
        ("12", "best estimate", "BOF"): reserve.total.mean(),
        ("13", "best estimate", "SF"): funds.surplus_funds.mean(),
        ("13", "best estimate", "first-year terminal bonuses"): funds.first_terminal_bonuses.mean(),
    }
    for row in treatment_table(company, "gcr", stresses).itertuples():
        case = f"{row.stress}, {_TREATMENTS[row.treatment]}"
        found |= {("12", case, "dGCR"): row.item_change, ("12", case, "dBOF"): row.own_funds_change}
    for row in treatment_table(company, "surplus_funds", {"mass": stresses["mass"]}).itertuples():
        case = f"mass, {_VARIANTS[row.treatment]}"
        found |= {("13", case, "dSF"): row.item_change, ("13", case, "dBOF"): row.own_funds_change}
        found["13", "mass cohorts 1-10", "change of first-year terminal bonuses"] = row.first_bonuses_change
    return found


def figures(load: Loader) -> Figures:
    with stage(0, 0.5):
        model = load(PRESET, PRECISE)
        found = _table_3(model) | _table_8(model) | _table_9(model) | _tables_12_and_13(model)
    for step, (case, market) in enumerate(MARKETS.items()):
        with stage(0.5 + step / 4, 0.75 + step / 4):
            found |= _table_7(load(PRESET, PRECISE | market), case) | _tables_10_and_11(load(PRESET, market), case)
    return {key: value / 1000 for key, value in found.items()}
