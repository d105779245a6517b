"""What to say about the instant shocks of a model."""

from alm_engine.inputs.fields import specs
from alm_engine.inputs.model import Model
from alm_engine.inputs.shocks import Shock
from alm_engine.participating.company import Company

_IN_BASIS_POINTS = ("rates", "spread", "government_spread", "ufr")
_OF_POLICIES = {"mass_lapse", "lapses", "mortality", "costs"}
MISSES_CLASSES = "Shocks to lapses, mortality and costs do not reach the cash-flow classes, whose flows are given."


def in_words(shock: Shock) -> str:
    """As in: Equity shock -25%, Rate shock +50 bp."""
    return ", ".join(
        f"{specs(Shock)[name].title} " + (f"{size * 1e4:+g} bp" if name in _IN_BASIS_POINTS else f"{size * 100:+g}%")
        for name, size in shock.sizes().items()
    )


def misses_classes(model: Model, shock: Shock) -> bool:
    return bool(model.cash_flows and _OF_POLICIES & set(shock.sizes()))


def shock_notes(company: Company) -> list[str]:
    words = in_words(company.model.shock)
    return [f"The company is valued after instant shocks: {words}."] if words else []


def shock_warnings(company: Company) -> list[str]:
    return [MISSES_CLASSES] * misses_classes(company.model, company.model.shock)
