"""Dash's background callbacks, on our queue instead of a process for each call.

The callback runs at once, on the web thread. It queues its request and returns a Ticket, which answers Dash's polls.
Tickets live in memory: their jobs are on disk, and a page whose ticket is gone fires its callback again.
"""

import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

from dash import DiskcacheManager

from alm_dashboard.jobs.job import PATIENCE_SECONDS

SHORTEST_WAIT, LONGEST_WAIT = 0.6, 2.0  # seconds for which a poll waits for news; each answer keeps a browser busy
POLLS_A_SECOND = 60  # of all pages together: polls wait longer when there are many


class Ticket(Protocol):
    def poll(self, seconds: float) -> tuple[Any, Any]:
        """(progress, None), or at the end (None, the callback's outputs). Waits this long for news at most."""


@dataclass
class _Call:
    ticket: Ticket
    props: dict[str, Any]  # what the callback gave to set_props
    outputs: Any = None
    polled: float = field(default_factory=time.monotonic)


class QueueManager(DiskcacheManager):
    def __init__(self) -> None:
        super(DiskcacheManager, self).__init__(cache_by=None)  # its own would open a cache of pickles
        self._calls: dict[str, _Call] = {}
        self._lock, self._polling = threading.Lock(), set[str]()

    def get_or_create_signing_secret(self, generate: Callable[[], bytes]) -> bytes:
        """It signs the tickets' names, and need not outlive them."""
        return generate()

    def build_cache_key(self, *_: Any, **__: Any) -> str:
        """Names one call. The queue, and not Dash, knows which requests are equal."""
        return secrets.token_hex(16)

    def make_job_fn(self, fn: Callable[..., Ticket], progress: bool, key: str | None = None) -> Callable[..., Ticket]:
        return fn

    def call_job_fn(self, key: str, job_fn: Callable[..., Ticket], args: list[Any], context: Any) -> str:
        call = _Call(job_fn(*args), context.updated_props)
        with self._lock:
            recent = time.monotonic() - PATIENCE_SECONDS
            self._calls = {name: each for name, each in self._calls.items() if each.polled > recent} | {key: call}
        return key

    def get_progress(self, key: str) -> list[Any] | None:
        """Dash asks for this first in each poll."""
        if (call := self._calls.get(key)) is None:
            return None
        call.polled = time.monotonic()
        self._polling.add(key)
        try:
            seconds = min(max(len(self._polling) / POLLS_A_SECOND, SHORTEST_WAIT), LONGEST_WAIT)
            progress, call.outputs = call.ticket.poll(seconds)
        finally:
            self._polling.discard(key)
        return None if progress is None else [progress]

    def get_result(self, key: str, job: str) -> Any:
        call = self._calls.get(key)
        return self.UNDEFINED if call is None or call.outputs is None else call.outputs

    def get_updated_props(self, key: str) -> dict[str, Any]:
        """Dash asks for this last in each poll."""
        if (call := self._calls.get(key)) is None:
            return {}
        if call.outputs is not None:
            with self._lock:
                self._calls.pop(key, None)
        props, call.props = call.props, {}
        return props

    def result_ready(self, key: str) -> bool:
        return self.get_result(key, key) is not self.UNDEFINED

    def job_running(self, job: str) -> bool:
        return job in self._calls

    def terminate_job(self, job: str | None) -> None:
        """Nothing to do: a panel's next request replaces its last in the queue, and keeps the job if it is the same."""

    def terminate_unhealthy_job(self, job: str) -> bool:
        return False
