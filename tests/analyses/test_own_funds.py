"""The Going Concern Reserve and Surplus Funds. The published figures are tested in test_published.py."""

import json

import numpy as np
import pytest
from hypothesis import given, settings

from alm_dashboard.figures import figure
from alm_dashboard.views.blocks import Chart
from alm_dashboard.views.cells import table_text
from alm_dashboard.views.own_funds import items as views
from alm_dashboard.views.own_funds import studies as study_views
from alm_engine import InputError, Result, load_model, run, with_values
from alm_engine.analyses.own_funds import inheritance as own_funds_inheritance
from alm_engine.analyses.own_funds import stress as own_funds_stress
from alm_engine.analyses.own_funds import sweeps as own_funds_sweeps
from alm_engine.analyses.own_funds.runs import BEST, reserve_items, value_runs
from alm_engine.capital.own_funds import losses, value_funds
from alm_engine.capital.segmentation import Segmenter
from alm_engine.capital.stresses import life_stresses
from alm_engine.participating.opening import opening_company
from alm_engine.participating.stresses import BASE
from tests.companies import models

PRESETS = ["surrender-2018", "going-concern-2014", "capital-efficiency-2015", "sample-2025"]
GCR, FUNDS = {"own_funds.going_concern_reserve": True}, {"own_funds.surplus_funds": True}


def quick(preset, values=None, paths=256):
    return load_model(preset, {"simulation.paths": paths, **(values or {})})


def drawn(view, result):
    """The view of a result that has been through the run store, with every block drawn."""
    shown = view(Result.from_dict(json.loads(result.to_json())))
    for block in shown.blocks:
        assert figure(block)["data"] if isinstance(block, Chart) else table_text(block)[1]
    return shown


@pytest.mark.parametrize("preset", PRESETS)
def test_the_parts_the_bridge_and_the_balance_sheets_add_up(preset):
    model = quick(preset)
    result = run("own-funds", model)
    assert [check.name for check in result.checks if not check.passed] == []
    assert 0 <= result["surplus_funds"] <= result["surplus_funds_cap"]
    sheet = result.tables["balance_sheets"].query("case == 'best_estimate'").set_index("item")
    assert sheet.at["fdb", "run_off"] - sheet.at["fdb", "solvency"] == pytest.approx(result["gcr_policyholders"], abs=1)
    bridge, level = drawn(views.view, result).blocks[0], 0.0
    for position, step in enumerate(bridge.series[0].values):
        if position in bridge.totals[1:]:
            assert level == pytest.approx(step, abs=1)
        else:
            level += step
    counted = with_values(model, FUNDS | (GCR if model.new_business else {}))
    assert level == pytest.approx(run("balance-sheet", counted)["bof"], abs=1)


@settings(max_examples=40)
@given(models())
def test_the_reserve_is_what_the_business_in_force_gives_up(model):
    company = opening_company(model)
    runs = value_runs(company, certain=True)
    items, rounding = reserve_items(company, runs), 1e-9 * max(company.assets, 1e7)
    best_estimate = runs.run_off["best_estimate"] - runs.going["best_estimate"]
    assert items["gcr_policyholders"] + items["gcr_administration"] == pytest.approx(best_estimate, abs=rounding)
    if model.lapse.sensitivity == 0 and "unit-linked" not in company.products:  # whose margins follow the bonuses
        guaranteed = runs.run_off["guaranteed"] - runs.going["guaranteed"]
        assert items["gcr_administration"] == pytest.approx(guaranteed, abs=rounding)


@settings(max_examples=8)
@given(models())
def test_every_company_gets_an_answer(model):
    result = run("own-funds", model)
    assert all(check.passed for check in result.checks if "certainty equivalent" in check.name)
    assert drawn(views.view, result).finding
    generations = own_funds_inheritance.study(model).tables["generations"].groupby("year").sum()
    for shared in ("share", "unbalanced"):
        assert generations[shared].to_numpy() == pytest.approx(generations["cost_surplus"].to_numpy(), abs=1e-3)


def test_without_new_business_the_reserve_is_zero_and_says_why():
    result = run("own-funds", quick("capital-efficiency-2015"))
    assert [result[name] for name in result.figures if name.startswith("gcr")] == [0] * 8
    assert "no new business" in result.notes[0]


def test_costs_equal_to_the_charges_give_no_administration_relief():
    company = opening_company(quick("going-concern-2014", {"costs.basis": "charges"}))
    assert reserve_items(company, value_runs(company))["gcr_administration"][BEST] == pytest.approx(0, abs=1e-3)


