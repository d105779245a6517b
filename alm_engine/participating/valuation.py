"""Running the projection: on all paths, in the certainty-equivalent scenario, or with a trace of every year."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from alm_engine.estimates import BATCHES, weighted_batches
from alm_engine.execution.compiled import LANE_STRIDE, LANES, Array, Records, scratch, stacked
from alm_engine.execution.runtime import on_threads
from alm_engine.market.curves import integral_variance
from alm_engine.market.sampling import Sampler
from alm_engine.market.scenarios import FACTORS, MARKET, dynamics
from alm_engine.participating.agenda import agenda_of
from alm_engine.participating.class_versions import with_versions
from alm_engine.participating.company import Company
from alm_engine.participating.costs import run_off_costs
from alm_engine.participating.steps import layout
from alm_engine.participating.steps.interest_reserve import SWAP_TERM
from alm_engine.participating.steps.layout import VALUES, Book, Workspace
from alm_engine.participating.steps.projection import Outputs, project
from alm_engine.participating.stresses import BASE, Stress, shock_table

Values = dict[str, Array]  # each of layout.VALUES: [valuation, batch], or [valuation] without sampling
CostRule = Callable[[Company, Stress], Records]


@dataclass(frozen=True)
class Options:
    costs: CostRule = run_off_costs
    dynamic_lapses: bool = True
    cost_bonus: bool = False  # whether to follow these parts of the bonuses, which takes time
    surplus_funds: bool = False
    winds_up: bool = True


RUN_OFF = Options()


class Trace(NamedTuple):
    """One path, at the end of each year."""

    fund: dict[str, Array]  # each field of layout.FUND, by year
    points: Records  # OPENING_POINT [year, model point]
    memory: Records  # OPENING_MEMORY: the opening memory and one more row a year
    markets: dict[str, Array]  # each field of MARKET, by date


def sampler_for(company: Company) -> Sampler:
    """Each date has its own scramble, so that the errors of the dates offset one another in a risk margin."""
    simulation = company.model.simulation
    paths = simulation.paths_later if company.date else simulation.paths
    dimensions = FACTORS * (company.date + company.horizon)
    return Sampler(simulation.sampling, paths, simulation.seed, dimensions, company.date, FACTORS * company.date)


def _rules(company: Company, options: Options, certain: bool) -> Records:
    model, management = company.model, company.model.management
    buffered = management.surplus == "buffered"
    values = vars(management) | {
        "terminal_share": management.terminal_share * buffered,
        "declares_ahead": management.declares_ahead and buffered,
        "valuation_reserves": management.valuation_reserves and buffered,
        "property_ratio": min(company.property_ratio, 1 - management.stock_ratio),
        "buffered": buffered,
        "with_zzr": model.zzr.enabled,
        "lapse_threshold": model.lapse.threshold,
        "lapse_sensitivity": model.lapse.sensitivity * options.dynamic_lapses,
        "lump_sum_sensitivity": model.lapse.lump_sum_sensitivity * options.dynamic_lapses,
        "fixed_guarantees": not agenda_of(company.policy_years).yields_vary,
        "winds_up": options.winds_up,
        "tracks_guarantees": certain,
        "tracks_cost_bonus": options.cost_bonus,
        "tracks_surplus_funds": options.surplus_funds,
    }
    return np.array([tuple([values[name] or 0 for name in layout.RULES.names or ()])], layout.RULES)


def _swap_levels(company: Company, convexity: Array) -> Array:
    basic, date = company.curves.basic, np.arange(company.horizon + 1)
    log_price = np.log(basic[date + SWAP_TERM] / basic[date])
    return -(log_price + convexity[SWAP_TERM] - convexity[date + SWAP_TERM] + convexity[date]) / SWAP_TERM


class Projection:
    """The kernel's arguments for one company and a list of stresses. `years` stops it before the horizon."""

    def __init__(
        self, company: Company, stresses: Sequence[Stress], options: Options, *, certain: bool, years: int | None = None
    ) -> None:
        model, self.years = company.model, years or company.horizon
        term, dates = model.management.bond_term, np.arange(self.years + 1)
        capped = model.management.cap_bond_term and options.winds_up
        bond_terms = np.clip(company.horizon - dates, 1, term) if capped else np.full(len(dates), term)
        held_terms = np.maximum(company.bonds.term.max(initial=0) - dates, term)
        openings = [each.opening or company for each in stresses] if any(s.opening for s in stresses) else [company]
        self.market = dynamics(
            model.market, company.curves.valuation, bond_terms, held_terms, model.lapse.reference_term, certain=certain
        )
        self.shocks, agenda = shock_table(company, stresses), agenda_of(company.policy_years)
        self.book = Book(
            *with_versions(company, stresses, self.shocks),
            agenda.points,
            agenda.starts,
            bond_terms,
            held_terms,
            _swap_levels(company, self.market.convexity),
            company.memory,
            stacked([each.points for each in openings]),
            np.array([each.fund[0].tolist() for each in openings]),
            stacked([each.bonds.ladder(self.years + int(held_terms.max()) + 1) for each in openings]),
        )
        self.rules, self.certain = _rules(company, options, certain), certain
        self.corridor = company.corridor
        tables: dict[tuple[float, ...], Records] = {}
        keys = [
            (stress.expense, stress.expense_inflation, stress.lapse_factor, stress.mass_lapse) for stress in stresses
        ]
        for key, stress in zip(keys, stresses, strict=True):
            if key not in tables:
                tables[key] = options.costs(company, stress)
        self.costs = stacked([tables[key] for key in keys])
        self.pools = agenda.pools

    def workspace(self) -> Workspace:
        """In the calling thread's scratch memory, so it holds until that thread asks for another."""
        book, (dates, terms) = self.book, self.market.log_price.shape
        markets, prices, fund, *others = scratch(
            ((dates,), MARKET),
            ((dates, terms, LANES), np.dtype(float)),
            ((1,), layout.FUND),
            (book.points.shape[1:], layout.POINT),
            ((self.pools,), layout.POOL),
            (book.ladder.shape[1:], layout.LADDER),
            ((len(book.memory) + dates,), layout.MEMORY),
        )
        fields = fund.view(np.float64)
        return Workspace(
            markets, prices, fund, fields[: -(len(fields) % LANE_STRIDE)].reshape(-1, LANE_STRIDE), *others
        )

    def run(
        self, normals: Array, work: Workspace, *, trace: bool = False, batches: int = 1, weights: Array | None = None
    ) -> Outputs:
        (runs, points), years, certain = self.shocks.shape, self.years, self.certain
        out = Outputs(
            np.zeros((batches, runs, len(VALUES))),
            np.zeros((runs * certain, points)),
            np.zeros((-(-normals.shape[1] // LANES) * trace, years), layout.FUND),
            np.zeros((years * (trace and normals.shape[1] == 1), points), layout.OPENING_POINT),
        )
        weights = np.ones(normals.shape[1]) if weights is None else weights
        project(self.book, self.rules, self.market, self.corridor, self.shocks, self.costs, normals, weights, work, out)
        return out

    def run_certain(self, work: Workspace) -> Outputs:
        return self.run(np.zeros((FACTORS * self.years, 1)), work)

    def trace(self, normals: Array) -> Trace:
        """Of the one path that these numbers make."""
        work = self.workspace()
        out = self.run(np.array(normals).reshape(-1, 1), work, trace=True)
        memory, markets = np.zeros(len(work.memory) - 1, layout.OPENING_MEMORY), _first_lane(work.markets)
        for name, totals in _first_lane(work.memory[:-1]).items():
            memory[name] = totals
        return Trace(_first_lane(out.fund_trace[0]), out.point_trace, memory, markets)

    def fields(self, normals: Array, work: Workspace) -> Callable[[str], Array]:
        """A function from a field of layout.FUND to its values [year, path]."""
        trace = self.run(np.ascontiguousarray(normals), work, trace=True).fund_trace
        return lambda name: np.hstack(list(trace[name][..., :LANES]))[:, : normals.shape[1]]


def valuation_sampler(company: Company) -> Sampler:
    """The paths of `value`. Those on which rates stay low weigh most under long guarantees, so they are drawn more
    often there: the rates' first principal component moves by half the standard deviation of their integral, which is
    half way to the horizon's forward measure, and by 1 at most."""
    sampler, market = sampler_for(company), company.model.market
    if company.stream:
        sampler = replace(sampler, paths=BATCHES * sampler.paths, date=company.stream)
    elif not company.runs_long:
        return sampler
    variance = integral_variance(market.kappa, market.sigma_r, np.array([company.horizon]))[0]
    return replace(sampler, tilt=min(float(np.sqrt(max(variance, 0.0))) / 2, 1.0))


def value(company: Company, stresses: Sequence[Stress], options: Options = RUN_OFF) -> Values:
    """Batch means of each present value under each stress, on common random numbers; all but `guaranteed`."""
    projection, sampler = Projection(company, stresses, options, certain=False), valuation_sampler(company)
    fitting = [count for count in (2, 4, 8, 16) if count * sampler.paths <= LANES * BATCHES]
    together = 1 if company.stream else max(fitting, default=1)

    def totals(first: int) -> tuple[Array, Array]:
        """With the sum of the weights. Small batches share a block, as a few lanes take nearly as long as all."""
        work, sums, weight = projection.workspace(), [], np.zeros(together)
        for normals in [sampler.joined(first, together)] if together > 1 else sampler.chunks(first):
            weights = sampler.weights(normals)
            sums.append(projection.run(normals, work, batches=together, weights=weights).totals)
            weight += weights.reshape(together, -1).sum(axis=1)
        return np.sum(sums, axis=0), weight

    found = [totals(0)] if company.stream else on_threads(totals, range(0, BATCHES, together))
    sums, weights = map(np.concatenate, zip(*found, strict=True))
    means = weighted_batches(np.moveaxis(sums, 0, -1), weights)
    return {name: means[:, column] for column, name in enumerate(VALUES) if name != "guaranteed"}


def value_certain(company: Company, stresses: Sequence[Stress], options: Options = RUN_OFF) -> Values:
    """The present values in the certainty-equivalent scenario, and `guaranteed_by_point` [valuation, owner]."""
    projection = Projection(company, stresses, options, certain=True)
    out = projection.run_certain(projection.workspace())
    return dict(zip(VALUES, out.totals[0].T, strict=True)) | {
        "guaranteed_by_point": company.by_owner(out.guaranteed_values)
    }


def _first_lane(records: Records) -> dict[str, Array]:
    return {
        name: records[name][:, 0].copy()
        for name in records.dtype.names or ()
        if records.dtype[name].shape == (LANE_STRIDE,)
    }


def trace_certain(
    company: Company, stress: Stress = BASE, options: Options = RUN_OFF, years: int | None = None
) -> Trace:
    projection = Projection(company, [stress], options, certain=True, years=years)
    return projection.trace(np.zeros(FACTORS * projection.years))


def trace_paths(
    company: Company,
    reduce: Callable[[Callable[[str], Array]], dict[str, Array]],
    options: Options = RUN_OFF,
    most: int | None = None,
) -> dict[str, Array]:
    """Arrays [..., batch, path] that `reduce` makes from the yearly figures of the first `most` paths.

    `reduce` gets a function from a field of layout.FUND to its values [year, path], for some paths at a time.
    """
    projection, sampler = Projection(company, [BASE], options, certain=False), sampler_for(company)
    wanted = min(most or sampler.paths, sampler.paths) // BATCHES

    def batch_paths(batch: int) -> dict[str, Array]:
        work, pieces, left = projection.workspace(), [], wanted
        for normals in sampler.chunks(batch):
            if left > 0:
                pieces.append(reduce(projection.fields(normals[:, :left], work)))
                left -= normals.shape[1]
        return {name: np.concatenate([each[name] for each in pieces], axis=-1) for name in pieces[0]}

    batches = on_threads(batch_paths, range(BATCHES))
    return {name: np.stack([each[name] for each in batches], axis=-2) for name in batches[0]}
