"""The one table of analyses. Pages, the command line, reports and Python users all go through it."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial
from importlib import import_module
from typing import Any, Literal

from alm_engine.analyses import headlines
from alm_engine.analyses.result import Result, Source
from alm_engine.errors import refuse
from alm_engine.execution import runtime
from alm_engine.inputs.model import Model


@dataclass(frozen=True)
class Analysis:
    title: str
    target: str  # module:function under alm_engine, imported on first use
    _: KW_ONLY
    public: bool = True  # the others serve parts of pages, and may change
    long: bool = False  # gives way to short jobs in the dashboard's queue
    extent: Literal["fixed", "today", "groups", "dates"] | None = None  # what its work grows with; if long, the dates
    repeats: float = 1  # about how often it does that work
    sections: tuple[str, ...] = ()  # of the model, read only by the analyses that name them here
    company: Literal["needed", "if any", "unused"] = "needed"  # the participating company, which is every other section
    borrows: tuple[str, ...] = ()  # the company's keys that it reads although the company is unused
    headlines: Mapping[str, str] = field(default_factory=dict)  # the figures that a sensitivity offers, with labels
    presets: str = ""  # how the names of its own presets start; a report adds it for those, or for changed sections

    @property
    def function(self) -> Callable[..., Result]:
        module, name = self.target.split(":")
        return getattr(import_module(f"alm_engine.{module}"), name)

    def reads(self, key: str, model: Model) -> bool:
        """Whether the key lies in a part of the model that bears on this analysis."""
        section = key.partition(".")[0]
        if any(section in each.sections for each in ANALYSES.values()):
            return section in self.sections
        return key.startswith(self.borrows) if self.company == "unused" else model.is_participating

    def stands_alone(self, model: Model) -> bool:
        """Whether its figures come from its own sections, and not from the company."""
        return self.company == "unused" or (self.company == "if any" and not model.is_participating)

    def is_set_up(self, model: Model) -> bool:
        """Whether any input of its own sections was changed."""
        return any(getattr(model, name) != Model.model_fields[name].default for name in self.sections)


_study = partial(Analysis, public=False, long=True)
_design = partial(Analysis, public=False, sections=("product_design",))
_design_study = partial(_design, long=True, extent="today", repeats=10)
_unit_linked = partial(
    Analysis,
    sections=("unit_linked",),
    company="unused",
    borrows=(
        "name", "description", "simulation", "mortality.table", "stresses.symmetric_adjustment", "stresses.llfr_weights"
    ),
)  # fmt: skip

ANALYSES = {
    "solvency": Analysis("Solvency", "analyses.solvency.runs:solvency", long=True, headlines=headlines.SOLVENCY),
    "ratio": Analysis("Solvency ratio", "analyses.solvency.runs:ratio", public=False, extent="dates"),
    "change": Analysis("Change of the ratio", "analyses.solvency.change:change", public=False, extent="dates"),
    "why": Analysis("Why the ratio moved", "analyses.solvency.why:why", public=False, extent="dates", repeats=2),
    "balance-sheet": Analysis("Balance sheets", "analyses.balance_sheet:balance_sheet", headlines=headlines.BALANCE),
    "reconciliation": Analysis("Reconciliation", "analyses.reconciliation:reconciliation", sections=("provenance",)),
    "path": Analysis("One path", "analyses.balance_sheet:one_path", public=False),
    "paths": Analysis("Every path", "analyses.paths:paths", public=False),
    "lapse": Analysis(
        "Lapse risk", "analyses.lapse:lapse", long=True, headlines=headlines.LAPSE, extent="groups", repeats=5
    ),
    "selection": Analysis("Own selection", "analyses.lapse:own_selection", public=False),
    "projection": Analysis(
        "SCR over time", "analyses.projection:projection", long=True, headlines=headlines.MARGINS, repeats=3
    ),
    "regime-bridge": Analysis(
        "Bridge to the rules of 2027", "analyses.regime_bridge:regime_bridge", long=True, repeats=4
    ),
    "stress-tests": Analysis(
        "Stress tests", "analyses.stress_tests:stress_tests", long=True, sections=("stress_tests",), repeats=8
    ),
    "plan": Analysis(
        "Plan",
        "analyses.plan.scenarios:plan",
        long=True,
        sections=("plan", "real_world"),
        headlines=headlines.PLAN,
        repeats=8,
    ),
    "plan-comparison": _study(
        "Two plans", "analyses.plan.comparison:compare_plans", sections=("plan", "real_world"), repeats=16
    ),
    "value-at-risk": Analysis(
        "Value at risk",
        "analyses.value_at_risk.loss:value_at_risk",
        long=True,
        sections=("real_world",),
        headlines=headlines.VALUE_AT_RISK,
    ),
    "market": Analysis("Market scenarios", "analyses.market:market", public=False),
    "compare": _study("Comparison", "analyses.compare:compare"),
    "validation": _study("Validation", "validation.report:validation", extent="fixed", repeats=500),
    "sweep": _study("Sensitivity", "analyses.sensitivity.sweep:sweep"),
    "tornado": _study("Tornado", "analyses.sensitivity.tornado:tornado", repeats=25),
    "reverse-stress": _study("Reverse stress", "analyses.sensitivity.reverse:reverse", repeats=10),
    "what-if": Analysis("What if", "analyses.sensitivity.what_if:what_if", public=False, extent="dates"),
    "what-if-exact": Analysis("What if", "analyses.sensitivity.what_if:what_if", public=False),  # in stored runs
    "own-funds": Analysis("Own funds", "analyses.own_funds.items:own_funds", headlines=headlines.OWN_FUNDS),
    "own-funds-stress": _study("Own funds under stress", "analyses.own_funds.stress:study", extent="today", repeats=3),
    "own-funds-inheritance": Analysis("Inheritance", "analyses.own_funds.inheritance:study", public=False),
    "own-funds-sensitivities": _study("Sensitivities", "analyses.own_funds.sweeps:study", extent="today", repeats=10),
    "product-design": _design(
        "Product design",
        "analyses.product_design.designs:product_design",
        public=True,
        headlines=headlines.DESIGN,
        presets="capital-efficiency",
    ),
    "design-contract": _design("One contract", "analyses.product_design.contract:one_contract"),
    "design-sensitivities": _design_study("Sensitivities", "analyses.product_design.studies:sensitivities"),
    "design-guarantee": _design_study("Equal profit", "analyses.product_design.studies:equivalent_guarantee"),
    "design-mix": _design_study("Old and new designs", "analyses.product_design.studies:mixed_funds"),
    "design-efficiency": _design_study("Cost of capital", "analyses.product_design.studies:capital_efficiency"),
    "unit-linked": _unit_linked(
        "Unit-linked", "analyses.unit_linked.book:unit_linked", headlines=headlines.UNIT_LINKED, presets="unit-linked"
    ),
    "unit-linked-study": _unit_linked(
        "Unit-linked study", "analyses.unit_linked.studies:study", public=False, long=True
    ),
    "run-risk": Analysis(
        "Policyholder run",
        "analyses.run_risk.critical_rise:run_risk",
        sections=("run_risk",),
        company="if any",
        headlines=headlines.RUN_RISK,
        presets="policyholder-run",
    ),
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
    return called(analysis, model, {}, threads=threads, scheduler=scheduler, listener=progress)


def called(analysis: str, model: Model, options: dict[str, Any], **settings: Any) -> Result:
    """Under the settings of the runtime that are given. The result knows its source."""
    if not isinstance(model, Model):
        raise refuse("model", f"must be a Model, such as load_model gives, and not a {type(model).__name__}")
    with runtime.using(replace(runtime.current(), **{key: value for key, value in settings.items() if value})):
        result = ANALYSES[analysis].function(model, **options)
    return replace(result, source=Source(analysis, model, options))
