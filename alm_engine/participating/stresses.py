"""What one valuation changes, and for which model points."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from alm_engine.execution.compiled import Records
from alm_engine.participating.company import Company
from alm_engine.participating.steps.layout import CONVERTING, PAYING, SHOCK


@dataclass(frozen=True, eq=False)
class Stress:
    hits: Records | None = None  # which model points; with their companions; None: all
    name: str = ""  # of the version of a cash-flow class that stands for it
    lapse_factor: float = 1.0
    lapse_relief_limit: float = 1.0
    mass_lapse: float = 0.0
    goes_paid_up: Records | None = None  # the model points for which a mass lapse takes that form
    death_factor: float = 1.0
    death_extra: float = 0.0  # added to the first year's death rate
    expense: float = 0.0
    expense_inflation: float = 0.0
    opening: Company | None = None  # the company after a loss on its holdings, with the same curves

    def on(self, hits: Records) -> "Stress":
        return replace(self, hits=hits)

    @property
    def changes_lapses(self) -> bool:
        return self.lapse_factor != 1 or self.mass_lapse > 0


BASE = Stress()


def hit_points(company: Company, stresses: Sequence[Stress]) -> Records:
    """[valuation, model point]."""
    everyone = np.ones(len(company.points), bool)
    return np.array([everyone if stress.hits is None else stress.hits for stress in stresses])[:, company.owners]


def shock_table(company: Company, stresses: Sequence[Stress]) -> Records:
    """SHOCK [valuation, model point]. A cash-flow class is stressed by its versions alone."""
    today = company.policy_years[0]
    hits = hit_points(company, stresses) & (today["is_class"] == 0)
    table = np.zeros(hits.shape, SHOCK)

    def column(name: str) -> Records | float:
        values, base = [getattr(stress, name) for stress in stresses], getattr(BASE, name)
        return base if values.count(base) == len(values) else np.where(hits, np.array(values)[:, None], base)

    for name in ("lapse_factor", "lapse_relief_limit", "death_factor", "death_extra"):
        table[name] = column(name)
    if any(stress.mass_lapse for stress in stresses):
        may_leave = (today["step"] != PAYING) & ((today["step"] != CONVERTING) | (today["has_lump_sum"] > 0))
        nobody, mass = np.zeros(len(today), bool), column("mass_lapse") * may_leave
        table["mass_paid_up"] = mass * [nobody if s.goes_paid_up is None else s.goes_paid_up for s in stresses]
        immediate = company.model.stresses.mass_lapse_timing == "immediate"
        table["mass_now" if immediate else "mass_year_end"] = mass - table["mass_paid_up"]
    table["column"] = np.arange(len(today))
    return table
