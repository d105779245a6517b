"""What the benchmarks share."""

import json
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from typing import Any

import psutil

from alm_engine.execution import runtime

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


def peak_megabytes(analysis: str, preset: str, values: Mapping[str, Any] | None = None) -> float:
    """The largest resident memory of a new process that runs the analysis."""
    script = "import json, sys, alm_engine as e; e.run(sys.argv[1], e.load_model(sys.argv[2], json.load(sys.stdin)))"
    with psutil.Popen([sys.executable, "-c", script, analysis, preset], stdin=subprocess.PIPE, text=True) as process:
        json.dump(values or {}, process.stdin)
        process.stdin.close()
        peak = 0
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.005)
    if process.returncode:
        raise RuntimeError(f"{analysis} failed")
    return peak / 1e6
