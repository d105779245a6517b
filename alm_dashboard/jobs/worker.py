"""The one long-lived process that takes jobs, and the server's thread that keeps it alive."""

import contextlib
import logging
import multiprocessing
import os
import signal
import threading
import time
from multiprocessing.process import BaseProcess

from filelock import FileLock

from alm_dashboard.home import folder
from alm_dashboard.jobs.queue import JobQueue
from alm_dashboard.jobs.request import Request
from alm_dashboard.jobs.runs import point_memo
from alm_engine import InputError, load_model
from alm_engine.execution import runtime

POLL_SECONDS = 0.025
REPORT_SECONDS = 0.05
RESTART_SECONDS = 0.5
WORKER_DIED = "The calculation process stopped unexpectedly, perhaps for lack of memory. It has been restarted."
log = logging.getLogger(__name__)


class Cancelled(BaseException):
    """Passes through any `except Exception` on its way out of an analysis."""


class Worker:
    def __init__(self, scheduler: str | None = None) -> None:
        self.queue, self.memo, self.scheduler = JobQueue(), point_memo(), scheduler

    def work_once(self, short_only: bool = False) -> bool:
        """Run the next job, if there is one."""
        if (taken := self.queue.take(os.getpid(), short_only)) is None:
            return False
        with contextlib.suppress(Cancelled):
            self.queue.finish(taken[0], self._execute(*taken))
        return True

    def _execute(self, key: str, request: Request) -> list[str] | None:
        """Returns what went wrong, if anything."""
        last_report, gives_way = 0.0, self.queue.status(key).long

        def listen(progress: float, label: str) -> None:
            nonlocal last_report
            if time.monotonic() - last_report < REPORT_SECONDS:
                return
            wanted = self.queue.update(key, progress, label)
            if label != runtime.COMPILING:
                if not wanted:
                    raise Cancelled
                if gives_way:
                    self.work_once(short_only=True)
            last_report = time.monotonic()

        if request.key != key:
            return ["This calculation was queued by another version of Solvency Lab. Run it again."]
        settings = runtime.Runtime(
            scheduler=self.scheduler,
            listener=listen,
            on_partial=lambda result: self.queue.publish(key, result.to_dict()),
            memo=self.memo,
        )
        try:
            with runtime.using(settings):
                self.queue.runs.put(request.execute())
        except InputError as error:
            return [str(problem) for problem in error.problems]
        except OSError as error:
            return [f"The result could not be stored; is the disk full? {error}"]
        except Exception as error:
            log.exception("%s failed", request.analysis)
            return [f"An internal error stopped the calculation: {type(error).__name__}: {error}"]
        return None

    def warm_up(self) -> None:
        """Load or compile the kernels before the first job asks for them."""

        def listen(progress: float, label: str) -> None:
            if label == runtime.COMPILING:
                self.queue.set_starting((progress, label))

        with runtime.using(runtime.Runtime(listener=listen)):
            Request.of("balance-sheet", load_model("surrender-2018", {"simulation.paths": 256})).execute()
        self.queue.set_starting(None)


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def _work(scheduler: str | None) -> None:
    """Servers that share a folder share its queue: the lock lets one of their workers run at a time."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    with FileLock(folder("locks") / "worker"):
        worker = Worker(scheduler)
        worker.queue.requeue_running()
        worker.warm_up()
        while True:
            if not worker.work_once():
                time.sleep(POLL_SECONDS)


class Supervisor(threading.Thread):
    """Starts the worker, and another whenever it dies. The jobs that it was running fail with a message."""

    def __init__(self, scheduler: str | None = None) -> None:
        super().__init__(name="supervisor", daemon=True)
        self.scheduler = scheduler
        self.process: BaseProcess | None = None
        self._stopping = threading.Event()

    def run(self) -> None:
        queue = JobQueue()
        while not self._stopping.is_set():
            process = multiprocessing.get_context("spawn").Process(target=_work, args=(self.scheduler,), daemon=True)
            process.start()
            self.process = process
            process.join()
            if self._stopping.is_set():
                return
            with contextlib.suppress(OSError):  # a full disk must not end the supervision
                for key, job in queue.jobs().items():
                    if job.state == "running" and job.worker == process.pid:
                        queue.finish(key, [WORKER_DIED])
            self._stopping.wait(RESTART_SECONDS)

    def stop(self) -> None:
        self._stopping.set()
        if self.process:
            self.process.kill()
