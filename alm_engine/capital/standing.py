"""All that the solvency ratio of a company at one date is made from."""

from functools import partial
from typing import NamedTuple

from alm_engine.capital.charges import Charge
from alm_engine.capital.future import Future, future
from alm_engine.capital.modules import Position, market_charges, underwriting
from alm_engine.execution.compiled import Array
from alm_engine.execution.runtime import stage
from alm_engine.inputs.limits import PATH_MULTIPLE
from alm_engine.participating.company import Company
from alm_engine.participating.valuation import sampler_for


class Standing(NamedTuple):
    position: Position
    market: dict[str, Charge]
    margin: Array  # the risk margin, as replicates


def assess(company: Company, *, largest_lapse_only: bool = False) -> tuple[Position, dict[str, Charge]]:
    position = underwriting(company, largest_lapse_only=largest_lapse_only)
    return position, market_charges(company, position)


def standing_and_future(company: Company) -> tuple[Standing, Future]:
    """A first answer has too few paths to share among the threads, so today is assessed beside the future dates."""
    if sampler_for(company).paths < PATH_MULTIPLE:
        ahead, (today,) = future(company, [partial(assess, company, largest_lapse_only=True)])
    else:
        with stage(0, 0.45, "Stressing the company"):
            today = assess(company)
        with stage(0.45, 1, "Projecting the risk margin"):
            ahead, _ = future(company)
    return Standing(today[0], today[1], ahead.margin(company)), ahead


def standing(company: Company) -> Standing:
    return standing_and_future(company)[0]
