import pytest

from alm_dashboard.views.own_funds import tie
from alm_engine import load_model
from alm_engine.analyses.own_funds.items import own_funds
from alm_engine.analyses.solvency.change import change


@pytest.mark.parametrize(("reserve", "start"), [(False, "bof_run_off"), (True, "bof_gcr")])
def test_the_bridge_starts_at_the_pages_amount_and_adds_up_to_the_headline(reserve, start):
    counted = {"own_funds.going_concern_reserve": reserve, "own_funds.surplus_funds": True}
    model = load_model(
        "surrender-2018", counted | {"simulation.paths": 256, "tax.rate": 0.3, "own_funds.foreseeable_dividends": 1e5}
    )
    headline, page = change(model), own_funds(model)
    (chart,) = tie.view(headline, model).blocks
    *steps, end = chart.series[0].values
    assert steps[:2] == pytest.approx([page[start], page["surplus_funds"]], abs=1)
    assert [sum(steps), end] == pytest.approx([headline["eligible_own_funds"]] * 2, abs=1)
