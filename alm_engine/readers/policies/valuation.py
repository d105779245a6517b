"""Reserves and expected payments of every policy in a list, from the engine's own schedules.

A book is a frame with the fields of a model point, `tariff` as a position in the model's tariffs, `sex` as one in
SEXES, and the file's `row`. Everything is linear in benefit and premium, so each distinct contract is valued once.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.sparse import coo_array

from alm_engine.execution.compiled import TINY
from alm_engine.inputs.business import Contract
from alm_engine.inputs.limits import MAX_AGE
from alm_engine.inputs.model import Model
from alm_engine.participating.costs import future_experience
from alm_engine.participating.products.policy import Policy
from alm_engine.participating.products.schedule import product_terms
from alm_engine.readers.tables.sheets import Cells

SEXES: tuple[Literal["male", "female", "unisex"], ...] = "male", "female", "unisex"
YEARS = MAX_AGE + 2
_TERMS = ["age", "term", "premium_term", "guarantee_years", "monthly"]
_CONTRACTS_AT_ONCE = 1_000
_LITTLE = 1e-3  # of a premium: so little that the reserve of term life is not held at 0


class Units(NamedTuple):
    """For a benefit of 1. All but the premium are [policy years behind, contract]."""

    premium: Cells
    reserve: Cells
    benefits: Cells  # expected in the year, for one who starts it
    death_rate: Cells


def products_in(book: pd.DataFrame, model: Model) -> Cells:
    return np.array([tariff.product for tariff in model.tariffs], dtype=object)[book["tariff"]]


def _policies(contracts: pd.DataFrame, model: Model, source: str) -> list[Policy]:
    return [
        Policy(
            f"{source}, row {row}",
            Contract(
                policies=1,
                sum_insured=1,
                annuity=1,
                sex=SEXES[sex],
                tariff=None,
                **dict(zip(_TERMS, terms, strict=True)),
            ),
            model.tariffs[tariff],
            model.valuation_year + 1 - elapsed,
            role="payout" if elapsed >= terms[1] else "own",
        )
        for row, sex, tariff, elapsed, *terms in contracts[["row", "sex", "tariff", "elapsed", *_TERMS]].itertuples(
            index=False
        )
    ]


def _units(model: Model, policies: list[Policy], premiums: Cells | None = None) -> Units:
    """Of policies of one product. A fund counts as the benefit of a unit-linked policy."""
    if premiums is not None:
        policies = [each._replace(premium=premium) for each, premium in zip(policies, premiums.tolist(), strict=True)]
    ((_, (columns, premium, _)),) = product_terms(model, policies, future_experience(model))
    rate, premium = columns["death_rate"], np.broadcast_to(premium, len(policies))
    if policies[0].product == "unit-linked":
        return Units(premium, np.ones_like(rate), rate + (1 - rate) * columns["matures"], rate)
    start = columns["reserve_start"]
    annuities = start + columns.get("premium", 0.0) - columns["charges"] - columns["tariff_account"]
    benefits = annuities + rate * columns["death_benefit"] + (1 - rate) * columns["matures"] * columns["reserve"]
    return Units(premium, start, benefits, rate)


def _lines(model: Model, policies: list[Policy], repriced: bool) -> tuple[Cells, Units, Units]:
    """The tariff's premium, the values at some premium, and what 1 more premium adds to them."""
    priced = base = _units(model, policies)
    if not repriced or policies[0].product == "unit-linked":
        return priced.premium, base, Units(*map(np.zeros_like, base))
    if policies[0].product == "term":
        base = _units(model, policies, priced.premium * _LITTLE)
    step = np.maximum(base.premium, 1e-9)
    dearer = _units(model, policies, base.premium + step)
    return priced.premium, base, Units(*((more - less) / step for more, less in zip(dearer, base, strict=True)))


