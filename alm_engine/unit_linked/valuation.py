"""Present values of future profits under many stresses, on common random numbers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from alm_engine.estimates import BATCHES
from alm_engine.execution.compiled import LANES, Array, aligned_zeros
from alm_engine.execution.runtime import on_threads
from alm_engine.inputs.model import Model
from alm_engine.inputs.unit_linked import UnitLinked
from alm_engine.unit_linked import layout
from alm_engine.unit_linked.projection import Terms, project
from alm_engine.unit_linked.scenarios import dynamics, generate_block, normal_blocks
from alm_engine.unit_linked.schedule import Schedule, Valuation, monthly

BASE = Valuation({})


@dataclass(frozen=True)
class Values:
    """Batch means. The last two belong to the first valuation, and are empty unless it was traced."""

    sources: Array  # [valuation, source, batch]
    years: dict[str, Array]  # the fields of layout.TRACE, [year, batch]
    lapse_rates: Array  # [month, batch]

    @property
    def pvfp(self) -> Array:
        return self.sources.sum(axis=1)


def _terms(policy: UnitLinked) -> Terms:
    fee = float(monthly(policy.market.fund_fee))
    return Terms(
        float(policy.death_benefit_fund),
        float(policy.death_benefit_premiums * policy.total_premiums),
        float(policy.fixed_charge),
        float(policy.variable_charge),
        float(monthly(policy.market.kickback)),
        fee / (1 - fee),
    )


def value(model: Model, valuations: Sequence[Valuation], *, traced: bool = False) -> Values:
    """Each block's scenarios are made once and serve every valuation. `traced` needs the first to be unstressed."""
    policy, schedule = model.unit_linked, Schedule(model)
    months = np.stack([schedule.months(each.sizes) for each in valuations])
    openings = np.array([schedule.opening(each) for each in valuations], layout.VALUATION)
    market, terms, batch_size = dynamics(policy), _terms(policy), model.simulation.paths // BATCHES
    traced_fields = layout.TRACE.names or ()

    def batch_means(batch: int) -> list[Array]:
        markets, books = aligned_zeros(policy.months + 1, layout.MARKET), aligned_zeros(len(valuations), layout.BOOK)
        trace = aligned_zeros(policy.term * traced, layout.TRACE)
        lapse_rates = aligned_zeros((policy.months * traced, LANES))
        for normals in normal_blocks(model.simulation, policy.term, batch):
            generate_block(markets, market, normals)
            project(books, openings, months, markets, terms, normals.shape[2], trace, lapse_rates)
        sources = np.stack([books[f"{source}_value"] for source in layout.SOURCES], axis=1)
        return [lanes.sum(axis=-1) / batch_size for lanes in (sources, lapse_rates, *(trace[f] for f in traced_fields))]

    batches = on_threads(batch_means, range(BATCHES))
    sources, lapse_rates, *years = (np.stack(each, axis=-1) for each in zip(*batches, strict=True))
    return Values(sources, dict(zip(traced_fields, years, strict=True)), lapse_rates)
