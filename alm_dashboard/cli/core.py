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
from alm_engine.readers.model_files import NEW_COMPANY, model_to_toml, preset_names, preset_text


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8050,
    scheduler: Scheduler = None,
    prefix: Annotated[str, typer.Option(metavar="PATH", help="Where a reverse proxy shows it, such as /lab/.")] = "",
) -> None:
    """Serve the dashboard."""
    from alm_dashboard import server  # Dash takes a second to import, which the other commands are spared

    server.serve(host, port, scheduler, prefix)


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
    preset: Annotated[str, typer.Argument(metavar="PRESET", help=", ".join([*preset_names(), NEW_COMPANY]))],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="FILE.toml, or FILE.xlsx for a company workbook.")],
    settings: Settings = None,
) -> None:
    """Write a preset to a new model file or workbook, to edit. A model file or a workbook may stand for PRESET."""
    from alm_engine.readers.company.workbook_writer import workbook_of

    if file.suffix.lower() != ".xlsx" and not (settings or preset == NEW_COMPANY or Path(preset).is_file()):
        write_new(file, preset_text(preset))
        return
    model = model_from(preset, settings)
    write_new(file, workbook_of(model) if file.suffix.lower() == ".xlsx" else model_to_toml(model))
