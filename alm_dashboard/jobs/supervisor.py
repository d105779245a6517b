"""The server's thread that keeps a worker alive."""

import contextlib
import multiprocessing
import threading
import time
from multiprocessing.process import BaseProcess

from alm_dashboard.jobs import worker
from alm_dashboard.jobs.queue import JobQueue

FIRST_DELAY, LONGEST_DELAY = 0.5, 60.0  # seconds before a restart, doubled while workers die without a job
WORKER_DIED = "The calculation process stopped unexpectedly, perhaps for lack of memory. It has been restarted."
CANNOT_START = "The calculation process does not start. The server's log says why."


class Supervisor(threading.Thread):
    """Starts the worker, and another whenever it dies. The jobs that it was running fail with a message."""

    def __init__(self, scheduler: str | None = None) -> None:
        super().__init__(name="supervisor", daemon=True)
        self.scheduler = scheduler
        self.process: BaseProcess | None = None
        self._stopping = threading.Event()

    def _fail_jobs(self, hopeless: bool) -> bool:
        """Returns whether the dead worker had any. Waiting ones fail too once workers keep dying."""
        lost = []
        with contextlib.suppress(OSError):  # a full disk must not end the supervision
            queue = JobQueue()
            for key, job in queue.jobs().items():
                if job.state == "running" and self.process and job.worker == self.process.pid:
                    lost.append(key)
                    queue.finish(key, [WORKER_DIED])
                elif hopeless and job.active:
                    queue.finish(key, [CANNOT_START])
        return bool(lost)

    def run(self) -> None:
        delay, spawn = FIRST_DELAY, multiprocessing.get_context("spawn")
        while not self._stopping.is_set():
            process, started = spawn.Process(target=worker.main, args=(self.scheduler,), daemon=True), time.monotonic()
            process.start()
            self.process = process
            process.join()
            if self._stopping.is_set():
                return
            sound = self._fail_jobs(hopeless=delay > 2 * FIRST_DELAY) or time.monotonic() - started > LONGEST_DELAY
            delay = FIRST_DELAY if sound else min(2 * delay, LONGEST_DELAY)
            self._stopping.wait(delay)

    def stop(self) -> None:
        self._stopping.set()
        if self.process:
            self.process.kill()
