"""Unit-linked policies in the company's yearly steps, against the monthly model."""

import pytest

from alm_engine import load_model, run
from tests.participating.books import bare_book

RATE, POLICIES, TERM = 0.04, 10_000, 30


def monthly_model(preset):
    """The paper's policy without what only the monthly model has: lapse fees, 110% of the fund, acquisition costs."""
    values = {"death_benefit_fund": 1.0, "acquisition_charge": 0.0, "lapse.fees": [0.0], "regime": "2016"}
    values |= {"market.r0": RATE, "market.theta": RATE, "market.sigma_r": 0.0}
    return load_model(
        preset, {f"unit_linked.{key}": value for key, value in values.items()} | {"simulation.paths": 4096}
    )


def yearly_model(book):
    insured, single = book.total_premiums, book.premium_type == "single"
    tariff = {"product": "unit-linked", "gamma": 12 * book.fixed_charge / insured, "kickback": book.market.kickback}
    tariff |= {"fund_charge": 1 - (1 - book.variable_charge) ** 12, "fund_fee": book.market.fund_fee}
    point = {"policies": POLICIES, "age": book.age, "term": TERM, "elapsed": 0, "sum_insured": insured, "fund": 0}
    values = {
        "market": {"r0": RATE, "theta": RATE, "sigma_r": 0.0, "sigma_s": book.market.sigma_s},
        "mortality": {"best_estimate_factor": book.mortality_factor},
        "lapse.rates": book.lapse.rates,
        "costs.per_policy": 12 * book.fixed_expense,
        "costs.inflation": book.expense_inflation,
        "management.risk_share": book.risk_sharing,
        "management.other_share": book.expense_sharing,
        "simulation.paths": 4096,
    }
    return bare_book(tariff, point | {"premium_term": 1 if single else TERM}, values=values)


@pytest.mark.parametrize(("preset", "gap"), [("unit-linked-2010", 0.026), ("unit-linked-2010-regular", 0.073)])
def test_future_profits_differ_by_the_gap_that_the_manual_states(preset, gap):
    model = monthly_model(preset)
    monthly, yearly = run("unit-linked", model), run("balance-sheet", yearly_model(model.unit_linked))
    assert yearly["pvfp"] / monthly["pvfp"] - 1 == pytest.approx(gap, abs=0.003)
