"""The solvency ratio after instant shocks: the usual ones, and the user's own. Each row is the whole calculation."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from alm_engine.analyses.memo import memo_key, recall, remember, reused
from alm_engine.analyses.result import Result
from alm_engine.analyses.shock_remarks import MISSES_CLASSES, in_words, misses_classes
from alm_engine.analyses.solvency.change import difference
from alm_engine.analyses.solvency.runs import ratio
from alm_engine.errors import InputError, refuse
from alm_engine.execution import runtime
from alm_engine.execution.tasks import spread
from alm_engine.inputs.editing import with_values
from alm_engine.inputs.model import Model
from alm_engine.inputs.shocks import StressTest

BASE = "Base"
PENDING, VALUED, INVALID = "pending", "valued", "invalid"
SHOWN = ("ratio", "own_funds", "scr")
USUAL = (
    StressTest(name="Rates +50 bp", rates=0.005),
    StressTest(name="Rates -50 bp", rates=-0.005),
    StressTest(name="Rates +100 bp", rates=0.01),
    StressTest(name="Rates -100 bp", rates=-0.01),
    StressTest(name="Equities -25%", equity=-0.25),
    StressTest(name="Property -25%", property=-0.25),
    StressTest(name="Spreads +50 bp", spread=0.005),
    StressTest(name="Spreads +100 bp", spread=0.01),
    StressTest(name="No volatility adjustment", without_va=True),
    StressTest(name="Ultimate forward rate -50 bp", ufr=-0.005),
    StressTest(name="Mass lapse 20%", mass_lapse=0.2),
    StressTest(name="Rates -50 bp and equities -25%", rates=-0.005, equity=-0.25),
    StressTest(name="Rates +100 bp and mass lapse 20%", rates=0.01, mass_lapse=0.2),
    StressTest(name="Equities and property -25%, spreads +100 bp", equity=-0.25, property=-0.25, spread=0.01),
)
UNTOUCHED = "No effect on this model."
METHOD = (
    "Each stress strikes at once, and the whole standard formula is then applied again, with the risk margin projected "
    "anew and on the same paths. The volatility adjustment and the symmetric adjustment do not respond. Spreads are "
    "those of all but government bonds. The sizes and combinations are our choice."
)


def stressed_model(model: Model, test: StressTest) -> Model:
    """The inputs whose full run gives this row."""
    without_va = {"market.volatility_adjustment": False} if test.without_va else {}
    return with_values(model, {"shock": test.on_top_of(model.shock), **without_va})


def _all_tests(model: Model) -> list[StressTest]:
    taken = {BASE, *(test.name for test in USUAL)}
    for row, test in enumerate(model.stress_tests):
        if test.name in taken:
            raise refuse(f"stress_tests.{row}.name", f"must be unique, and '{test.name}' is taken")
        taken.add(test.name)
    return [*USUAL, *model.stress_tests]


def _value(model: Model) -> Result | str:
    try:
        return ratio(model)
    except InputError as error:
        return str(error)


def _row(base: Result, found: Result | str | None) -> dict[str, Any]:
    """Without numbers while the row is pending, or where `found` says why it cannot be valued."""
    columns = [column for name in SHOWN for column in (name, f"{name}_se", f"{name}_change", f"{name}_change_se")]
    row: dict[str, Any] = dict.fromkeys([*columns, "eligible_own_funds"], math.nan)
    if not isinstance(found, Result):
        return row | {"state": INVALID if found else PENDING, "remark": found or ""}
    for name in SHOWN:
        for column, figure in ((name, found.figures[name]), (f"{name}_change", difference(base, found, name))):
            row[column], row[f"{column}_se"] = (
                math.nan if each is None else each for each in (figure.value, figure.se)
            )
    row["eligible_own_funds"] = found["eligible_own_funds"]
    untouched = found is not base and all(found[name] == base[name] for name in SHOWN[1:])
    return row | {"state": VALUED, "remark": UNTOUCHED * untouched}


def _result(model: Model, base: Result, tests: Sequence[StressTest], found: dict[int, Result | str]) -> Result:
    rows = [{"stress": BASE, **_row(base, base), "shocks": "", "own": False}]
    for position, test in enumerate(tests):
        shocks = ", ".join(filter(None, [in_words(test), "No volatility adjustment" * test.without_va]))
        row = {"stress": test.name, **_row(base, found.get(position)), "shocks": shocks, "own": position >= len(USUAL)}
        if row["state"] == VALUED and misses_classes(model, test):
            row["remark"] = f"{row['remark']} Cash-flow classes are not hit.".strip()
        rows.append(row)
    valued = [each for each in (base, *found.values()) if isinstance(each, Result) and not math.isnan(each["ratio"])]
    lowest = min(valued, key=lambda each: each["ratio"], default=base).figures["ratio"]
    figures = {name: base.figures[name] for name in SHOWN} | {"lowest_ratio": replace(lowest, label="Lowest ratio")}
    warnings = base.warnings + [MISSES_CLASSES] * any(misses_classes(model, test) for test in tests)
    warnings += [f"'{row['stress']}' was not valued: {row['remark']}" for row in rows if row["state"] == INVALID]
    table = pd.DataFrame(rows)
    table = table[["stress", *SHOWN, *table.columns.drop(["stress", *SHOWN])]]
    return Result(figures, {"stresses": table}, base.checks, [METHOD, *base.notes], list(dict.fromkeys(warnings)))


def stress_tests(model: Model) -> Result:
    """The table so far is published as each row finishes. Rows that an earlier run has valued are not valued again."""
    tests = _all_tests(model)
    share = 1 / (len(tests) + 1)
    with runtime.stage(0, share, "Valuing the base"):
        base = reused("ratio", model)
    found: dict[int, Result | str] = {}
    waiting: dict[int, Model] = {}
    for position in [*range(len(USUAL), len(tests)), *range(len(USUAL))]:  # the user waits for their own rows
        try:
            stressed = stressed_model(model, tests[position])
        except InputError as error:
            found[position] = f"With the model's own shocks, {error}"
            continue
        if known := replace(base) if stressed == model else recall(memo_key("ratio", stressed)):
            found[position] = known
        else:
            waiting[position] = stressed
    positions, publish = list(waiting), runtime.current().on_partial
    with runtime.stage(share, 1):
        finished = spread(_value, list(waiting.values()), [tests[position].name for position in positions])
        while len(found) < len(tests):
            if publish:
                publish(_result(model, base, tests, found))
            index, result = next(finished)
            key = memo_key("ratio", waiting[positions[index]])
            found[positions[index]] = result if isinstance(result, str) else remember(key, result)
    return _result(model, base, tests, found)
