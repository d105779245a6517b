"""The bounded job queue on disk, shared by the server's threads and the worker.

Equal requests share one job. Each job knows its watchers, the page sections that wait for it, and is
dropped when the last one cancels or moves on.
"""

import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, TypeVar

import diskcache

from alm_dashboard.home import folder
from alm_dashboard.jobs.cache import JsonCache
from alm_dashboard.jobs.request import Request
from alm_dashboard.jobs.runs import RunStore
from alm_engine.analyses.registry import ANALYSES

CAPACITY = 16
KEPT_FAILURES = 100
State = Literal["queued", "running", "done", "failed", "unknown"]
Out = TypeVar("Out")


class QueueFullError(Exception):
    def __init__(self) -> None:
        super().__init__(f"The queue is full: {CAPACITY} calculations are waiting. Try again in a moment.")


@dataclass
class Job:
    state: State
    title: str = ""
    long: bool = False
    watchers: list[str] = field(default_factory=list)
    progress: float = 0.0
    label: str = ""
    partials: int = 0  # how many partial results it has published
    errors: list[str] = field(default_factory=list)
    worker: int = 0  # process id
    ahead: int = 0

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")


Jobs = dict[str, Job]  # in the order of submission


def _read(cache: diskcache.Cache) -> Jobs:
    return {key: Job(**job) for key, job in cache.get("jobs", {}).items()}


def _waiting(jobs: Jobs) -> list[str]:
    return sorted((key for key, job in jobs.items() if job.state == "queued"), key=lambda key: jobs[key].long)


def _release(jobs: Jobs, watcher: str, keep: str = "") -> None:
    for key, job in list(jobs.items()):
        if key != keep and watcher in job.watchers:
            job.watchers.remove(watcher)
            if not job.watchers:
                del jobs[key]


class JobQueue:
    def __init__(self) -> None:
        self._cache = JsonCache(folder("queue"))
        self.runs = RunStore()

    def _change(self, change: Callable[[Jobs, diskcache.Cache], Out]) -> Out:
        def transaction(cache: diskcache.Cache) -> Out:
            with cache.transact():
                jobs = _read(cache)
                before = set(jobs)
                outcome = change(jobs, cache)
                for key in [key for key, job in jobs.items() if job.state == "failed"][:-KEPT_FAILURES]:
                    del jobs[key]
                for key in before - set(jobs):
                    cache.delete(f"request:{key}")
                    cache.delete(f"partial:{key}")
                cache.set("jobs", {key: asdict(job) for key, job in jobs.items()})
                return outcome

        return self._cache.use(transaction)

    def jobs(self) -> Jobs:
        return self._cache.use(_read)

    def submit(self, request: Request, watcher: str) -> str:
        """Queue the request unless it is done or under way, and stop watching whatever came before."""
        key, analysis = request.key, ANALYSES[request.analysis]

        def add(jobs: Jobs, cache: diskcache.Cache) -> None:
            _release(jobs, watcher, keep=key)
            if key in self.runs:
                return
            if key not in jobs or not jobs[key].active:
                if sum(job.active for job in jobs.values()) >= CAPACITY:
                    raise QueueFullError
                jobs.pop(key, None)
                jobs[key] = Job("queued", analysis.title, analysis.long)
                cache.set(f"request:{key}", asdict(request))
            jobs[key].watchers = list({*jobs[key].watchers, watcher})

        if key not in self.runs or any(watcher in job.watchers for job in self.jobs().values()):
            self._change(add)
        return key

    def cancel(self, watcher: str) -> None:
        self._change(lambda jobs, _: _release(jobs, watcher))

    def status(self, key: str) -> Job:
        jobs = self.jobs()  # read first: the worker stores a run before it removes the job
        if key in self.runs or key not in jobs:
            return Job("done" if key in self.runs else "unknown")
        job = jobs[key]
        if job.state == "queued":
            job.ahead = _waiting(jobs).index(key) + any(other.state == "running" for other in jobs.values())
            job.progress, job.label = self._cache.get("starting") or (0.0, "")
        return job

    def wait(self, key: str, seconds: float) -> Job:
        """The status once the job has ended, or when the time is up."""
        deadline = time.monotonic() + seconds
        while (job := self.status(key)).active and time.monotonic() < deadline:
            time.sleep(0.02)
        return job

    def partial(self, key: str) -> dict[str, Any] | None:
        return self._cache.get(f"partial:{key}")

    # The worker's side.

    def take(self, worker: int, short_only: bool = False) -> tuple[str, Request] | None:
        """The next job, short ones first."""

        def next_key(jobs: Jobs) -> str | None:
            return next((key for key in _waiting(jobs) if not (short_only and jobs[key].long)), None)

        def start(jobs: Jobs, cache: diskcache.Cache) -> tuple[str, Request] | None:
            if (key := next_key(jobs)) is None:
                return None
            if (request := cache.get(f"request:{key}")) is None:
                del jobs[key]
                return None
            jobs[key].state, jobs[key].worker = "running", worker
            return key, Request(**request)

        return self._change(start) if next_key(self.jobs()) else None

    def update(self, key: str, progress: float, label: str) -> bool:
        """Record progress; False once nobody waits for this run of the job."""

        def record(jobs: Jobs, _: diskcache.Cache) -> bool:
            if running := key in jobs and jobs[key].state == "running":
                jobs[key].progress, jobs[key].label = progress, label
            return running

        return self._change(record)

    def publish(self, key: str, result: dict[str, Any]) -> None:
        def record(jobs: Jobs, cache: diskcache.Cache) -> None:
            if key in jobs:
                cache.set(f"partial:{key}", result)
                jobs[key].partials += 1

        self._change(record)

    def finish(self, key: str, errors: list[str] | None = None) -> None:
        def record(jobs: Jobs, _: diskcache.Cache) -> None:
            if errors and key in jobs:
                jobs[key].state, jobs[key].errors = "failed", errors
            else:
                jobs.pop(key, None)

        self._change(record)

    def set_starting(self, progress: tuple[float, str] | None) -> None:
        self._cache.set("starting", progress)

    def requeue_running(self) -> None:
        """For a new worker: what an earlier server left unfinished starts again."""

        def reset(jobs: Jobs, _: diskcache.Cache) -> None:
            for job in jobs.values():
                if job.state == "running":
                    job.state, job.progress, job.label = "queued", 0.0, ""

        self._change(reset)
