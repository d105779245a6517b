"""unit-linked-study."""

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
    computing,
    model_from,
)
from alm_dashboard.cli.core import keep
from alm_dashboard.cli.output import print_run
from alm_dashboard.jobs.request import Request


@app.command()
def unit_linked_study(
    study: Annotated[
        str, typer.Argument(metavar="STUDY", help="equivalent-scenario, linearity, dynamic-lapses, sweeps")
    ],
    model: ModelArgument,
    settings: Settings = None,
    paths: Paths = None,
    seed: Seed = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Run one of the longer studies of the unit-linked book."""
    request = Request.of("unit-linked-study", model_from(model, settings, paths, seed), name=study)
    with computing("Unit-linked study", threads, scheduler):
        finished = request.execute()
    keep(finished)
    print_run(finished, as_json)
