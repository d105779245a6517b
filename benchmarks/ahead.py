"""The base plan's five years and the value at risk on all cores, and the latter against plain nesting."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from alm_engine import Model, load_model, run, with_values
from alm_engine.analyses.value_at_risk import nested
from alm_engine.analyses.value_at_risk.tail import LEVEL
from alm_engine.estimates import BATCHES
from alm_engine.execution import runtime
from alm_engine.participating.opening import opening_company
from benchmarks.timing import Row

PRESET = "muster-leben-2025"
PLAIN_SCENARIOS, PLAIN_PATHS = 2048, 256
SEEDS = 8


def _plan(model: Model) -> Iterator[Row]:
    started, shown = time.perf_counter(), []
    with runtime.using(replace(runtime.current(), on_partial=lambda _: shown.append(time.perf_counter() - started))):
        years = run("plan", with_values(model, {"plan.scenarios": []})).tables["years"]
    yield f"Base plan of five years on {PRESET}", f"{time.perf_counter() - started:.1f} s"
    yield "Today and each year appear after", ", ".join(f"{each:.1f}" for each in shown) + " s"
    errors = 100 * years["ratio_se"].iloc[1:]
    yield "Standard error of a year's ratio", f"{errors.min():.0f} to {errors.max():.0f} points"


def _plain_nesting(model: Model) -> tuple[float, float]:
    """The seconds and the standard error of revaluing every scenario, each on the same tilted paths.

    The error counts the drawing of the scenarios alone, as the spread of the quantile between independent sets of this
    size, which the regression gives. The error of the inner paths is left out, in favour of plain nesting.
    """
    company, started = opening_company(model), time.perf_counter()
    nested.revalued(company, nested.draw(company, PLAIN_SCENARIOS).normals, PLAIN_PATHS)
    taken = time.perf_counter() - started
    sets = nested.regression(company, nested.draw(company, BATCHES * PLAIN_SCENARIOS), PLAIN_PATHS)[0].reshape(
        BATCHES, -1
    )
    return taken, float(np.quantile(sets, LEVEL, axis=1, method="hazen").std(ddof=1))


def _value_at_risk(model: Model) -> Iterator[Row]:
    started = time.perf_counter()
    found = [
        run("value-at-risk", with_values(model, {"simulation.seed": seed})).figures["var"] for seed in range(SEEDS)
    ]
    taken, values = (time.perf_counter() - started) / SEEDS, np.array([each.value for each in found])
    error = float(np.sqrt(np.mean([(each.se or 0.0) ** 2 for each in found])))
    yield f"Value at risk on {PRESET}, with and without Surplus Funds", f"{taken:.1f} s"
    spread = f"{values.std(ddof=1) / values.mean():.1%} between {SEEDS} seeds"
    yield "Its standard error", f"{error / values.mean():.1%} as reported, {spread}"
    plain, plain_error = _plain_nesting(model)
    yield (
        f"Plain nesting, {PLAIN_SCENARIOS:,} x {PLAIN_PATHS} paths",
        f"{plain:.1f} s, error {plain_error / values.mean():.1%}",
    )
    needed = plain * (plain_error / error) ** 1.5  # in three dimensions the error of a Sobol quantile falls as n^(-2/3)
    yield "Plain nesting scaled to the same error", f"{needed:.0f} s, {needed / taken:.1f} times as long"


def measure() -> Iterator[Row]:
    model = load_model(PRESET)
    run("balance-sheet", with_values(model, {"simulation.paths": 256}))  # loads the kernel
    yield from _plan(model)
    yield from _value_at_risk(model)
