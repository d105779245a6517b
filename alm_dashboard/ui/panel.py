"""A part of a page that shows the result of a background job, with progress, cancel and failure.

Three plain callbacks submit, poll and draw. docs/architecture.md says why none is a Dash background callback.
"""

from collections.abc import Callable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, ctx, dcc, html, no_update, set_props

from alm_dashboard.jobs.queue import Job, QueueFullError
from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.ui.problems import describe
from alm_dashboard.ui.render import Component, alert, warned
from alm_dashboard.ui.state import MODEL, SESSION, job_queue
from alm_engine import InputError, Model, Result
from alm_engine.inputs.model import parse_model
from alm_engine.inputs.typed import counted

WAIT_SECONDS = 0.3  # a poll returns at once when the job ends, and after this long otherwise
MISSING = "One moment"
NO_BUSINESS = "This scenario holds no participating policies. Add some on the Model page, or load another preset."


def _label(job: Job) -> str:
    if job.label:
        return job.label
    return (
        f"Waiting behind {counted(job.ahead, 'other calculation')}"
        if job.ahead
        else f"Calculating: {job.title.lower()}"
    )


class Panel:
    """Create one at a page's module level, and put `layout()` on the page.

    `request` is an analysis's name, or a function from the model and the values of `inputs` to a Request; it may
    return None for nothing to show, or raise InputError. `draw` gets the Run and the values of `view_inputs`, which
    redraw without a new job. `draw_partial` gets the Result so far, where the analysis publishes one.
    A panel that comes `after` another submits its job once that one has, so that the queue serves them in order.
    """

    def __init__(
        self,
        name: str,
        request: str | Callable[..., Request | None],
        draw: Callable[..., Component],
        *,
        inputs: Sequence[Input | State] = (),
        view_inputs: Sequence[Input | State] = (),
        draw_partial: Callable[[Result], Component] | None = None,
        participating: bool = True,
        after: "Panel | None" = None,
    ) -> None:
        self.name, self._request, self._draw, self._draw_partial = name, request, draw, draw_partial
        self._participating = participating
        part = self.part
        callback(
            Output(part("ticket"), "data"),
            (State if after else Input)(MODEL, "data"),
            Input(part("retry"), "n_clicks"),
            Input(part("cancel"), "n_clicks"),
            Input(part("lost"), "data"),
            State(SESSION, "data"),
            Input(after.part("ticket"), "data") if after else State(part("ticket"), "data"),
            *inputs,
        )(self._submit)
        callback(
            Output(part("shown"), "data"),
            Output(part("tick"), "max_intervals"),
            Output(part("frame"), "className"),
            Output(part("bar"), "value"),
            Output(part("label"), "children"),
            Output(part("message"), "children"),
            Input(part("ticket"), "data"),
            Input(part("tick"), "n_intervals"),
            State(part("shown"), "data"),
            State(part("label"), "children"),
            prevent_initial_call=True,
        )(self._poll)
        callback(
            Output(part("output"), "children"), Input(part("shown"), "data"), *view_inputs, prevent_initial_call=True
        )(self._show)

    def part(self, name: str) -> str:
        """The id of a part. `part("shown")` is a store whose `key` names the run on screen."""
        return f"{self.name}-{name}"

    def layout(self) -> Component:
        part = self.part
        progress = [
            html.Span("Starting", id=part("label"), role="status"),
            dmc.Progress(id=part("bar"), value=0, size="sm", className="bar", **{"aria-label": "Progress"}),
            dmc.Button("Cancel", id=part("cancel"), size="compact-sm", variant="default"),
        ]
        trouble = [
            html.Div(id=part("message")),
            dmc.Button("Try again", id=part("retry"), size="compact-sm", variant="default"),
        ]
        return html.Div(
            [
                dcc.Store(part("ticket")),
                dcc.Store(part("shown")),
                dcc.Store(part("lost")),
                dcc.Interval(part("tick"), interval=40, max_intervals=0),
                html.Div(progress, className="progress"),
                html.Div(trouble, className="trouble"),
                html.Div(id=part("output"), className="output"),
            ],
            id=part("frame"),
            className="panel busy",
        )

    def _build(self, model: Model, values: Sequence[Any]) -> Request | None:
        return Request.of(self._request, model) if isinstance(self._request, str) else self._request(model, *values)

    def _submit(
        self, data: Any, _retry: Any, _cancel: Any, _lost: Any, session: str, _ticket: Any, *values: Any
    ) -> dict[str, Any]:
        queue, watcher = job_queue(), f"{session}:{self.name}"
        try:
            if ctx.triggered_id == self.part("cancel"):
                queue.cancel(watcher)
                return {"title": "Cancelled", "colour": "gray", "keep": True}
            model = parse_model(data)
            if self._participating and not model.is_participating:
                return {"title": "Nothing to value", "lines": [NO_BUSINESS], "colour": "gray"}
            if (request := self._build(model, values)) is None:
                queue.cancel(watcher)
                return {}
            return {"key": queue.submit(request, watcher), "again": ctx.triggered_id == self.part("lost")}
        except InputError as error:
            return {"title": "Check the input", "lines": [describe(problem) for problem in error.problems]}
        except QueueFullError as error:
            return {"title": "Queue full", "lines": [str(error)], "colour": "yellow"}
        except OSError as error:
            return {"title": "The calculation could not be queued", "lines": [f"Is the disk full? {error}"]}

    def _poll(self, ticket: dict[str, Any] | None, ticks: int | None, shown: Any, label: str) -> tuple[Any, ...]:
        """Each answer asks for the next tick, so that polls never pile up on a slow server.

        A poll may find its job gone because this panel has just cancelled or replaced it. Dash holds the next poll
        until the new ticket has arrived, so only a job that is missing twice is lost. That happens when the server
        takes two quick changes in the wrong order, and the job is then submitted once more.
        """
        ticks, ticket = ticks or 0, ticket or {}

        def show(value: Any) -> Any:
            return no_update if value == shown else value

        if "key" in ticket:
            job = job_queue().wait(ticket["key"], WAIT_SECONDS)
            if job.state == "done":
                return show({"key": ticket["key"]}), ticks, "panel done", 100, "", None
            if job.active:
                set_props("job-watch", {"disabled": False})
                partial = job.partials and self._draw_partial
                so_far = show({"key": ticket["key"], "partial": job.partials}) if partial else no_update
                return (
                    so_far,
                    ticks + 1,
                    "panel busy" + " partial" * bool(partial),
                    100 * job.progress,
                    _label(job),
                    None,
                )
            if job.state == "unknown" and label != MISSING:
                return no_update, ticks + 1, no_update, no_update, MISSING, no_update
            if job.state == "unknown" and not ticket.get("again"):
                set_props(self.part("lost"), {"data": ticks})
                return no_update, ticks, no_update, no_update, "Starting", no_update
            ticket = {"title": "The calculation failed", "lines": job.errors or ["It is no longer in the queue."]}
        if not ticket:
            return show(None), ticks, "panel done", 0, "", None
        kept = ticket.get("keep") and shown and "partial" in shown
        message = alert(ticket["title"], ticket.get("lines", ()), ticket.get("colour", "red"))
        return no_update if kept else show(None), ticks, "panel stopped", 0, "", message

    def _show(self, shown: dict[str, Any] | None, *values: Any) -> Component:
        if not shown:
            return None
        if "partial" in shown and self._draw_partial:
            partial = job_queue().partial(shown["key"])
            result = Result.from_dict(partial) if partial else None
            return warned(self._draw_partial(result), result.warnings) if result else no_update
        run: Run | None = job_queue().runs.get(shown["key"])
        if run is None:
            return alert("This result is no longer stored", ["Reload the page to calculate it again."], "yellow")
        return warned(self._draw(run, *values), run.result.warnings)
