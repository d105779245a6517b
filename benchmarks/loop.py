"""From an edit of the mixed preset to its first ratio and to the final one, with the base already known."""

import time
from collections.abc import Iterator
from typing import Any

from alm_engine import Result, load_model, with_values
from alm_engine.analyses.solvency.change import against
from alm_engine.execution import runtime
from benchmarks.timing import Row, peak_megabytes

PRESET = "muster-leben-2025"
EDITS = ({"management.stock_ratio": 0.1}, {"market.shift": 0.005}, {"lapse.level": 1.2})


class _Memo(dict[str, str]):
    def set(self, key: str, text: str) -> None:
        self[key] = text


def _described(seconds: float, result: Result) -> str:
    ratio, change = (result.figures[name] for name in ("ratio", "change_ratio"))
    return f"{seconds:.2f} s: {ratio.value:.1%} ± {ratio.se:.1%}, a change of {change.value:.1%} ± {change.se:.1%}"


def measure() -> Iterator[Row]:
    base, firsts = load_model(PRESET), list[tuple[float, Any]]()
    with runtime.using(runtime.Runtime(memo=_Memo(), on_partial=lambda r: firsts.append((time.perf_counter(), r)))):
        against(base, base)
        for edit in EDITS:
            started = time.perf_counter()
            final = against(with_values(base, edit), base)
            ended, (key, value) = time.perf_counter(), *edit.items()
            yield f"`{key}` = {value}, first answer", _described(firsts[-1][0] - started, firsts[-1][1])
            yield f"`{key}` = {value}, final", _described(ended - started, final)
    yield "Peak memory of `solvency`", f"{peak_megabytes('solvency', PRESET):.0f} MB"
