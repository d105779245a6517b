"""Accounting identities on random companies."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from alm_engine.capital.own_funds import going_concern
from alm_engine.capital.segmentation import costliest_mass_lapse
from alm_engine.capital.stresses import life_stresses
from alm_engine.participating.opening import opening_company
from alm_engine.participating.run_off import run_off
from alm_engine.participating.statutory import imbalance, opening_items, statutory_items
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import Options, trace_certain, trace_paths, value_certain
from tests.companies import models


def rounding(company):
    sizes = [p.contract.sum_insured or 30 * (p.contract.annuity or 0) or 1e6 for p in company.policies]
    return 1e-10 * np.dot(sizes, [p.contract.policies for p in company.policies])


def all_stresses(company):
    every_other = np.arange(len(company.points)) % 2 == 0
    stresses = life_stresses(company.regime)
    stresses["mass"] = costliest_mass_lapse(company, stresses["mass"])
    return [BASE, *(stress.on(every_other) for stress in stresses.values())]


@settings(max_examples=150)
@given(models(actual=True))
def test_assets_are_own_funds_plus_best_estimate_without_volatility(model):
    company = opening_company(model)
    for options in (Options(), Options(going_concern(company, "combined"))):
        values = value_certain(company, all_stresses(company), options)
        claims = values["shareholders"] + values["best_estimate"] + values["prefinancing"]
        assert claims == pytest.approx(company.assets, abs=rounding(company))


@settings(max_examples=100)
@given(models(actual=True))
def test_the_statutory_balance_sheet_balances_on_every_path(model):
    company = opening_company(model)
    items = trace_paths(company, statutory_items)
    assert abs(imbalance(opening_items(company))) <= rounding(company)
    assert np.abs(imbalance(items)).max() <= rounding(company)
    for name in ("free_rfb", "terminal_bonuses", "zzr", "late_bonuses"):
        assert items[name].min() >= -rounding(company), name
        assert name == "late_bonuses" or np.abs(items[name][-1]).max() <= rounding(company), name


@settings(max_examples=60)
@given(models(actual=True))
def test_discretionary_benefits_are_never_negative(model):
    company = opening_company(model)
    values = value_certain(company, all_stresses(company))
    assert (values["best_estimate"] - values["guaranteed"]).min() >= -rounding(company)


@settings(max_examples=60)
@given(models(actual=True))
def test_a_restart_continues_the_projection(model):
    company = opening_company(model)
    whole, dates = trace_certain(company).fund, run_off(company)
    later = dates[-1 if len(dates) < 4 else len(dates) // 3]
    forward = company.curves.at(later.date, model.market.model_copy(update={"model": "hull-white"}), 1)
    rest = trace_certain(replace(later, curves=forward)).fund
    for name in ("shareholder_flow", "claims", "free_rfb", "bond_book", "zzr"):
        assert rest[name] == pytest.approx(whole[name][later.date :], abs=rounding(company)), name
