"""study."""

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
from alm_dashboard.cli.output import print_run
from alm_dashboard.jobs.request import Request
from alm_dashboard.views.catalogue import STUDIES
from alm_dashboard.views.unit_linked.studies import STUDY_VIEWS
from alm_engine.errors import refuse

_UNIT_LINKED = {f"unit-linked-{name}": name for name in STUDY_VIEWS}
_NAMES = ", ".join([*STUDIES, *_UNIT_LINKED])


@app.command()
def study(
    name: Annotated[str, typer.Argument(metavar="STUDY", help=_NAMES)],
    model: ModelArgument,
    settings: Settings = None,
    paths: Paths = None,
    seed: Seed = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Run a study of own funds, product design or the unit-linked book."""
    if name not in STUDIES and name not in _UNIT_LINKED:
        raise refuse(name, f"is not a study; choose one of {_NAMES}")
    analysis, options = (name, {}) if name in STUDIES else ("unit-linked-study", {"name": _UNIT_LINKED[name]})
    request = Request.of(analysis, model_from(model, settings, paths, seed, analysis), **options)
    print_run(compute(request, threads, scheduler), as_json)
