"""paths."""

import sys
from typing import Annotated

import typer

from alm_dashboard.cli.common import ModelArgument, Paths, Seed, Settings, app, model_from
from alm_engine import path_figures


@app.command("paths")
def every_path(
    model: ModelArgument,
    first: Annotated[int | None, typer.Option(metavar="N", help="Only so many of the paths; a multiple of 16.")] = None,
    settings: Settings = None,
    paths: Paths = None,
    seed: Seed = None,
) -> None:
    """Print the yearly figures of each simulated path as CSV."""
    path_figures(model_from(model, settings, paths, seed), first).to_csv(sys.stdout, index=False, lineterminator="\n")
