"""Today's engine against release 1, taken from the git history. Each side is a process, and they take turns."""

import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import Any

from benchmarks.timing import Row

RELEASE, TURNS = "fe897d7", 3
ROOT = Path(__file__).parents[1]
CASES = {
    ("solvency", "sample-2025"): ("ratio", "own_funds", "scr", "risk_margin"),
    ("projection", "surrender-2018"): ("risk_margin_lapse",),
    ("lapse", "surrender-2018"): (),
    ("balance-sheet", "sample-2025"): (),
}
SERVER = """
import json, sys, time, alm_engine
for line in sys.stdin:
    analysis, preset = json.loads(line)
    model, started = alm_engine.load_model(preset), time.perf_counter()
    figures = alm_engine.run(analysis, model).to_dict()["figures"]
    print(json.dumps([time.perf_counter() - started, figures]), flush=True)
"""


def _engine(folder: Path | str) -> subprocess.Popen[str]:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")])}
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", SERVER], cwd=folder, env=environment, text=True, **pipes)


def _ask(engine: subprocess.Popen[str], case: tuple[str, str]) -> tuple[float, dict[str, Any]]:
    assert engine.stdin and engine.stdout
    print(json.dumps(case), file=engine.stdin, flush=True)
    return tuple(json.loads(engine.stdout.readline()))


def measure() -> Iterator[Row]:
    archive = subprocess.run(["git", "archive", RELEASE, "alm_engine"], cwd=ROOT, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        with _engine(folder) as old, _engine(ROOT) as new:
            for case, names in CASES.items():
                turns = [(_ask(old, case), _ask(new, case)) for _ in range(TURNS + 1)][1:]
                before, now = (min(turn[side][0] for turn in turns) for side in (0, 1))
                yield (
                    "`{}` on {}".format(*case),
                    f"{now:.2f} s against {before:.2f} s: {before / now:.1f} times as fast",
                )
                for name in names:
                    was, is_now = (f"{side[1][name]['value']:,.3f} ± {side[1][name]['se']:,.3f}" for side in turns[0])
                    yield f"… its `{name}`", f"{is_now} against {was}"
