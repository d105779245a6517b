"""Burkhart, Reuß and Zwiesler (2014), Tables 1 to 15 and Figures 2, 4 and 6, in thousands of EUR unless said."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from alm_engine.analyses.own_funds import inheritance as own_funds_inheritance
from alm_engine.analyses.own_funds.items import acquisition_limit
from alm_engine.analyses.own_funds.runs import (
    BEST,
    STRESSED,
    expense_risk,
    going_concern_options,
    liabilities,
    reserve_items,
    value_runs,
)
from alm_engine.analyses.own_funds.sweeps import cases, measured, with_acquisition_rate, with_administration_rate
from alm_engine.capital.stresses import life_stresses
from alm_engine.inputs.editing import with_values
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Company
from alm_engine.participating.history import roll_forward
from alm_engine.participating.opening import opening_company, policies_of
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import Options, trace_certain
from alm_engine.validation.rows import Figures, Loader

PRESET = "going-concern-2014"
STRESS = "expense stress (+10% only)"
SETTINGS = {"simulation.paths": 8192, "stresses.expense_inflation": 0.0}
ILLUSTRATION = {"costs.acquisition_rate": 0.065, "history.years.0.acquisition_rate": 0.065}
INFLATION = 0.02
PRECISION = 1e-5  # of a cost rate that is solved for
_CASES = {
    "10% of unit costs as overhead": ("Fig. 6", "overhead"),
    "New business +20%": ("13", "new business +20%"),
    "New business -20%": ("13", "new business -20%"),
    "Uncovered acquisition costs +20%": ("13", "inherited cost +20%"),
    "Uncovered acquisition costs -20%": ("13", "inherited cost -20%"),
    "Cost surplus share 50%": ("14", "p_C 50%"),
    "Cost surplus share 90%": ("14", "p_C 90%"),
    "Interest rates -1 point": ("15", "interest rate stress"),
}
_SOURCES = {"Sp_AcC": "acquisition", "Sp_AdC": "administration", "Sp_C": "cost_surplus"}
_SHARES = {
    ("2", "share with new business"): "share",
    ("2", "share without"): "without_sales",
    ("3", "share without horizontal balancing"): "unbalanced",
}
_ADVERSE = {"Sp_I": "investment_surplus", "remaining losses": "remaining_loss", "to policyholders": "to_policyholders"}


def _tables_1_to_4(model: Model) -> Figures:
    tables, first = own_funds_inheritance.study(model).tables, model.valuation_year + 1
    rows = tables["generations"].set_index(["year", "party"])
    sales = f"Sales of {first}"
    found: Figures = {}
    in_force = {f"year {year + 1}; initial portfolio": rows.loc[first + year, "In force"] for year in range(3)}
    earners = {
        "new business first year": rows.loc[first, sales],
        "new business second year": rows.loc[first + 1, sales],
    }
    for case, row in (in_force | earners | {"total": rows.loc[first].sum()}).items():
        found |= {("1", case, quantity): row[name] for quantity, name in _SOURCES.items()}
    receivers = {"new business": rows.loc[first + 1, sales], "company": rows.loc[first, "Company"]}
    for case, row in (in_force | receivers).items():
        found |= {(table, case, quantity): row[name] for (table, quantity), name in _SHARES.items()}
    for _, row in tables["adverse"].iterrows():
        case = f"year {row['year'] - first + 1}; scenario {row['scenario']}"
        found |= {("4", case, quantity): row[name] for quantity, name in _ADVERSE.items()}
    return found


def _valued(company: Company, row: int = BEST) -> dict[str, float]:
    """Every quantity of a valuation, by the paper's names."""
    runs = value_runs(company)
    items, sheets = reserve_items(company, runs), liabilities(company, runs)
    certain, risk = reserve_items(company, value_runs(company, certain=True)), expense_risk(items)
    cost_profit, guaranteed = runs.going["cost_profit"], sheets["run_off"]["be_guaranteed"]
    by_valuation = {
        "PVFP": items["pvfp_going_concern"],
        "PVFP_run2": sheets["run_off"]["pvfp"],
        "PVFP_C": cost_profit,
        "PVFP_I": items["pvfp_going_concern"] - cost_profit,
        "PVFP_CE": certain["pvfp_going_concern"],
        "FDB": sheets["solvency"]["fdb"],
        "FDB_run2": sheets["run_off"]["fdb"],
        "BE_gar": sheets["solvency"]["be_guaranteed"],
        "BE_gar_run2": guaranteed,
        "BE_gar fall": guaranteed[BEST] - guaranteed,
        "GCR": items["gcr"],
        "GCR_CE": certain["gcr"],
        "GCR_SH": items["gcr_shareholders"],
        "GCR_SH_C": items["gcr_shareholders_cost"],
        "GCR_SH_I": items["gcr_shareholders_investment"],
        "GCR_PH": items["gcr_policyholders"],
        "GCR_PH_C": items["gcr_policyholders_cost"],
        "GCR_PH_I": items["gcr_policyholders_investment"],
        "GCR_AdC": items["gcr_administration"],
        "BOF": items["bof_gcr"],
        "BOF_CE": certain["bof_gcr"],
        "TVFOG": certain["bof_gcr"] - items["bof_gcr"],
        "TVFOG_GCR": certain["gcr"] - items["gcr"],
    }
    scr = {"SCR_exp": risk["scr_expense_gcr"].mean(), "SCR_exp run-off": risk["scr_expense_run_off"].mean()}
    return {name: values[row].mean() for name, values in by_valuation.items()} | scr | {"MV": company.assets}


