"""The figures that menus offer, with their labels. Any other figure can be named as ANALYSIS:FIGURE."""

from alm_engine.capital.stresses import LAPSE_STRESSES
from alm_engine.inputs.capital import METHODS

_LAPSES = {"lapse": "Lapse"} | LAPSE_STRESSES

SOLVENCY = {
    "ratio": "Solvency ratio",
    "own_funds": "Own funds",
    "scr": "SCR",
    "bscr": "Basic SCR, gross",
    "net_bscr": "Basic SCR, net",
    "loss_absorption": "Loss absorption by future bonuses",
    "mcr": "MCR",
    "mcr_ratio": "MCR ratio",
    "risk_margin": "Risk margin",
}
BALANCE = {
    "bof": "Own funds before the risk margin",
    "assets": "Assets at market value",
    "bel": "Best estimate",
    "be_guaranteed": "Guaranteed best estimate",
    "fdb": "Future discretionary benefits",
    "tvfog": "Time value of options and guarantees",
    "tvo": "Time value of options",
    "pvfp": "Present value of future profits",
    "bof_ce": "Own funds, certainty equivalent",
}
LAPSE = {
    f"scr_{stress}_{method}": f"{title} SCR, {name.lower()}"
    for method, name in METHODS.items()
    for stress, title in _LAPSES.items()
}
MARGINS = {f"risk_margin_{stress}": f"Risk margin, {title.lower()}" for stress, title in _LAPSES.items()}
OWN_FUNDS = {
    "gcr": "Going Concern Reserve",
    "gcr_shareholders": "Going Concern Reserve, shareholders",
    "gcr_policyholders": "Going Concern Reserve, policyholders",
    "gcr_administration": "Going Concern Reserve, administration",
    "surplus_funds": "Surplus Funds",
}
DESIGN = {
    "pvfp": "PVFP of the tariffs",
    "pvfp_ce": "PVFP of the tariffs, certainty equivalent",
    "tvog": "TVOG of the tariffs",
}
UNIT_LINKED = {"pvfp": "Unit-linked PVFP", "bscr": "Unit-linked basic SCR", "scr": "Unit-linked SCR"}
RUN_RISK = {"critical_shock": "Critical rise in rates", "buffer": "Buffer against a run"}
PLAN = {
    "lowest_ratio": "Lowest ratio of the plan",
    "lowest_base_ratio": "Lowest ratio of the base plan",
    "final_ratio": "Ratio at the base plan's end",
}
VALUE_AT_RISK = {
    "var": "Value at risk",
    "var_without_surplus_funds": "Value at risk without Surplus Funds",
    "mean_loss": "Mean one-year loss",
    "standard_formula_comparable": "Standard formula for rates, equities and property",
}
FRACTIONS = ("ratio", "mcr_ratio", "critical_shock", *PLAN)  # the others are amounts
