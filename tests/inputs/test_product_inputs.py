"""Bad input about the products is named at its field."""

import pytest

from alm_engine import InputError, run, with_values
from tests.participating.books import RIDERS, annuitants, mixed_book

DEFERRED, IN_PAYMENT, TERM, FUNDS = (f"portfolio.points.{row}" for row in (1, 3, 4, 5))
TABLE = "mortality.annuity_table"
STRESSED = {"stress": "up", "reserves": [9e5], "benefits": [9e5]}


@pytest.mark.parametrize(
    ("values", "place", "words"),
    [
        ({f"{DEFERRED}.annuity": None}, f"{DEFERRED}.annuity", "give the guaranteed annuity"),
        ({f"{DEFERRED}.term": -2}, f"{DEFERRED}.term", "from 0 to 80"),
        ({f"{DEFERRED}.sum_insured": 1000}, f"{DEFERRED}.sum_insured", "must be empty"),
        ({f"{TERM}.guarantee_years": 5}, f"{TERM}.guarantee_years", "annuities only"),
        ({f"{FUNDS}.fund": None}, f"{FUNDS}.fund", "is empty"),
        ({f"{IN_PAYMENT}.elapsed": 80}, f"{IN_PAYMENT}.elapsed", "age above 121"),
        ({"tariffs.0.lump_sum": 0.3}, "tariffs.0.lump_sum", "annuity tariffs only"),
        ({TABLE: {"male": [0.01] * 100}}, f"{TABLE}.male", "ends too early, at age 99"),
        ({TABLE: {"male": [0.01] * 121, "male_trend": [0.01] * 90}}, f"{TABLE}.male_trend", "ends too early"),
        ({TABLE: {"male": [0.01] * 121}}, TABLE, "has no female rate"),
        ({TABLE: {sex: [0.01] * 60 + [1.0] for sex in ("male", "female")}}, TABLE, "ends too early"),
        ({TABLE: {sex: [0.01] * 70 + [1.0] for sex in ("male", "female")}}, TABLE, f"annuitant of {IN_PAYMENT} is 72"),
        (annuitants(*[0.01] * 50), TABLE, "has no"),
        ({"cash_flows.0.benefits.1": 6e4}, "cash_flows.0.reserves.1", "does not roll forward"),
        ({"cash_flows.0.surplus": [24e3, 2e4, 3e4]}, "cash_flows.0.reserves.2", "does not roll forward"),
        ({"cash_flows.0.premiums": [1.0]}, "cash_flows.0.premiums", "needs 3 amounts"),
        ({"cash_flows": [RIDERS | {"stressed": [STRESSED]}]}, "cash_flows.0.stressed.0.reserves.0", "opening reserve"),
    ],
)
def test_bad_input_is_named_and_leaves_the_model(values, place, words):
    model = mixed_book()
    with pytest.raises(InputError) as refused:
        run("balance-sheet", with_values(model, values))
    (problem,) = refused.value.problems
    assert problem.place == place
    assert words in problem.message
    assert model == mixed_book()
