"""The one table of views. Pages, the history of runs, the command line and reports all go through it."""

from collections.abc import Callable
from typing import NamedTuple

from alm_dashboard.jobs.request import Run
from alm_dashboard.views import (
    balance_sheet,
    compare,
    lapse,
    projection,
    reconciliation,
    regime_bridge,
    solvency,
    stress_tests,
    validation,
    value_at_risk,
    why,
)
from alm_dashboard.views.blocks import View
from alm_dashboard.views.own_funds import items as own_funds
from alm_dashboard.views.own_funds import studies as own_funds_studies
from alm_dashboard.views.plan import comparison as two_plans
from alm_dashboard.views.plan import ratios as plan
from alm_dashboard.views.product_design import designs as product_design
from alm_dashboard.views.product_design import studies as product_design_studies
from alm_dashboard.views.run_risk import critical_rise as run_risk
from alm_dashboard.views.sensitivity import reverse as reverse_stress
from alm_dashboard.views.sensitivity import sweep as sensitivity
from alm_dashboard.views.sensitivity import tornado, what_if
from alm_dashboard.views.unit_linked import book as unit_linked
from alm_dashboard.views.unit_linked import studies as unit_linked_studies
from alm_engine import Result


class Shown(NamedTuple):
    view: Callable[[Run], View]
    study: str = ""  # its label, where a page and the `study` command offer it as a study


def _of_result(view: Callable[[Result], View], study: str = "") -> Shown:
    return Shown(lambda run: view(run.result), study)


VIEWS = {
    "solvency": _of_result(solvency.view),
    "balance-sheet": _of_result(balance_sheet.view),
    "reconciliation": _of_result(reconciliation.view),
    "lapse": Shown(lambda run: lapse.view(run.result, run.model.segmentation.method)),
    "projection": Shown(lambda run: projection.view(run.result, run.model.segmentation.grid_points)),
    "regime-bridge": _of_result(regime_bridge.view),
    "stress-tests": Shown(lambda run: stress_tests.view(run.result, run.model.target_ratio)),
    "plan": Shown(lambda run: plan.view(run.result, run.model.target_ratio)),
    "plan-comparison": Shown(lambda run: two_plans.view(run.result, run.model.target_ratio)),
    "value-at-risk": _of_result(value_at_risk.view),
    "why": _of_result(why.view),
    "compare": _of_result(compare.view),
    "validation": _of_result(validation.view),
    "sweep": _of_result(sensitivity.view),
    "tornado": _of_result(tornado.view),
    "reverse-stress": _of_result(reverse_stress.view),
    "what-if": _of_result(what_if.view),
    "what-if-exact": _of_result(what_if.view),
    "own-funds": _of_result(own_funds.view),
    "own-funds-stress": _of_result(own_funds_studies.stress_view, "Under stress"),
    "own-funds-inheritance": _of_result(own_funds_studies.inheritance_view, "Inheritance"),
    "own-funds-sensitivities": _of_result(own_funds_studies.sensitivities_view, "Sensitivities"),
    "product-design": _of_result(product_design.view),
    "design-contract": _of_result(product_design_studies.contract_view, "One contract"),
    "design-sensitivities": _of_result(product_design_studies.sensitivities_view, "Sensitivities"),
    "design-guarantee": _of_result(product_design_studies.guarantee_view, "Equally profitable guarantee"),
    "design-mix": _of_result(product_design_studies.mix_view, "Old and new designs in one fund"),
    "design-efficiency": _of_result(product_design_studies.efficiency_view, "Profit over the cost of capital"),
    "unit-linked": _of_result(unit_linked.view),
    "unit-linked-study": Shown(lambda run: unit_linked_studies.STUDY_VIEWS[run.request.options["name"]][1](run.result)),
    "run-risk": _of_result(run_risk.view),
}
STUDIES = [name for name, shown in VIEWS.items() if shown.study]


def view_of(run: Run) -> View | None:
    """For a run of this engine. None where the analysis only serves a part of a page."""
    shown = VIEWS.get(run.request.analysis)
    return shown.view(run) if shown else None
