"""The bounded job queue on disk, shared by the server's threads and the worker.

Equal requests share one job. Each job knows its watchers, the page sections that wait for it, and is
dropped when the last one cancels or moves on, or when none has asked after it for PATIENCE_SECONDS.
"""

import threading
import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import diskcache

from alm_dashboard.home import folder
from alm_dashboard.jobs.cache import JsonCache
from alm_dashboard.jobs.job import CANCELLED, Job, Jobs, ahead_of, next_to_start, rank_of
from alm_dashboard.jobs.request import Request
from alm_dashboard.jobs.runs import RunStore
from alm_dashboard.jobs.timings import Timings
from alm_engine.analyses.registry import ANALYSES

CAPACITY = 200  # four panels for each of 50 users
KEPT_FAILURES = 100
POLL_SECONDS = 0.02
SEEN_SECONDS = 3  # how often waiting is written down, which also shows that the disk still takes a write
_JOBS = "jobs:2"  # numbered, so that no version reads another's records
Out = TypeVar("Out")


class QueueFullError(Exception):
    def __init__(self) -> None:
        super().__init__(f"The queue is full: {CAPACITY} calculations are waiting. Try again in a moment.")


def _read(cache: diskcache.Cache) -> Jobs:
    return {key: Job(**job) for key, job in cache.get(_JOBS, {}).items()}


def _release(jobs: Jobs, watcher: str, keep: str = "") -> None:
    for key, job in list(jobs.items()):
        if key != keep and watcher in job.watchers:
            job.watchers.remove(watcher)
            if not job.watchers:
                del jobs[key]


