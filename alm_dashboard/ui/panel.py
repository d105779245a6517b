"""A part of a page that shows the result of a background job, with progress, cancel and failure.

A background callback submits the request and brings news of it, assets/jobs.js shows the news, and a plain callback
draws the result.
"""

import logging
from collections.abc import Callable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, ctx, dcc, html, no_update

from alm_dashboard.jobs.job import COSTLY_SECONDS
from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.jobs.timings import in_words
from alm_dashboard.ui.problems import describe
from alm_dashboard.ui.render import Component, alert, warned
from alm_dashboard.ui.state import MODEL, SESSION, job_queue
from alm_dashboard.ui.tickets import News, PanelTicket, cancelled, done, stopped
from alm_engine import InputError, Result
from alm_engine.analyses.registry import ANALYSES
from alm_engine.inputs.model import parse_model

POLL_MS = 15  # between an answer and the next poll, which itself waits on the server for news
NO_BUSINESS = "This scenario holds no participating policies. Add some on the Model page, or load another preset."
log = logging.getLogger(__name__)


def _question(request: Request, seconds: float) -> News:
    paths = request.model["simulation"]["paths"]
    lines = [
        f"{ANALYSES[request.analysis].title} on {paths:,} paths. Fewer paths, set under Model, Simulation, are quicker."
        " It runs while this tab is open, and gives way to shorter calculations."
    ]
    return stopped(f"This will take about {in_words(seconds)}", lines, "yellow", look="stopped asking")


class Panel:
    """Create one at a page's module level, and put `layout()` on the page.

    `request` is an analysis's name, or a function from the model and the values of `inputs` to a Request; it may
    return None for nothing to show, or raise InputError. `draw` gets the Run and the values of `view_inputs`, which
    redraw without a new job. `draw_partial` gets the Result so far, where the analysis publishes one.
    A panel that comes `after` another submits its job once that one has, so that the queue serves them in order.
    One that leaves the page when the model changes must not have `follows_model`.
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
        follows_model: bool = True,
    ) -> None:
        self.name, self._request, self._draw, self._draw_partial = name, request, draw, draw_partial
        self._participating = participating
        part = self.part
        triggers = [
            (Input if follows_model and not after else State)(MODEL, "data"),
            Input(part("retry"), "n_clicks"),
            Input(part("start"), "n_clicks"),
            Input(part("cancel"), "n_clicks"),
            Input(part("lost"), "data"),
            Input(after.part("ticket"), "data") if after else State(part("ticket"), "data"),
            *inputs,
        ]
        clientside_callback(
            ClientsideFunction("panels", "turn"),
            Output(part("turn"), "data"),
            *(each for each in triggers if isinstance(each, Input)),
            prevent_initial_call=bool(after),
        )
        callback(
            Output(part("outcome"), "data"),
            Output(part("label"), "children"),
            Input(part("turn"), "data"),
            State(SESSION, "data"),
            *triggers,
            background=True,
            interval=POLL_MS,
            progress=Output(part("news"), "data"),
            prevent_initial_call=bool(after),
        )(self._submit)
        for news in ("news", "outcome"):
            clientside_callback(
                ClientsideFunction("panels", "apply"),
                Input(part(news), "data"),
                State(part("frame"), "id"),
                State(part("shown"), "data"),
                State(part("ticket"), "data"),
                prevent_initial_call=True,
            )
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
            dmc.Button("Try again", id=part("retry"), size="compact-sm", variant="default", className="retry"),
            dmc.Button("Start the calculation", id=part("start"), size="compact-sm", className="start"),
        ]
        return html.Div(
            [
                *(dcc.Store(part(name)) for name in ("turn", "news", "outcome", "ticket", "shown", "lost")),
                html.Div(progress, className="progress"),
                html.Div(trouble, className="trouble"),
                html.Div(id=part("output"), className="output"),
            ],
            id=part("frame"),
            className="panel busy",
        )

    def _wanted(self, data: Any, values: Sequence[Any]) -> Request | News:
        """What to queue, or else what to say."""
        pressed = ctx.triggered_prop_ids.values()
        if self.part("cancel") in pressed:
            return cancelled()
        model = parse_model(data)
        if self._participating and not model.is_participating:
            return stopped("Nothing to value", [NO_BUSINESS], "gray")
        request = Request.of(self._request, model) if isinstance(self._request, str) else self._request(model, *values)
        if request is None:
            return done()
        if self.part("start") not in pressed and (seconds := job_queue().seconds_to_add(request)) > COSTLY_SECONDS:
            return _question(request, seconds)
        return request

    def _submit(self, turn: list[Any], session: str, data: Any, *values: Any) -> PanelTicket:
        try:
            wanted = self._wanted(data, values[5:])  # after those of the panel's own parts
        except InputError as error:
            wanted = stopped("Check the input", [describe(problem) for problem in error.problems])
        except OSError as error:
            wanted = stopped("The calculation could not be queued", [str(error)])
        except Exception as error:  # Dash would send the call again and again
            log.exception("The request of %s failed", self.name)
            wanted = stopped("Something went wrong. Your inputs are kept.", [f"{type(error).__name__}: {error}"])
        ticket = PanelTicket(f"{session}:{self.name}", (turn[0], turn[1]), draws_partial=bool(self._draw_partial))
        ticket.request, ticket.news = (wanted, None) if isinstance(wanted, Request) else (None, wanted)
        return ticket.submit()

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
