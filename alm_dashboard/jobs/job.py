"""A job's record in the queue, and which job runs when.

Jobs have a rank: quick, ordinary or costly. Each rank is served in the order of submission, side by side with the
others, and a job pauses while one of a quicker rank runs. One that overruns its rank moves down, so that a wrong
estimate holds nobody up.
"""

import time
from dataclasses import dataclass, field
from typing import Literal

QUICK, ORDINARY, COSTLY = range(3)
QUICK_SECONDS, COSTLY_SECONDS = 3, 60
HEAD_START_SECONDS = 0.4  # a quick job has the machine to itself this long, before the next starts beside it
MOST_RUNNING = 12  # bounds the worker's memory
PATIENCE_SECONDS = 180  # a hidden tab may ask only once a minute
CANCELLED = "It was cancelled in the queue, on the page Runs."


@dataclass
class Job:
    state: Literal["queued", "running", "done", "failed", "unknown"]
    title: str = ""
    scenario: str = ""
    estimate: float = 0.0  # seconds
    rank: int = QUICK
    watchers: list[str] = field(default_factory=list)
    seen: float = field(default_factory=time.time)  # when a watcher last asked after it
    parked: bool = False  # interrupted by a restart, and not asked after since
    started: float = 0.0
    seconds: float = 0.0  # of running, without pauses
    paused: bool = False
    progress: float = 0.0
    label: str = ""
    partials: int = 0  # how many partial results it has published
    errors: list[str] = field(default_factory=list)
    worker: int = 0  # process id
    ahead: int = 0

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")

    @property
    def forsaken(self) -> bool:
        return time.time() - self.seen > PATIENCE_SECONDS

    @property
    def seconds_left(self) -> float:
        """By the estimate at first, and by the job's own pace once a quarter is done."""
        trust = min(4 * self.progress, 1.0) if self.state == "running" else 0.0
        by_pace = self.seconds / self.progress if trust else 0.0
        return trust * by_pace + (1 - trust) * max(self.estimate, 2 * self.seconds) - self.seconds


Jobs = dict[str, Job]  # in the order of submission


def rank_of(seconds: float, long: bool = True) -> int:
    """An analysis that is not `long` is one that users wait for, and starts as quick unless it is costly."""
    return COSTLY if seconds > COSTLY_SECONDS else ORDINARY if long and seconds > QUICK_SECONDS else QUICK


def _waiting(jobs: Jobs, rank: int) -> list[str]:
    return [key for key, job in jobs.items() if (job.state, job.rank, job.parked) == ("queued", rank, False)]


def ahead_of(key: str, jobs: Jobs) -> int:
    """How many must end before a waiting job starts."""
    rank = jobs[key].rank
    before = [*_waiting(jobs, rank), key].index(key)
    return before + sum(job.state == "running" and job.rank == rank != QUICK for job in jobs.values())


def next_to_start(jobs: Jobs) -> str | None:
    running = [job for job in jobs.values() if job.state == "running"]
    taken = {job.rank for job in running if job.rank != QUICK or time.time() - job.started < HEAD_START_SECONDS}
    free = [rank for rank in (QUICK, ORDINARY, COSTLY) if rank not in taken and len(running) < MOST_RUNNING]
    return next((key for rank in free for key in _waiting(jobs, rank)), None)
