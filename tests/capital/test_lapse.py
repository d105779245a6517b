"""Segmentation, the SCR projection, and companies at the edge of what is valid."""

from itertools import combinations

import numpy as np
import pytest

from alm_engine import InputError, load_model, run, with_values
from alm_engine.analyses.projection import with_grid_points
from alm_engine.capital.segmentation import Segmenter
from alm_engine.participating.opening import opening_company

QUICK = {"simulation.paths": 256}
FALLING = {"market.r0": 0.06, "market.theta": 0.01}


def with_cohorts(years, values=None):
    cohorts = [{"year": year, "policies": 1000, "age": 40, "term": 25, "sum_insured": 20000} for year in years]
    return load_model("surrender-2018", QUICK | {"cohorts": cohorts} | (values or {}))


@pytest.mark.parametrize("market", [{}, FALLING], ids=["rising", "falling"])
def test_search_finds_the_worst_of_all_subsets(market):
    segmenter = Segmenter(opening_company(with_cohorts(range(1995, 2017, 3), market)))
    found = segmenter.select("search")
    subsets = [frozenset(each) for size in range(9) for each in combinations(range(8), size)]
    segmenter.value(dict.fromkeys(found, subsets))
    for stress, selection in found.items():
        worst = max(segmenter.loss(stress, subset).mean() for subset in subsets)
        assert segmenter.loss(stress, selection).mean() == pytest.approx(worst, abs=0.01), stress


def test_search_beats_the_ordered_run_on_a_falling_curve():
    result = run("lapse", load_model("surrender-2018", QUICK | FALLING))
    gains = [result[f"scr_{stress}_search"] - result[f"scr_{stress}_ordered"] for stress in ("mass", "up", "down")]
    assert min(gains) >= 0
    assert max(gains) > 10_000


def test_the_methods_select_the_papers_cohorts():
    groups = run("lapse", load_model("surrender-2018")).tables["groups"]

    def cohorts(stress, method):
        return sorted(2017 - groups[(groups["stress"] == stress) & groups[method]]["group"].astype(int))

    assert cohorts("mass", "guaranteed") in (list(range(1, 13)), list(range(1, 14)))  # cohort 13 is a tie
    assert cohorts("up", "guaranteed") == list(range(1, 14))
    assert cohorts("down", "guaranteed") == list(range(14, 24))
    assert cohorts("mass", "ordered") in [list(range(1, last + 1)) for last in range(6, 11)]  # flat from 6 to 10
    assert cohorts("up", "ordered") == list(range(1, 11))
    assert cohorts("down", "ordered") == list(range(11, 25))


def test_an_own_selection_of_tariffs_equals_that_of_their_cohorts():
    by_cohort = run("lapse", load_model("surrender-2018", QUICK | {"segmentation.chosen": ["2015", "2016"]}))
    by_tariff = run(
        "lapse", load_model("surrender-2018", QUICK | {"segmentation.groups": "tariff", "segmentation.chosen": ["T6"]})
    )
    assert by_tariff["scr_mass_chosen"] == by_cohort["scr_mass_chosen"] > 0
    assert by_tariff.tables["groups"].query("stress == 'mass'")["group"].tolist() == [
        "T6",
        "T5",
        "T4",
        "T3",
        "T2",
        "T0",
        "T1",
    ]


def test_an_unknown_group_is_refused():
    with pytest.raises(InputError, match=r"segmentation\.chosen: '1950'"):
        run("lapse", load_model("surrender-2018", QUICK | {"segmentation.chosen": ["1950"]}))


def test_the_projection_starts_at_todays_scr_and_a_full_grid_is_exact():
    model = load_model("surrender-2018", QUICK)
    result = run("projection", model)
    mass = result.tables["scr"].query("stress == 'mass'")
    assert mass["explicit"].iloc[0] == pytest.approx(run("lapse", model)["scr_mass_ordered"])
    discount = opening_company(model).curves.basic[1:25]
    assert result["risk_margin_mass"] == pytest.approx(0.06 * mass["explicit"] @ discount)
    margins = with_grid_points(result.tables["scr"], range(24))["risk_margin"]
    assert margins.query("method == 'grid_points'")["error"].abs().max() < 1e-12


EDGES = {
    "no volatility": load_model("surrender-2018", QUICK | {"market.sigma_r": 0, "market.sigma_s": 0}),
    "negative rates": load_model("surrender-2018", QUICK | {"market.r0": -0.02, "market.theta": -0.01}),
    "one cohort": with_cohorts([2010]),
    "one year left": with_cohorts([1993]),
    "one young cohort": with_cohorts([2016]),
    "everyone leaves": load_model("surrender-2018", QUICK | {"lapse.rates": [1.0]}),
    "all stocks": load_model("surrender-2018", QUICK | {"management.stock_ratio": 1, "assets.stock_ratio": 1}),
    "insolvent": load_model("surrender-2018", QUICK | {"assets.basis": "actual", "assets.stock_market_value": 1e6}),
}


@pytest.mark.parametrize("analysis", ["balance-sheet", "lapse", "projection"])
@pytest.mark.parametrize("edge", EDGES)
def test_edge_cases_give_finite_results(edge, analysis):
    result = run(analysis, EDGES[edge])
    undefined = [name for name in result.figures if not np.isfinite(result[name])]
    assert undefined == ["bond_duration"] * ((edge, analysis) == ("all stocks", "balance-sheet"))
    assert [check.name for check in result.checks if not check.passed] == []


def test_without_volatility_options_have_no_time_value():
    result = run("balance-sheet", EDGES["no volatility"])
    assert result["tvfog"] == pytest.approx(0, abs=1e-4)
    assert run("balance-sheet", EDGES["insolvent"])["bof"] < -50e6


def test_assumptions_about_the_future_leave_the_opening_balance_sheet_alone():
    model = load_model("surrender-2018", QUICK)
    changes = {"market.r0": 0.03, "management.target_return": 0.2, "management.stock_ratio": 0.2, "lapse.level": 2}
    before, after = (opening_company(each) for each in (model, with_values(model, changes)))
    assert after.fund.tolist() == before.fund.tolist()
    assert after.points.tolist() == before.points.tolist()
    assert after.administration == before.administration


@pytest.mark.parametrize("preset", ["surrender-2018", "going-concern-2014", "capital-efficiency-2015"])
def test_a_preset_holds_its_stock_ratio_on_its_own_curve(preset):
    company = opening_company(load_model(preset))
    assert company.balance("stocks") / company.assets == pytest.approx(company.model.assets.stock_ratio, rel=1e-6)
