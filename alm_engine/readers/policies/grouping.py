"""Grouping a long policy list into model points; `valuation` says what a book is.

Counts, benefits, funds, premiums and bonus accounts keep their totals. Reserves and the run-off stay close.
"""

import heapq
from itertools import count

import numpy as np
import pandas as pd

from alm_engine.inputs.model import Model
from alm_engine.readers.policies.averages import roundings
from alm_engine.readers.policies.valuation import YEARS, products_in, valued
from alm_engine.readers.tables.sheets import Cells

POINTS, POINTS_WITH_ANNUITIES = 200, 300  # unless the user says otherwise
# What a year's difference counts in the distance between two policies, against one of remaining term that is _FAR
# years ahead. Nearer ones count more.
_FAR = 18
_PREMIUM_YEAR, _ELAPSED_YEAR, _YEAR_OF_AGE, _GUARANTEE_YEAR = 0.5, 0.4, 0.15, 0.15
_YEAR_AT_RISK = 0.7  # of age, for term life and annuities in payment
# What an amount counts against an endowment's sum insured.
_ANNUITY, _TERM_COVER, _FUND = 20.0, 0.03, 0.3
_DISCOUNT = 1.025 ** -np.arange(YEARS)
_RESERVE, _OUTSTANDING, _PAYMENT = 5.0, 0.4, 1.5  # what an error in each counts
_SWEEPS = 20


def usual_points(book: pd.DataFrame) -> int:
    return POINTS_WITH_ANNUITIES if book["annuity"].notna().any() else POINTS


def _strata(book: pd.DataFrame) -> list[Cells]:
    """Never mixed: tariffs and so products, sexes, states of premium and payment, and policies not yet begun."""
    elapsed, premium_term = book["elapsed"], book["premium_term"]
    status = [elapsed < premium_term, premium_term == 1, elapsed == 0, elapsed >= book["term"]]
    codes = book.groupby([book["tariff"], book["sex"], *(each.to_numpy() for each in status)]).ngroup()
    return list(codes.groupby(codes).indices.values())


def _weights(book: pd.DataFrame, products: Cells) -> Cells:
    due = book["paid"] * np.maximum(book["premium_term"] - book["elapsed"], 0)
    sizes = {"annuity": _ANNUITY * book["annuity"], "term": _TERM_COVER * book["sum_insured"]}
    sizes["unit-linked"] = _FUND * (book["fund"] + due) + 1
    return book["policies"].to_numpy() * np.select(
        [products == name for name in sizes], list(sizes.values()), book["sum_insured"]
    )


def _features(book: pd.DataFrame, products: Cells) -> Cells:
    elapsed, left = book["elapsed"], book["term"] - book["elapsed"]
    return np.column_stack(
        [
            2 * np.sqrt(_FAR * (np.maximum(left, 0) + 2)),
            _PREMIUM_YEAR * np.maximum(book["premium_term"] - elapsed, 0),
            _ELAPSED_YEAR * elapsed * (left > 0),
            np.where((left <= 0) | (products == "term"), _YEAR_AT_RISK, _YEAR_OF_AGE) * (book["age"] + elapsed),
            _GUARANTEE_YEAR * np.maximum(book["guarantee_years"] + np.minimum(left, 0), 0),
        ]
    )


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


def _measures(reserves: Cells, run_off: Cells) -> Cells:
    """What grouping holds: the reserve, each year's benefits and premiums, and the value of those still to come."""
    values = run_off * _DISCOUNT
    parts = _RESERVE * reserves, _OUTSTANDING * np.cumsum(values[..., ::-1], axis=-1), _PAYMENT * values
    return np.hstack([part.reshape(len(reserves), -1) for part in parts])


def _closest(offers: Cells, choices: list[Cells], tariffs: list[int], targets: Cells) -> list[int]:
    """One of each group's `choices` among the offers, so that each tariff and the whole book stay near their targets.

    All start at the mean of their choices. Then each group in turn takes its best, until none changes.
    """
    taken = np.array([offers[own].mean(axis=0) for own in choices])
    excess, chosen = -targets, [-1] * len(choices)
    np.add.at(excess, tariffs, taken)
    for _ in range(_SWEEPS):
        before = list(chosen)
        for k, (own, tariff) in enumerate(zip(choices, tariffs, strict=True)):
            change = offers[own] - taken[k]
            loss = (excess[tariff] + change) ** 2 + (excess.sum(axis=0) + change) ** 2
            chosen[k] = own[loss.sum(axis=1).argmin()]
            excess[tariff] += offers[chosen[k]] - taken[k]
            taken[k] = offers[chosen[k]]
        if chosen == before:
            break
    return chosen


def group(book: pd.DataFrame, run_off: Cells, model: Model, most: int, source: str) -> tuple[pd.DataFrame, Cells]:
    """About `most` model points for a valued book with its run-off by tariff; more only if it has more strata.

    Also the run-off of each point.
    """
    book = book[book["policies"] > 0].reset_index(drop=True)
    products = products_in(book, model)
    weight = _weights(book, products)
    groups = sorted(
        _split(_strata(book), _features(book, products), weight, most), key=lambda rows: -weight[rows].sum()
    )
    columns = {name: book[name].to_numpy() for name in book} | {"weight": weight, "product": products}
    members = ({name: values[rows] for name, values in columns.items()} for rows in groups)
    offered = pd.DataFrame([point | {"group": k} for k, each in enumerate(members) for point in roundings(each)])
    offered, flows = valued(offered, model, source, np.arange(len(offered)))
    reserves = np.bincount(book["tariff"], book["policies"] * book["reserve"], len(run_off))
    chosen = _closest(
        _measures((offered["policies"] * offered["reserve"]).to_numpy(), flows),
        list(offered.groupby("group").indices.values()),
        [columns["tariff"][rows[0]] for rows in groups],
        _measures(reserves, run_off),
    )
    points = offered.loc[chosen].sort_values(["tariff", "elapsed", "term", "age", "sex"])
    return points, flows[points.index]
