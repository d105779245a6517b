"""sweep, tornado and reverse-stress."""

from typing import Annotated, Any

import typer

from alm_dashboard.cli.common import (
    AsJson,
    ModelArgument,
    Paths,
    Scheduler,
    Seed,
    Settings,
    Threads,
    app,
    compute,
    model_from,
)
from alm_dashboard.cli.output import print_run
from alm_dashboard.jobs.request import Request
from alm_dashboard.jobs.runs import point_memo
from alm_engine.analyses.sensitivity.figures import target_of
from alm_engine.analyses.sensitivity.inputs import typed_level, typed_value
from alm_engine.errors import refuse

FigureName = Annotated[
    str, typer.Option("--figure", metavar="NAME", help="A headline figure such as ratio, or ANALYSIS:FIGURE.")
]
Exact = Annotated[bool, typer.Option("--exact", hidden=True, help="Has no effect: every point is exact.")]


def _axis(text: str, *, counted: bool = True) -> dict[str, Any]:
    key, equals, given = (part.strip() for part in text.partition("="))
    if not equals:
        return {"key": key}
    parts = given.split(":")
    if not (len(parts) == 2 or (counted and len(parts) == 3 and parts[2].isdecimal() and len(parts[2]) < 10)):
        raise refuse(f"--vary {text}", "must have the form KEY or KEY=FROM:TO" + " or KEY=FROM:TO:POINTS" * counted)
    low, high = (typed_value(key, part, in_percent=False) for part in parts[:2])
    return {"key": key, "low": low, "high": high} | ({"points": int(parts[2])} if parts[2:] else {})


@app.command()
def sweep(
    model: ModelArgument,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY[=FROM:TO[:POINTS]]", help="Once for a line, twice for a heatmap: lapse.level=0.5:2:7."
        ),
    ],
    figure: FigureName = "own_funds",
    exact: Exact = False,
    settings: Settings = None,
    paths: Paths = None,
    seed: Seed = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Follow a figure along one input, or over two."""
    options = {"axes": [_axis(text) for text in vary], "figure": figure}
    request = Request.of("sweep", model_from(model, settings, paths, seed), **options)
    print_run(compute(request, threads, scheduler, point_memo()), as_json)


@app.command("tornado")
def standard_set(
    model: ModelArgument,
    figure: FigureName = "ratio",
    exact: Exact = False,
    settings: Settings = None,
    paths: Paths = None,
    seed: Seed = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Move a standard set of inputs down and up, one at a time."""
    request = Request.of("tornado", model_from(model, settings, paths, seed), figure=figure)
    print_run(compute(request, threads, scheduler, point_memo()), as_json)


@app.command("reverse-stress")
def reverse(
    model: ModelArgument,
    vary: Annotated[str, typer.Option(metavar="KEY[=FROM:TO]", help="The input, and the range to search.")],
    level: Annotated[str, typer.Option(metavar="VALUE", help="For the figure to reach: 150% or 1.5, or EUR.")],
    figure: FigureName = "ratio",
    exact: Exact = False,
    settings: Settings = None,
    paths: Paths = None,
    seed: Seed = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Find the value of an input at which a figure reaches a level."""
    loaded = model_from(model, settings, paths, seed)
    sought = typed_level(level, target_of(loaded, figure).unit, in_percent=False)
    options = _axis(vary, counted=False) | {"level": sought, "figure": figure}
    print_run(compute(Request.of("reverse-stress", loaded, **options), threads, scheduler, point_memo()), as_json)
