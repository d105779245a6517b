"""What the commands share: options, loading a model, and the progress bar."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated

import typer
from rich.console import Console
from rich.markup import escape
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn, TimeRemainingColumn

from alm_dashboard.jobs.job import COSTLY_SECONDS
from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.jobs.runs import RunStore
from alm_dashboard.jobs.timings import Timings, in_words
from alm_engine import Model, __version__, load_model
from alm_engine.analyses.registry import ANALYSES
from alm_engine.errors import refuse
from alm_engine.execution import runtime
from alm_engine.inputs.scope import unit_linked_key

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

ModelArgument = Annotated[str, typer.Argument(metavar="MODEL", help="A preset's name, a TOML file or a workbook.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change an input, e.g. market.r0=0.01 or market.r0=1%."),
]
Paths = Annotated[int | None, typer.Option(help="The number of paths, a multiple of 256.")]
Seed = Annotated[int | None, typer.Option(help="The seed of the random numbers.")]
Threads = Annotated[int | None, typer.Option(min=1, max=256, help="Default: all cores. Results do not depend on it.")]
Scheduler = Annotated[
    str | None, typer.Option(envvar="SOLVENCY_LAB_SCHEDULER", metavar="ADDRESS", help="A Dask scheduler to compute on.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Solvency of German-style life insurers."""


def model_from(
    source: str,
    settings: list[str] | None = None,
    paths: int | None = None,
    seed: int | None = None,
    analysis: str = "",
    load: Callable[[str, dict[str, object]], Model] = load_model,
) -> Model:
    """With an `analysis`, warns of each setting that it does not read."""
    values: dict[str, object] = {}
    is_linked = bool(analysis) and "unit_linked" in ANALYSES[analysis].sections
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals:
            raise refuse(f"--set {setting}", "must have the form KEY=VALUE")
        values[unit_linked_key(key.strip()) if is_linked else key.strip()] = value
    given = {"simulation.paths": paths, "simulation.seed": seed}
    model = load(source, values | {key: value for key, value in given.items() if value is not None})
    for key in values:
        if analysis and not ANALYSES[analysis].reads(key, model):
            print(f"Warning: {key} has no effect on {analysis}.", file=sys.stderr)
    return model


@contextmanager
def computing(
    title: str, threads: int | None = None, scheduler: str | None = None, memo: runtime.Memo | None = None
) -> Iterator[set[str]]:
    """Run analyses with a progress bar on standard error, and gather its labels.

    Off a terminal, only a first compilation is announced.
    """
    console = Console(stderr=True)
    columns = (
        TextColumn("{task.description}"),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TimeRemainingColumn(),
    )
    labels: set[str] = set()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(title, total=1.0)

        def listen(done: float, label: str) -> None:
            bar.update(task, completed=done, description=escape(label or title))
            if label == runtime.COMPILING and label not in labels and not console.is_terminal:
                console.print(label)
            labels.add(label)

        with runtime.using(runtime.Runtime(threads, scheduler, listen, memo=memo)):
            yield labels


def keep(run: Run) -> None:
    """Add a run to the history. The figures matter more than their record, so a failure only warns."""
    try:
        RunStore().put(run)
    except OSError as error:
        print(f"Warning: the run could not be added to the history: {error}", file=sys.stderr)


def announce(requests: Sequence[Request], threads: int | None) -> None:
    """Say so on standard error if these will take more than about a minute."""
    timings = Timings(threads)

    def seconds() -> float:
        return sum(map(timings.estimate, requests))

    if seconds() > COSTLY_SECONDS / 10 and not timings.is_measured:
        timings.measure()
    if seconds() > COSTLY_SECONDS:
        here = " on this machine alone" if runtime.current().scheduler else ""
        print(f"This will take about {in_words(seconds())}{here}. Ctrl+C stops it.", file=sys.stderr, flush=True)


def compute(request: Request, threads: int | None, scheduler: str | None, memo: runtime.Memo | None = None) -> Run:
    """Run with a progress bar, and add the run to the history."""
    with computing(ANALYSES[request.analysis].title, threads, scheduler, memo) as labels:
        announce([request], threads)
        run = request.execute()
    if not (scheduler or memo) and runtime.COMPILING not in labels:
        Timings(threads).learn(request, run.info["seconds"])
    keep(run)
    return run
