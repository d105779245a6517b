"""Underwriting stresses: what one valuation changes, and for which model points."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from alm_engine.execution.compiled import Records
from alm_engine.participating.steps.layout import SHOCK


@dataclass(frozen=True, eq=False)
class Stress:
    hits: Records | None = None  # which model points; None: all
    lapse_factor: float = 1.0
    lapse_relief_limit: float = 1.0
    mass_lapse: float = 0.0
    death_factor: float = 1.0
    death_extra: float = 0.0  # added to the first year's death rate
    expense: float = 0.0
    expense_inflation: float = 0.0

    def on(self, hits: Records) -> "Stress":
        return replace(self, hits=hits)

    @property
    def changes_lapses(self) -> bool:
        return self.lapse_factor != 1 or self.mass_lapse > 0


BASE = Stress()


def shock_table(stresses: Sequence[Stress], points: int, immediate: bool) -> Records:
    """SHOCK [valuation, model point]."""
    hits = np.array([np.ones(points, bool) if stress.hits is None else stress.hits for stress in stresses])
    table = np.zeros(hits.shape, SHOCK)
    columns = {name: name for name in ("lapse_factor", "lapse_relief_limit", "death_factor", "death_extra")}
    for column, name in (columns | {"mass_now" if immediate else "mass_year_end": "mass_lapse"}).items():
        table[column] = np.where(
            hits, np.array([getattr(stress, name) for stress in stresses])[:, None], getattr(BASE, name)
        )
    return table
