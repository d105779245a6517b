"""What the kernel needs to know of a table of policy years as a whole. Many valuations share one table."""

import weakref
from typing import NamedTuple

import numpy as np

from alm_engine.execution.compiled import Records


class Agenda(NamedTuple):
    points: Records  # the model points that may be in force, year after year
    starts: Records  # where each year starts among them, and one more
    pools: int
    yields_vary: bool  # whether any required yield differs by path


_known: dict[int, Agenda] = {}


def _agenda(rows: Records) -> Agenda:
    year, point = np.nonzero(rows["step"] | rows[0]["is_class"])
    waived = rows["guaranteed_rate"][year, point] != rows["reserving_rate"][year, point]
    starts, pools = np.searchsorted(year, np.arange(len(rows) + 1)), int(rows[0]["pool"].max()) + 1
    return Agenda(np.ascontiguousarray(point), starts, pools, bool(waived.any() or rows[0]["to_second_basis"].any()))


def agenda_of(policy_years: Records) -> Agenda:
    """Kept as long as the table, which must not change once it has been valued."""
    key = id(policy_years)
    if key not in _known:
        _known[key] = _agenda(policy_years)
        weakref.finalize(policy_years, _known.pop, key, None)
    return _known[key]
