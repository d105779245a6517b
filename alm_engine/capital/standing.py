"""All that the solvency ratio of a company at one date is made from."""

from typing import NamedTuple

from alm_engine.capital.modules import Charge, Position, market_charges, underwriting
from alm_engine.capital.requirement import requirement, risk_margin
from alm_engine.execution.compiled import Array
from alm_engine.participating.company import Company
from alm_engine.participating.run_off import run_off


class Standing(NamedTuple):
    position: Position
    market: dict[str, Charge]
    margin: Array  # the risk margin, as replicates


def standing(company: Company) -> Standing:
    future_scr = [requirement(each, underwriting(each)).scr for each in run_off(company)]
    position = underwriting(company)
    return Standing(position, market_charges(company, position), risk_margin(company, future_scr))
