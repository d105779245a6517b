"""The keys that a unit-linked book reads in place of the company's."""

from alm_engine.inputs.fields import specs_along
from alm_engine.inputs.model import Model


def unit_linked_key(key: str) -> str:
    """The unit-linked book has its own market, rules and shocks, for which the usual keys then stand."""
    own = "unit_linked." + {"mortality.best_estimate_factor": "mortality_factor"}.get(key, key)
    general = key.startswith(("market.", "stresses.", "lapse.", "mortality.", "regime"))
    return own if general and specs_along(Model, own) else key
