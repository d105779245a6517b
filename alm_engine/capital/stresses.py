"""The regulation's life underwriting stresses."""

from dataclasses import replace

from alm_engine.participating.stresses import Stress
from alm_engine.regulation.regime import Regime

LAPSE_STRESSES = {"mass": "Mass lapse", "up": "Lapse up", "down": "Lapse down"}


def life_stresses(regime: Regime) -> dict[str, Stress]:
    stresses = {
        "mass": Stress(mass_lapse=regime.mass_lapse),
        "up": Stress(lapse_factor=1 + regime.lapse_up),
        "down": Stress(lapse_factor=1 - regime.lapse_down, lapse_relief_limit=regime.lapse_down_limit),
        "mortality": Stress(death_factor=1 + regime.mortality),
        "longevity": Stress(death_factor=1 - regime.longevity),
        "catastrophe": Stress(death_extra=regime.catastrophe),
        "expense": Stress(expense=regime.expense, expense_inflation=regime.expense_inflation),
    }
    return {name: replace(stress, name=name) for name, stress in stresses.items()}
