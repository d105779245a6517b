"""A group's average policy, in each way of rounding it to whole years."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from math import ceil, floor
from typing import Any

import numpy as np

from alm_engine.inputs.business import LONGEST_GUARANTEE
from alm_engine.inputs.limits import MAX_TERM
from alm_engine.readers.policies.benefits import AMOUNT_FIELDS
from alm_engine.readers.tables.sheets import Cells

Members = dict[str, Cells]  # a group's rows, by field
Point = dict[str, Any]
SHAPE = ("age", "term", "elapsed", "premium_term", "guarantee_years", "monthly")
_OLDEST_ENTRY = 100


def _either_side(mean: float) -> list[int]:
    return sorted({floor(round(mean, 9)), ceil(round(mean, 9))})


def _rounded(years: Cells, weights: Cells) -> list[int]:
    return _either_side(np.average(years, weights=weights))


def _around(years: Cells, weights: Cells) -> list[int]:
    """A year more on either side of the mean, as far as the group reaches."""
    near = _rounded(years, weights)
    return list(range(max(near[0] - 1, years.min()), min(near[-1] + 1, years.max()) + 1))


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
    for age, left in product(_rounded(members["age"] + members["elapsed"], members["weight"]), _either_side(certain)):
        behind = max(round(mean(since)), min(members["elapsed"][0], 1))
        behind = min(max(min(behind, LONGEST_GUARANTEE - left), age - _OLDEST_ENTRY), age)
        guarantee = min(behind + left, LONGEST_GUARANTEE) if left else 0
        yield {"age": age - behind, "term": 0, "elapsed": behind, "premium_term": 0, "guarantee_years": guarantee}


def _running(members: Members) -> Iterator[Point]:
    """A wider choice of terms lets the groups spread their maturities, and one of ages meets rising death rates."""
    ages, terms, elapsed, premium_terms = (members[name] for name in ("age", "term", "elapsed", "premium_term"))
    mean, paying = partial(np.average, weights=members["weight"]), elapsed[0] < premium_terms[0]
    premiums = members["policies"] * members["paid"] + 1e-300
    due, free = (np.average(years, weights=premiums) for years in (premium_terms - elapsed, terms - premium_terms))
    todays = (_around if members["product"][0] == "term" else _rounded)(ages + elapsed, members["weight"])
    shared = {"guarantee_years": round(mean(members["guarantee_years"]))}
    for left, today, since in product(_around(terms - elapsed, members["weight"]), todays, _either_side(mean(elapsed))):
        behind = min(since, MAX_TERM - left)
        age = max(min(max(today - behind, ages.min()), (ages + terms).max() - behind - left, _OLDEST_ENTRY), 0)
        to_pay = {min(max(each, 1), left) for each in (*_either_side(due), left - round(free))}
        for years in [1] if premium_terms[0] == 1 else sorted(behind + each for each in to_pay) if paying else [0]:
            yield shared | {"age": age, "term": behind + left, "elapsed": behind, "premium_term": years}


def roundings(members: Members) -> list[Point]:
    """A group keeps the tariff's premium only if its members are one contract."""
    point = _amounts(members)
    if not any(np.ptp(members[name].astype(int)) for name in SHAPE):
        premium = np.nan if np.isnan(members["premium"]).all() else point["paid"]
        return [point | {name: members[name][0] for name in SHAPE} | {"premium": premium}]
    shapes = _in_payment(members) if members["elapsed"][0] >= members["term"][0] else _running(members)
    often = _rounded(members["monthly"], members["weight"])
    return [
        point | shape | {"monthly": bool(monthly), "premium": point["paid"] if shape["premium_term"] else 0.0}
        for shape, monthly in product(shapes, often)
    ]
