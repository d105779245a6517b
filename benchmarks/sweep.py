"""Sweeps and what-if on the sample company."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from alm_engine import load_model
from alm_engine.analyses.memo import reused
from alm_engine.analyses.sensitivity.sweep import sweep
from alm_engine.analyses.sensitivity.what_if import what_if
from alm_engine.execution import runtime
from benchmarks.timing import Row, seconds

LINE = [{"key": "market.shift", "low": -0.02, "high": 0.02, "points": 20}]


class _Memo(dict[str, str]):
    def set(self, key: str, text: str) -> None:
        self[key] = text


def _with(memo: _Memo, action: Callable[[], object]) -> None:
    with runtime.using(replace(runtime.current(), memo=memo)):
        action()


def measure() -> Iterator[Row]:
    model, base, finished = load_model("sample-2025"), _Memo(), _Memo()
    own_funds = partial(sweep, model, LINE)
    _with(base, partial(reused, "ratio", model))

    def after_base(action: Callable[[], object]) -> str:
        return f"{seconds(lambda: _with(_Memo(base), action)):.2f} s"

    yield "20 points of own funds, base known", after_base(own_funds)
    yield "20 points of own funds, base included", f"{seconds(own_funds, repeats=1):.2f} s"
    yield "20 points of own funds, all reused", f"{seconds(partial(_with, finished, own_funds)):.2f} s"
    yield "20 points before the risk margin", after_base(partial(sweep, model, LINE, "bof"))
    yield "What if, all figures", after_base(partial(what_if, model, {"market.shift": 0.01}))
