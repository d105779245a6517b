"""Independent large tasks, here or on a cluster."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from alm_engine.execution.cluster import on_cluster
from alm_engine.execution.runtime import Out, current, on_threads, stage


def spread(
    function: Callable[[Any], Out], items: Sequence[Any], labels: Sequence[str], weights: Sequence[float] | None = None
) -> Iterator[tuple[int, Out]]:
    """Yield (position, result) for independent large tasks as they finish, here or on the cluster.

    The function and the items must be picklable. `weights` are the tasks' relative costs, for the progress bar.
    """
    if address := current().scheduler:
        yield from on_cluster(address, function, items)
        return
    costs = list(weights or [1.0] * len(items))
    total, done = sum(costs), 0.0
    for position, item in enumerate(items):
        with stage(done / total, (done + costs[position]) / total, labels[position]):
            result = function(item)
        done += costs[position]
        yield position, result


def side_by_side(function: Callable[[Any], Out], items: Sequence[Any], weights: Sequence[float]) -> list[Out]:
    """The results of many smaller tasks in their order: one a thread, or on the cluster. Put the largest first."""
    if address := current().scheduler:
        return [result for _, result in sorted(on_cluster(address, function, items), key=lambda done: done[0])]
    return on_threads(function, items, weights) if len(items) > 1 else list(map(function, items))
