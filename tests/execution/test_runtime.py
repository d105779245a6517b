"""Tasks on threads: nested calls, cancelling, and analyses side by side."""

import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor

import pytest

from alm_engine.execution import runtime
from alm_engine.execution.runtime import Runtime, on_threads, using

PATIENCE = 30


def test_a_nested_call_runs_on_its_tasks_thread_under_the_same_runtime():
    def outer(item):
        inner = on_threads(lambda each: (item * each, threading.get_ident(), runtime.current()), [1, 2, 3])
        assert {(thread, seen) for _, thread, seen in inner} == {(threading.get_ident(), settings)}
        return [value for value, _, _ in inner]

    with using(settings := Runtime(threads=1, label="outer")):
        assert on_threads(outer, [1, 10]) == [[1, 2, 3], [10, 20, 30]]


def test_only_the_caller_reports_and_weights_are_its_progress():
    heard, first_seen = [], threading.Event()

    def listen(done, _label):
        heard.append((done, threading.get_ident()))
        if done == 0.75:
            first_seen.set()

    def task(item):
        with runtime.stage(0.9, 1):
            return item == 0 or first_seen.wait(PATIENCE)

    with using(Runtime(threads=1, listener=listen)):
        assert on_threads(task, [0, 1], weights=[3, 1]) == [True, True]
    assert {done for done, _ in heard} - {0} == {0.75, 1}
    assert {thread for _, thread in heard} == {threading.get_ident()}


def test_cancelling_ends_a_nested_call_and_the_next_call_does_not_wait_for_it():
    started, released, ended, ran = threading.Event(), threading.Event(), threading.Event(), []

    def inner(item):
        ran.append(item)
        started.set()
        released.wait(PATIENCE)

    def outer(_):
        with pytest.raises(CancelledError):
            on_threads(inner, range(5))
        ended.set()

    def cancel(*_):
        if started.is_set():
            raise KeyboardInterrupt

    with using(Runtime(threads=1, listener=cancel)), pytest.raises(KeyboardInterrupt):
        on_threads(outer, range(3))
    with using(Runtime(threads=1)):
        assert on_threads(lambda _: ended.is_set(), [0]) == [False]
    released.set()
    assert ended.wait(PATIENCE)
    assert ran == [0]


def test_one_analysis_does_not_queue_behind_another():
    started, released = threading.Event(), threading.Event()

    def call(task):
        with using(Runtime(threads=1)):
            return on_threads(task, [0])

    with ThreadPoolExecutor() as callers:
        long = callers.submit(call, lambda _: started.set() or released.wait(PATIENCE))
        started.wait(PATIENCE)
        call(lambda _: released.set())
        assert long.result() == [True]
