"""A group's average policy, in each way of rounding it to whole years."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from math import ceil, floor
from typing import Any

import numpy as np

from alm_engine.inputs.business import LONGEST_GUARANTEE
from alm_engine.inputs.limits import MAX_AGE, MAX_TERM
from alm_engine.readers.policies.benefits import AMOUNT_FIELDS
from alm_engine.readers.tables.sheets import Cells

Members = dict[str, Cells]  # a group's rows, by field
Point = dict[str, Any]
SHAPE = ("age", "term", "elapsed", "premium_term", "guarantee_years", "monthly")
_OLDEST_ENTRY = 100


def _either_side(mean: float) -> list[int]:
    return sorted({floor(round(mean, 9)), ceil(round(mean, 9))})


def _amounts(members: Members) -> Point:
    """They keep the group's totals."""
    policies, point = members["policies"], {}
    for name in ("paid", *AMOUNT_FIELDS):
        values = np.nan_to_num(members[name])
        mean = np.clip(np.average(values, weights=policies), values.min(), values.max())
        point[name] = np.nan if np.isnan(members[name]).all() else float(mean)
    point["sum_insured"] = np.maximum(point["sum_insured"], 1.0)
    return point | {name: members[name][0] for name in ("tariff", "sex", "row")} | {"policies": policies.sum()}


def _in_payment(members: Members) -> Iterator[Point]:
    mean, since = partial(np.average, weights=members["weight"]), members["elapsed"] - members["term"]
    certain = mean(np.maximum(members["guarantee_years"] - since, 0))
    for age, left in product(_either_side(mean(members["age"] + members["elapsed"])), _either_side(certain)):
        behind = max(round(mean(since)), min(members["elapsed"][0], 1))
        behind = min(max(min(behind, LONGEST_GUARANTEE - left), age - _OLDEST_ENTRY), age)
        guarantee = min(behind + left, LONGEST_GUARANTEE) if left else 0
        yield {"age": age - behind, "term": 0, "elapsed": behind, "premium_term": 0, "guarantee_years": guarantee}


def _running(members: Members) -> Iterator[Point]:
    ages, terms, elapsed, premium_terms = (members[name] for name in ("age", "term", "elapsed", "premium_term"))
    mean, paying, due = partial(np.average, weights=members["weight"]), elapsed[0] < premium_terms[0], [0]
    if paying:
        due = _either_side(np.average(premium_terms - elapsed, weights=members["policies"] * members["paid"] + 1e-300))
    for left, premiums_left, today in product(
        _either_side(mean(terms - elapsed)), due, _either_side(mean(ages + elapsed))
    ):
        behind = min(round(mean(elapsed)), MAX_TERM - left)
        age = max(
            min(max(today - behind, ages.min()), min((ages + terms).max(), MAX_AGE) - behind - left, _OLDEST_ENTRY), 0
        )
        years = 1 if premium_terms[0] == 1 else behind + min(premiums_left, left) if paying else 0
        shape = {"age": age, "term": behind + left, "elapsed": behind, "premium_term": years}
        yield shape | {"guarantee_years": round(mean(members["guarantee_years"]))}


def roundings(members: Members) -> list[Point]:
    """A group keeps the tariff's premium only if its members are one contract."""
    point = _amounts(members)
    if not any(np.ptp(members[name].astype(int)) for name in SHAPE):
        premium = np.nan if np.isnan(members["premium"]).all() else point["paid"]
        return [point | {name: members[name][0] for name in SHAPE} | {"premium": premium}]
    shapes = _in_payment(members) if members["elapsed"][0] >= members["term"][0] else _running(members)
    often = _either_side(np.average(members["monthly"], weights=members["weight"]))
    return [
        point | shape | {"monthly": bool(monthly), "premium": point["paid"] if shape["premium_term"] else 0.0}
        for shape, monthly in product(shapes, often)
    ]
