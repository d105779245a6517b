"""Where and how an analysis runs: threads, an optional cluster, and who hears of its progress."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, Protocol, TypeVar

Item = TypeVar("Item")
Out = TypeVar("Out")
Listener = Callable[[float, str], None]
REPORT_SECONDS = 0.05
COMPILING = "Compiling the engine; this happens once"


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Memo(Protocol):
    def get(self, key: str) -> str | None: ...

    def set(self, key: str, text: str) -> object: ...


@dataclass(frozen=True)
class Runtime:
    threads: int | None = None
    scheduler: str | None = None  # address of a dask.distributed scheduler
    listener: Listener | None = None  # may raise to cancel the analysis
    on_partial: Callable[[Any], None] | None = None  # gets the result so far of an analysis that has one
    memo: Memo | None = None  # where finished parts are kept for later runs
    give_way: Callable[[], None] | None = None  # called on any thread; blocks while more urgent work runs
    start: float = 0.0  # the part of the whole job that the current stage covers
    end: float = 1.0
    label: str = ""


_current: ContextVar[Runtime] = ContextVar("runtime", default=Runtime())  # noqa: B039 (immutable)
_abandoned: ContextVar[threading.Event | None] = ContextVar("abandoned", default=None)  # set inside a task
_pools = threading.local()  # each calling thread has its own, so that one analysis never queues behind another


def current() -> Runtime:
    return _current.get()


@contextmanager
def using(runtime: Runtime) -> Iterator[None]:
    token = _current.set(runtime)
    try:
        yield
    finally:
        _current.reset(token)


def report(done: float = 0.0) -> None:
    """Tell the listener how much of the current stage is done. A job can be cancelled or give way here.

    Tasks of `on_threads` run side by side, so only their caller reports.
    """
    stop_if_abandoned()
    now = current()
    if now.listener and _abandoned.get() is None:
        now.listener(now.start + done * (now.end - now.start), now.label)


def report_compiling(done: float) -> None:
    """Progress of a first compilation, under the label COMPILING. The listener must not run a kernel from here."""
    if listener := current().listener:
        listener(done, COMPILING)


@contextmanager
def stage(start: float, end: float, label: str = "") -> Iterator[None]:
    """Run a part of the current stage, from `start` to `end` of it. The outermost label is the one shown."""
    now = current()
    width = now.end - now.start
    with using(replace(now, start=now.start + start * width, end=now.start + end * width, label=now.label or label)):
        report()
        yield


def on_threads(
    function: Callable[[Item], Out], items: Iterable[Item], weights: Sequence[float] | None = None
) -> list[Out]:
    """Apply a function that releases the GIL to each item; results keep the items' order.

    A task sees the caller's Runtime, and a call from inside a task runs its items on that task's thread.
    With `weights`, the items' relative costs, the finished items are the progress of the current stage.
    """
    if _abandoned.get() is not None:
        return [_checked(function, item) for item in items]
    threads, abandoned = current().threads or available_cores(), threading.Event()

    def task(item: Item) -> Out:
        _abandoned.set(abandoned)
        return _checked(function, item)

    def done() -> float:
        return sum(compress(weights, (each.done() for each in futures))) / (sum(weights) or 1) if weights else 0.0

    pools = vars(_pools)
    pool = pools.get(str(threads)) or pools.setdefault(str(threads), ThreadPoolExecutor(threads, "kernel"))
    futures = [pool.submit(copy_context().run, task, item) for item in items]
    try:
        while wait(futures, timeout=REPORT_SECONDS).not_done:
            report(done())
        report(done())
        return [future.result() for future in futures]
    except BaseException:
        abandoned.set()
        pools.pop(str(threads)).shutdown(wait=False, cancel_futures=True)  # the next call must not wait for these
        raise


def _checked(function: Callable[[Item], Out], item: Item) -> Out:
    stop_if_abandoned()
    return function(item)


def stop_if_abandoned() -> None:
    """For long tasks of `on_threads`: waits while the analysis gives way, and ends once it is cancelled."""
    if give_way := current().give_way:
        give_way()
    if (abandoned := _abandoned.get()) and abandoned.is_set():
        raise CancelledError
