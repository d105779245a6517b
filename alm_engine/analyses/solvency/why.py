"""Why the ratio moved: a bridge from a base to the model, edit by edit, or by group where there are many."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from alm_engine.analyses.compare import ORDER, by_group
from alm_engine.analyses.memo import memo_key, recall
from alm_engine.analyses.result import Figure, Result, exact
from alm_engine.analyses.solvency.bridge import ratio_of, walk
from alm_engine.analyses.solvency.change import FIRST_ANSWER, beside, difference
from alm_engine.analyses.solvency.runs import rough
from alm_engine.execution import runtime
from alm_engine.inputs.differences import change_in_words, differing_keys, short_names
from alm_engine.inputs.model import Model, parse_model
from alm_engine.participating.opening import opening_company
from alm_engine.participating.statutory import LIABILITIES, opening_items

MOST_EDITS = 6  # more are bridged by group
BRIDGED = ("ratio", "own_funds", "scr")
PARTS = ("assets", "bel", "eligible_own_funds")  # with `base_NAME`, beside those of `change`
COLUMNS = ["step", "edit", *(name + end for name in BRIDGED for end in ("", "_se"))]
FIRST_SHARE = 0.2  # of the progress bar


def _changes(base: Model, model: Model) -> tuple[Mapping[str, Sequence[str]], dict[str, str]]:
    """Each step's keys, and its edit in words. Inputs that the ratio does not depend on make no step."""
    before, after = base.model_dump(), model.model_dump()
    groups = by_group(base, model)
    edits = differing_keys([base, model])
    inside = {group: [key for key in edits if key.partition(".")[0] in keys] for group, keys in groups.items()}
    keys = [key for each in inside.values() for key in each]
    names = dict(zip(keys, short_names(after, keys), strict=True))
    if len(keys) > MOST_EDITS:
        words = {group: "; ".join(names[key] for key in each) for group, each in inside.items() if each}
        return {group: groups[group] for group in words}, words
    return {names[key]: [key] for key in keys}, {names[key]: change_in_words(before, after, key) for key in keys}


def _reserves(model: Model) -> float:
    items = opening_items(opening_company(model))
    return sum(items[name] for name in LIABILITIES if name not in ("equity", "shareholder_flow"))


def _followed_reserves(base: Model, model: Model) -> Figure:
    """Generated holdings match the statutory liabilities, so they move with them."""
    generated = base.assets.basis == model.assets.basis == "generated"
    return exact("Book assets that followed the reserves", _reserves(model) - _reserves(base) if generated else 0)


def _bridge(base: Model, model: Model, value: Callable[[Model], Result], followed: Figure) -> Result:
    (changes, words), rows = _changes(base, model), []
    for names, before, after in walk(base, model, changes, value):
        moves = [difference(before, after, name) for name in BRIDGED]
        edit = "; ".join(words[name] for name in names)
        rows.append([", ".join(names), edit, *(number for move in moves for number in (move.value, move.se))])
    with runtime.stage(1, 1):
        first, last = value(base), value(model)
    result = beside(first, last)
    parts = {f"base_{name}": first.figures[name] for name in PARTS if name in first.figures}
    modules = last.tables["modules"].merge(first.tables["modules"], on="risk", suffixes=("", "_base"))
    steps = pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COLUMNS[2:], float))
    tables = {"steps": steps, "modules": modules[["risk", "net_base", "net"]]}
    figures = result.figures | parts | {"followed_reserves": followed}
    return replace(result, figures=figures, tables=tables, notes=[ORDER] * (len(rows) > 1))


def why(model: Model, base: dict[str, Any] | None = None) -> Result:
    """`base` is a model as plain data. The figures are those of `change`; the table `steps` adds up to them."""
    start, known = model if base is None else parse_model(base), dict[str, Result]()

    def value(each: Model) -> Result:
        key = memo_key("ratio", each)
        return known.get(key) or known.setdefault(key, ratio_of(each))

    followed, publish = _followed_reserves(start, model), runtime.current().on_partial
    is_quick = len(_changes(start, model)[0]) <= 1 and recall(memo_key("ratio", model))
    if publish and rough(model).simulation.paths < model.simulation.paths and not is_quick:
        with runtime.stage(0, FIRST_SHARE, "First answer"):
            first = _bridge(start, model, lambda each: value(rough(each)), followed)
        publish(replace(first, notes=[FIRST_ANSWER, *first.notes]))
    with runtime.stage(FIRST_SHARE, 1, "Valuing each step"):
        return _bridge(start, model, value, followed)
