"""Which calculations a report needs. They are the pages' own requests, so that finished runs serve again."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from alm_dashboard.jobs.request import Request
from alm_dashboard.reports.text import plain
from alm_engine import Model
from alm_engine.analyses.compare import MOST_SCENARIOS
from alm_engine.analyses.registry import ANALYSES
from alm_engine.errors import refuse

OPTIONS = {"tornado": {"figure": "own_funds"}}


class Step(NamedTuple):
    scenario: str  # its label; empty for the comparison
    request: Request

    @property
    def title(self) -> str:
        return ANALYSES[self.request.analysis].title


class Plan(NamedTuple):
    models: dict[str, Model]  # by label
    steps: list[Step]


def _asked_for(model: Model, analyses: Sequence[str]) -> list[str]:
    """Those whose inputs were changed, or else the one whose preset this is."""
    changed = [each for each in analyses if ANALYSES[each].is_set_up(model)]
    return changed or [each for each in analyses if model.name.startswith(ANALYSES[each].presets)]


def analyses_for(model: Model, *, compared: bool = False) -> list[str]:
    special = [name for name, each in ANALYSES.items() if each.presets]
    if not model.is_participating:
        possible = [name for name in special if ANALYSES[name].stands_alone(model)]
        return _asked_for(model, possible) or possible
    if compared:
        return ["solvency", "balance-sheet", "lapse"]
    has_items = model.new_business is not None or model.own_funds.surplus_funds
    core = ["solvency", "balance-sheet", "lapse", "tornado", "regime-bridge"]
    return core + ["own-funds"] * has_items + _asked_for(model, special)


def _labelled(models: Sequence[Model]) -> dict[str, Model]:
    labelled: dict[str, Model] = {}
    for position, model in enumerate(models, start=1):
        label, numbers = plain(model.name).strip() or "Unnamed", count(position)
        while label in labelled:
            label = f"{label[:110]} ({next(numbers)})"
        labelled[label] = model
    return labelled


def plan(models: Sequence[Model]) -> Plan:
    """For one scenario, or for a comparison against the first."""
    if len(models) > MOST_SCENARIOS:
        raise refuse("MODEL", f"a report compares at most {MOST_SCENARIOS} scenarios, not {len(models)}")
    labelled, compared = _labelled(models), len(models) > 1
    analyses = {label: analyses_for(model, compared=compared) for label, model in labelled.items()}
    (first, base), *_ = analyses.items()
    if unlike := [label for label, own in analyses.items() if own != base]:
        raise refuse(unlike[0], f"holds another kind of business than {first}, so they have no figures to compare")
    steps = [
        Step(label, Request.of(each, model, **OPTIONS.get(each, {})))
        for label, model in labelled.items()
        for each in base
    ]
    if compared and models[0].is_participating:
        start, *others = (model.model_copy(update={"name": label}) for label, model in labelled.items())
        steps.append(Step("", Request.of("compare", start, others=[each.model_dump() for each in others])))
    return Plan(labelled, steps)
