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
from alm_engine.participating.first_year import FirstYear
from alm_engine.participating.opening import opening_company
from benchmarks.timing import Row

PRESET = "muster-leben-2025"
PLAIN_SCENARIOS, PLAIN_PATHS = 2048, 128
SEEDS = 8
POWERS = {"pseudo-random": 2, "Sobol": 1.5}  # in three dimensions a Sobol quantile's error falls as n^(-2/3)


def _plan(model: Model) -> Iterator[Row]:
    started, shown = time.perf_counter(), []
    with runtime.using(replace(runtime.current(), on_partial=lambda _: shown.append(time.perf_counter() - started))):
        years = run("plan", with_values(model, {"plan.scenarios": []})).tables["years"]
    yield f"Base plan of five years on {PRESET}", f"{time.perf_counter() - started:.1f} s"
    yield "Today and each year appear after", ", ".join(f"{each:.1f}" for each in shown) + " s"
    errors = 100 * years["ratio_se"].iloc[1:]
    yield "Standard error of a year's ratio", f"{errors.min():.0f} to {errors.max():.0f} points"


def _plain_nesting(model: Model) -> tuple[float, float, float]:
    """The seconds of revaluing every scenario, and the standard errors with pseudo-random and with Sobol scenarios.

    An error counts the drawing of the scenarios alone, as the spread of the quantile between independent sets of this
    size, which the regression gives. The error of the inner paths is left out, in favour of plain nesting.
    """
    company, started = opening_company(model), time.perf_counter()
    nested.revalued(company, nested.draw(company, PLAIN_SCENARIOS).normals, PLAIN_PATHS)
    taken, company = time.perf_counter() - started, nested.on_common_paths(company, PLAIN_PATHS)
    sobol = nested.draw(company, BATCHES * PLAIN_SCENARIOS)
    normals = np.random.default_rng(1).standard_normal(sobol.normals.shape)
    random = nested.Scenarios(normals, FirstYear(company).books(normals))
    sets = [nested.regression(company, each, PLAIN_PATHS)[0].reshape(BATCHES, -1) for each in (random, sobol)]
    errors = np.quantile(sets, LEVEL, axis=-1, method="hazen").std(axis=-1, ddof=1)
    return taken, errors[0], errors[1]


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
    plain, *errors = _plain_nesting(model)
    yield f"Plain nesting, {PLAIN_SCENARIOS:,} x {PLAIN_PATHS} paths", f"{plain:.1f} s"
    for (kind, power), own in zip(POWERS.items(), errors, strict=True):
        needed = plain * (own / error) ** power
        scaled = f"scaled to the same error {needed:.0f} s, {needed / taken:.1f} times as long"
        yield f"… on {kind} scenarios", f"error {own / values.mean():.1%}; {scaled}"


def measure() -> Iterator[Row]:
    model = load_model(PRESET)
    run("balance-sheet", with_values(model, {"simulation.paths": 256}))  # loads the kernel
    yield from _plan(model)
    yield from _value_at_risk(model)