class JobQueue:
    def __init__(self) -> None:
        self._cache = JsonCache(folder("queue"))
        self.runs, self.timings = RunStore(), Timings()
        self._writing = threading.Lock()  # threads take turns here, and not by retrying the database's lock
        self._recent: tuple[float, Jobs] = (0.0, {})

    def _change(self, change: Callable[[Jobs, diskcache.Cache], Out]) -> Out:
        def transaction(cache: diskcache.Cache) -> Out:
            with cache.transact():
                jobs = _read(cache)
                before = set(jobs)
                outcome = change(jobs, cache)
                failed = [key for key, job in jobs.items() if job.state == "failed"]
                for key in {*failed[:-KEPT_FAILURES], *(key for key, job in jobs.items() if job.forsaken)}:
                    del jobs[key]
                for key in before - set(jobs):
                    cache.delete(f"request:{key}")
                    cache.delete(f"partial:{key}")
                cache.set(_JOBS, {key: vars(job) for key, job in jobs.items()})
                return outcome

        with self._writing:
            return self._cache.use(transaction)

    def _set(self, key: str, **fields: Any) -> None:
        self._change(lambda jobs, _: key in jobs and vars(jobs[key]).update(fields))

    def jobs(self) -> Jobs:
        return {key: job for key, job in self._cache.use(_read).items() if not job.forsaken}

    def recent_jobs(self) -> Jobs:
        """At most a moment old, and read once for all the threads that wait. Do not change it."""
        read_at, jobs = self._recent
        if (now := time.monotonic()) - read_at > POLL_SECONDS:
            self._recent = now, jobs
            self._recent = now, (jobs := self.jobs())
        return jobs

    def seconds_to_add(self, request: Request) -> float:
        """The estimate, or 0 for a request that is done or under way."""
        job = self.status(request.key)
        return 0.0 if job.active or job.state == "done" else self.timings.estimate(request)

    def submit(self, request: Request, watcher: str) -> str:
        """Queue the request unless it is done or under way, and stop watching whatever came before."""
        key, analysis = request.key, ANALYSES[request.analysis]
        if key in self.runs:
            self.cancel(watcher)
            return key
        seconds = self.timings.estimate(request)

        def add(jobs: Jobs, cache: diskcache.Cache) -> None:
            _release(jobs, watcher, keep=key)
            if key in self.runs:
                return
            if key not in jobs or not jobs[key].active:
                if sum(job.active for job in jobs.values()) >= CAPACITY:
                    raise QueueFullError
                jobs.pop(key, None)
                jobs[key] = Job(
                    "queued", analysis.title, request.model["name"], seconds, rank_of(seconds, analysis.long)
                )
                cache.set(f"request:{key}", [request.analysis, request.model, request.options])
            job = jobs[key]
            job.watchers, job.seen, job.parked = list({*job.watchers, watcher}), time.time(), False

        self._change(add)
        return key

    def cancel(self, watcher: str) -> None:
        """The job goes on for its other watchers."""
        if any(watcher in job.watchers for job in self.jobs().values()):
            self._change(lambda jobs, _: _release(jobs, watcher))

    def stop(self, key: str) -> None:
        """Cancel a job for all its watchers."""
        self.finish(key, [CANCELLED])

    def status(self, key: str) -> Job:
        return self._status(key, self.jobs())

    def _status(self, key: str, jobs: Jobs) -> Job:
        """`jobs` was read first: the worker stores a run before it removes the job."""
        if key not in jobs:
            return Job("done" if key in self.runs else "unknown")
        if jobs[key].state != "queued":
            return jobs[key]
        progress, label = self._cache.get("starting") or (0.0, "")
        return replace(jobs[key], ahead=ahead_of(key, jobs), progress=progress, label=label)

    def wait(self, key: str, seconds: float, partials: int | None = None) -> Job:
        """The status once the job has ended, or has more than `partials`, or when the time is up. Keeps it alive."""
        deadline, jobs = time.monotonic() + seconds, self.recent_jobs()
        while (job := jobs.get(key)) and job.active:
            if job.parked or time.time() - job.seen > SEEN_SECONDS:
                self._set(key, seen=time.time(), parked=False)
            if time.monotonic() >= deadline or (partials is not None and job.partials > partials):
                return self._status(key, jobs)
            time.sleep(POLL_SECONDS)
            jobs = self.recent_jobs()
        job = self.status(key)  # a job that has just been submitted is not yet among the recent ones
        if job.active and time.monotonic() < deadline:
            time.sleep(POLL_SECONDS)
            return self.wait(key, deadline - time.monotonic(), partials)
        return job

    def overview(self) -> Jobs:
        """The status of each job that is under way, the running ones first."""
        jobs = self.jobs()
        keys = sorted((key for key, job in jobs.items() if job.active), key=lambda key: jobs[key].state != "running")
        return {key: self._status(key, jobs) for key in keys}

    def partial(self, key: str) -> dict[str, Any] | None:
        return self._cache.get(f"partial:{key}")

    # The worker's side.

    def take(self, worker: int, busy: Collection[str] = ()) -> tuple[str, Request] | None:
        """The next job that may start beside those that run, unless its last run is among the `busy` ones."""

        def start(jobs: Jobs, cache: diskcache.Cache) -> tuple[str, Request] | None:
            if (key := next_to_start(jobs)) is None or key in busy:
                return None
            if (request := cache.get(f"request:{key}")) is None:
                del jobs[key]
                return None
            jobs[key].state, jobs[key].worker, jobs[key].started = "running", worker, time.time()
            return key, Request(*request)

        return self._change(start) if next_to_start(self.jobs()) else None

    def update(self, changes: Mapping[str, Mapping[str, Any]]) -> None:
        """Record fields of running jobs."""

        def record(jobs: Jobs, _: diskcache.Cache) -> None:
            for key, fields in changes.items():
                if key in jobs and jobs[key].state == "running":
                    vars(jobs[key]).update(fields)

        self._change(record)

    def publish(self, key: str, result: dict[str, Any]) -> None:
        def record(jobs: Jobs, cache: diskcache.Cache) -> None:
            if key in jobs:
                cache.set(f"partial:{key}", result)
                jobs[key].partials += 1

        self._change(record)

    def finish(self, key: str, errors: list[str] | None = None) -> None:
        if errors:
            self._set(key, state="failed", errors=errors)
        else:
            self._change(lambda jobs, _: jobs.pop(key, None))

    def set_starting(self, progress: tuple[float, str] | None) -> None:
        self._cache.set("starting", progress)

    def park_running(self) -> None:
        """For a new worker: what an earlier server left unfinished starts again once somebody waits for it."""

        def reset(jobs: Jobs, _: diskcache.Cache) -> None:
            for job in jobs.values():
                if job.state == "running":
                    vars(job).update(state="queued", progress=0.0, label="", seconds=0.0, paused=False, parked=True)

        self._change(reset)
