"""report."""

import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated

import typer

from alm_dashboard.cli.common import (
    Paths,
    Scheduler,
    Seed,
    Settings,
    Threads,
    announce,
    app,
    computing,
    keep,
    model_from,
)
from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.jobs.runs import RunStore, point_memo
from alm_dashboard.reports.contents import assemble
from alm_dashboard.reports.formats import FORMATS
from alm_dashboard.reports.plan import Plan, plan
from alm_engine.errors import refuse
from alm_engine.execution import runtime


@contextmanager
def _replacing(target: Path) -> Iterator[Path]:
    """A new file beside the target, which takes its place once complete. An earlier report survives any failure."""
    try:
        real = Path(os.path.realpath(target))
        if real.exists() and not (real.is_file() and os.access(real, os.W_OK)):
            raise refuse(f"--out {target}", "cannot be written: it is a folder or is write-protected")
        draft = real.with_name(f".{secrets.token_hex(8)}.part")
        draft.touch(exist_ok=False)
    except OSError as error:
        raise refuse(f"--out {target}", f"cannot be written: {error.strerror}") from None
    try:
        yield draft
        draft.replace(real)
    finally:
        draft.unlink(missing_ok=True)


def _finished(request: Request) -> Run:
    with suppress(OSError):  # without a history, every run is computed
        if stored := RunStore().get(request.key):
            return stored
    keep(run := request.execute())
    return run


def _unfinished(planned: Plan) -> list[Request]:
    requests = [step.request for step in planned.steps]
    with suppress(OSError):
        return [request for request in requests if request.key not in RunStore()]
    return requests


def _compute(planned: Plan) -> list[Run]:
    runs, count = [], len(planned.steps)
    for position, step in enumerate(planned.steps):
        with runtime.stage(position / count, (position + 1) / count, step.title):
            runs.append(_finished(step.request))
    return runs


@app.command()
def report(
    models: Annotated[
        list[str],
        typer.Argument(metavar="MODEL...", help="A preset's name or a TOML file. Further ones are compared with it."),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", readable=False, help="Ends in .pptx, .xlsx or .html.")],
    settings: Settings = None,
    paths: Paths = None,
    seed: Seed = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
) -> None:
    """Write a deck, a workbook or an HTML file. --set, --paths and --seed apply to every MODEL."""
    if (kind := FORMATS.get(out.suffix.lower())) is None:
        raise refuse(f"--out {out}", "must end in one of " + ", ".join(FORMATS))
    planned = plan([model_from(model, settings, paths, seed) for model in models])
    with _replacing(out) as draft:
        with computing("Report", threads, scheduler, point_memo()):
            announce(_unfinished(planned), threads)
            contents = assemble(planned, _compute(planned))
        draft.write_bytes(kind.render(contents))
    for failure in contents.failures:
        print(f"Warning: a self-check failed. {failure}", file=sys.stderr)
    print(f"Wrote {out}")
