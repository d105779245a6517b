"""The losses behind counterparty default and concentration risk, before future bonuses absorb any."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from alm_engine.execution.compiled import Array
from alm_engine.inputs.exposures import Counterparty
from alm_engine.regulation.regime import Default, Regime


def single_name(name: str) -> str:
    """Names that differ only in case or spacing are one."""
    return " ".join(name.casefold().split())


def loss_given_default(rule: Default, exposure: Counterparty) -> float:
    """Article 192."""
    share, weight = rule.loss_given_default.get(exposure.kind, (1.0, 0.0))
    least = rule.least_defaulted_loss * exposure.amount * (exposure.kind == "defaulted")
    return max(share * (exposure.amount + weight * exposure.risk_mitigation) - exposure.collateral, least)


def _probability(regime: Regime, exposure: Counterparty) -> float:
    if (exposure.kind, exposure.credit_class) == ("bank", "unrated"):
        return regime.default.unrated_bank
    return regime.default.probabilities[regime.credit_steps[exposure.credit_class]]


def loss_deviation(losses: Array, probabilities: Array) -> float:
    """Article 201: the standard deviation of the loss, from each name's loss given default and probability."""
    p, groups = np.unique(probabilities, return_inverse=True)
    weighted = p * (1 - p) * np.bincount(groups, losses)
    between = weighted @ (1 / (1.25 * np.add.outer(p, p) - np.outer(p, p))) @ weighted
    within = (1.5 * p * (1 - p) / (2.5 - p))[groups] @ losses**2
    return math.sqrt(between + within)


def type1_loss(regime: Regime, exposures: Sequence[Counterparty]) -> float:
    """Articles 199 and 200. A name's probability is the mean over its exposures, weighted by their losses."""
    rule = regime.default
    names: dict[str | int, Array] = defaultdict(lambda: np.zeros(2))
    for row, each in enumerate(exposures):
        if each.kind in rule.loss_given_default and (loss := loss_given_default(rule, each)) > 0:
            names[single_name(each.name) or row] += loss, loss * _probability(regime, each)
    if not names:
        return 0.0
    losses, expected = np.array(list(names.values())).T
    deviation, total = loss_deviation(losses, expected / losses), float(losses.sum())
    return next((multiple * deviation for limit, multiple in rule.multiples if deviation <= limit * total), total)


def type2_loss(regime: Regime, exposures: Sequence[Counterparty]) -> float:
    """Article 202."""
    rule = regime.default
    return sum(rule.type2[each.kind] * loss_given_default(rule, each) for each in exposures if each.kind in rule.type2)


def concentration_loss(regime: Regime, kind: str, values: Array, classes: Sequence[str], assets: float) -> float:
    """Articles 182 to 187, for one name's holdings of a kind: `covered` bonds, a `building`, or any other.

    The name's credit step is the mean by value, rounded up.
    """
    rule = regime.concentration
    if kind in ("covered", "building"):
        threshold, factor = getattr(rule, kind)
    else:
        step = np.average([regime.credit_steps[name] for name in classes], weights=values)
        threshold, factor = rule.by_step[math.ceil(round(step, 9))]
    return factor * max(float(values.sum()) - threshold * assets, 0.0)
