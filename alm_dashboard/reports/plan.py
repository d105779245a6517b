"""Which calculations a report needs. They are the pages' own requests, so that finished runs serve again."""

from collections.abc import Sequence
from typing import NamedTuple

from alm_dashboard.jobs.request import Request
from alm_dashboard.reports.outline import OUTLINE, picked
from alm_dashboard.reports.text import plain
from alm_engine import Model
from alm_engine.analyses.compare import MOST_SCENARIOS, distinct_names
from alm_engine.analyses.plan.decisions import check_decisions
from alm_engine.analyses.registry import ANALYSES
from alm_engine.errors import InputError, refuse

OPTIONS = {"tornado": {"figure": "ratio"}}


class Step(NamedTuple):
    scenario: str  # its label; empty for the comparison
    request: Request

    @property
    def title(self) -> str:
        return ANALYSES[self.request.analysis].title


class Plan(NamedTuple):
    models: dict[str, Model]  # by label
    steps: list[Step]
    parts: list[str]  # keys of OUTLINE
    omissions: list[str]  # sentences on what was picked and is left out


def _asked_for(model: Model, analyses: Sequence[str]) -> list[str]:
    """Those whose inputs were changed, or else the one whose preset this is."""
    changed = [each for each in analyses if ANALYSES[each].is_set_up(model)]
    return changed or [each for each in analyses if model.name.startswith(ANALYSES[each].presets)]


def analyses_for(model: Model, parts: Sequence[str] = tuple(OUTLINE), *, compared: bool = False) -> list[str]:
    special = [name for name, each in ANALYSES.items() if each.presets]
    if not model.is_participating:
        possible = [name for name in special if ANALYSES[name].stands_alone(model)]
        return _asked_for(model, possible) or possible
    core = ["solvency", "balance-sheet", *filter(None, (OUTLINE[name].analysis for name in parts))]
    if compared:
        return [each for each in core if each != "tornado"]
    if "appendix" not in parts:
        return core
    has_items = model.new_business is not None or model.own_funds.surplus_funds
    return core + ["own-funds"] * has_items + _asked_for(model, special)


def _labelled(models: Sequence[Model]) -> dict[str, Model]:
    return dict(zip(distinct_names([plain(each.name).strip() or "Unnamed" for each in models]), models, strict=True))


def _without_plan(models: Sequence[Model]) -> list[str]:
    """Why there is no plan, where a model has none of its own and its new business cannot simply go on."""
    for model in models:
        try:
            check_decisions(model)
        except InputError as error:
            if ANALYSES["plan"].is_set_up(model):
                raise
            return [f"The plan is left out. {error}."]
    return []


def _since(base: Model, labelled: dict[str, Model]) -> Step:
    """The request of the header's "Why?"."""
    (label, model), *others = labelled.items()
    if others:
        raise refuse("base", "is for a report on one scenario; a comparison takes its first scenario as the base")
    if not (base.is_participating and model.is_participating):
        raise refuse("base", "explains a change of the solvency ratio, so both models need participating policies")
    return Step(label, Request.of("why", model, base=base.model_dump(exclude={"target_ratio"})))


def plan(models: Sequence[Model], sections: Sequence[str] | str | None = None, base: Model | None = None) -> Plan:
    """For one scenario, with its change since `base`, or for a comparison against the first."""
    if not models:
        raise refuse("MODEL", "a report needs at least one model")
    if len(models) > MOST_SCENARIOS:
        raise refuse("MODEL", f"a report compares at most {MOST_SCENARIOS} scenarios, not {len(models)}")
    labelled, compared, parts = _labelled(models), len(models) > 1, picked(sections)
    if omissions := _without_plan(models) if "plan" in parts and models[0].is_participating else []:
        parts.remove("plan")
    analyses = {label: analyses_for(model, parts, compared=compared) for label, model in labelled.items()}
    (first, needed), *_ = analyses.items()
    if unlike := [label for label, own in analyses.items() if own != needed]:
        raise refuse(unlike[0], f"holds another kind of business than {first}, so they have no figures to compare")
    steps = [
        Step(label, Request.of(each, model, **OPTIONS.get(each, {})))
        for label, model in labelled.items()
        for each in needed
    ]
    if base and "change" in parts:
        steps.append(_since(base, labelled))
    if compared and models[0].is_participating:
        start, *others = (model.model_copy(update={"name": label}) for label, model in labelled.items())
        steps.append(Step("", Request.of("compare", start, others=[each.model_dump() for each in others])))
    return Plan(labelled, steps, parts, omissions)