def _with_inflation(model: Model) -> Model:
    """Figure 4: sums insured and the cost per policy have always grown alike, and new business pays for itself."""
    index = (1 + INFLATION) ** (np.array([cohort.year for cohort in model.cohorts]) - model.valuation_year - 1.0)
    sizes = {f"cohorts.{row}.sum_insured": cohort.sum_insured * index[row] for row, cohort in enumerate(model.cohorts)}
    rates = {"costs.inflation": INFLATION, "new_business.growth": INFLATION}
    grown = with_values(model, sizes | rates | {"costs.acquisition_rate": model.tariffs[0].alpha})
    past = roll_forward(grown, policies_of(grown)).trace
    cost_rates = opening_company(grown).administration.per_policy * index * past["policies"] / past["premiums"]
    years = [
        model.history.years[0].model_dump() | {"year": cohort.year, "administration_rate": rate}
        for cohort, rate in zip(model.cohorts, cost_rates, strict=True)
    ]
    return with_values(grown, {"history.years": years})


def _valuations(load: Loader) -> Figures:
    company = opening_company(load(PRESET, SETTINGS))
    base, stressed, varied = _valued(company), _valued(company, STRESSED), dict(cases(company))
    valued = {(table, "base"): base for table in ("Fig. 2", "10", "11", "15")}
    valued |= {(table, STRESS): stressed for table in ("Fig. 2", "5.2")}
    valued |= {key: _valued(varied[name]) for name, key in _CASES.items()}
    valued["Fig. 4", "inflation 2%"] = _valued(opening_company(_with_inflation(company.model)))
    return {(*key, quantity): value for key, values in valued.items() for quantity, value in values.items()}


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    return float(brentq(function, low, high, xtol=PRECISION))


def _surplus_ends(vary: Callable[[float], Company], *, going: bool, stressed: bool = False) -> float:
    """The cost rate above which the cost surplus is negative in every year."""

    def surplus(rate: float) -> float:
        company = vary(rate)
        stress = life_stresses(company.regime)["expense"] if stressed else BASE
        trace = trace_certain(company, stress, going_concern_options(company) if going else Options())
        return float(trace.fund["cost_margin"].max())

    return _root(surplus, 0.02, 0.1)


