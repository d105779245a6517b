"""Which keys reach which kind of analysis."""

from alm_engine.inputs.fields import specs_along
from alm_engine.inputs.model import Model

_SHARED = (
    "name",
    "description",
    "simulation",
    "mortality.table",
    "stresses.symmetric_adjustment",
    "stresses.llfr_weights",
)
_OWN_SECTIONS = {
    "unit_linked": ("unit-linked",),
    "run_risk": ("run-risk",),
    "product_design": ("product-design", "design-"),
}


def unit_linked_key(key: str) -> str:
    """The unit-linked book has its own market, rules and shocks, for which the usual keys then stand."""
    own = "unit_linked." + {"mortality.best_estimate_factor": "mortality_factor"}.get(key, key)
    general = key.startswith(("market.", "stresses.", "lapse.", "mortality.", "regime"))
    return own if general and specs_along(Model, own) else key


def is_ignored(key: str, analysis: str, model: Model) -> bool:
    """Whether the key lies in a part of the model that the analysis never reads."""
    if readers := _OWN_SECTIONS.get(key.partition(".")[0]):
        return not analysis.startswith(readers)
    if analysis.startswith("unit-linked"):
        return not key.startswith(_SHARED)
    return not model.is_participating
