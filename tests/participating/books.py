"""Small invented books with round numbers, whose values can be worked out by hand."""

import numpy as np

from alm_engine import load_model, with_values
from alm_engine.inputs.model import parse_model

TARIFFS = [
    {"name": "Endowment", "pricing_rate": 0.0275, "alpha": 0.04, "beta": 0.04, "alpha_gamma": 0.001},
    {"name": "Annuity", "product": "annuity", "pricing_rate": 0.0225, "alpha": 0.04, "beta": 0.04, "lump_sum": 0.4}
    | {"gamma_annuity": 0.015, "alpha_gamma": 0.005},
    {"name": "New annuity", "product": "annuity", "pricing_rate": 0.009, "alpha": 0.025, "beta": 0.05, "lump_sum": 0.3}
    | {"conversion": "better-factor", "guaranteed_factor": 25.0, "death_benefit": "account", "male_share": 0.4}
    | {"alpha_gamma": 0.005},
    {"name": "Term", "product": "term", "pricing_rate": 0.009, "alpha": 0.025, "beta": 0.05, "alpha_gamma": 0.0001},
    {
        "name": "Funds",
        "product": "unit-linked",
        "pricing_rate": 0.0,
        "alpha": 0.025,
        "beta": 0.05,
        "alpha_gamma": 0.0005,
    }
    | {"equity_share": 0.8, "fund_charge": 0.003, "fund_fee": 0.012, "kickback": 0.004},
]
POINTS = {
    "endowment": {"tariff": "Endowment", "age": 35, "term": 30, "elapsed": 20, "sum_insured": 40000}
    | {"bonus_reserve": 2000, "terminal_bonus": 500},
    "deferred": {"tariff": "Annuity", "age": 45, "term": 22, "elapsed": 16, "annuity": 2400, "guarantee_years": 10}
    | {"bonus_reserve": 1500, "terminal_bonus": 400},
    "better-factor": {"tariff": "New annuity", "age": 52, "term": 15, "elapsed": 6, "annuity": 1800, "monthly": True},
    "in-payment": {"tariff": "Annuity", "age": 50, "term": 15, "elapsed": 22, "annuity": 3000, "sex": "female"},
    "term": {"tariff": "Term", "age": 40, "term": 20, "elapsed": 6, "sum_insured": 150000},
    "unit-linked": {"tariff": "Funds", "age": 40, "term": 25, "elapsed": 8, "sum_insured": 30000, "fund": 11000},
}
RIDERS = {
    "name": "Riders",
    "guaranteed_rate": 0.02,
    "reserves": [1e6, 8e5, 4e5],
    "premiums": [2e5, 2e5, 1e5],
    "benefits": [4e5, 6e5, 5e5],
}

# With `mixed_book`: holdings that fit its size, a volatility adjustment, and every management rule.
MANAGED = {
    "assets": {"basis": "actual", "bonds": [{"nominal": 6e7, "coupon": 0.04, "term": term} for term in (3, 14)]}
    | {"stock_book_value": 1.2e7, "stock_market_value": 1.4e7, "property_book_value": 8e6}
    | {"property_market_value": 1e7, "cash": 3e6, "other_assets": 2e6, "other_liabilities": 1e6},
    "market.volatility_adjustment": True,
    "management": dict.fromkeys(("write_ups", "realise_bond_gains", "equity_return_excluded"), True)
    | dict.fromkeys(("declares_ahead", "valuation_reserves", "dividend_block"), True)
    | {"dividend_yield": 0.02, "rent_yield": 0.03, "bond_term": 20, "target_duration": 9, "emergency_trigger": 0.2},
}


def bare_book(tariff, point, rates=(0.0,), values=None):
    """One policy without costs, lapses, deaths, equity or bonuses. Its assets earn these yearly rates for certain."""
    forward = [*rates, *[rates[-1]] * 5]
    spot = np.cumprod(np.add(1, forward)) ** (1 / np.arange(1, len(forward) + 1)) - 1
    shares = dict.fromkeys(("investment_share", "risk_share", "other_share", "equity_ratio", "stock_ratio"), 0.0)
    data = {
        "tariffs": [{"name": "T", "pricing_rate": 0.0, "alpha": 0.0, "beta": 0.0} | tariff],
        "portfolio": {"basis": "in-force", "points": [{"tariff": "T", "policies": 1} | point], "free_rfb": 0},
        "mortality": {"table": {"male": [0.0] * 121}},
        "market": {"model": "hull-white", "sigma_r": 0.0, "sigma_s": 0.0, "curve": {"spot": spot.tolist()}},
        "assets": {"stock_ratio": 0.0, "bonds": [{"nominal": 1, "coupon": rates[0], "term": 1}]},
        "management": shares | {"surplus": "direct", "bond_term": 1},
        "costs": {"basis": "per-policy", "per_policy": 0.0, "commission": 0.0},
        "stresses": {"mass_lapse_timing": "immediate"},
        "simulation": {"paths": 256},
    }
    return with_values(parse_model(data), values or {})


def annuitants(*rates, first_age=65):
    """A table without a trend, from this age until all die."""
    return {"mortality.annuity_table": {"first_age": first_age, "male": [*rates, 1.0]}}


def mixed_book(parts=(*POINTS, "class"), values=None):
    """A thousand policies of each part, in the market and under the rules of `sample-2025`."""
    book = {
        "tariffs": TARIFFS,
        "portfolio.basis": "in-force",
        "portfolio.points": [POINTS[part] | {"policies": 1000} for part in parts if part != "class"],
        "cash_flows": [RIDERS] * ("class" in parts),
        "new_business": {"tariff": "Endowment", "policies": 100, "age": 35, "term": 25, "sum_insured": 30000},
        "costs.basis": "per-policy",
        "lapse.paid_up_rates": [0.02],
        "lapse.lump_sum_sensitivity": 5,
        "simulation.paths": 256,
    }
    return with_values(load_model("sample-2025"), book | {"cohorts": []} | (values or {}))
