"""Where and how an analysis runs: threads, an optional cluster, and who hears of its progress."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Protocol, TypeVar

Item = TypeVar("Item")
Out = TypeVar("Out")
Listener = Callable[[float, str], None]
REPORT_SECONDS = 0.2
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
    start: float = 0.0  # the part of the whole job that the current stage covers
    end: float = 1.0
    label: str = ""


_current: ContextVar[Runtime] = ContextVar("runtime", default=Runtime())  # noqa: B039 (immutable)
_task = threading.local()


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
    """Tell the listener how much of the current stage is done. A job can be cancelled or give way here."""
    now = current()
    if now.listener:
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


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, thread_name_prefix="kernel")


def on_threads(function: Callable[[Item], Out], items: Iterable[Item]) -> list[Out]:
    """Apply a function that releases the GIL to each item; results keep the items' order."""
    abandoned = threading.Event()

    def task(item: Item) -> Out:
        _task.abandoned = abandoned
        return function(item)

    futures = [_pool(current().threads or available_cores()).submit(task, item) for item in items]
    try:
        while wait(futures, timeout=REPORT_SECONDS).not_done:
            report()
        report()
        return [future.result() for future in futures]
    finally:
        abandoned.set()
        for future in futures:
            future.cancel()


def stop_if_abandoned() -> None:
    """For long tasks of `on_threads`: ends one whose analysis was cancelled."""
    if hasattr(_task, "abandoned") and _task.abandoned.is_set():
        raise CancelledError
