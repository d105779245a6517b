"""The standard formula at ten times the paths and ten times the model points, with the same groups."""

from collections.abc import Iterator
from functools import partial

from alm_engine import load_model, run
from benchmarks.timing import Row, peak_megabytes, seconds

PRESET = "sample-2025"


def measure() -> Iterator[Row]:
    points, base = load_model(PRESET).model_dump()["portfolio"]["points"], 0.0
    for more_paths, more_points in ((1, 1), (10, 1), (1, 10)):
        values = {"simulation.paths": 4096 * more_paths, "simulation.future_paths": 1024 * more_paths}
        values |= {"portfolio.points": points * more_points}
        taken = seconds(partial(run, "solvency", load_model(PRESET, values)), repeats=1)
        base = base or taken
        memory = peak_megabytes("solvency", PRESET, values)
        yield (
            f"`solvency`, {len(points) * more_points:,} model points, {4096 * more_paths:,} paths",
            f"{taken:.1f} s, {taken / base:.1f} times the first, {memory:.0f} MB",
        )
