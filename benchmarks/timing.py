"""What the benchmarks share."""

import time
from collections.abc import Callable

from alm_engine import runtime

Row = tuple[str, str]  # what was measured, and the figure with its unit


def seconds(action: Callable[[], object], repeats: int = 3, threads: int | None = None) -> float:
    """The best of several runs after one that warms up."""
    times = []
    with runtime.using(runtime.Runtime(threads=threads)):
        for _ in range(repeats + 1):
            started = time.perf_counter()
            action()
            times.append(time.perf_counter() - started)
    return min(times[1:])
