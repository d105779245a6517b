"""Instant shocks: what they move, what they leave, and the identities after them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from alm_engine import load_model, with_values
from alm_engine.inputs.shocks import Shock
from alm_engine.market.curves import forward_rates, from_spot, spot_rates
from alm_engine.participating.opening import opening_company
from alm_engine.participating.run_off import run_off
from alm_engine.participating.shocks import shocked
from alm_engine.participating.statutory import imbalance, opening_items, statutory_items
from alm_engine.participating.steps.layout import PAYING
from alm_engine.participating.stresses import BASE, Stress
from alm_engine.participating.valuation import trace_certain, value_certain
from alm_engine.regulation.smith_wilson import smith_wilson
from tests.companies import models, rates
from tests.participating.test_identities import rounding

SAMPLE, MIXED = load_model("sample-2025"), load_model("muster-leben-2025")
RANGES = {name: rates(-1, 1) for name in ("equity", "property", "lapses", "mortality", "annuity_mortality", "costs")}
RANGES |= {name: rates(-0.02, 0.02) for name in ("rates", "spread", "government_spread", "ufr")}
SHOCKS = st.builds(Shock, **RANGES, mass_lapse=rates(0, 0.95))


def after(model, **sizes):
    return opening_company(with_values(model, {"shock": sizes}))


def certain(company, stress=BASE):
    return {name: values[0] for name, values in value_certain(company, [stress]).items()}


@settings(max_examples=60)
@given(models(), SHOCKS, st.booleans())
def test_the_identities_hold_after_shocks_at_any_date(model, shock, later):
    dates = run_off(opening_company(model))
    company = shocked(dates[later * len(dates) // 2], shock)
    values, items = certain(company), opening_items(company)
    assert values["shareholders"] + values["best_estimate"] == pytest.approx(company.assets, abs=rounding(company))
    assert abs(imbalance(items)) <= rounding(company)
    assert min(items[name] for name in ("free_rfb", "terminal_bonuses", "zzr")) >= -rounding(company)
    assert np.abs(imbalance(statutory_items(trace_certain(company).fund.__getitem__))).max() <= rounding(company)


@pytest.mark.parametrize("model", [SAMPLE, MIXED], ids=lambda model: model.name)
def test_only_a_mass_lapse_changes_the_books(model):
    before, hit = (
        opening_items(each) for each in (opening_company(model), after(model, **dict.fromkeys(RANGES, -0.01)))
    )
    assert hit | {"unit_funds": 0, "unit_reserves": 0} == before | {"unit_funds": 0, "unit_reserves": 0}


def test_equities_and_property_fall_each_by_its_own_shock():
    model = with_values(MIXED, {"assets.property_share": 0.4})
    before, hit = opening_company(model), after(model, equity=-0.25, property=-0.1)
    stocks, share = before.balance("stocks"), hit.property_share
    assert hit.balance("stocks") * share == pytest.approx(0.4 * 0.9 * stocks)
    assert hit.balance("stocks") * (1 - share) == pytest.approx(0.6 * 0.75 * stocks)
    assert before.total("unit_fund") - hit.total("unit_fund") == pytest.approx(0.25 * before.linked_equities)
    assert before.linked_equities > 0


def test_smith_wilson_gives_eiopas_curve_from_its_liquid_rates(shared):
    """31 March 2023. The published rates are rounded to 0.1 bp, and come from swaps at fewer terms."""
    published = np.genfromtxt(shared / "data/eiopa/osm_LEG_Curves_no_VA.csv", delimiter=",", skip_header=1)[:, 1]
    assert spot_rates(smith_wilson(from_spot(published[:20]), 0.0345))[:150] == pytest.approx(published, abs=5e-5)


@pytest.mark.parametrize("regime", ["2016", "2027"])
@pytest.mark.parametrize(("move", "ufr"), [(0.01, 0.0), (-0.01, 0.0), (0.0, -0.005)])
def test_liquid_rates_and_the_ultimate_forward_rate_move_apart(regime, move, ufr):
    model = with_values(SAMPLE, {"regime": regime, "market.volatility_adjustment": True})
    before, hit = opening_company(model), after(model, rates=move, ufr=ufr)
    for curve in ("basic", "valuation"):
        old, new = getattr(before.curves, curve), getattr(hit.curves, curve)
        assert (spot_rates(new) - spot_rates(old))[:20] == pytest.approx(move, abs=1e-9)
        assert forward_rates(new)[120] - forward_rates(old)[120] == pytest.approx(ufr, abs=1e-5)
    assert hit.assets == pytest.approx(opening_company(with_values(model, {"market.shift": move})).assets, rel=1e-12)


def test_the_liquid_rates_end_where_the_curve_says():
    model = with_values(SAMPLE, {"market.curve.last_liquid_point": 50})
    moves = spot_rates(after(model, rates=0.01).curves.basic) - spot_rates(opening_company(model).curves.basic)
    assert moves[:50] == pytest.approx(0.01, abs=1e-9)
    assert moves[149] < 0.005


def test_a_spread_discounts_the_bonds_of_its_kind():
    bonds = [{"nominal": 1e9, "coupon": 0.0, "term": 10, "credit_class": name} for name in ("government", "BBB")]
    curve = {"spot": [0.02] * 30}
    model = with_values(SAMPLE, {"assets.basis": "actual", "assets.bonds": bonds, "market.curve": curve})
    hit = after(model, spread=0.01, government_spread=0.002)
    assert hit.bonds.values(hit.curves.valuation) == pytest.approx([1e9 / 1.022**10, 1e9 / 1.03**10])


@pytest.mark.parametrize(
    ("sizes", "stress"),
    [
        ({"lapses": 0.5}, Stress(lapse_factor=1.5)),
        ({"mortality": 0.15}, Stress(death_factor=1.15)),
        ({"costs": 0.1}, Stress(expense=0.1)),
    ],
)
def test_a_lasting_shock_is_worth_what_the_same_stress_is(sizes, stress):
    expected, base = (certain(opening_company(SAMPLE), each) for each in (stress, BASE))
    found = certain(after(SAMPLE, **sizes))
    for name in ("shareholders", "guaranteed"):
        assert found[name] == pytest.approx(expected[name], rel=1e-12)
    assert found["guaranteed"] != pytest.approx(base["guaranteed"], rel=1e-4)


def test_longer_lives_hit_the_annuities_alone():
    before = opening_company(MIXED)
    annuities = np.array([policy.product == "annuity" for policy in before.policies])
    expected = before.policy_years["death_rate"] * np.where(annuities, 0.8, 1.0)
    assert after(MIXED, annuity_mortality=-0.2).policy_years["death_rate"] == pytest.approx(expected)


def test_a_mass_lapse_pays_what_the_stress_of_the_standard_formula_pays():
    before = opening_company(with_values(MIXED, {"management.emergency_withdrawals": False}))
    hit, today = shocked(before, Shock(mass_lapse=0.3)), before.policy_years[0]
    stay = (today["step"] == PAYING) | (today["is_class"] > 0)
    assert hit.points["policies"] == pytest.approx(before.points["policies"] * np.where(stay, 1.0, 0.7))
    stressed, rest = (trace_certain(*each).fund["paid_out"][0] for each in ((before, Stress(mass_lapse=0.3)), (hit,)))
    assert before.assets - hit.assets == pytest.approx(stressed - rest + 0.3 * before.total("unit_fund"), rel=1e-12)
    assert hit.balance("cash") == pytest.approx(before.balance("cash"), abs=1e-3)
    assert 0.7 * before.balance("zzr") < hit.balance("zzr") < before.balance("zzr")


@pytest.mark.parametrize(
    ("rule", "price", "share"),
    [("buffered", 2.0, 1.0), ("buffered", 0.9, 0.8), ("direct", 2.0, 0.9), ("direct", 0.9, 0.0)],
)
def test_the_result_of_a_mass_lapse_is_shared_like_a_years(rule, price, share):
    """A buffered loss is shared as past surplus was."""
    bond = {"nominal": 1e6, "coupon": 0.0, "term": 5, "market_value": price * 1e6}
    point = {"policies": 100, "age": 30, "term": 20, "elapsed": 10, "sum_insured": 1e4, "premium": 0.0}
    portfolio = {"basis": "in-force", "points": [point], "free_rfb": 5e4, "past_participation": 0.8}
    values = {"portfolio": portfolio, "assets": {"basis": "actual", "bonds": [bond]}, "zzr.enabled": False}
    before = opening_company(with_values(SAMPLE, values | {"costs": {"basis": "charges"}, "management.surplus": rule}))
    years = before.policy_years.copy()
    years["surrender_value_start"] = years["reserve_start"]
    hit = shocked(replace(before, policy_years=years), Shock(mass_lapse=0.2))
    realised = 0.2 * before.total("reserve_start") * (1 - 1 / price)
    assert hit.balance("free_rfb") - before.balance("free_rfb") == pytest.approx(share * realised, abs=1e-6)
    assert hit.balance("equity") - before.balance("equity") == pytest.approx((1 - share) * realised, abs=1e-6)
