"""Each analysis is declared once, and its declaration is true of the model and of the views."""

import pytest

from alm_dashboard.views.catalogue import VIEWS
from alm_engine import Model, load_model
from alm_engine.analyses.registry import ANALYSES, public_analyses
from alm_engine.inputs.fields import specs_along


@pytest.mark.parametrize("name", ANALYSES)
def test_a_declaration_names_what_exists(name):
    analysis = ANALYSES[name]
    assert callable(analysis.function)
    assert all(specs_along(Model, key) for key in (*analysis.sections, *analysis.borrows))


def test_every_public_analysis_has_a_view_and_every_view_an_analysis():
    assert set(public_analyses()) <= set(VIEWS) <= set(ANALYSES)


@pytest.mark.parametrize(
    ("analysis", "preset", "key", "is_read"),
    [
        ("solvency", "sample-2025", "lapse.level", True),
        ("solvency", "sample-2025", "run_risk.sheet.duration", False),
        ("design-mix", "sample-2025", "product_design.designs", True),
        ("unit-linked", "sample-2025", "lapse.level", False),
        ("unit-linked-study", "unit-linked-2010", "mortality.table.name", True),
        ("run-risk", "sample-2025", "management.stock_ratio", True),
        ("run-risk", "policyholder-run-2015", "management.stock_ratio", False),
    ],
)
def test_which_inputs_an_analysis_reads(analysis, preset, key, is_read):
    assert ANALYSES[analysis].reads(key, load_model(preset)) == is_read
