"""The one long-lived process that takes jobs. Each runs on a thread, and the main thread keeps the queue's books."""

import contextlib
import logging
import multiprocessing
import os
import signal
import threading
import time
from typing import Any

from filelock import FileLock

from alm_dashboard.home import folder
from alm_dashboard.jobs.cache import StorageError
from alm_dashboard.jobs.job import Job, next_to_start, rank_of
from alm_dashboard.jobs.queue import POLL_SECONDS, JobQueue
from alm_dashboard.jobs.request import Request
from alm_dashboard.jobs.runs import point_memo
from alm_dashboard.jobs.timings import CountingMemo
from alm_engine import InputError, Result
from alm_engine.execution import runtime

REPORT_SECONDS = 0.15
TURN_SECONDS, LONGEST_PAUSE = 2, 8  # however many quick jobs come, a paused job gets its turn
RETRY_SECONDS = 1.0
log = logging.getLogger(__name__)


class Cancelled(BaseException):
    """Passes through any `except Exception` on its way out of an analysis."""


class Running(threading.Thread):
    def __init__(self, worker: "Worker", key: str, request: Request) -> None:
        super().__init__(name=request.analysis, daemon=True)
        self.worker, self.key, self.request = worker, key, request
        self.progress, self.label, self.seconds = 0.0, "", 0.0
        self.errors: list[str] | None = None
        self.cancelled = self.compiled = self.ended = False
        self._go, self._clock, self._behind = threading.Event(), time.monotonic(), 0.0
        self._go.set()

    def _listen(self, progress: float, label: str) -> None:
        self.progress, self.label = progress, label
        if label == runtime.COMPILING:
            self.compiled = True
        elif self.cancelled:
            raise Cancelled

    def _give_way(self) -> None:
        self._go.wait()

    def _publish(self, result: Result) -> None:
        if not self.cancelled:
            self.worker.queue.publish(self.key, result.to_dict())

    def _compute(self) -> None:
        queue, scheduler, memo = self.worker.queue, self.worker.scheduler, CountingMemo(self.worker.memo)
        with runtime.using(runtime.Runtime(None, scheduler, self._listen, self._publish, memo, self._give_way)):
            queue.runs.put(self.request.execute())
        if memo.balance >= 0 and not self.compiled:
            queue.timings.learn(self.request, self.seconds + time.monotonic() - self._clock)

    def run(self) -> None:
        try:
            if self.request.key == self.key:
                self._compute()
            else:
                self.errors = ["This calculation was queued by another version of Solvency Lab. Run it again."]
        except Cancelled:
            pass
        except InputError as error:
            self.errors = [str(problem) for problem in error.problems]
        except StorageError as error:
            self.errors = [f"The result could not be stored. {error}"]
        except Exception as error:
            log.exception("%s failed", self.request.analysis)
            self.errors = [f"An internal error stopped the calculation: {type(error).__name__}: {error}"]
        finally:
            self.ended = True
            self.worker.wake.set()

    def cancel(self) -> None:
        self.cancelled = True
        self._go.set()

    def steer(self, job: Job, behind: bool) -> dict[str, Any]:
        """Pause the job if it is `behind` a quicker one, or resume it. Returns the fields for its record."""
        passed, self._clock = time.monotonic() - self._clock, time.monotonic()
        self.seconds += passed * (self._go.is_set() and self.label != runtime.COMPILING)
        self._behind = self._behind + passed if behind else 0.0
        paused = behind and self._behind % (LONGEST_PAUSE + TURN_SECONDS) < LONGEST_PAUSE
        (self._go.clear if paused else self._go.set)()
        rank = max(job.rank, rank_of(self.seconds))
        return {"progress": self.progress, "label": self.label, "seconds": self.seconds, "paused": paused, "rank": rank}


class Worker:
    def __init__(self, scheduler: str | None = None) -> None:
        self.queue, self.memo, self.scheduler = JobQueue(), point_memo(), scheduler
        self.running: dict[str, Running] = {}
        self.wake, self._reported = threading.Event(), 0.0

    def _tend(self) -> None:
        """Let go of jobs that have ended or that nobody wants, and steer the others."""
        jobs = {key: job for key, job in self.queue.jobs().items() if job.state == "running"}
        for key, each in list(self.running.items()):
            if key not in jobs:
                self.running.pop(key).cancel()
            elif each.ended:
                self.queue.finish(key, each.errors)
                del self.running[key]
        first = min((jobs[key].rank for key in self.running), default=0)
        fields = {key: each.steer(jobs[key], jobs[key].rank > first) for key, each in self.running.items()}
        if fields and time.monotonic() - self._reported > REPORT_SECONDS:
            self._reported = time.monotonic()
            self.queue.update(fields)

    def step(self) -> None:
        self.wake.clear()
        self._tend()
        if taken := self.queue.take(os.getpid(), busy=self.running):
            self.running[taken[0]] = Running(self, *taken)
            self.running[taken[0]].start()
        self.wake.wait(POLL_SECONDS)

    def work_off(self) -> None:
        """Until nothing runs and nothing can start."""
        self.step()
        while self.running or next_to_start(self.queue.jobs()):
            self.step()

    def warm_up(self) -> None:
        """Load or compile the kernel before the first job asks for it, and time it."""

        def listen(progress: float, label: str) -> None:
            if label == runtime.COMPILING:
                with contextlib.suppress(StorageError):
                    self.queue.set_starting((progress, label))

        with runtime.using(runtime.Runtime(listener=listen)):
            self.queue.timings.measure()
        self.queue.set_starting(None)

    def work(self) -> None:
        """For ever. While the queue cannot be written, as on a full disk, it keeps trying; pages say why they wait."""
        ready, complained = False, 0.0
        while True:
            try:
                if not ready:
                    self.queue.park_running()
                    self.warm_up()
                    ready = True
                self.step()
            except StorageError as error:
                if time.time() - complained > 60:
                    complained = time.time()
                    log.warning("The queue waits. %s", error)
                time.sleep(RETRY_SECONDS)


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def main(scheduler: str | None) -> None:
    """Servers that share a folder share its queue: the lock lets one of their workers run at a time."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    with FileLock(folder("locks") / "worker"):
        Worker(scheduler).work()
