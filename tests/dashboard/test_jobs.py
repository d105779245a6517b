"""The queue, the run store and the worker, with their faults."""

import errno
import os
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor

import diskcache
import pytest

from alm_dashboard.jobs.queue import CAPACITY, JobQueue, QueueFullError
from alm_dashboard.jobs.request import Request
from alm_dashboard.jobs.runs import RunStore
from alm_dashboard.jobs.worker import WORKER_DIED, Supervisor, Worker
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


def test_short_jobs_go_first_and_a_long_one_gives_way(queue):
    worker = Worker()
    long, first = queue.submit(request("projection"), "a"), queue.submit(request(), "b")
    assert (queue.status(first).ahead, queue.status(long).ahead) == (0, 1)
    worker.work_once()
    with ThreadPoolExecutor() as pool:
        update, later = worker.queue.update, []

        def submit_once_running(*arguments):
            later.append(queue.submit(request(seed=2), "c"))
            return update(*arguments)

        worker.queue.update = submit_once_running
        pool.submit(worker.work_once).result()
    assert [info["key"] for info in queue.runs.history()] == [long, later[0], first]
    assert queue.runs.get(long).result["risk_margin_mass"] == request("projection").execute().result["risk_margin_mass"]


def test_cancelling_stops_a_running_job(queue):
    key = queue.submit(request("projection", paths=1_048_576), "a")
    with ThreadPoolExecutor() as pool:
        working = pool.submit(Worker().work_once)
        until(lambda: "Revaluing" in queue.status(key).label)
        queue.cancel("a")
        assert working.result(timeout=PATIENCE)
    assert queue.status(key).state == "unknown"


def test_a_job_with_bad_input_fails_with_its_message_and_can_be_retried(queue):
    bad = request("lapse", **{"segmentation.chosen": ["1066"]})
    key = queue.submit(bad, "a")
    Worker().work_once()
    assert "'1066' is not one of the groups" in queue.status(key).errors[0]
    assert queue.status(queue.submit(bad, "a")).state == "queued"


def test_twenty_simultaneous_jobs_get_their_result_or_a_full_queue(queue):
    seeds = [*range(18), 0, 1]

    def submit(position):
        try:
            return queue.submit(request(seed=seeds[position]), f"tab {position}")
        except QueueFullError:
            return None

    with ThreadPoolExecutor(20) as pool:
        keys = list(pool.map(submit, range(20)))
    assert len(set(filter(None, keys))) == CAPACITY
    assert None in keys
    worker = Worker()
    while worker.work_once():
        pass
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
    Worker().work_once()
    for name in ("queue", "runs", "points"):
        for file in (home / name).glob("cache.db*"):
            file.unlink()
        (home / name / "cache.db").write_bytes(os.urandom(5000))
    worker = Worker()
    worker.queue.jobs(), worker.queue.runs.history()
    queue = queue if open_before else JobQueue()
    key = queue.submit(request(), "a")
    assert worker.work_once()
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


def test_a_full_disk_fails_the_job_with_a_message(queue, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    key = queue.submit(request(), "a")
    monkeypatch.setattr(RunStore, "put", full)
    Worker().work_once()
    assert "is the disk full?" in queue.status(key).errors[0]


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
