"""What inflates a figure is said, and reaches every place where the figure is shown."""

import json

import pytest
from dash import html

from alm_dashboard.ui import render
from alm_dashboard.views.blocks import Headline, View
from alm_engine import load_model, run
from alm_engine.analyses.compare import compare
from alm_engine.analyses.sensitivity.sweep import sweep
from alm_engine.analyses.sensitivity.what_if import what_if
from alm_engine.analyses.warnings import company_warnings
from alm_engine.participating.opening import opening_company
from alm_engine.readers.model_files import model_to_toml
from tests.capital.small import SMALL, bond, small

LENIENT = small({"stresses.mass_lapse": 0.2})
OVERRIDDEN = "mass lapse 20% instead of 40%"


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"stresses.mass_lapse": 0.2}, OVERRIDDEN),
        ({"stresses.mcr_absolute_floor": 1e6}, "1,000,000 EUR instead of 4,000,000 EUR"),
        ({"stresses.symmetric_adjustment": -0.2}, "only up to 10%"),
        ({"stresses.mass_lapse_timing": "year-end"}, "it falls at once"),
        ({"segmentation.method": "all"}, "Without segmentation"),
        ({"own_funds.surplus_funds": True, "own_funds.surplus_funds_stress": "unchanged"}, "held unchanged"),
        ({"assets.bonds": [bond(90, credit_class=None)]}, "No credit class is given for 1 bond"),
        ({"assets.bonds": [bond(90, currency="USD")]}, "1 bond in foreign currency"),
        ({"assets.bonds": [bond(50)]}, "Statutory equity is negative"),
        ({"management.risk_share": 0.75}, "risk surplus 75% instead of 90%"),
        ({"management.emergency_withdrawals": True}, "Section 140"),
        ({"market.sigma_r": 0}, "A volatility is 0"),
        ({"market.swaptions": [{"expiry": 10, "tenor": 10, "volatility": 0.01}]}, "misses the swaptions"),
        ({"market.curve.under_2027_rules": True}, "extrapolated under the rules of 2027"),
        ({"regime": "2027", "market.volatility_adjustment": True}, "adjustment is the curve's own"),
        ({"valuation_year": 2032, "own_funds.transitional": 1e6}, "transitional ends with 2031"),
    ],
)
def test_each_departure_has_one_warning(values, words):
    (warning,) = company_warnings(opening_company(small(values)))
    assert words in warning


def test_a_model_within_the_rules_has_none():
    assert run("solvency", small({"stresses.mass_lapse": 0.4, "management.other_share": 0.6})).warnings == []


def test_bonds_without_a_class_stay_government_bonds():
    company = opening_company(load_model("surrender-2018"))
    assert set(company.bonds.credit_class) == {"government"}
    assert any("No credit class" in warning for warning in company_warnings(company))


def test_warnings_pass_through_what_ifs_sweeps_and_comparisons():
    assert OVERRIDDEN in what_if(LENIENT, {"market.shift": 0.01}).warnings[0]
    axis = {"key": "management.risk_share", "low": 0.7, "high": 1.0, "points": 3}
    base, points = sweep(LENIENT, [axis], "solvency:ratio").warnings
    assert OVERRIDDEN in base and points.startswith("At 2 of the 3 points") and "MindZV" in points
    (warning,) = compare(SMALL, [LENIENT.model_dump() | {"name": "Lenient"}]).warnings
    assert warning.startswith("Lenient: Legal parameters")


def test_the_command_line_prints_them_before_the_figures(cli, tmp_path):
    (path := tmp_path / "model.toml").write_text(model_to_toml(LENIENT), encoding="utf-8")
    _, text, _ = cli("run", "solvency", path)
    assert text.index(OVERRIDDEN) < text.index("Standard error") and "with parameters of your own" in text
    assert OVERRIDDEN in json.loads(cli("run", "solvency", path, "--json")[1])["warnings"][0]


def test_a_page_shows_them_below_the_headlines():
    drawn = render.warned(render.view(View("Finding.", [Headline("Ratio", "300%")])), ["Careful."])
    assert [part.className for part in drawn if part is not None][1:4] == ["headlines", "result-warnings", "cards"]
    assert len(render.warned([html.Div()], ["Careful."])) == 1
