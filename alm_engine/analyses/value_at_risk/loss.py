"""The 99.5% one-year loss of own funds from rates, equities and property, beside the standard formula's charge.

loss = own funds today - P(0, 1) x (own funds in a year + that year's shareholder flow)
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from alm_engine.analyses.remarks import with_remarks
from alm_engine.analyses.result import Check, Figure, Result, exact, sampled
from alm_engine.analyses.solvency.figures import RISKS
from alm_engine.analyses.value_at_risk import charts, nested
from alm_engine.analyses.value_at_risk.tail import Tail, tail
from alm_engine.capital.charges import INTEREST, binding, sub_modules
from alm_engine.capital.future import on_future_paths
from alm_engine.capital.modules import Position, market_charges
from alm_engine.capital.own_funds import value_funds
from alm_engine.capital.volumes import volumes
from alm_engine.estimates import BATCHES, as_batches
from alm_engine.execution.compiled import Array
from alm_engine.execution.runtime import stage
from alm_engine.inputs.fields import PERCENT
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Company
from alm_engine.participating.first_year import FirstYear
from alm_engine.participating.opening import opening_company
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import value_certain
from alm_engine.regulation.aggregation import basic_scr

SCENARIOS = 131_072
COMPARED = ("interest", "equity", "property")
LEFT_OUT = (
    "Left out: spreads and defaults, twists of the curve (one factor moves all rates), changes of volatility, and all "
    "underwriting and operational risk. Nothing is sold, the risk margin is held fixed, and amounts are before tax."
)
NOT_COUNTED = "This model does not count Surplus Funds, so the value at risk is the same with and without them."


def _standard_formula(company: Company) -> tuple[Array, pd.DataFrame]:
    """Its net charges for the same risks, and their aggregate as batches."""
    certain = value_certain(company, [BASE])
    funds, sizes = value_funds(company, [BASE]).row(0), volumes(company, certain["guaranteed_by_point"][0], 0.0)
    stressed = market_charges(company, Position(company.assets, float(certain["guaranteed"][0]), funds, sizes, {}))
    charges = {name: each.net for name, each in sub_modules(stressed, company.regime).items() if name in COMPARED}
    worse = binding(stressed, INTEREST)
    total = basic_scr(charges, company.regime, worse == "interest_down")["market"]
    rows = [(RISKS[worse if name == "interest" else name], charges[name][-1]) for name in COMPARED]
    return as_batches(total), pd.DataFrame(rows, columns=["risk", "net"])


def _mean(company: Company, normals: Array, guesses: Array, paths: int) -> Array:
    """[kind, batch]: the regression's mean, corrected by a few revaluations in each set, on paths of their own."""
    chosen = np.arange(normals.shape[1]).reshape(BATCHES, -1)[:, : len(nested.FOR_THE_MEAN) // BATCHES].ravel()
    misses = nested.revalued(company, normals[:, chosen], paths, nested.FOR_THE_MEAN) - guesses[:, chosen]
    return np.asarray(sum(each.reshape(len(each), BATCHES, -1).mean(axis=-1) for each in (guesses, misses)))


def _loss(label: str, today: Array, found: Tail) -> Figure:
    return replace(sampled(label, today - found.quantile), se=found.error)


def _typical(company: Company, moves: dict[str, float]) -> dict[str, Figure]:
    """Of the risks that the company runs."""
    market = company.model.market
    equities = company.balance("stocks") + company.linked_equities > 0
    risks = {
        "rate": ("change of the ten-year rate", market.sigma_r > 0),
        "equity": ("return on equities", equities),
        "property": ("return on property", company.balance("property") > 0),
    }
    return {
        f"typical_{name}": exact(f"1-in-200 year: {label}", moves[name] if is_run else None, PERCENT)
        for name, (label, is_run) in risks.items()
    }


def _notes(model: Model, found: Tail, paths: int) -> list[str]:
    real, market = model.real_world, model.market
    method = (
        f"A regression ranks {SCENARIOS:,} real-world scenarios. The quantile is read from {len(found.values):,} full "
        f"revaluations, spread evenly over the worst {found.share:.0%}, on {paths:,} paths each."
    )
    world = (
        f"Equities earn a premium of {real.stock_premium:.1%} at a volatility of {real.stock_volatility(market):.1%}, "
        f"and property {real.premium_on_property(market):.1%} at {market.sigma_p:.1%}. Rates follow the forwards, with "
        f"a volatility of {market.sigma_r:.2%}."
    )
    mixed = ["Property within the stock holding moves with the equities here, and bears its own shock in the formula."]
    return [
        LEFT_OUT,
        method,
        world,
        *[NOT_COUNTED] * (not model.own_funds.surplus_funds),
        *mixed * bool(model.assets.property_share),
    ]


def _edge_check(tails: list[Tail]) -> Check:
    share, passed = max(each.share for each in tails), all(each.is_whole for each in tails)
    detail = f"{'No' if passed else 'A'} scenario beyond the quantile ranks near the edge of the worst {share:.0%}"
    return Check("The revalued scenarios hold the whole tail", passed, detail)


def value_at_risk(model: Model) -> Result:
    company = opening_company(model)
    paths, kinds = on_future_paths(company).model.simulation.paths // 2, 1 + model.own_funds.surplus_funds
    with stage(0, 0.15, "Valuing today"):
        by_stream, (formula, charges) = nested.own_funds(company, nested.FINER * paths), _standard_formula(company)
        today = by_stream.reshape(len(by_stream), BATCHES, -1).mean(axis=-1)
    with stage(0.15, 0.25, "Projecting the year's scenarios"):
        scenarios = nested.draw(company, SCENARIOS)
    with stage(0.25, 0.35, "Ranking the scenarios"):
        common = nested.on_common_paths(company, paths)
        normals, guesses = scenarios.normals, nested.regression(common, scenarios, paths)
    tails, ends = [], np.linspace(0.35, 0.9, kinds + 1)
    for kind in range(kinds):
        with stage(ends[kind], ends[kind + 1], "Revaluing the worst scenarios"):
            tails.append(tail(common, normals, guesses[kind], by_stream[kind], kind, paths))
    with stage(0.9, 1, "Revaluing for the mean"):
        mean = today - _mean(company, normals, guesses, 2 * paths)
    var, moves = _loss("Value at risk", today[0], tails[0]), FirstYear(company).moves(normals)
    figures = {
        "var": var,
        "var_without_surplus_funds": _loss("Value at risk without Surplus Funds", today[1], tails[-1]),
        "mean_loss": sampled("Mean loss", mean[0]),
        "mean_loss_without_surplus_funds": sampled("Mean loss without Surplus Funds", mean[1]),
        "standard_formula_comparable": sampled("Standard formula, same risks", formula),
        "own_funds_before_margin": sampled("Own funds before the risk margin and taxes", today[0]),
    } | _typical(company, charts.typical_year(normals, moves, tails[0]))
    losses, revalued = today[0].mean() - guesses[0], today[0].mean() - tails[0].values
    tables = {"formula": charges} | charts.tables(moves, losses, tails[0], revalued)
    return with_remarks(company, Result(figures, tables, [_edge_check(tails)], _notes(company.model, tails[0], paths)))
