"""The vector kernel against the plain projection."""

import numpy as np
import pytest
from hypothesis import given, settings

from alm_engine import load_model
from alm_engine.participating.opening import opening_company
from alm_engine.participating.steps.layout import VALUES
from alm_engine.participating.valuation import RUN_OFF, Projection, trace_paths, value
from tests.companies import models
from tests.participating.books import MANAGED, mixed_book
from tests.participating.test_identities import all_stresses, rounding
from tests.reference.plain_projection import plain_inputs, plain_value, project_paths


def assert_agrees_on_some_paths(company, stresses, paths):
    normals = np.random.default_rng(company.model.simulation.seed).standard_normal((paths, 3 * company.horizon))
    weights = np.linspace(0.5, 1.5, paths)
    plain = project_paths(normals, weights, *plain_inputs(company, stresses)) / paths
    projection = Projection(company, stresses, RUN_OFF, certain=False)
    (totals,) = projection.run(normals.T.copy(), projection.workspace(), weights=weights).totals / paths
    found = totals[:, [VALUES.index("shareholders"), VALUES.index("best_estimate")]]
    assert found == pytest.approx(plain, abs=rounding(company))


@settings(max_examples=60)
@given(models(actual=True))
def test_random_books_agree_under_every_stress(model):
    company = opening_company(model)
    assert_agrees_on_some_paths(company, all_stresses(company), paths=2)


@pytest.mark.parametrize("timing", ["immediate", "year-end"])
def test_a_book_of_every_product_agrees_with_options_due_at_once(timing):
    due = {"portfolio.points.1.elapsed": 21, "stresses.mass_lapse_timing": timing, "market.shift": -0.015}
    company = opening_company(mixed_book(values=due))
    assert company.balance("zzr") > 0
    assert_agrees_on_some_paths(company, [stress.on(None) for stress in all_stresses(company)], paths=3)


def test_a_book_agrees_on_paths_where_every_management_rule_bites():
    company = opening_company(mixed_book(values=MANAGED | {"market.shift": -0.02}))
    names = ("participation", "safety_need", "withdrawal", "written_down", "short_share", "declared_risk", "property")
    for name, amounts in trace_paths(company, lambda field: {each: field(each) for each in names}).items():
        assert (amounts > 0).any(axis=0).mean() > 0.3, name
    assert_agrees_on_some_paths(company, all_stresses(company)[:1], paths=12)


def test_the_mixed_preset_agrees():
    company = opening_company(load_model("muster-leben-2025"))
    assert_agrees_on_some_paths(company, all_stresses(company)[:2], paths=2)


@pytest.mark.parametrize("preset", ["surrender-2018", "going-concern-2014", "capital-efficiency-2015"])
def test_the_papers_presets_agree_in_every_batch(preset):
    company = opening_company(load_model(preset, {"simulation.paths": 256}))
    stresses = all_stresses(company)[:1]
    own_funds, best_estimate = plain_value(company, plain_inputs(company, stresses))
    values = value(company, stresses)
    assert values["shareholders"] == pytest.approx(own_funds, abs=rounding(company))
    assert values["best_estimate"] == pytest.approx(best_estimate, abs=rounding(company))