def _starts(holds: Callable[[float], bool], low: float, high: float) -> float:
    """The cost rate from which a statement holds."""
    return _root(lambda rate: holds(rate) - 0.5, low, high)


def _acquisition_costs(company: Company) -> Figures:
    """Section 6.1, left-hand graphs; rates in per cent, amounts in millions. Equal means within 1%."""
    at = cache(lambda rate: measured(with_acquisition_rate(company, rate), certain=True))
    top, quoted, scr = at(0.09), at(0.072), "scr_expense_gcr"
    gain, excess = top["bof_gcr"] - top["bof_run_off"], quoted["excess_capital_gcr"] - quoted["excess_capital_run_off"]
    best = minimize_scalar(
        lambda rate: -at(rate)["excess_capital_gcr"], bounds=(0.05, 0.075), options={"xatol": PRECISION}
    )
    rates = {
        "cost surplus of run 3 turns negative": _surplus_ends(lambda r: with_acquisition_rate(company, r), going=True),
        "lifetime charges no longer cover the cost": acquisition_limit(company.model) or np.nan,
        "largest BOF gain, relative": gain / top["bof_run_off"],
        "SCR passes run-off SCR": _root(lambda rate: at(rate)[scr] - top["scr_expense_run_off"], 0.05, 0.09),
        "SCR constant from": _starts(lambda rate: abs(at(rate)[scr] - top[scr]) < 0.01 * top[scr], 0.05, 0.09),
        "SCR starts to rise": _starts(lambda rate: at(rate)[scr] > 1, 0.06, 0.09),
        "ExC is largest at": best.x,
    }
    others = {"largest BOF": top["bof_gcr"] / 1e6, "largest BOF gain": gain / 1e6}
    others["largest SCR / run-off SCR"] = top[scr] / top["scr_expense_run_off"]
    found = {("6.1", "acquisition", name): value for name, value in others.items()}
    found["6.1", "acquisition 7.2%", "ExC gain"] = excess / 1e6
    found["6.1", "acquisition 7.2%", "ExC gain, relative"] = 100 * excess / quoted["excess_capital_run_off"]
    return found | {("6.1", "acquisition", name): 100 * rate for name, rate in rates.items()}


def _administration_costs(company: Company) -> Figures:
    """Section 6.1, right-hand graphs."""

    def vary(rate: float) -> Company:
        return with_administration_rate(company, rate)

    def same_scr(rate: float) -> bool:
        found = measured(vary(rate), certain=True)
        return abs(found["scr_expense_gcr"] - found["scr_expense_run_off"]) < 0.01 * found["scr_expense_run_off"]

    rates = {"SCR equals run-off SCR from": _starts(same_scr, 0.055, 0.08)}
    for run, going in ((2, False), (3, True)):
        rates[f"cost surplus of run {run} turns negative"] = _surplus_ends(vary, going=going)
        rates[f"stressed surplus of run {run} negative in every year"] = _surplus_ends(vary, going=going, stressed=True)
    base = measured(company, certain=True)
    gain = base["excess_capital_gcr"] - base["excess_capital_run_off"]
    return {("6.1", "administration", name): 100 * rate for name, rate in rates.items()} | {
        ("6.1", "administration 2.4%", "ExC gain"): gain / 1e6,
        ("6.1", "administration 2.4%", "ExC gain, relative"): 100 * gain / base["excess_capital_run_off"],
    }


def figures(load: Loader) -> Figures:
    company = opening_company(load(PRESET))
    overhead = opening_company(load(PRESET, {"costs.overhead_share": 0.1})).administration.overhead
    in_euro = {
        ("6", "base", "premium"): float(company.policy_years[0]["premium"][0]),
        ("12", "overhead", "fixed administration cost"): overhead,
    }
    amounts = _tables_1_to_4(load(PRESET, ILLUSTRATION)) | _valuations(load)
    thousands = {key: value / 1000 for key, value in amounts.items()}
    return in_euro | thousands | _acquisition_costs(company) | _administration_costs(company)
