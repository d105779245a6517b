"""Stay or leave after a change of rates (Feodoria and Förstemann 2015, section 3). Rates are continuous."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from alm_engine.analyses.result import Check
from alm_engine.execution.compiled import Array
from alm_engine.inputs.run_risk import Game

POINTS = 81
LEAST_SPAN = 0.04  # of the rates tabulated
ROUNDING = 1e-12  # relative


class Policy(NamedTuple):
    surrender_value: float  # at t: K* exp(lambda (t - t_j) R_j)
    maturity_value: float  # the same at T
    bond: float  # what the premium's zero bond pays at T


def _policy(game: Game, premium: float, sold: float, rate: float, share: float) -> Policy:
    saved = (1 - game.commission) * premium
    return Policy(
        saved * math.exp(share * rate * (game.shock_time - sold)),
        saved * math.exp(share * rate * (game.maturity - sold)),
        saved * math.exp(rate * (game.maturity - sold)),
    )


def policies(game: Game) -> tuple[Policy, Policy]:
    return (
        _policy(game, game.first_premium, 0.0, game.first_rate, game.first_share),
        _policy(game, game.second_premium, game.second_time, game.second_rate, game.second_share),
    )


def _final_assets(game: Game, *held: Policy) -> float:
    return game.equity * math.exp(game.first_rate * game.maturity) + sum(policy.bond for policy in held)


def run_rate(game: Game, holders: int) -> float:
    """The rate R from which the assets A_T exp(-(T - t) R) fall short of the surrender values."""
    held = policies(game)[:holders]
    owed = sum(policy.surrender_value for policy in held)
    return math.log(_final_assets(game, *held) / owed) / (game.maturity - game.shock_time)


def _pair(name: str, own: Policy, other: Policy, assets: float, growth: Array) -> dict[str, Array]:
    """One of two policyholders. If both leave and the assets fall short, they share in proportion to their claims."""
    own_claim, other_claim = own.surrender_value * growth, other.surrender_value * growth
    return {
        f"{name}_both_stay": np.full_like(growth, own.maturity_value),
        f"{name}_leaves_alone": np.minimum(own_claim, assets),
        f"{name}_stays_alone": np.clip(assets - other_claim, 0.0, own.maturity_value),
        f"{name}_both_leave": own_claim * np.minimum(assets / (own_claim + other_claim), 1.0),
    }


def payoffs(game: Game, rates: Array) -> pd.DataFrame:
    """What each choice is worth at T. A leaver reinvests at the new rate."""
    first, second = policies(game)
    growth, assets = np.exp((game.maturity - game.shock_time) * rates), _final_assets(game, first, second)
    single = {
        "rate": rates,
        "single_stays": first.maturity_value,
        "single_leaves": np.minimum(first.surrender_value * growth, _final_assets(game, first)),
    }
    pair = _pair("first", first, second, assets, growth) | _pair("second", second, first, assets, growth)
    return pd.DataFrame(single | pair)


def payoff_table(game: Game) -> pd.DataFrame:
    """From a rate of 0 to well beyond both run rates, which are among the rows."""
    thresholds = [run_rate(game, 1), run_rate(game, 2)]
    return payoffs(game, np.union1d(np.linspace(0.0, max(2 * max(thresholds), LEAST_SPAN), POINTS), thresholds))


def equilibrium_check(game: Game, table: pd.DataFrame) -> Check:
    beyond = table[table["rate"] > run_rate(game, 2)]

    def no_worse(leaving: str, staying: str) -> pd.Series:
        return beyond[leaving] >= beyond[staying] * (1 - ROUNDING)

    starts = no_worse("first_leaves_alone", "first_both_stay") | no_worse("second_leaves_alone", "second_both_stay")
    follow = no_worse("first_both_leave", "first_stays_alone") & no_worse("second_both_leave", "second_stays_alone")
    holds = starts & follow
    return Check(
        "Beyond the run rate one policyholder gains by leaving first, and the other by following",
        bool(holds.all()),
        f"True at {holds.sum()} of {len(holds)} rates",
    )
