"""The sentences made from the numbers stay true in unusual cases."""

from dataclasses import replace
from functools import cache

import pandas as pd
import pytest

from alm_dashboard.jobs.request import Request
from alm_dashboard.reports.contents import assemble
from alm_dashboard.reports.plan import plan
from alm_dashboard.views import compare, lapse, solvency
from alm_dashboard.views.formats import coverage
from alm_dashboard.views.sensitivity import reverse as reverse_stress
from alm_dashboard.views.sensitivity import tornado, what_if
from alm_dashboard.views.unit_linked import book as unit_linked
from alm_engine import load_model, with_values


@cache
def company():
    """One cohort with three years to run."""
    model = load_model("going-concern-2014", {"simulation.paths": 256})
    return with_values(model, {"cohorts": [model.cohorts[-1].model_dump() | {"term": 4}]})


def result_of(analysis, **options):
    return Request.of(analysis, company(), **options).execute().result


def having(result, **values):
    figures = {name: replace(result.figures[name], value=value, se=None) for name, value in values.items()}
    return replace(result, figures=result.figures | figures)


@pytest.mark.parametrize(
    ("ratio", "text"), [(0.994, "99%"), (0.996, "99.6%"), (0.99999, "99.9%"), (1.0, "100%"), (None, "–")]
)
def test_a_shortfall_is_never_rounded_up_to_full_cover(ratio, text):
    assert coverage(ratio) == text


def test_a_narrow_shortfall_and_a_breach_of_the_mcr_are_told():
    result = result_of("solvency")
    narrow = solvency.view(having(result, own_funds=9.97e6, scr=1e7, ratio=0.997))
    assert "short of the SCR: the ratio is 99.7%" in narrow.finding and narrow.headlines[0].value == "99.7%"
    without_scr = solvency.view(having(result, own_funds=1e6, scr=0.0, ratio=None, mcr_ratio=0.25))
    assert "do not cover the MCR of €4.00m" in without_scr.finding
    assert without_scr.headlines[-1].detail == "Not covered: 25%"


def test_equal_scenarios_have_no_range_and_a_step_of_zero_is_not_the_largest():
    result = result_of("compare", others=[with_values(company(), {"name": name}).model_dump() for name in "BC"])
    assert compare.finding(result).endswith("in every scenario.")
    steps = pd.DataFrame({"scenario": "B", "step": ["Costs", "Standard formula"], "own_funds": 0.0, "scr": [1.0, -9.0]})
    text = compare.bridge_finding(replace(result, tables=result.tables | {"bridge": steps}), "B")
    assert text.endswith("The largest step is standard formula for the SCR.")


def test_segmentations_are_alike_only_if_the_ordered_run_is_too():
    values = {f"scr_lapse_{method}": 100.0 for method in ("all", "guaranteed", "search")}
    result = having(result_of("lapse"), **values, scr_lapse_ordered=60.0)
    assert lapse.finding(result, "search").endswith("The ordered run would understate it by 40%.")


def test_a_figure_that_is_not_defined_in_the_base_is_not_called_unchanged():
    assert "not defined in the base" in tornado.finding(having(result_of("tornado", figure="bof"), base=None))
    moved = having(result_of("what-if", values={"market.shift": 0.01}), base_ratio=None)
    assert "own funds go from" in what_if.finding(moved)


def test_a_reverse_stress_that_ends_beside_its_level_gives_the_figure_there():
    result = result_of("reverse-stress", key="market.shift", level=0.0, figure="bof")
    assert "€0 is reached at" in reverse_stress.finding(result)
    text = reverse_stress.finding(having(result, base=463e3, reached=-52.7e3))
    assert "€0 is passed at" in text and "The figure there is −€52.7k." in text


def test_a_unit_linked_book_at_a_loss_names_what_loses():
    values = {"simulation.paths": 256, "unit_linked.term": 5, "unit_linked.fixed_expense": 500.0}
    planned = plan([load_model("unit-linked-2010", values)])
    (run,) = (step.request.execute() for step in planned.steps)
    assert "The largest loss is charges less expenses" in assemble(planned, [run]).sections[0].finding
    absorbed = run.result.tables | {"modules": run.result.tables["modules"].assign(net=0.0)}
    assert "largest" not in unit_linked.finding(replace(run.result, tables=absorbed))
