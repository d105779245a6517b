"""Which groups of policies a lapse stress hits: the methods of Burkhart (2018), section 4.2, and a local search."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from alm_engine.capital import screening
from alm_engine.capital.own_funds import losses
from alm_engine.capital.stresses import LAPSE_STRESSES, life_stresses
from alm_engine.estimates import BATCHES
from alm_engine.execution.compiled import Array, Records
from alm_engine.participating.company import Company
from alm_engine.participating.steps.layout import PAYING
from alm_engine.participating.stresses import BASE, Stress
from alm_engine.participating.valuation import Options, sampler_for, value_certain

Selection = frozenset[int]  # positions in Groups
Candidates = dict[str, list[Selection]]  # by stress
ROUNDING = 1e-10  # of the assets: a smaller change is no change
RIVALS = 2  # where only the largest loss counts, so many go on beside the leader
COARSE_STEP, COARSE_MARGIN = 4, 1.5  # every fourth run tells a stress's largest loss within this factor


@dataclass(frozen=True)
class Groups:
    """Homogeneous risk groups, from the one most exposed to higher lapses to the least."""

    names: list[str]
    members: Records  # [group, model point]

    def points(self, selection: Iterable[int]) -> Records:
        return np.asarray(self.members[list(selection)].any(axis=0))


def groups_of(company: Company) -> Groups:
    """Cohorts from the youngest; tariff generations by guaranteed rate, then by falling remaining term.

    Products without an interest guarantee to save under come first. Annuities in payment cannot lapse.
    """
    policies, steps = company.policies, company.policy_years["step"]
    remaining = ((steps > 0) & (steps != PAYING)).sum(axis=0)
    if company.model.segmentation.groups == "tariff":
        labels = [policy.tariff.name for policy in policies]
        ranks = [
            (p.tariff.guaranteed, p.tariff.pricing_rate, -years) for p, years in zip(policies, remaining, strict=True)
        ]
    else:
        tariffs_in = Counter(year for year, _ in {(p.year_of_sale, p.tariff.name) for p in policies})
        labels = [
            f"{p.year_of_sale} {p.tariff.name}" if tariffs_in[p.year_of_sale] > 1 else str(p.year_of_sale)
            for p in policies
        ]
        labels = [p.tariff.name if p.role == "class" else label for p, label in zip(policies, labels, strict=True)]
        ranks = [(-p.year_of_sale, p.tariff.guaranteed, 0) for p in policies]
    alive = np.flatnonzero((company.points["policies"] > 0) & (remaining > 0))
    order = sorted(alive, key=lambda k: (policies[k].product in ("endowment", "savings", "annuity"), ranks[k]))
    names = list(dict.fromkeys(labels[k] for k in order))
    return Groups(names, np.array(names, dtype=str)[:, None] == np.array(labels))


def guaranteed_changes(company: Company, stresses: Sequence[Stress]) -> tuple[Array, Array]:
    """Each model point's guaranteed best estimate, and its change [stress, point]. Lapses are not dynamic here,
    so that no point depends on another."""
    values = value_certain(company, [BASE, *stresses], Options(dynamic_lapses=False))["guaranteed_by_point"]
    changes = values[1:] - values[0]
    return values[0], np.where(np.abs(changes) > ROUNDING * np.abs(values[0]), changes, 0.0)


def costliest_mass_lapse(company: Company, mass: Stress) -> Stress:
    """Article 142(6): each policy is discontinued in the way that raises its guaranteed best estimate most."""
    able = company.policy_years[0]["paid_up_units"] > 0
    if not able.any():
        return mass
    surrendered, paid_up = guaranteed_changes(company, [mass, replace(mass, goes_paid_up=able)])[1]
    return replace(mass, goes_paid_up=able & (paid_up > surrendered))


class Segmenter:
    """Values selections of groups under the lapse stresses, each once, and finds the selection of each method."""

    def __init__(self, company: Company, *, largest_only: bool = False, screens: bool = True) -> None:
        """With `largest_only`, `select` may leave out stresses whose loss cannot be the largest of the three."""
        self.company, self.largest_only = company, largest_only
        self.groups = groups_of(company)
        self.stresses = {name: each for name, each in life_stresses(company.regime).items() if name in LAPSE_STRESSES}
        self.stresses["mass"] = costliest_mass_lapse(company, self.stresses["mass"])
        self._paths = sampler_for(company).paths
        self._rounds = screening.rounds(self._paths) if screens else []
        self._losses: dict[tuple[int, str, Selection], Array] = {}

    def stress(self, name: str, selection: Selection) -> Stress:
        return self.stresses[name].on(self.groups.points(selection))

    def value(self, candidates: Candidates, paths: int = 0) -> dict[str, Array]:
        """Each stress's losses [candidate, batch], on so many paths or all. The new ones take one pass."""
        paths = paths or self._paths
        wanted = [(paths, name, selection) for name, selections in candidates.items() for selection in selections]
        self._losses.update({key: np.zeros(BATCHES) for key in wanted if not key[2]})
        if new := [key for key in dict.fromkeys(wanted) if key not in self._losses]:
            found = losses(self.company.with_paths(paths), [self.stress(*key[1:]) for key in new])
            self._losses.update(zip(new, found, strict=True))
        return {name: np.array([self._losses[paths, name, one] for one in each]) for name, each in candidates.items()}

    def loss(self, name: str, selection: Selection) -> Array:
        """The fall in own funds, as batches."""
        return self.value({name: [selection]})[name][0]

    def _best(self, candidates: Candidates, kept: int = 0) -> dict[str, Selection]:
        """The first candidate wins unless another beats it by more than rounding. The first `kept` always stay in."""
        slack = ROUNDING * abs(self.company.assets)
        for paths in self._rounds:
            if max(map(len, candidates.values())) > kept + 1:
                for name, found in self.value(candidates, paths).items():
                    close = screening.contenders(
                        found, paths / self._paths, slack, RIVALS if self.largest_only else None
                    ) | (np.arange(len(found)) < kept)
                    candidates[name] = list(compress(candidates[name], close))
        means = {name: found.mean(axis=-1) for name, found in self.value(candidates).items()}
        return {name: candidates[name][int(np.argmax(each >= each.max() - slack))] for name, each in means.items()}

    @cached_property
    def guaranteed_changes(self) -> dict[str, Array]:
        """The change of each group's guaranteed best estimate."""
        _, changes = guaranteed_changes(self.company, list(self.stresses.values()))
        return dict(zip(self.stresses, changes @ self.groups.members.T, strict=True))

    def order(self, name: str) -> list[int]:
        order = list(range(len(self.groups.names)))
        return order[::-1] if name == "down" else order

    def runs(self, order: Sequence[int]) -> list[Selection]:
        """No group, the first, the first two, and so on."""
        return [frozenset(order[:length]) for length in range(len(order) + 1)]

    def singles(self) -> list[Selection]:
        return [frozenset([group]) for group in range(len(self.groups.names))]

    def select(self, method: str) -> dict[str, Selection]:
        """The selection of a method for each stress."""
        if method == "search":
            return self._search()
        if method == "ordered":
            return self._ordered(self.largest_only and len(self.groups.names) > 2 * COARSE_STEP)
        if method == "guaranteed":
            changes = self.guaranteed_changes
            return self._best({name: [frozenset(np.flatnonzero(changes[name] > 0).tolist())] for name in self.stresses})
        return self._best({name: [frozenset(self.order(name))] for name in self.stresses})

    def _ordered(self, largest_only: bool = False) -> dict[str, Selection]:
        runs = {name: self.runs(self.order(name)) for name in self.stresses}
        if largest_only:
            coarse = {name: [*each[:-1:COARSE_STEP], each[-1]] for name, each in runs.items()}
            found = self.value(coarse, min(self._rounds, default=0))
            runs = {name: runs[name] for name in screening.possibly_largest(found, COARSE_MARGIN)}
        return self._best(runs)

    def _search(self) -> dict[str, Selection]:
        """Start from the best known selection, then add or drop single groups while the loss rises."""
        starts = [self._ordered(), *(self.select(method) for method in ("guaranteed", "all"))]
        singles, candidates = self.singles(), {}
        if not singles:
            return starts[0]
        for name, alone in self.value(dict.fromkeys(self.stresses, singles), max(self._rounds, default=0)).items():
            exposure = -alone.mean(axis=-1)
            candidates[name] = [start[name] for start in starts] + self.runs(
                np.argsort(exposure, kind="stable").tolist()
            )
        best = self._best(candidates, kept=len(starts))
        while True:
            moves = {name: [now, *(now ^ single for single in singles)] for name, now in best.items()}
            better = self._best(moves, kept=1)
            if better == best:
                return best
            best = better
