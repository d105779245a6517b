"""The shortcuts of the full calculation: fewer paths, screened segmentations and the risk margin's grid."""

from dataclasses import replace

import numpy as np
import pytest

from alm_engine import load_model, with_values
from alm_engine.analyses.solvency.change import COMPARED, NO_BASE, beside, change
from alm_engine.analyses.solvency.runs import ratio, rough
from alm_engine.capital.future import at_each_date, future, on_future_paths
from alm_engine.capital.modules import underwriting
from alm_engine.capital.requirement import requirement, risk_margin
from alm_engine.capital.segmentation import Segmenter
from alm_engine.estimates import as_batches, estimate, replicates, with_error
from alm_engine.execution import runtime
from alm_engine.participating.opening import opening_company
from alm_engine.participating.run_off import run_off
from tests.participating.books import mixed_book

SEEDS = 12
MARKETS = {"rising": {}, "falling": {"market.r0": 0.06, "market.theta": 0.01}}


@pytest.mark.slow
@pytest.mark.parametrize("paths", [rough, lambda model: model], ids=["first", "final"])
def test_errors_are_the_spread_over_seeds_of_figures_and_of_changes(paths):
    """With 12 seeds an honest error lies within a factor of 2 of the spread, but for one case in 300.

    The risk margin's error also holds that of its grid, which no seed changes, so it may exceed the spread.
    """
    results = []
    for seed in range(SEEDS):
        base = mixed_book(values={"simulation.seed": seed})
        results.append(beside(ratio(paths(base)), ratio(paths(with_values(base, {"market.shift": -0.005})))))
    for name in (*COMPARED, *(f"change_{each}" for each in COMPARED)):
        values, errors = np.array([(each[name], each.figures[name].se) for each in results]).T
        assert (0 if "risk_margin" in name else 0.5) < values.std(ddof=1) / np.sqrt(np.mean(errors**2)) < 2, name


@pytest.mark.parametrize("market", MARKETS.values(), ids=MARKETS)
@pytest.mark.parametrize("date", [0, 5, 12])
def test_a_screened_segmentation_finds_the_loss_of_the_full_one(market, date):
    company = run_off(opening_company(load_model("surrender-2018", {"simulation.paths": 1024} | market)))[date]
    full = Segmenter(company, screens=False)
    best = {name: estimate(full.loss(name, selection)) for name, selection in full.select("ordered").items()}
    for name, selection in Segmenter(company).select("ordered").items():
        assert full.loss(name, selection).mean() >= best[name].value - best[name].se / 4, name
    shortened = Segmenter(company, largest_only=True).select("ordered")
    largest = max(best.values())
    assert max(full.loss(*found).mean() for found in shortened.items()) >= largest.value - largest.se / 4


def test_the_grid_gives_the_margin_of_every_date_within_its_error():
    company = opening_company(mixed_book())
    ahead, _ = future(company)
    companies = run_off(on_future_paths(company))
    every = [requirement(*each).scr for each in zip(companies, at_each_date(underwriting, companies), strict=True)]
    margin = estimate(as_batches(ahead.margin(company)))
    assert len(ahead.valued) < len(companies) / 2
    assert margin.value == pytest.approx(risk_margin(company, every)[-1], abs=2 * margin.se)


def test_without_sampling_error_the_grid_takes_every_date_that_counts():
    company = opening_company(mixed_book(("endowment", "class"), {"market.sigma_r": 0, "market.sigma_s": 0}))
    ahead, _ = future(company)
    assert list(ahead.valued) == list(range(len(ahead.scr)))


@pytest.mark.parametrize("parts", [("endowment", "term"), ("deferred", "in-payment")])
def test_the_risk_margin_is_the_same_with_and_without_the_volatility_adjustment(parts):
    without, adjusted = (ratio(mixed_book(parts, {"market.volatility_adjustment": on})) for on in (False, True))
    assert adjusted["risk_margin"] == pytest.approx(without["risk_margin"], rel=1e-6)
    assert adjusted["own_funds"] > without["own_funds"]


def test_the_ratio_is_the_same_on_any_number_of_threads():
    def on(threads, model):
        with runtime.using(replace(runtime.current(), threads=threads)):
            return ratio(model).to_json()

    for model in (mixed_book(), rough(mixed_book())):
        assert on(1, model) == on(5, model)


def test_a_further_error_adds_in_squares():
    values = replicates(np.repeat([1.0, 3.0], 8))
    before, after = estimate(as_batches(values)), estimate(as_batches(with_error(values, 0.7)))
    assert after == pytest.approx((before.value, np.hypot(before.se, 0.7)))


def test_a_base_that_cannot_be_valued_leaves_the_ratio():
    result = change(rough(mixed_book(("endowment",))), {"name": "Empty"})
    assert (result["change_ratio"], result.warnings[0]) == (0, NO_BASE)
