"""The book valued in run-off and as a going concern, and the own-fund items that follow.

These are runs 2 and 3 of Burkhart, Reuß and Zwiesler (2014), section 4. Run 1 supplies the costs of run 3.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alm_engine.analyses.variations import changed
from alm_engine.capital.own_funds import going_concern, surplus_funds_value
from alm_engine.capital.stresses import life_stresses
from alm_engine.estimates import positive_part
from alm_engine.execution.compiled import Array
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Company
from alm_engine.participating.costs import planned_sales
from alm_engine.participating.opening import opening_company
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import Options, Values, value, value_certain

NO_SALES = "The model plans no new business, so nothing is pre-financed and the Going Concern Reserve is zero."
BEST, STRESSED = 0, 1  # the valuations: best estimate and expense stress


class Runs(NamedTuple):
    """Present values [valuation, batch]; the certainty-equivalent scenario is one batch."""

    run_off: Values
    going: Values


def selling_company(model: Model) -> tuple[Company, list[str]]:
    """The company and notes on its new business. A reserve that is only shown may be shared by another key."""
    company, sales, items = opening_company(model), planned_sales(model), model.own_funds
    if sales is None:
        return company, [NO_SALES]
    if items.gcr_method == "amortisation" and sales.policy.tariff.alpha_gamma == 0 and not items.going_concern_reserve:
        note = "New business has no amortisation charge, so its pre-financing is shared by premiums."
        return changed(company, "own_funds", gcr_method="premium"), [note]
    return company, []


def going_concern_options(company: Company) -> Options:
    return Options(going_concern(company, "in-force")) if company.model.new_business else Options()


def value_runs(company: Company, *, certain: bool = False) -> Runs:
    stresses = [BASE, life_stresses(company.regime)["expense"]]

    def run(options: Options) -> Values:
        tracked = replace(options, cost_bonus=True, surplus_funds=True)
        if certain:
            return {name: values[:, None] for name, values in value_certain(company, stresses, tracked).items()}
        return value(company, stresses, tracked)

    run_off = run(Options())
    return Runs(run_off, run(going_concern_options(company)) if company.model.new_business else run_off)


def guaranteed_values(company: Company) -> Array:
    """The guaranteed best estimate in run-off, [valuation, 1]."""
    return value_certain(company, [BASE, life_stresses(company.regime)["expense"]])["guaranteed"][:, None]


def reserve_items(company: Company, runs: Runs) -> dict[str, Array]:
    """[valuation, batch]. The policyholders' part is what the other two leave of the pre-financing's value."""
    run_off, going = runs
    gcr, administration = going["prefinancing"], going["administration_relief"]
    shareholders = run_off["shareholders"] - going["shareholders"]
    policyholders = gcr - shareholders - administration
    shareholders_cost = run_off["cost_profit"] - going["cost_profit"]
    policyholders_cost = run_off["cost_benefits"] - going["cost_benefits"]
    return {
        "gcr": gcr,
        "gcr_shareholders": shareholders,
        "gcr_policyholders": policyholders,
        "gcr_administration": administration,
        "gcr_shareholders_cost": shareholders_cost,
        "gcr_shareholders_investment": shareholders - shareholders_cost,
        "gcr_policyholders_cost": policyholders_cost,
        "gcr_policyholders_investment": policyholders - policyholders_cost,
        "bof_run_off": run_off["shareholders"],
        "bof_gcr": run_off["shareholders"] + policyholders,
        "pvfp_going_concern": going["shareholders"] - company.balance("equity"),
    }


def expense_risk(items: dict[str, Array]) -> dict[str, Array]:
    """Batches of the expense SCR and of excess capital, own funds less that SCR, without and with the reserve."""
    found: dict[str, Array] = {}
    for basis in ("run_off", "gcr"):
        own_funds = items[f"bof_{basis}"]
        scr = positive_part(own_funds[BEST] - own_funds[STRESSED])
        found |= {f"scr_expense_{basis}": scr, f"excess_capital_{basis}": own_funds[BEST] - scr}
    return found


def best_estimate_items(company: Company, runs: Runs) -> dict[str, Array]:
    """Batches of every item without stress, with the expense risk and Surplus Funds on the model's own basis."""
    items = reserve_items(company, runs)
    in_run_off, going = (surplus_funds_value(company, run)[BEST] for run in runs)
    own = going if company.model.own_funds.going_concern_reserve else in_run_off
    return (
        {name: values[BEST] for name, values in items.items()}
        | expense_risk(items)
        | {"surplus_funds": own, "bof_both": items["bof_gcr"][BEST] + going}
    )


def liabilities(company: Company, runs: Runs) -> dict[str, dict[str, Array]]:
    """The liability side [valuation, batch] of both runs and of the Solvency II balance sheet made from them.

    Discretionary benefits are the remainder, and include the time value of options and guarantees.
    """
    items, guaranteed = reserve_items(company, runs), guaranteed_values(company)
    equity = np.full_like(items["gcr"], company.balance("equity"))
    going = {
        "equity": equity,
        "pvfp": items["pvfp_going_concern"],
        "be_guaranteed": guaranteed - items["gcr_administration"],
    }
    parts = ("gcr_shareholders", "gcr_policyholders", "gcr_administration")
    sheets = {
        "run_off": {"equity": equity, "pvfp": items["bof_run_off"] - equity, "be_guaranteed": guaranteed},
        "going_concern": going | {"prefinancing": items["gcr"]},
        "solvency": going | {name: items[name] for name in parts},
    }
    return {name: sheet | {"fdb": np.asarray(company.assets - sum(sheet.values()))} for name, sheet in sheets.items()}