def _batches(book: pd.DataFrame, model: Model) -> Iterator[tuple[Cells, Cells, Cells]]:
    """Rows of one product and like length: their positions, the contract of each, and a row for each contract."""
    products = pd.factorize(np.array([tariff.product for tariff in model.tariffs]))[0][book["tariff"]]
    is_annuity, elapsed = book["annuity"].notna().to_numpy(), book["elapsed"].to_numpy()
    kinds = 4 * products + 2 * (elapsed >= book["term"].to_numpy()) + (book["premium_term"].to_numpy() > 0)
    length = np.where(is_annuity, -book["age"], book["term"])
    keys = [kinds, length, elapsed * is_annuity, *(book[name] for name in ("tariff", "sex", *_TERMS))]
    codes = book.groupby(keys).ngroup().to_numpy()
    order = np.argsort(codes, kind="stable")
    starts = np.searchsorted(codes[order], np.arange(codes.max() + 2))
    edges = [0, *(np.flatnonzero(np.diff(kinds[order[starts[:-1]]])) + 1), len(starts) - 1]
    for low, high in pairwise(edges):
        for first in range(low, high, _CONTRACTS_AT_ONCE):
            bounds = starts[first : min(first + _CONTRACTS_AT_ONCE, high) + 1]
            rows = order[bounds[0] : bounds[-1]]
            yield rows, codes[rows] - first, order[bounds[:-1]]


def _run_off(amounts: Cells, alive: Cells, at: tuple[Cells, Cells], weights: Cells, labels: Cells) -> Cells:
    """[label, year from today]: the sum of yearly `amounts` over the survivors of weighted rows."""
    years = len(amounts)
    places, place = np.unique(at[1] * years + at[0], return_inverse=True)
    ahead = sliding_window_view(np.pad((amounts * alive).T, ((0, 0), (0, years - 1))), years, axis=1)
    return coo_array((weights / np.maximum(alive[at], TINY), (labels, place))).tocsr() @ ahead[divmod(places, years)]


def valued(book: pd.DataFrame, model: Model, source: str, labels: Cells) -> tuple[pd.DataFrame, Cells]:
    """The book with each policy's `tariff_premium`, the premium that it has `paid`, and its `reserve`.

    Also the run-off [label, benefits or premiums, year] of the rows with each label: guaranteed payments, expected on
    best-estimate mortality without lapses.
    """
    elapsed, given, count = (book[name].to_numpy() for name in ("elapsed", "premium", "policies"))
    insured = book["annuity"].fillna(book["sum_insured"]).fillna(0.0).to_numpy()
    size, premium_terms = (
        book["fund"].fillna(pd.Series(insured, book.index)).to_numpy(),
        book["premium_term"].to_numpy(),
    )
    (own, paid, reserve), run_off = np.zeros((3, len(book))), np.zeros((labels.max() + 1, 2, YEARS))
    for rows, contract, firsts in _batches(book, model):
        policies, at = _policies(book.iloc[firsts], model, source), (elapsed[rows], contract)
        premium, base, slope = _lines(model, policies, bool((given[rows] > 0).any()))
        own[rows] = premium[contract] * insured[rows]
        paid[rows] = np.where(np.isnan(given[rows]), own[rows], given[rows])
        extra = paid[rows] - base.premium[contract] * size[rows]
        reserve[rows] = size[rows] * base.reserve[at] + extra * slope.reserve[at]
        reserve[rows] = np.maximum(reserve[rows], 0.0 if policies[0].product == "term" else -np.inf)
        alive = np.cumprod(np.vstack([np.ones(len(firsts)), 1 - base.death_rate[:-1]]), axis=0)
        paying = np.arange(len(alive))[:, None] < premium_terms[firsts]
        present, label = np.unique(labels[rows], return_inverse=True)
        for flow, amounts, weights in (
            (0, base.benefits, size[rows]),
            (0, slope.benefits, extra),
            (1, paying, paid[rows]),
        ):
            run_off[present, flow, : len(alive)] += _run_off(amounts, alive, at, weights * count[rows], label)
    return book.assign(tariff_premium=own, paid=paid, reserve=reserve), run_off
