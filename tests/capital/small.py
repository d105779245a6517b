"""A company that is quick to value: few policies, actual holdings of EUR 100 million, and no dynamic lapses."""

from alm_engine import with_values
from alm_engine.inputs.model import parse_model

MILLION = 1e6
POINT = {"policies": 2500, "age": 40, "term": 20, "elapsed": 12, "sum_insured": 60_000, "tariff": "K"}
SMALL = parse_model(
    {
        "tariffs": [{"name": "K", "pricing_rate": 0.0175, "alpha": 0.025, "beta": 0.04}],
        "portfolio": {"basis": "in-force", "points": [POINT]},
        "market": {
            "model": "hull-white",
            "kappa": 0.03,
            "sigma_r": 0.008,
            "curve": {"spot": [0.025], "spot_with_va": [0.027]},
        },
        "assets": {
            "basis": "actual",
            "bonds": [{"nominal": 90e6, "coupon": 0.025, "term": 8, "credit_class": "government"}],
            "stock_book_value": 10e6,
            "stock_market_value": 10e6,
        },
        "management": {"emergency_withdrawals": False},
        "lapse": {"rates": [0.03], "sensitivity": 0},
        "costs": {"basis": "per-policy"},
        "simulation": {"paths": 256},
    }
)


def small(values):
    return with_values(SMALL, values)


def bond(millions, **more):
    return {"nominal": millions * MILLION, "coupon": 0.025, "term": 8, "credit_class": "government"} | more
