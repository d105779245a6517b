"""Whole analyses on all cores, and the memory of the command that runs the largest."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial

from alm_engine import load_model, run
from benchmarks.timing import Row, peak_megabytes, seconds

CASES = {
    "surrender-2018": ("balance-sheet", "lapse", "projection", "solvency"),
    "sample-2025": ("balance-sheet", "lapse", "projection", "solvency", "regime-bridge", "run-risk"),
}


def measure() -> Iterator[Row]:
    for preset, analyses in CASES.items():
        for analysis in analyses:
            yield f"`{analysis}` on {preset}", f"{seconds(partial(run, analysis, load_model(preset)), repeats=2):.2f} s"
    yield "Peak memory, `projection` on surrender-2018", f"{peak_megabytes('projection', 'surrender-2018'):.0f} MB"
    with tempfile.TemporaryDirectory() as empty:
        script = "from alm_engine import *; run('balance-sheet', load_model('sample-2025'))"
        started = time.perf_counter()
        subprocess.run([sys.executable, "-c", script], check=True, env=os.environ | {"NUMBA_CACHE_DIR": empty})
        yield "First run, with compilation", f"{time.perf_counter() - started:.0f} s"
