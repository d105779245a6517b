"""report."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from alm_dashboard.cli.common import Paths, Scheduler, Seed, Settings, Threads, announce, app, computing, model_from
from alm_dashboard.jobs.runs import point_memo
from alm_dashboard.reports.outline import OUTLINE
from alm_dashboard.reports.plan import plan
from alm_dashboard.reports.writing import computed, unfinished, writer

_SECTIONS = f"With commas between them, from {', '.join(OUTLINE)}. Default: all."


@app.command()
def report(
    models: Annotated[
        list[str],
        typer.Argument(
            metavar="MODEL...", help="A preset's name, a TOML file or a workbook. Further ones are compared with it."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", readable=False, help="Ends in .pptx, .xlsx or .html.")],
    sections: Annotated[list[str] | None, typer.Option(metavar="NAMES", help=_SECTIONS)] = None,
    base: Annotated[str | None, typer.Option(metavar="MODEL", help="Explain the change since this model.")] = None,
    template: Annotated[
        Path | None, typer.Option(metavar="FILE", readable=False, help="Build the deck on this .pptx or .potx file.")
    ] = None,
    settings: Settings = None,
    paths: Paths = None,
    seed: Seed = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
) -> None:
    """Write a deck, a workbook or an HTML file. --set applies to every MODEL, --paths and --seed to the base too."""
    with writer(out, f"--out {out}", template) as write:
        planned = plan(
            [model_from(model, settings, paths, seed) for model in models],
            sections,
            model_from(base, None, paths, seed) if base else None,
        )
        with computing("Report", threads, scheduler, point_memo()):
            announce(unfinished(planned), threads)
            contents = computed(planned)
        write(contents)
    for failure in contents.failures:
        print(f"Warning: a self-check failed. {failure}", file=sys.stderr)
    for warning in contents.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    print(f"Wrote {out}")
