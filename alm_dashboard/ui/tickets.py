"""What a panel's background callback tells its page, from the request to the result.

Each answer is one `news` record, which assets/jobs.js applies to the panel unless it has fired again since.
"""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from alm_dashboard.jobs.job import CANCELLED, Job
from alm_dashboard.jobs.queue import QueueFullError
from alm_dashboard.jobs.request import Request
from alm_dashboard.ui.render import alert
from alm_dashboard.ui.state import job_queue
from alm_dashboard.views.queue import doing

FIRST_WAIT = 0.1  # seconds; an answer within them spares the page a flash of the progress bar
REMEMBERED_WATCHERS = 10_000
News = dict[str, Any]
Turn = tuple[str, int]  # names the page's load, and counts its panels' calls


def done(key: str | None = None) -> News:
    return {"look": "done", "shown": key and {"key": key}}


def stopped(title: str, lines: Sequence[str] = (), colour: str = "red", look: str = "stopped") -> News:
    return {"look": look, "message": alert(title, lines, colour), "shown": None}


def cancelled(lines: Sequence[str] = ()) -> News:
    """A partial result stays on the page."""
    return stopped("Cancelled", lines, "gray") | {"keeps_partial": True}


_turns: dict[str, Turn] = {}  # each watcher's latest
_taking_turns = threading.Lock()


@dataclass
class PanelTicket:
    """Either `news` is final from the start, or `request` is followed through the queue."""

    watcher: str
    turn: Turn
    news: News | None = None
    request: Request | None = None
    draws_partial: bool = False
    key: str = ""
    polls: int = 0
    partials: int = 0
    resubmitted: bool = False

    def submit(self) -> "PanelTicket":
        """Replace what the panel waited for before, unless a later call has overtaken this one on its way here."""
        with _taking_turns:
            load, count = _turns.get(self.watcher, self.turn)
            if load == self.turn[0] and count > self.turn[1]:
                return self
            _turns.pop(self.watcher, None)
            _turns[self.watcher] = self.turn
            if len(_turns) > REMEMBERED_WATCHERS:
                del _turns[next(iter(_turns))]
            try:
                if self.request:
                    self.key = job_queue().submit(self.request, self.watcher)
                else:
                    job_queue().cancel(self.watcher)
            except QueueFullError as error:
                self.news = stopped("Queue full", [str(error)], "yellow")
            except OSError as error:
                self.news = self.news or stopped("The calculation could not be queued", [str(error)])
        return self

    @property
    def _is_superseded(self) -> bool:
        return _turns.get(self.watcher, self.turn) != self.turn

    def _busy(self, job: Job) -> News:
        news = {"look": "busy", "label": doing(job), "progress": 100 * job.progress}
        self.partials = job.partials
        if job.partials and self.draws_partial:
            return news | {"look": "busy partial", "shown": {"key": self.key, "partial": job.partials}}
        return news

    def _follow(self, seconds: float) -> News:
        """A job may be lost with a damaged queue, and is then submitted once more."""
        job = job_queue().wait(self.key, seconds, self.partials if self.draws_partial else None)
        if job.state == "done":
            return done(self.key)
        if job.active:
            return self._busy(job)
        if job.state == "unknown" and not self.resubmitted and not self._is_superseded:
            self.resubmitted, self.partials = True, 0
            return self.submit().news or {"look": "busy", "label": "Starting", "progress": 0}
        if job.errors == [CANCELLED]:
            return cancelled(job.errors)
        return stopped("The calculation failed", job.errors or ["It is no longer in the queue."])

    def poll(self, seconds: float) -> tuple[News | None, list[Any] | None]:
        self.polls += 1
        try:
            if self._is_superseded:  # which only a duplicated tab gets to see
                news = cancelled(["A copy of this tab has asked for a calculation in its place."])
            else:
                news = self.news or self._follow(seconds if self.polls > 1 else FIRST_WAIT)
        except OSError as error:
            news = stopped("The calculation was stopped", [str(error)])
        news = news | {"turn": self.turn, "key": self.key}
        return (news, None) if news["look"].startswith("busy") else (None, [news, ""])
