"""The regulation's life and health underwriting stresses."""

from dataclasses import replace

import numpy as np

from alm_engine.execution.compiled import Records
from alm_engine.participating.company import Company
from alm_engine.participating.products.cash_flows import class_of
from alm_engine.participating.stresses import Stress
from alm_engine.regulation.regime import Regime

LAPSE_STRESSES = {"mass": "Mass lapse", "up": "Lapse up", "down": "Lapse down"}
BIOMETRIC = ("mortality", "longevity", "catastrophe")
HEALTH_STRESSES = (*BIOMETRIC, "disability", "expense", *LAPSE_STRESSES)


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


def health_points(company: Company) -> Records:
    """The model points that are cash-flow classes with health risk, while they run."""
    marked = [policy.role == "class" and class_of(company.model, policy).health for policy in company.policies]
    return np.array(marked) & (company.policy_years[0]["step"] > 0)


def for_life_module(company: Company) -> Company:
    """The company without the stressed versions of its health classes, so that no life stress reaches them."""
    classes = [each.model_copy(update={"stressed": []}) if each.health else each for each in company.model.cash_flows]
    return replace(company, model=company.model.model_copy(update={"cash_flows": classes}))
