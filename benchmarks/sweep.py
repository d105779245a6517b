"""Sweeps and what-if on the sample company, and how far a scaled risk margin is from a projected one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from alm_engine import Model, load_model
from alm_engine.analyses.memo import reused
from alm_engine.analyses.sensitivity.sweep import sweep
from alm_engine.analyses.sensitivity.what_if import what_if
from alm_engine.execution import runtime
from benchmarks.timing import Row, seconds

LINE = [{"key": "market.shift", "low": -0.02, "high": 0.02, "points": 20}]
RATE_MOVES = [{"key": "market.shift", "low": -0.01, "high": 0.01, "points": 2}]


class _Memo(dict[str, str]):
    def set(self, key: str, text: str) -> None:
        self[key] = text


def _with(memo: _Memo, action: Callable[[], object]) -> None:
    with runtime.using(replace(runtime.current(), memo=memo)):
        action()


def _scaling_errors(model: Model, memo: _Memo) -> Iterator[Row]:
    for figure, form in (("own_funds", "{:,.0f}"), ("ratio", "{:.1%}")):
        with runtime.using(runtime.Runtime(memo=memo)):
            scaled, exact = (sweep(model, RATE_MOVES, figure, exact).tables["points"] for exact in (False, True))
        for shift, *values in zip(exact["x"], scaled["value"], exact["value"], strict=True):
            yield f"{model.name}, {figure} at {shift:+.0%}, scaled and exact", " and ".join(map(form.format, values))


def measure() -> Iterator[Row]:
    model, base, finished = load_model("sample-2025"), _Memo(), _Memo()
    own_funds = partial(sweep, model, LINE)
    _with(base, partial(reused, "solvency", model))

    def after_base(action: Callable[[], object]) -> str:
        return f"{seconds(lambda: _with(_Memo(base), action)):.2f} s"

    yield "20 points of own funds, base known", after_base(own_funds)
    yield "20 points of own funds, base included", f"{seconds(own_funds, repeats=1):.2f} s"
    yield "20 points of own funds, all reused", f"{seconds(partial(_with, finished, own_funds)):.2f} s"
    yield "20 points before the risk margin", after_base(partial(sweep, model, LINE, "bof"))
    yield "What if, all figures", after_base(partial(what_if, model, {"market.shift": 0.01}))
    yield from _scaling_errors(model, base)
    yield from _scaling_errors(load_model("surrender-2018"), _Memo())
