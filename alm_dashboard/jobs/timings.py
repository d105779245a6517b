"""How long a request will take here: its work by the model's size, at the pace of finished runs."""

import contextlib
import math
from typing import Any

from alm_dashboard.home import folder
from alm_dashboard.jobs.cache import JsonCache
from alm_dashboard.jobs.request import Request
from alm_engine.analyses import cost
from alm_engine.execution import runtime
from alm_engine.execution.compiled import source_hash

KEPT_RUNS = 12  # of each kind
TELLING_SECONDS = 1.0  # a shorter run shows mostly overhead
UNMEASURED = 1e-8  # seconds of one core for a unit of work, until the kernel has been timed on this machine


def in_words(seconds: float) -> str:
    """As rough as an estimate is: 15 seconds, 4 minutes, 3 hours."""
    for size, unit in ((86_400, "days"), (3_600, "hours"), (60, "minutes")):
        if seconds >= 1.5 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{max(round(seconds / 5), 1) * 5} seconds"


class CountingMemo:
    """Notices a run that was mostly recalled, whose time says nothing of its kind's pace."""

    def __init__(self, memo: runtime.Memo) -> None:
        self._memo, self.balance = memo, 0

    def get(self, key: str) -> str | None:
        text = self._memo.get(key)
        self.balance += 1 if text is None else -1
        return text

    def set(self, key: str, text: str) -> object:
        return self._memo.set(key, text)


class Timings:
    """What is learnt holds for one version of the engine. A store that fails costs accuracy, and nothing else."""

    def __init__(self, threads: int | None = None) -> None:
        self._cores = min(threads or math.inf, runtime.available_cores(), cost.USEFUL_CORES)
        self._cache: JsonCache | None = None
        with contextlib.suppress(OSError):
            self._cache = JsonCache(folder("timings"), size_limit=5_000_000)

    def _get(self, name: str) -> Any:
        with contextlib.suppress(OSError):
            return self._cache and self._cache.get(f"{source_hash()}:{name}")
        return None

    def _set(self, name: str, value: Any) -> None:
        with contextlib.suppress(OSError):
            if self._cache:
                self._cache.set(f"{source_hash()}:{name}", value)

    @property
    def is_measured(self) -> bool:
        return bool(self._get("kernel"))

    def measure(self) -> None:
        """Time the kernel, which loads or compiles it."""
        self._set("kernel", cost.kernel_pace())

    def estimate(self, request: Request) -> float:
        """Seconds, from the run of the same kind that is nearest in size, or else from the kernel's speed."""
        work = request.work
        runs = self._get(work.kind) or self._get(work.extent) or [[1.0, self._get("kernel") or UNMEASURED]]
        units, core_seconds = min(runs, key=lambda run: abs(math.log(run[0] / work.units)))
        return work.units * core_seconds / units / self._cores

    def learn(self, request: Request, seconds: float) -> None:
        if seconds >= TELLING_SECONDS or seconds < self.estimate(request):
            work = request.work
            for name in (work.kind, work.extent) if work.typical else (work.kind,):
                self._set(name, [[work.units, seconds * self._cores], *(self._get(name) or [])][:KEPT_RUNS])
