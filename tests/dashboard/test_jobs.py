"""The queue, the run store and the worker, with their faults."""

import os
import sqlite3
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import diskcache
import pytest

from alm_dashboard.jobs.cache import StorageError
from alm_dashboard.jobs.queue import JobQueue, QueueFullError
from alm_dashboard.jobs.request import Request
from alm_dashboard.jobs.runs import RunStore
from alm_dashboard.jobs.supervisor import CANNOT_START, WORKER_DIED, Supervisor
from alm_dashboard.jobs.worker import Worker
from alm_engine import load_model, run

PATIENCE = 180


def request(analysis="balance-sheet", seed=1, paths=256, **values):
    return Request.of(
        analysis, load_model("surrender-2018", {"simulation.seed": seed, "simulation.paths": paths} | values)
    )


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def queue():
    return JobQueue()


def test_equal_requests_share_a_job_until_the_last_watcher_leaves(queue):
    key = queue.submit(request(), "a")
    assert queue.submit(request(), "b") == key
    assert list(queue.jobs()) == [key]
    queue.cancel("a")
    assert queue.status(key).state == "queued"
    other = queue.submit(request(seed=2), "b")
    assert list(queue.jobs()) == [other]


def test_cancelling_stops_a_running_job(queue):
    key = queue.submit(request("projection", paths=1_048_576), "a")
    with ThreadPoolExecutor() as pool:
        working = pool.submit(Worker().work_off)
        until(lambda: queue.status(key).label)
        queue.cancel("a")
        working.result(timeout=PATIENCE)
    assert queue.status(key).state == "unknown"


def test_a_job_with_bad_input_fails_with_its_message_and_can_be_retried(queue):
    bad = request("lapse", **{"segmentation.chosen": ["1066"]})
    key = queue.submit(bad, "a")
    Worker().work_off()
    assert "'1066' is not one of the groups" in queue.status(key).errors[0]
    assert queue.status(queue.submit(bad, "a")).state == "queued"


def test_twenty_simultaneous_jobs_get_their_result_or_a_full_queue(queue, monkeypatch):
    monkeypatch.setattr("alm_dashboard.jobs.queue.CAPACITY", 16)
    seeds = [*range(18), 0, 1]

    def submit(position):
        try:
            return queue.submit(request(seed=seeds[position]), f"tab {position}")
        except QueueFullError:
            return None

    with ThreadPoolExecutor(20) as pool:
        keys = list(pool.map(submit, range(20)))
    assert len(set(filter(None, keys))) == 16
    assert None in keys
    Worker().work_off()
    for seed, key in zip(seeds, keys, strict=True):
        if key:
            expected = run(
                "balance-sheet", load_model("surrender-2018", {"simulation.seed": seed, "simulation.paths": 256})
            )
            assert queue.runs.get(key).result["bof"] == expected["bof"]


def test_a_killed_worker_fails_its_job_and_the_next_runs(queue):
    doomed = queue.submit(request("projection", paths=1_048_576), "a")
    supervisor = Supervisor()
    supervisor.start()
    try:
        until(lambda: queue.status(doomed).state == "running")
        following = queue.submit(request("lapse"), "b")
        supervisor.process.kill()
        assert queue.wait(doomed, PATIENCE).errors == [WORKER_DIED]
        assert queue.wait(following, PATIENCE).state == "done"
    finally:
        supervisor.stop()


@pytest.mark.parametrize("open_before", [False, True])
def test_a_corrupt_cache_is_rebuilt(home, open_before):
    queue = JobQueue()
    queue.submit(request(), "a")
    Worker().work_off()
    for name in ("queue", "runs", "points"):
        for file in (home / name).glob("cache.db*"):
            file.unlink()
        (home / name / "cache.db").write_bytes(os.urandom(5000))
    worker = Worker()
    worker.queue.jobs(), worker.queue.runs.history()
    queue = queue if open_before else JobQueue()
    key = queue.submit(request(), "a")
    worker.work_off()
    assert queue.runs.get(key).result["bof"] > 0


def test_a_damaged_or_pickled_run_counts_as_missing(home, queue):
    finished = request().execute()
    queue.runs.put(finished)
    with sqlite3.connect(home / "runs" / "cache.db") as database:
        database.execute(
            "UPDATE Cache SET mode = ?, filename = NULL WHERE size > 0 OR length(value) > 999",
            [diskcache.core.MODE_PICKLE],
        )
    assert queue.runs.get(finished.info["key"]) is None
    assert queue.status(queue.submit(request(), "a")).state == "queued"


def test_a_worker_that_cannot_start_fails_the_waiting_jobs_and_is_tried_ever_less_often(queue, monkeypatch):
    monkeypatch.setattr("alm_dashboard.jobs.worker.main", sys.exit)
    key, supervisor, delays = queue.submit(request(), "a"), Supervisor(), []
    monkeypatch.setattr(
        supervisor._stopping, "wait", lambda delay: delays.append(delay) or delay < 4 or supervisor.stop()
    )
    supervisor.run()
    assert (delays, queue.status(key).errors) == ([1, 2, 4], [CANNOT_START])


def test_a_locked_queue_is_named_as_such_and_then_works_again(home, monkeypatch):
    monkeypatch.setattr("alm_dashboard.jobs.cache.LOCK_SECONDS", 0.05)
    queue = JobQueue()
    queue.jobs()
    with closing(sqlite3.connect(home / "queue" / "cache.db", isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(StorageError, match=r"keeps .* locked"):
            queue.submit(request(), "a")
    assert queue.status(queue.submit(request(), "a")).state == "queued"


def test_an_os_error_of_the_analysis_is_not_blamed_on_the_disk(queue, monkeypatch):
    def lost(_):
        raise ConnectionResetError("no answer")

    key = queue.submit(request(), "a")
    monkeypatch.setattr(Request, "execute", lost)
    Worker().work_off()
    assert queue.status(key).errors == ["An internal error stopped the calculation: ConnectionResetError: no answer"]


def test_old_runs_are_pruned_to_the_limit():
    runs, store = [request(seed=seed).execute() for seed in range(6)], RunStore(size_limit=160_000)
    for each in runs:
        store.put(each)
    kept = store.history()
    assert 1 < len(kept) < 6
    assert sum(info["bytes"] for info in kept) <= 160_000
    assert [info["seed"] for info in kept] == [5, 4, 3, 2, 1][: len(kept)]
    assert store.get(runs[0].info["key"]) is None


@pytest.mark.skipif(os.name == "nt", reason="Windows has no permission bits")
def test_the_caches_are_private(home, queue):
    assert {(home / name).stat().st_mode & 0o777 for name in ("queue", "runs")} == {0o700}
