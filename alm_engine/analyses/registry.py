"""The one table of analyses. Pages, the command line, reports and Python users all go through it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

from alm_engine.analyses.result import Result
from alm_engine.errors import refuse
from alm_engine.execution import runtime
from alm_engine.inputs.model import Model


@dataclass(frozen=True)
class Analysis:
    title: str
    target: str  # module:function under alm_engine, imported on first use
    public: bool = True  # the others serve parts of pages, and may change
    long: bool = False  # gives way to short jobs in the dashboard's queue

    @property
    def function(self) -> Callable[..., Result]:
        module, name = self.target.split(":")
        return getattr(import_module(f"alm_engine.{module}"), name)


ANALYSES = {
    "balance-sheet": Analysis("Balance sheets", "analyses.balance_sheet:balance_sheet"),
    "lapse": Analysis("Lapse risk", "analyses.lapse:lapse", long=True),
    "projection": Analysis("SCR over time", "analyses.projection:projection", long=True),
    "solvency": Analysis("Solvency", "analyses.solvency.runs:solvency", long=True),
    "ratio": Analysis("Solvency ratio", "analyses.solvency.runs:ratio", public=False),
    "change": Analysis("Change of the ratio", "analyses.solvency.change:change", public=False),
    "regime-bridge": Analysis("Bridge to the rules of 2027", "analyses.regime_bridge:regime_bridge", long=True),
    "compare": Analysis("Comparison", "analyses.compare:compare", public=False, long=True),
    "validation": Analysis("Validation", "validation.report:validation", public=False, long=True),
    "sweep": Analysis("Sensitivity", "analyses.sensitivity.sweep:sweep", public=False, long=True),
    "tornado": Analysis("Tornado", "analyses.sensitivity.tornado:tornado", public=False, long=True),
    "reverse-stress": Analysis("Reverse stress", "analyses.sensitivity.reverse:reverse", public=False, long=True),
    "what-if": Analysis("What if", "analyses.sensitivity.what_if:what_if", public=False),
    "what-if-exact": Analysis("What if, exact", "analyses.sensitivity.what_if:exact_what_if", public=False, long=True),
    "market": Analysis("Market scenarios", "analyses.market:market", public=False),
    "unit-linked": Analysis("Unit-linked", "analyses.unit_linked.book:unit_linked"),
    "unit-linked-study": Analysis("Unit-linked study", "analyses.unit_linked.studies:study", public=False, long=True),
    "own-funds": Analysis("Own funds", "analyses.own_funds.items:own_funds"),
    "product-design": Analysis("Product design", "analyses.product_design.designs:product_design"),
    "design-contract": Analysis("One contract", "analyses.product_design.contract:one_contract", public=False),
    "design-sensitivities": Analysis("Sensitivities", "analyses.product_design.studies:sensitivities", False, True),
    "design-guarantee": Analysis("Equal profit", "analyses.product_design.studies:equivalent_guarantee", False, True),
    "design-mix": Analysis("Old and new designs", "analyses.product_design.studies:mixed_funds", False, True),
    "design-efficiency": Analysis("Cost of capital", "analyses.product_design.studies:capital_efficiency", False, True),
    "own-funds-stress": Analysis("Own funds under stress", "analyses.own_funds.stress:study", public=False, long=True),
    "own-funds-inheritance": Analysis("Inheritance", "analyses.own_funds.inheritance:study", public=False),
    "own-funds-sensitivities": Analysis("Sensitivities", "analyses.own_funds.sweeps:study", public=False, long=True),
    "run-risk": Analysis("Policyholder run", "analyses.run_risk.critical_rise:run_risk"),
    "path": Analysis("One path", "analyses.balance_sheet:one_path", public=False),
    "selection": Analysis("Own selection", "analyses.lapse:own_selection", public=False),
}


def public_analyses() -> list[str]:
    return [name for name, analysis in ANALYSES.items() if analysis.public]


def require_public(analysis: str) -> None:
    if analysis not in public_analyses():
        raise refuse(analysis, "is not an analysis; choose one of " + ", ".join(public_analyses()))


def run(
    analysis: str,
    model: Model,
    *,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float, str], None] | None = None,
) -> Result:
    """Run an analysis by name. `progress` is called with the fraction done and a label.

    The result does not depend on `threads`, nor on `scheduler`, the address of a Dask cluster.
    """
    require_public(analysis)
    settings: dict[str, Any] = {"threads": threads, "scheduler": scheduler, "listener": progress}
    with runtime.using(replace(runtime.current(), **{key: value for key, value in settings.items() if value})):
        return ANALYSES[analysis].function(model)
