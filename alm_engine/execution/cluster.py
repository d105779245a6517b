"""Running independent tasks on a dask.distributed cluster."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

from alm_engine.errors import refuse
from alm_engine.execution import runtime
from alm_engine.execution.compiled import source_hash

CONNECT_SECONDS = 10
WORKER_SECONDS = 60  # how long to wait while the cluster has no worker
ANSWER_SECONDS = 30  # after which a silent scheduler counts as lost
POLL_SECONDS = 0.1


def _on_worker(function: Callable[[Any], Any], item: Any, engine: str, threads: int | None) -> Any:
    if source_hash() != engine:
        raise refuse("scheduler", "a worker has another version of Solvency Lab; install the same one everywhere")
    with runtime.using(runtime.Runtime(threads=threads)):
        return function(item)


def on_cluster(address: str, function: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[tuple[int, Any]]:
    """Yield (position, result) as tasks finish. The scheduler repeats those of a worker that is lost."""
    try:
        import distributed
    except ImportError:
        raise refuse("scheduler", 'needs Dask: install Solvency Lab with the extra "dask"') from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise refuse("scheduler", f"cannot connect to {address}: {error}") from None
    with client:
        yield from _results(client, address, function, items)


@contextmanager
def _reaching(address: str) -> Iterator[None]:
    """Dask has many names for a lost connection, and most are OSErrors like those of a disk."""
    try:
        yield
    except Exception as error:
        raise refuse("scheduler", f"the connection to {address} was lost; is the scheduler still running?") from error


def _results(
    client: Any, address: str, function: Callable[[Any], Any], items: Sequence[Any]
) -> Iterator[tuple[int, Any]]:
    threads = runtime.current().threads
    with _reaching(address):
        futures = [client.submit(_on_worker, function, item, source_hash(), threads, pure=False) for item in items]
    waiting, idle = dict(enumerate(futures)), 0.0
    while waiting:
        time.sleep(POLL_SECONDS)
        with _reaching(address):
            idle = 0.0 if client.nthreads(callback_timeout=ANSWER_SECONDS) else idle + POLL_SECONDS
        if idle >= WORKER_SECONDS:
            raise refuse("scheduler", f"{address} has had no worker for {WORKER_SECONDS} seconds")
        for position in [position for position, future in waiting.items() if future.done()]:
            future = waiting.pop(position)
            with nullcontext() if future.status == "error" else _reaching(address):  # a task's own error passes
                result = future.result()
            yield position, result
        runtime.report(1 - len(waiting) / len(items))