def test_a_tariff_without_amortisation_charge_is_shared_by_premiums_unless_the_reserve_counts():
    model = quick("going-concern-2014", {"tariffs.0.alpha_gamma": 0.0, "own_funds.gcr_method": "amortisation"})
    result = run("own-funds", model)
    assert result["gcr"] > 1e6
    assert "shared by premiums" in result.notes[0]
    assert "lasting subsidy" in result.notes[1]
    with pytest.raises(InputError, match=r"own_funds\.gcr_method"):
        run("own-funds", with_values(model, GCR))


def test_the_gdv_approximation_matches_at_its_matching_factor():
    model = quick("going-concern-2014")
    matched = run(
        "own-funds", with_values(model, {"own_funds.gdv_factor": run("own-funds", model)["gdv_matching_factor"]})
    )
    assert matched["gdv_approximation"] == pytest.approx(matched["gcr_policyholders"])


def test_surplus_funds_stop_at_their_cap():
    """At negative rates the benefits are worth more than the RfB that pays for them."""
    values = {"portfolio.free_rfb_ratio": 0.02, "market.r0": -0.02, "market.theta": -0.02}
    result = run("own-funds", quick("going-concern-2014", values))
    assert result["surplus_funds"] == result["surplus_funds_cap"] > 3e6


def test_switching_an_item_in_raises_own_funds_by_its_value():
    model = quick("surrender-2018")
    result = run("own-funds", model)
    for values, gain in ((GCR, "gcr_policyholders"), (FUNDS, "surplus_funds")):
        counted = run("balance-sheet", with_values(model, values))["bof"]
        assert counted - result["bof_run_off"] == pytest.approx(result[gain])


def test_a_counted_item_makes_mass_lapse_dearer_and_the_run_of_ten_cohorts_the_worst():
    """Burkhart (2018), section 4.4: cohorts 1 to 10 take the place of 1 to 7, and the SCR rises by over half."""

    def mass_lapse(values):
        segmenter = Segmenter(opening_company(quick("surrender-2018", values, 2048)))
        seven, ten = (segmenter.loss("mass", frozenset(range(cohorts))).mean() for cohorts in (7, 10))
        return len(segmenter.select("ordered")["mass"]), ten - seven, ten

    _, run_off_gap, run_off = mass_lapse({})
    for values in (GCR, FUNDS):
        cohorts, gap, loss = mass_lapse(values)
        assert cohorts == 10
        assert gap > max(run_off_gap, 0) + 0.05 * run_off
        assert loss > 1.5 * run_off


def test_unchanged_prefinancing_holds_under_lapse_stresses_only():
    held, usual = (
        opening_company(quick("surrender-2018", GCR | {"own_funds.gcr_stress": treatment}))
        for treatment in ("unchanged", "in-force")
    )
    stresses = life_stresses(held.regime)
    both = [stresses["mass"], stresses["expense"]]
    funds = value_funds(held, [BASE, *both])
    assert funds.total[0] == pytest.approx(value_funds(usual, [BASE]).total[0])
    assert funds.gcr[1] == pytest.approx(funds.gcr[0])
    assert losses(held, both)[1] == pytest.approx(losses(usual, both)[1])
    assert losses(held, [stresses["mass"].on(np.zeros(len(held.points), bool))]) == pytest.approx(0, abs=1e-6)


def test_the_stress_study_agrees_with_the_lapse_analysis():
    model = quick("surrender-2018")
    result = own_funds_stress.study(model)
    for item, values in (("run_off", {}), ("gcr", GCR), ("surplus_funds", FUNDS)):
        assert result[f"scr_lapse_{item}"] == pytest.approx(
            run("lapse", with_values(model, values))["scr_lapse_ordered"]
        )


@pytest.mark.parametrize("preset", PRESETS[1:3])
def test_the_studies_are_drawn(preset):
    model = quick(preset)
    assert drawn(study_views.stress_view, own_funds_stress.study(model)).blocks
    for study, view in (
        (own_funds_inheritance.study, study_views.inheritance_view),
        (own_funds_sweeps.study, study_views.sensitivities_view),
    ):
        shown = drawn(view, study(model))
        assert bool(shown.blocks) == bool(model.new_business)
        assert shown.finding


def test_the_command_line(cli):
    status, output, _ = cli("run", "own-funds", "going-concern-2014", "--paths", 256, "--json")
    assert (status, json.loads(output)["figures"]["gcr"]["value"]) == (0, pytest.approx(1.55e6, rel=0.002))
    status, output, _ = cli("study", "own-funds-inheritance", "going-concern-2014")
    assert status == 0
    assert "Sales of 2016" in output
    status, _, error = cli("study", "inheritance", "going-concern-2014")
    assert status == 2
    assert "is not a study" in error
