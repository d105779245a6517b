"""A queue that many share: ranks, estimates, forsaken jobs and a full disk."""

import os
import shutil
import subprocess
import threading
import time
from contextlib import suppress

import pytest

from alm_dashboard.jobs import job as rules
from alm_dashboard.jobs.cache import StorageError
from alm_dashboard.jobs.job import COSTLY, ORDINARY, QUICK, Job
from alm_dashboard.jobs.queue import JobQueue
from alm_dashboard.jobs.request import Request
from alm_dashboard.jobs.supervisor import Supervisor
from alm_dashboard.jobs.timings import Timings
from alm_dashboard.jobs.worker import Worker
from alm_dashboard.ui.tickets import PanelTicket
from alm_dashboard.views.queue import doing
from alm_engine import load_model
from alm_engine.execution import runtime
from tests.dashboard.test_jobs import PATIENCE, request, until

MILLION = 1_048_576


def costly_request(seed=1):
    return request("projection", seed, MILLION)


@pytest.fixture
def queue():
    """To which a million paths are costly on any machine."""
    (made := JobQueue()).timings.learn(costly_request(), 600.0)
    return made


@pytest.fixture
def worker(monkeypatch):
    """Its jobs fill every thread and end only when they are cancelled, apart from those with seed 2."""
    execute, stopped = Request.execute, threading.Event()

    def spin(_):
        while not stopped.wait(0.005):
            runtime.stop_if_abandoned()

    def endless(self):
        if self.model["simulation"]["seed"] != 2:
            runtime.on_threads(spin, range(100))
        return execute(self)

    monkeypatch.setattr(Request, "execute", endless)
    yield (made := Worker())
    for each in made.running.values():
        each.cancel()
        each.join()
    stopped.set()


def step_until(worker, condition):
    until(lambda: worker.step() or condition())


def test_a_quick_job_runs_beside_a_costly_one_and_one_that_only_looked_quick(queue, worker, monkeypatch):
    monkeypatch.setattr(rules, "QUICK_SECONDS", 0.3)
    costly, misjudged = queue.submit(costly_request(), "a"), queue.submit(request(), "b")
    assert (queue.status(costly).rank, queue.status(misjudged).rank) == (COSTLY, QUICK)
    step_until(worker, lambda: queue.status(misjudged).rank == ORDINARY and queue.status(costly).paused)
    quick = queue.submit(request(seed=2), "c")
    worker.step()
    assert queue.status(quick).state == "running"
    step_until(worker, lambda: queue.status(quick).state == "done")
    queue.cancel("b")
    step_until(worker, lambda: not queue.status(costly).paused)


def test_costly_jobs_take_turns_in_the_order_of_their_submission(queue, worker):
    first, second = (queue.submit(costly_request(seed), str(seed)) for seed in (3, 4))
    for _ in range(3):
        worker.step()
    assert doing(queue.status(second)).startswith("Waiting behind 1 other calculation · will take about")
    queue.stop(first)
    step_until(worker, lambda: queue.status(second).state == "running")


def test_a_job_that_nobody_waits_for_is_stopped(queue, worker, monkeypatch):
    forsaken, awaited = queue.submit(costly_request(), "a"), queue.submit(request(), "b")
    step_until(worker, lambda: len(worker.running) == 2)
    thread, now = worker.running[forsaken], time.time
    for minutes in (2, 4):
        monkeypatch.setattr(time, "time", lambda minutes=minutes: now() + 60 * minutes)
        queue.wait(awaited, 0.1)
    worker.step()
    thread.join(PATIENCE)
    assert (list(queue.jobs()), list(worker.running), thread.is_alive()) == ([awaited], [awaited], False)


def test_after_a_restart_a_job_goes_on_only_once_somebody_waits_for_it(queue):
    key = queue.submit(costly_request(), "a")
    queue.take(worker=1)
    queue.park_running()
    assert queue.take(worker=2) is None
    queue.wait(key, 0.1)
    assert queue.take(worker=2)[0] == key


@pytest.mark.parametrize(("progress", "seconds", "left"), [(0, 0, 600), (0, 100, 500), (0.5, 30, 30), (0, 900, 900)])
def test_the_time_left_goes_from_the_estimate_to_the_jobs_own_pace(progress, seconds, left):
    assert Job("running", estimate=600, progress=progress, seconds=seconds).seconds_left == left


def test_the_estimate_grows_with_the_model_and_follows_finished_runs():
    def book(points, term, paths):
        point = {"policies": 1, "age": 20, "term": term, "elapsed": 0, "sum_insured": 1e4}
        point["tariff"] = load_model("sample-2025").tariffs[0].name
        values = {"portfolio.points": [point] * points, "simulation.paths": paths, "simulation.future_paths": None}
        return Request.of("solvency", load_model("sample-2025", values))

    timings, usual = Timings(), book(100, 40, 4096)
    timings.learn(usual, 10.0)
    assert timings.estimate(usual) == pytest.approx(10)
    assert timings.estimate(book(200, 40, 4096)) == pytest.approx(20, rel=0.05)
    assert timings.estimate(book(100, 40, 8192)) == pytest.approx(20, rel=0.05)
    assert timings.estimate(book(100, 80, 4096)) == pytest.approx(40, rel=0.1)  # twice as long, at twice the dates
    assert timings.estimate(book(2000, 80, MILLION)) > 12 * 3600
    timings.learn(usual, 1.0)
    assert timings.estimate(usual) == pytest.approx(1)


def test_the_command_line_says_what_a_costly_run_will_take_and_goes_on(cli):
    command = ("run", "balance-sheet", "surrender-2018", "--paths", 256)
    assert "will take" not in cli(*command)[2]
    Timings().learn(request(), 600.0)
    status, _, message = cli(*command)
    assert (status, "This will take about 10 minutes" in message) == (0, True)


@pytest.fixture
def small_disk(home):
    home.mkdir(exist_ok=True)
    mount = ["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", home]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("a small file system cannot be mounted here")
    yield home
    subprocess.run(["umount", "--lazy", home], check=True)


def test_a_disk_that_fills_during_a_job_ends_the_wait_and_the_same_worker_goes_on(small_disk, monkeypatch):
    queue, supervisor = JobQueue(), Supervisor()
    monkeypatch.setattr("alm_dashboard.ui.tickets.job_queue", lambda: queue)

    def outcome(ticket):
        until(lambda: ticket.poll(0.1)[1])
        return ticket.poll(0.1)[1][0]

    ticket = PanelTicket("full", ("load", 1), request=costly_request()).submit()
    supervisor.start()
    try:
        until(lambda: queue.wait(ticket.key, 0.1).state == "running")
        first = supervisor.process
        with suppress(OSError), open(small_disk / "filler", "wb", buffering=0) as filler:
            while True:
                filler.write(os.urandom(4096))
        ended = []
        until(lambda: ended.append(ticket.poll(0.1)[1]) or ended[-1])
        assert "is full. Free some space" in str(ended[-1][0]["message"])
        with pytest.raises(StorageError, match="is full"):
            queue.submit(request(), "other")
        (small_disk / "filler").unlink()
        assert outcome(PanelTicket("full", ("load", 2), request=request()).submit())["look"] == "done"
        assert supervisor.process is first
    finally:
        supervisor.stop()
