"""The view of each analysis, for those who start from a stored run."""

from collections.abc import Callable

from alm_dashboard.jobs.request import Run
from alm_dashboard.views import balance_sheet, compare, lapse, projection, regime_bridge, solvency, validation
from alm_dashboard.views.blocks import View
from alm_dashboard.views.own_funds import items as own_funds
from alm_dashboard.views.own_funds import studies as own_funds_studies
from alm_dashboard.views.product_design import designs as product_design
from alm_dashboard.views.product_design import studies as product_design_studies
from alm_dashboard.views.run_risk import critical_rise as run_risk
from alm_dashboard.views.sensitivity import reverse as reverse_stress
from alm_dashboard.views.sensitivity import sweep as sensitivity
from alm_dashboard.views.sensitivity import tornado, what_if
from alm_dashboard.views.unit_linked import book as unit_linked
from alm_dashboard.views.unit_linked import studies as unit_linked_studies
from alm_engine import Result

STUDIES: dict[str, Callable[[Result], View]] = {
    "own-funds-stress": own_funds_studies.stress_view,
    "own-funds-inheritance": own_funds_studies.inheritance_view,
    "own-funds-sensitivities": own_funds_studies.sensitivities_view,
    "design-contract": product_design_studies.contract_view,
    "design-sensitivities": product_design_studies.sensitivities_view,
    "design-guarantee": product_design_studies.guarantee_view,
    "design-mix": product_design_studies.mix_view,
    "design-efficiency": product_design_studies.efficiency_view,
}
_VIEWS = STUDIES | {
    "balance-sheet": balance_sheet.view,
    "solvency": solvency.view,
    "regime-bridge": regime_bridge.view,
    "own-funds": own_funds.view,
    "product-design": product_design.view,
    "unit-linked": unit_linked.view,
    "run-risk": run_risk.view,
    "compare": compare.view,
    "sweep": sensitivity.view,
    "tornado": tornado.view,
    "reverse-stress": reverse_stress.view,
    "validation": validation.view,
    "what-if": what_if.view,
    "what-if-exact": what_if.view,
}


def view_of(run: Run) -> View | None:
    """For a run of this engine. None where the analysis only serves a part of a page."""
    analysis, result = run.request.analysis, run.result
    if analysis == "lapse":
        return lapse.view(result, run.model.segmentation.method)
    if analysis == "projection":
        return projection.view(result, run.model.segmentation.grid_points)
    if analysis == "unit-linked-study":
        return unit_linked_studies.STUDY_VIEWS[run.request.options["name"]][1](result)
    return _VIEWS[analysis](result) if analysis in _VIEWS else None
