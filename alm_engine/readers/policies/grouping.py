"""Grouping a long policy list into model points.

A book is a frame with the fields of a model point, `tariff` as a position in the model's tariffs, `male` for the sex,
and the file's `row`. Counts, sums insured, premiums and bonus accounts keep their totals; reserves stay close.
"""

import heapq
from functools import partial
from itertools import count, product
from math import ceil, floor
from typing import Any

import numpy as np
import pandas as pd

from alm_engine.inputs.business import Contract
from alm_engine.inputs.limits import MAX_TERM
from alm_engine.inputs.model import Model
from alm_engine.participating.costs import future_experience
from alm_engine.participating.products.schedule import Policy, build_schedule
from alm_engine.readers.tables.sheets import Cells

Members = dict[str, Cells]  # a group's rows, by field
AMOUNT_FIELDS = ("sum_insured", "premium", "bonus_reserve", "terminal_bonus")
_CONTRACT = ["term", "tariff", "male", "age", "premium_term"]
_CONTRACTS_AT_ONCE = 1_000
# What a year's difference counts in the distance between two policies, against one of remaining term.
_PREMIUM_YEAR, _ELAPSED_YEAR, _YEAR_OF_AGE = 0.5, 0.4, 0.15
_OLDEST_ENTRY = 100


def _unit_values(contracts: pd.DataFrame, model: Model, source: str, repriced: bool) -> tuple[Cells, Cells, Cells]:
    """For a sum insured of 1: the tariff's premium, the reserves by duration, and what 1 more premium adds to them."""
    policies = [
        Policy(
            f"{source}, row {row}",
            Contract(
                policies=1,
                age=age,
                sex="male" if male else "female",
                term=term,
                premium_term=paid,
                sum_insured=1,
                annuity=1,
            ),
            model.tariffs[tariff],
            model.valuation_year,
        )
        for term, tariff, male, age, paid, row in contracts[[*_CONTRACT, "row"]].itertuples(index=False)
    ]
    experience = future_experience(model)
    priced = build_schedule(model, policies, experience)
    reserves = dearer = priced.years["reserve_start"]
    if repriced:
        raised = [each._replace(premium=premium + 1) for each, premium in zip(policies, priced.premium, strict=True)]
        dearer = build_schedule(model, raised, experience).years["reserve_start"]
    return priced.premium, reserves, dearer - reserves


def valued(book: pd.DataFrame, model: Model, source: str) -> pd.DataFrame:
    """With each policy's `tariff_premium`, the premium it has `paid`, and its `reserve`.

    Reserves are linear in sum insured and premium, so each distinct contract is valued once.
    """
    codes = book.groupby(_CONTRACT).ngroup().to_numpy()
    order = np.argsort(codes, kind="stable")
    starts = np.searchsorted(codes[order], np.arange(codes.max() + 2))
    elapsed, given = book["elapsed"].to_numpy(), book["premium"].to_numpy()
    stated = (given > 0) & (elapsed < book["premium_term"].to_numpy())
    units = np.zeros((3, len(book)))
    for first in range(0, len(starts) - 1, _CONTRACTS_AT_ONCE):
        bounds = starts[first : first + _CONTRACTS_AT_ONCE + 1]
        rows = order[bounds[0] : bounds[-1]]
        premium, reserves, slope = _unit_values(book.iloc[order[bounds[:-1]]], model, source, stated[rows].any())
        at = elapsed[rows], codes[rows] - first
        units[:, rows] = premium[at[1]], reserves[at], slope[at]
    own, reserve = units[:2] * book["annuity"].fillna(book["sum_insured"]).to_numpy()
    paid = np.where(np.isnan(given), own, given)
    return book.assign(tariff_premium=own, paid=paid, reserve=reserve + (paid - own) * units[2])


def _strata(book: pd.DataFrame) -> list[Cells]:
    """Never mixed: tariffs and so products, sexes, paying, paid-up and single premiums, and policies not yet begun."""
    status = [book["elapsed"] < book["premium_term"], book["premium_term"] == 1, book["elapsed"] == 0]
    return list(book.groupby([book["tariff"], book["male"], *(each.to_numpy() for each in status)]).indices.values())


def _split(strata: list[Cells], features: Cells, weight: Cells, most: int) -> list[Cells]:
    """Halve the group with the largest weighted spread, at the mean of its widest feature, until there are `most`."""
    heap: list[tuple[float, int, Cells, Cells]] = []
    serial = count()

    def add(rows: Cells) -> None:
        own, shares = features[rows], weight[rows]
        deviation = own - shares @ own / shares.sum()
        spread = shares @ deviation**2
        lower = deviation[:, spread.argmax()] < 0
        heapq.heappush(heap, (-spread.sum() if 0 < lower.sum() < len(rows) else 0.0, next(serial), rows, lower))

    for rows in strata:
        add(rows)
    while len(heap) < most and heap[0][0] < 0:
        _, _, rows, lower = heapq.heappop(heap)
        add(rows[lower])
        add(rows[~lower])
    return [rows for _, _, rows, _ in heap]


