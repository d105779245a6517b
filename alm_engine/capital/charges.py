"""A capital charge, gross and net of future bonuses, and the sub-modules that the charges by stress make."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from alm_engine.capital.stresses import LAPSE_STRESSES
from alm_engine.estimates import BATCHES, replicates
from alm_engine.execution.compiled import Array
from alm_engine.regulation.aggregation import pair
from alm_engine.regulation.regime import Regime

INTEREST = ("interest_down", "interest_up")
WORST_OF = {
    "interest": INTEREST,
    "lapse": tuple(LAPSE_STRESSES),
    "health_lapse": tuple(f"health_{name}" for name in LAPSE_STRESSES),
}


class Charge(NamedTuple):
    gross: float
    net: Array  # jackknife replicates; the last is the estimate


NO_CHARGE = Charge(0.0, np.zeros(BATCHES + 1))


def charge(gross: float, losses: Array) -> Charge:
    """From the batches of the fall in own funds. A gain is no charge."""
    return Charge(max(float(gross), 0.0), replicates(losses) * (losses.mean() > 0))


def summed(charges: Iterable[Charge], power: int = 1) -> Charge:
    """With `power` 2, of independent risks."""
    gross, net = (sum(each**power for each in part) ** (1 / power) for part in zip(NO_CHARGE, *charges, strict=True))
    return Charge(gross, net)


def binding(charges: dict[str, Charge], names: tuple[str, ...]) -> str:
    """Chosen on the net charge, and on the gross one where the net charges are equal."""
    return max(names, key=lambda name: (charges[name].net[-1], charges[name].gross))


def sub_modules(charges: dict[str, Charge], regime: Regime) -> dict[str, Charge]:
    """The charges by stress, and those that the correlation matrices name."""
    found = {name: charges[binding(charges, names)] for name, names in WORST_OF.items() if names[0] in charges}
    for name, correlation in (("equity", regime.equity_correlation), ("default", regime.default.correlation)):
        one, two = (charges.get(f"{name}_type{kind}", NO_CHARGE) for kind in (1, 2))
        found[name] = Charge(float(pair(one.gross, two.gross, correlation)), pair(one.net, two.net, correlation))
    return charges | found
