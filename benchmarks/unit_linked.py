"""The monthly kernel against the plain projection of the tests, compiled with numba, and beside lifelib."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numba
import numpy as np

from alm_engine import Model, load_model, run, with_values
from alm_engine.unit_linked.capital import valuations_for
from alm_engine.unit_linked.schedule import shocks_of
from alm_engine.unit_linked.valuation import BASE, value
from benchmarks.timing import Row, seconds
from tests.reference import plain_unit_linked

PAPERS_PATHS = 200_192  # the first multiple of 256 from the paper's 200,000


def _cpu_seconds(action: Callable[[], object]) -> float:
    started = time.process_time()
    action()
    return time.process_time() - started


def _against_plain(model: Model) -> Iterator[Row]:
    """Both sides include their scenarios, and the same random numbers."""
    for name in ("simulate_market", "project_paths"):
        setattr(plain_unit_linked, name, numba.njit(error_model="numpy")(getattr(plain_unit_linked, name)))
    full = valuations_for(shocks_of(model))
    for title, runs in (("One valuation", [BASE]), (f"Gross and net SCR ({len(full)} valuations)", full)):
        plain_value = partial(plain_unit_linked.plain_value, model, runs)
        np.testing.assert_allclose(value(model, runs).sources, plain_value(), rtol=1e-9)
        steps = len(runs) * model.simulation.paths * model.unit_linked.months
        plain = seconds(plain_value)
        yield f"{title}, plain", f"{plain / steps * 1e9:.2f} ns a month and path"
        for threads in (1, 2):
            vector = seconds(partial(value, model, runs), repeats=9, threads=threads)
            yield f"{title}, {threads} thread(s)", f"{vector / steps * 1e9:.2f} ns, {plain / vector:.1f} times as fast"


def _whole_analysis(model: Model) -> Iterator[Row]:
    papers = with_values(model, {"simulation.paths": PAPERS_PATHS, "simulation.sampling": "plain"})
    for each in (model, papers):
        analyse = partial(run, "unit-linked", each)
        elapsed = seconds(analyse)
        tracemalloc.start()
        error = analyse().figures["pvfp"].se
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        title = f"The analysis, {each.simulation.paths:,} paths, {each.simulation.sampling}"
        yield title, f"{elapsed:.2f} s, {peak / 1e6:.0f} MB at most, standard error of the PVFP {error:,.0f} EUR"


def _beside_lifelib(model: Model) -> Iterator[Row]:
    """The models differ, so this compares orders of magnitude. Each side values one base case with its scenarios."""
    unit = "million policy-scenario-steps a CPU second"
    steps = model.simulation.paths * model.unit_linked.months
    ours = min(_cpu_seconds(partial(value, model, [BASE])) for _ in range(5))
    yield "This kernel, one valuation", f"{steps / ours / 1e6:.1f} {unit}"
    title = "lifelib's CashValue_ME_EX4, a different model: savings with a maturity guarantee, in pandas"
    try:
        import lifelib
        import modelx

        theirs = modelx.read_model(Path(lifelib.__file__).parent / "libraries" / "savings" / "CashValue_ME_EX4")
    except ImportError as error:
        yield title, f"skipped: {error}; it needs lifelib, modelx and openpyxl"
        return
    projection, times = theirs.Projection, []
    for _ in range(3):
        theirs.clear_all()
        times.append(_cpu_seconds(projection.result_pv))
    steps = len(projection.model_point()) * projection.max_proj_len()
    yield title, f"{steps / min(times) / 1e6:.1f} {unit}"


def measure() -> Iterator[Row]:
    model = load_model("unit-linked-2010")
    yield from _against_plain(model)
    yield from _whole_analysis(model)
    yield from _beside_lifelib(model)
