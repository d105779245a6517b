"""Running independent tasks on a dask.distributed cluster."""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from alm_engine.errors import refuse
from alm_engine.execution import runtime
from alm_engine.execution.compiled import source_hash

CONNECT_SECONDS = 10
WORKER_SECONDS = 60  # how long to wait while the cluster has no worker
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
        threads = runtime.current().threads
        futures = [client.submit(_on_worker, function, item, source_hash(), threads, pure=False) for item in items]
        waiting, idle = dict(enumerate(futures)), 0.0
        while waiting:
            time.sleep(POLL_SECONDS)
            idle = 0.0 if client.nthreads() else idle + POLL_SECONDS
            if idle >= WORKER_SECONDS:
                raise refuse("scheduler", f"{address} has had no worker for {WORKER_SECONDS} seconds")
            for position in [position for position, future in waiting.items() if future.done()]:
                yield position, waiting.pop(position).result()
            runtime.report(1 - len(waiting) / len(items))
