"""The table of stress tests, and that every way to the same inputs gives the same figures."""

from dataclasses import replace

import numpy as np
import pytest

from alm_dashboard.views import stress_tests as views
from alm_engine import InputError, Result, load_model, run, with_values
from alm_engine.analyses import stress_tests as analysis
from alm_engine.analyses.memo import memo_key
from alm_engine.analyses.sensitivity.reverse import reverse
from alm_engine.analyses.sensitivity.sweep import sweep
from alm_engine.analyses.sensitivity.what_if import what_if
from alm_engine.analyses.stress_tests import USUAL, stressed_model
from alm_engine.execution import runtime
from alm_engine.inputs.shocks import StressTest

POINTS = [
    {"policies": 4000, "age": 40, "term": term, "elapsed": term - left, "sum_insured": 5e4, "bonus_reserve": 900}
    for term, left in ((25, 3), (12, 6))
]
OWN = [{"name": "Mine", "equity": -0.4, "costs": 0.2}]
SMALL = load_model(
    "sample-2025",
    {"simulation.paths": 256, "portfolio.points": POINTS, "market.volatility_adjustment": True, "stress_tests": OWN},
)


class Memo(dict):
    set = dict.__setitem__


@pytest.fixture(scope="module")
def valued():
    partials, memo = [], Memo()
    with runtime.using(replace(runtime.current(), on_partial=partials.append, memo=memo)):
        return run("stress-tests", SMALL), partials, memo


def rows_of(result):
    return result.tables["stresses"].set_index("stress")


@pytest.mark.parametrize(
    ("stress", "key", "size"),
    [
        ("Equities -25%", "shock.equity", -0.25),
        ("Rates -50 bp", "shock.rates", -0.005),
        ("Spreads +100 bp", "shock.spread", 0.01),
        ("Mass lapse 20%", "shock.mass_lapse", 0.2),
    ],
)
def test_a_slider_a_sweeps_point_a_stress_row_and_a_full_run_agree(valued, stress, key, size):
    full, slider = run("solvency", with_values(SMALL, {key: size})), what_if(SMALL, {key: size})
    for name in ("ratio", "own_funds", "scr"):
        points = sweep(SMALL, [{"key": key, "low": min(size, 0), "high": max(size, 0), "points": 2}], name)
        point = points.tables["points"].set_index("x").at[size, "value"]
        assert [slider[name], point, rows_of(valued[0]).at[stress, name]] == pytest.approx([full[name]] * 3, rel=1e-12)
    assert rows_of(valued[0]).at[stress, "ratio_change_se"] == pytest.approx(slider.figures["change_ratio"].se)
    assert full["own_funds"] != pytest.approx(valued[0]["own_funds"], rel=1e-4)
    assert "after instant shocks" in full.notes[0]


def test_the_reverse_stress_finds_the_shock_of_a_row(valued):
    level = rows_of(valued[0]).at["Equities -25%", "own_funds"]
    assert reverse(SMALL, "shock.equity", level, "own_funds")["critical"] == pytest.approx(-0.25, abs=1e-3)


def test_the_table_has_the_base_the_usual_rows_and_the_users(valued):
    result, rows = valued[0], rows_of(valued[0])
    assert rows.index.tolist() == ["Base", *(test.name for test in USUAL), "Mine"]
    assert result["lowest_ratio"] == rows["ratio"].min() < result["ratio"]
    assert (
        rows.at["Mine", "ratio"]
        == run("solvency", with_values(SMALL, {"shock.equity": -0.4, "shock.costs": 0.2}))["ratio"]
    )
    plain = run("solvency", with_values(SMALL, {"market.volatility_adjustment": False}))
    assert rows.at["No volatility adjustment", "own_funds"] == plain["own_funds"] != result["own_funds"]


def test_rows_appear_one_by_one_and_each_state_can_be_shown(valued):
    result, partials, _ = valued
    assert [each.tables["stresses"]["ratio"].count() for each in partials] == list(range(1, len(USUAL) + 2))
    assert rows_of(partials[1]).at["Mine", "state"] == "valued"
    findings = [views.view(Result.from_dict(each.to_dict())).finding for each in (*partials, result)]
    assert findings[3] == "3 of 15 stresses are valued so far."
    assert f"'{rows_of(result)['ratio'].idxmin()}'" in findings[-1]


