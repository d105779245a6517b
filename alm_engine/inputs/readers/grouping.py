"""Grouping a long policy list into model points.

A book is a frame with the fields of a model point, `tariff` as a position in the model's tariffs, `male` for the sex,
and the file's `row`. Counts, sums insured, premiums and bonus accounts keep their totals; reserves stay close.
"""

import heapq
from itertools import count, product
from math import ceil, floor
from typing import Any

import numpy as np
import pandas as pd

from alm_engine.inputs.business import Contract
from alm_engine.inputs.limits import MAX_TERM
from alm_engine.inputs.model import Model
from alm_engine.inputs.readers.sheets import Cells
from alm_engine.participating.costs import future_experience
from alm_engine.participating.tariffs import Policy, build_schedule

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
                policies=1, age=age, sex="male" if male else "female", term=term, premium_term=paid, sum_insured=1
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
        raised = [Policy(*each[:-1], premium + 1) for each, premium in zip(policies, priced.premium, strict=True)]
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
    own, reserve = units[:2] * book["sum_insured"].to_numpy()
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
        deviation = features[rows] - np.average(features[rows], axis=0, weights=weight[rows])
        spread = weight[rows] @ deviation**2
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


def _candidates(members: pd.DataFrame) -> list[dict[str, Any]]:
    """The group's average policy, with its remaining term and premium term rounded either way."""
    policies, first = members["policies"], members.iloc[0]
    insured, elapsed, term = policies * members["sum_insured"], members["elapsed"], members["term"]
    point = {name: policies @ members[name] / policies.sum() for name in ("paid", *AMOUNT_FIELDS)}
    point["sum_insured"] = float(np.clip(point["sum_insured"], *members["sum_insured"].agg(["min", "max"])))
    alike = len(members[[*_CONTRACT, "elapsed"]].drop_duplicates()) == 1
    point["premium"] = np.nan if alike and members["premium"].isna().all() else point["paid"]
    point |= {name: first[name] for name in ("tariff", "male", "row")} | {"policies": policies.sum()}
    paying = first["elapsed"] < first["premium_term"]
    due = (
        _either_side(np.average(members["premium_term"] - elapsed, weights=policies * members["paid"]))
        if paying
        else [0]
    )
    found = []
    for left, premiums_left in product(_either_side(np.average(term - elapsed, weights=insured)), due):
        behind = min(round(np.average(elapsed, weights=insured)), MAX_TERM - left)
        age = round(np.average(members["age"] + elapsed, weights=insured)) - behind
        age = min(max(age, members["age"].min()), (members["age"] + term).max() - behind - left, _OLDEST_ENTRY)
        years = behind + min(premiums_left, left) if paying else first["premium_term"] if alike else 0
        years = 1 if first["premium_term"] == 1 else years
        shape = {"age": max(age, 0), "term": behind + left, "elapsed": behind, "premium_term": years}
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
    offered = [each | {"group": k} for k, rows in enumerate(groups) for each in _candidates(book.iloc[rows])]
    candidates = valued(pd.DataFrame(offered), model, source)
    reserves, excess, chosen = (book["policies"] * book["reserve"]).to_numpy(), np.zeros(len(model.tariffs)), []
    for (_, own), rows in zip(candidates.groupby("group"), groups, strict=True):
        tariff = own["tariff"].iloc[0]
        running = excess[tariff] + own["policies"] * own["reserve"] - reserves[rows].sum()
        chosen.append(running.abs().idxmin())
        excess[tariff] = running[chosen[-1]]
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
    totals = _totals(before).join(_totals(after), lsuffix="_before", rsuffix="_after").fillna(0.0)
    return totals.rename(index=lambda position: model.tariffs[position].name).reset_index()
