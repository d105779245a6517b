"""validate."""

from pathlib import Path
from typing import Annotated

import typer

from alm_dashboard.cli.common import AsJson, Threads, app, computing
from alm_dashboard.cli.output import console, print_run, print_view_table
from alm_dashboard.jobs.request import Request
from alm_dashboard.views import validation
from alm_engine import Model, load_model
from alm_engine.errors import refuse
from alm_engine.inputs.mortality import Mortality
from alm_engine.validation.rows import PAPERS


@app.command()
def validate(
    mortality_table: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your copy of DAV 2008 T, for the tightest rows.")
    ] = None,
    paper: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this one of: " + ", ".join(PAPERS))
    ] = None,
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Recompute the five papers' figures. Exits with 1 if a row fails that is not a documented miss."""
    if unknown := [name for name in paper or () if name not in PAPERS]:
        raise refuse("--paper", f"'{unknown[0]}' is not one of " + ", ".join(PAPERS))
    table = (
        load_model("surrender-2018", {"mortality.table": str(mortality_table)}).mortality.table
        if mortality_table
        else None
    )
    with computing("Validation", threads):
        run = Request.of(
            "validation", Model(name="Validation", mortality=Mortality(table=table)), papers=paper
        ).execute()
    if as_json:
        print_run(run, json_wanted=True)
    else:
        for name, rows in run.result.tables["rows"].groupby("paper", sort=False):
            print_view_table(validation.rows_table(rows, PAPERS[name]))
        print_view_table(validation.summary_table(run.result))
        console().print("\n".join([*run.result.notes, validation.finding(run.result)]))
    raise typer.Exit(int(not all(check.passed for check in run.result.checks)))