def test_a_new_row_is_the_only_one_valued(valued, monkeypatch):
    calls, ratio = [], analysis.ratio
    monkeypatch.setattr(analysis, "ratio", lambda model: calls.append(model.shock.sizes()) or ratio(model))
    rows = [*OWN, {"name": "Deaths", "mortality": 0.3}, {"name": "Nothing"}]
    with runtime.using(replace(runtime.current(), memo=Memo(valued[2]))):
        result = run("stress-tests", with_values(SMALL, {"stress_tests": rows}))
    assert calls == [{"mortality": 0.3}]
    assert rows_of(result).at["Nothing", "remark"] == analysis.UNTOUCHED


def test_a_row_says_that_it_misses_the_cash_flow_classes(monkeypatch):
    monkeypatch.setattr(analysis, "USUAL", USUAL[:1])
    riders = {"name": "Riders", "guaranteed_rate": 0.0, "reserves": [1e6], "benefits": [1e6]}
    result = run("stress-tests", with_values(SMALL, {"cash_flows": [riders]}))
    assert rows_of(result)["remark"].tolist() == ["", "", "Cash-flow classes are not hit."]
    assert analysis.MISSES_CLASSES in result.warnings


def test_own_rows_count_only_for_the_table():
    without = with_values(SMALL, {"stress_tests": []})
    assert memo_key("ratio", SMALL) == memo_key("ratio", without)
    assert memo_key("stress-tests", SMALL) != memo_key("stress-tests", without)


def test_a_stress_comes_on_top_of_the_models_own_shocks():
    model = with_values(SMALL, {"shock": {"equity": -0.2, "rates": 0.01, "mass_lapse": 0.5, "costs": 0.1}})
    both = stressed_model(model, StressTest(name="More", equity=-0.25, rates=-0.004, mass_lapse=0.2)).shock
    assert both.sizes() == pytest.approx({"equity": -0.4, "rates": 0.006, "mass_lapse": 0.6, "costs": 0.1})


def test_a_row_that_cannot_be_valued_says_why_and_leaves_the_others(monkeypatch):
    monkeypatch.setattr(analysis, "USUAL", USUAL[:2])
    result = run("stress-tests", with_values(SMALL, {"shock.rates": 0.05}))
    assert rows_of(result)["state"].tolist() == ["valued", "invalid", "valued", "valued"]
    assert np.isnan(rows_of(result).at["Rates +50 bp", "ratio"])
    assert any("'Rates +50 bp' was not valued" in each and "shock.rates" in each for each in result.warnings)
    assert "every stress" not in views.view(result).finding


@pytest.mark.parametrize(
    ("lowest", "target", "ending"),
    [
        (0.9, 1.3, "No other stress takes it below 100%."),
        (1.1, 1.3, "The SCR stays covered. No other stress takes it below the target of 130%."),
        (1.1, None, "The SCR stays covered in every stress."),
    ],
)
def test_the_finding_names_what_falls_short(valued, lowest, target, ending):
    rows = valued[0].tables["stresses"]
    rows = rows.assign(ratio=rows["ratio"].clip(lower=1.35).mask(rows["own"], lowest))
    assert views.view(replace(valued[0], tables={"stresses": rows}), target).finding.endswith(ending)


def test_the_finding_names_each_of_several_that_fall_short(valued):
    rows = valued[0].tables["stresses"]
    ratio = rows["ratio"].clip(lower=1.35).mask(rows["own"], 0.8).mask(rows["stress"] == "Equities -25%", 0.9)
    finding = views.view(replace(valued[0], tables={"stresses": rows.assign(ratio=ratio)}), 1.3).finding
    assert finding.endswith("It is below 100% after 'Mine', 'Equities -25%'.")


@pytest.mark.parametrize(
    ("rows", "place"),
    [
        ([{"name": "Crash", "equity": -25.0}], "stress_tests.0.equity"),
        ([{"name": " "}], "stress_tests.0.name"),
        ([{"name": "A"}, {"name": "A"}], "stress_tests.1.name"),
        ([{"name": "Equities -25%"}], "stress_tests.0.name"),
    ],
)
def test_a_bad_row_is_named(rows, place):
    with pytest.raises(InputError, match=place):
        run("stress-tests", with_values(SMALL, {"stress_tests": rows}))
