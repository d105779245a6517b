"""Two to four scenarios side by side, and what each group of changed inputs does to own funds and the SCR."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import pandas as pd

from alm_engine.analyses.memo import reused
from alm_engine.analyses.registry import ANALYSES
from alm_engine.analyses.result import Result, attributed
from alm_engine.analyses.solvency.bridge import walk
from alm_engine.errors import refuse
from alm_engine.execution.runtime import stage
from alm_engine.inputs.differences import differing_keys, value_in_words
from alm_engine.inputs.fields import specs
from alm_engine.inputs.model import LABELS, Model, parse_model

MOST_SCENARIOS = 4
PARTS = {"balance-sheet": (), "lapse": ("methods", "groups"), "solvency": ("modules", "run_off")}  # and their tables
INPUT_GROUPS = {
    "Business": ("valuation_year", "tariffs", "cohorts", "portfolio", "cash_flows", "history", "new_business"),
    "Investments": ("assets",),
    "Capital market": ("market",),
    "Mortality": ("mortality",),
    "Lapses": ("lapse",),
    "Costs": ("costs",),
    "Management rules": ("management", "zzr"),
    "Own-fund items": ("own_funds", "tax"),
    "Segmentation": ("segmentation",),
    "Standard formula": ("regime", "stresses"),
    "Simulation": ("simulation",),
}
NOT_VALUED = LABELS | {"format", "provenance", "annual_report"}
ORDER = "The bridge makes one change after another, each in a full run. Its split depends on that order."


def distinct_names(wanted: Sequence[str]) -> list[str]:
    """A name that is taken gets its position, and stays short enough for a model."""
    names: list[str] = []
    for position, name in enumerate(wanted, start=1):
        numbers = count(position)
        while name in names:
            name = f"{name[:110]} ({next(numbers)})"
        names.append(name)
    return names


def by_group(start: Model, end: Model) -> dict[str, tuple[str, ...]]:
    """The groups in which the two differ, with their keys. A section that is in no group is one of its own."""
    apart = NOT_VALUED.union(*INPUT_GROUPS.values(), *(each.sections for each in ANALYSES.values()))
    groups = INPUT_GROUPS | {spec.title: (key,) for key, spec in specs(Model).items() if key not in apart}
    changed = {key for key in Model.model_fields if getattr(start, key) != getattr(end, key)}
    return {group: keys for group, keys in groups.items() if changed.intersection(keys)}


def _bridge(start: Model, end: Model) -> list[dict[str, Any]]:
    def value(model: Model) -> Result:
        return reused("solvency" if model is start or model is end else "ratio", model)

    return [
        {"step": ", ".join(names)} | {key: after[key] - before[key] for key in ("own_funds", "scr")}
        for names, before, after in walk(start, end, by_group(start, end), value)
    ]


def compare(model: Model, others: Sequence[dict[str, Any]]) -> Result:
    """Every table has a `scenario` column, but `inputs`, which has a column for each: `value_0`, `value_1`, ..."""
    models = [model, *map(parse_model, others)]
    if not 2 <= len(models) <= MOST_SCENARIOS:
        raise refuse("scenarios", f"choose two to {MOST_SCENARIOS} scenarios to compare")
    names = distinct_names([each.name for each in models])
    if empty := [name for name, each in zip(names, models, strict=True) if not each.is_participating]:
        raise refuse(empty[0], "holds no participating policies, so there is nothing to compare")
    frames: dict[str, list[pd.DataFrame]] = {}
    checks, notes, bridges, warnings = [], [], [], {}
    for position, (name, each) in enumerate(zip(names, models, strict=True)):
        with stage(0.7 * position / len(models), 0.7 * (position + 1) / len(models), f"Valuing {name}"):
            for part, (analysis, tables) in enumerate(PARTS.items()):
                with stage(part**2 / 9, (part + 1) ** 2 / 9):
                    result = reused(analysis, each)
                found = {key: result.tables[key] for key in tables} | {
                    "figures": result.summary.reset_index(names="name")
                }
                for key, table in found.items():
                    frames.setdefault(key, []).append(table.assign(scenario=name, method_used=each.segmentation.method))
        checks += [replace(check, name=f"{name}: {check.name}") for check in result.checks]
        notes += result.notes
        warnings[name] = result.warnings
    for position, (name, each) in enumerate(zip(names[1:], models[1:], strict=True)):
        with stage(0.7 + 0.3 * position / len(others), 0.7 + 0.3 * (position + 1) / len(others), f"Bridging to {name}"):
            bridges += [row | {"scenario": name} for row in _bridge(model, each)]
    keys, dumps = differing_keys(models), [each.model_dump() for each in models]
    values = {f"value_{column}": [value_in_words(data, key) for key in keys] for column, data in enumerate(dumps)}
    joined = {key: pd.concat(parts, ignore_index=True) for key, parts in frames.items()}
    joined["figures"] = (
        joined["figures"].drop_duplicates(["scenario", "name"], ignore_index=True).astype({"value": float, "se": float})
    )
    joined["inputs"] = pd.DataFrame({"key": keys, **values})
    joined["bridge"] = pd.DataFrame(bridges, columns=["scenario", "step", "own_funds", "scr"])
    return Result({}, joined, checks, [ORDER, *dict.fromkeys(notes)], attributed(warnings))
