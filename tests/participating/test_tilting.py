import numpy as np
import pytest

from alm_engine import load_model, with_values
from alm_engine.estimates import estimate, weighted_batches
from alm_engine.market.sampling import Sampler
from alm_engine.participating import valuation
from alm_engine.participating.opening import opening_company
from alm_engine.participating.stresses import BASE


@pytest.mark.parametrize("method", ["sobol", "antithetic", "plain"])
def test_weights_undo_the_tilt(method):
    sampler = Sampler(method, 65_536, seed=3, dimensions=2, tilt=1.0)
    batches = [np.hstack(list(sampler.chunks(batch))) for batch in range(16)]
    weights, first = np.array([sampler.weights(each) for each in batches]), np.array([each[0] for each in batches])
    assert first.mean() == pytest.approx(-1, abs=0.02)
    found = estimate(weighted_batches((weights * np.exp(-2 * first)).sum(axis=1), weights.sum(axis=1)))
    assert found.value == pytest.approx(np.exp(2), abs=4 * found.se)
    assert found.se < 0.01 * found.value  # untilted and plain, it is 2.9%


def test_a_long_book_keeps_its_value_with_less_error_and_that_error_is_honest(monkeypatch):
    def over_seeds():
        book = load_model("muster-leben-2025", {"simulation.paths": 512})
        companies = [opening_company(with_values(book, {"simulation.seed": seed})) for seed in range(24)]
        return np.array([estimate(valuation.value(each, [BASE])["shareholders"][0]) for each in companies]).T

    values, errors = over_seeds()
    monkeypatch.setattr(valuation, "valuation_sampler", valuation.sampler_for)
    untilted, _ = over_seeds()
    assert values.mean() == pytest.approx(untilted.mean(), abs=3 * np.hypot(values.std(), untilted.std()) / 24**0.5)
    assert values.std() < 0.7 * untilted.std()
    assert 0.6 < values.std(ddof=1) / np.sqrt(np.mean(errors**2)) < 1.5


def test_endowments_keep_the_paths_of_release_1():
    company = opening_company(load_model("sample-2025"))
    assert valuation.valuation_sampler(company) == valuation.sampler_for(company)