def _either_side(mean: float) -> list[int]:
    return sorted({floor(round(mean, 9)), ceil(round(mean, 9))})


def _average(members: Members) -> dict[str, Any]:
    """What all roundings of a group share. It keeps the tariff's premium only if its members are one contract."""
    policies = members["policies"]
    point = {name: float(np.average(members[name], weights=policies)) for name in ("paid", *AMOUNT_FIELDS)}
    point["sum_insured"] = np.clip(point["sum_insured"], members["sum_insured"].min(), members["sum_insured"].max())
    point["premium"] = np.nan if _alike(members) and np.isnan(members["premium"]).all() else point["paid"]
    return (
        point
        | {name: members[name][0] for name in ("tariff", "male", "row", "annuity", "fund")}
        | {"policies": policies.sum()}
    )


def _alike(members: Members) -> bool:
    return not any(np.ptp(members[name]) for name in ("age", "term", "premium_term", "elapsed"))


def _candidates(members: Members) -> list[dict[str, Any]]:
    """The group's average policy, with its remaining term and premium term rounded either way."""
    ages, terms, elapsed, premium_terms = (members[name] for name in ("age", "term", "elapsed", "premium_term"))
    mean = partial(np.average, weights=members["policies"] * members["sum_insured"])
    point, paying, due = _average(members), elapsed[0] < premium_terms[0], [0]
    if paying:
        due = _either_side(np.average(premium_terms - elapsed, weights=members["policies"] * members["paid"]))
    found = []
    for left, premiums_left in product(_either_side(mean(terms - elapsed)), due):
        behind = min(round(mean(elapsed)), MAX_TERM - left)
        age = max(round(mean(ages + elapsed)) - behind, ages.min())
        age = max(min(age, (ages + terms).max() - behind - left, _OLDEST_ENTRY), 0)
        years = behind + min(premiums_left, left) if paying else 0
        years = premium_terms[0] if premium_terms[0] == 1 or _alike(members) else years
        shape = {"age": age, "term": behind + left, "elapsed": behind, "premium_term": years}
        found.append(point | shape | ({} if years else {"premium": 0.0}))
    return found


def group(book: pd.DataFrame, model: Model, most: int, source: str) -> pd.DataFrame:
    """About `most` model points for a valued book; more only if it has more strata.

    Within a tariff, from the largest group to the smallest, each takes the rounding that brings the running
    difference in reserves nearest to zero.
    """
    book = book[book["policies"] > 0].reset_index(drop=True)
    elapsed, weight = book["elapsed"], (book["policies"] * book["sum_insured"]).to_numpy()
    features = np.column_stack(
        [
            book["term"] - elapsed,
            _PREMIUM_YEAR * np.maximum(book["premium_term"] - elapsed, 0),
            _ELAPSED_YEAR * elapsed,
            _YEAR_OF_AGE * (book["age"] + elapsed),
        ]
    )
    groups = sorted(_split(_strata(book), features, weight, most), key=lambda rows: -weight[rows].sum())
    columns = {name: book[name].to_numpy() for name in book}
    members = ({name: values[rows] for name, values in columns.items()} for rows in groups)
    offered = [point | {"group": k} for k, each in enumerate(members) for point in _candidates(each)]
    candidates = valued(pd.DataFrame(offered), model, source)
    reserves, offers = ((each["policies"] * each["reserve"]).to_numpy() for each in (book, candidates))
    excess, chosen = np.zeros(len(model.tariffs)), []
    for own, rows in zip(candidates.groupby("group").indices.values(), groups, strict=True):
        tariff = columns["tariff"][rows[0]]
        running = excess[tariff] + offers[own] - reserves[rows].sum()
        best = np.abs(running).argmin()
        excess[tariff] = running[best]
        chosen.append(own[best])
    return candidates.loc[chosen].sort_values(["tariff", "elapsed", "term", "age", "male"])


def _totals(book: pd.DataFrame) -> pd.DataFrame:
    each = {
        "policies": 1.0,
        "sum_insured": book["sum_insured"],
        "premiums": book["paid"] * (book["elapsed"] < book["premium_term"]),
        "reserves": book["reserve"],
        "bonus_accounts": book["bonus_reserve"] + book["terminal_bonus"],
    }
    totals = pd.DataFrame({"rows": 1} | {name: book["policies"] * value for name, value in each.items()})
    return totals.groupby(book["tariff"]).sum()


def compare(before: pd.DataFrame, after: pd.DataFrame, model: Model) -> pd.DataFrame:
    """Totals by tariff, in columns such as `reserves_before` and `reserves_after`."""
    totals = _totals(before).add_suffix("_before").join(_totals(after).add_suffix("_after")).fillna(0.0)
    return totals.rename(index=lambda position: model.tariffs[position].name).reset_index()
