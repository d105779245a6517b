"""The headline figures that a sensitivity can follow."""

from typing import NamedTuple

from alm_engine.analyses.registry import public_analyses
from alm_engine.capital.stresses import LAPSE_STRESSES
from alm_engine.errors import refuse
from alm_engine.inputs.capital import METHODS
from alm_engine.inputs.fields import EUR, PERCENT, specs
from alm_engine.inputs.model import Model

_LAPSES = {"lapse": "Lapse"} | LAPSE_STRESSES

# Offered in menus. Any other figure of a public analysis can be named as ANALYSIS:FIGURE.
HEADLINES = {
    "solvency": {
        "ratio": "Solvency ratio",
        "own_funds": "Own funds",
        "scr": "SCR",
        "bscr": "Basic SCR, gross",
        "net_bscr": "Basic SCR, net",
        "loss_absorption": "Loss absorption by future bonuses",
        "mcr": "MCR",
        "mcr_ratio": "MCR ratio",
        "risk_margin": "Risk margin",
    },
    "balance-sheet": {
        "bof": "Own funds before the risk margin",
        "assets": "Assets at market value",
        "bel": "Best estimate",
        "be_guaranteed": "Guaranteed best estimate",
        "fdb": "Future discretionary benefits",
        "tvfog": "Time value of options and guarantees",
        "tvo": "Time value of options",
        "pvfp": "Present value of future profits",
        "bof_ce": "Own funds, certainty equivalent",
    },
    "lapse": {
        f"scr_{stress}_{method}": f"{title} SCR, {name.lower()}"
        for method, name in METHODS.items()
        for stress, title in _LAPSES.items()
    },
    "projection": {f"risk_margin_{stress}": f"Risk margin, {title.lower()}" for stress, title in _LAPSES.items()},
    "own-funds": {
        "gcr": "Going Concern Reserve",
        "gcr_shareholders": "Going Concern Reserve, shareholders",
        "gcr_policyholders": "Going Concern Reserve, policyholders",
        "gcr_administration": "Going Concern Reserve, administration",
        "surplus_funds": "Surplus Funds",
    },
    "product-design": {
        "pvfp": "PVFP of the tariffs",
        "pvfp_ce": "PVFP of the tariffs, certainty equivalent",
        "tvog": "TVOG of the tariffs",
    },
    "unit-linked": {"pvfp": "Unit-linked PVFP", "bscr": "Unit-linked basic SCR", "scr": "Unit-linked SCR"},
    "run-risk": {"critical_shock": "Critical rise in rates", "buffer": "Buffer against a run"},
}
_FRACTIONS = ("ratio", "mcr_ratio", "critical_shock")
OWN_SECTIONS = {"unit-linked": "unit_linked", "run-risk": "run_risk"}  # analyses that need no participating policies


class Target(NamedTuple):
    analysis: str
    figure: str

    @property
    def unit(self) -> str:
        """Known before any run for a headline figure; another takes a level as a fraction or a percentage."""
        is_amount = self.figure in HEADLINES.get(self.analysis, {}) and self.figure not in _FRACTIONS
        return EUR if is_amount else PERCENT


def headline_figures(model: Model) -> dict[str, dict[str, str]]:
    """By analysis, those that the model can give. An analysis whose inputs were set comes before the other."""
    if model.is_participating:
        return HEADLINES
    untouched = {name: getattr(model, key) == specs(Model)[key].default for name, key in OWN_SECTIONS.items()}
    return {analysis: HEADLINES[analysis] for analysis in sorted(OWN_SECTIONS, key=untouched.__getitem__)}


def stands_alone(model: Model, analysis: str) -> bool:
    """Whether the figures come from the analysis's own section. A run is on the company, where there is one."""
    return analysis == "unit-linked" or not model.is_participating


def target_of(model: Model, name: str) -> Target:
    """From ANALYSIS:FIGURE, or from a headline figure's name alone: the first analysis that has it."""
    analysis, colon, figure = name.rpartition(":")
    if colon:
        if analysis not in public_analyses():
            raise refuse("figure", f"'{analysis}' is not an analysis; choose one of " + ", ".join(public_analyses()))
        return Target(analysis, figure)
    offered = headline_figures(model)
    if found := next((analysis for analysis, figures in offered.items() if name in figures), None):
        return Target(found, name)
    names = ", ".join(dict.fromkeys(figure for figures in offered.values() for figure in figures))
    raise refuse("figure", f"'{name}' is not a headline figure of this model; give ANALYSIS:FIGURE or one of {names}")
