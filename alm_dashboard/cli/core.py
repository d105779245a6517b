"""serve, run and init."""

from pathlib import Path
from typing import Annotated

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
from alm_dashboard.cli.output import print_run, write_new
from alm_dashboard.jobs.request import Request
from alm_engine.analyses.registry import public_analyses, require_public
from alm_engine.readers.model_files import preset_names, preset_text


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8050,
    scheduler: Scheduler = None,
) -> None:
    """Serve the dashboard."""
    from alm_dashboard import server  # Dash takes a second to import, which the other commands are spared

    server.serve(host, port, scheduler)


@app.command()
def run(
    analysis: Annotated[str, typer.Argument(metavar="ANALYSIS", help=", ".join(public_analyses()))],
    model: ModelArgument,
    settings: Settings = None,
    paths: Paths = None,
    seed: Seed = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Run one analysis and print its figures."""
    require_public(analysis)
    request = Request.of(analysis, model_from(model, settings, paths, seed, analysis))
    print_run(compute(request, threads, scheduler), as_json)


@app.command()
def init(
    preset: Annotated[str, typer.Argument(metavar="PRESET", help=", ".join(preset_names()))],
    file: Annotated[Path, typer.Argument(metavar="FILE.toml")],
) -> None:
    """Write a preset to a new model file, to edit."""
    write_new(file, preset_text(preset))
