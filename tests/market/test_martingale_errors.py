import pytest

from alm_engine import load_model
from alm_engine.analyses.checks import STANDARD_ERRORS
from alm_engine.market.curves import quoted_curves
from alm_engine.market.martingale import martingale_table, scenario_paths
from alm_engine.market.sampling import Sampler
from alm_engine.market.scenarios import FACTORS

MARKET, YEARS = load_model("muster-leben-2025").market, 86


def outliers(paths):
    table = martingale_table(paths)
    return ((table["ratio"] - 1).abs() > STANDARD_ERRORS * table["se"] + 1e-9).sum()


@pytest.mark.parametrize("seed", range(6))
def test_a_long_horizon_raises_no_false_alarm_but_an_error_of_one_per_cent_does(seed):
    paths = scenario_paths(MARKET, quoted_curves(MARKET).basic, Sampler("sobol", 1024, seed, FACTORS * YEARS), YEARS)
    assert outliers(paths) == 0
    paths["cash"][1:] *= 1.01
    assert outliers(paths) > 0
