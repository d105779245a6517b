"""runs and reproduce."""

import json
from pathlib import Path
from typing import Annotated

import typer

from alm_dashboard.cli.common import AsJson, Scheduler, Threads, app, computing
from alm_dashboard.cli.output import print_run, print_table, write_new
from alm_dashboard.jobs.reproduce import differences, recompute
from alm_dashboard.jobs.request import Run
from alm_dashboard.jobs.runs import SIZE_LIMIT, RunStore, run_from_json, run_to_json, same_engine
from alm_dashboard.stored import MAX_STORED_BYTES
from alm_dashboard.views.runs import HISTORY, history_row
from alm_engine.errors import refuse
from alm_engine.readers.model_files import read_bytes

MOST_LISTED = 20
_RUN_HELP = "A run's key, its first characters, or a run's file."


def _find(source: str) -> Run:
    if Path(source).suffix or Path(source).is_file():
        return run_from_json(read_bytes(source, MAX_STORED_BYTES), source)
    return RunStore().find(source)


def _print_history(last: int, as_json: bool) -> None:
    history = RunStore().history()
    if as_json:
        print(json.dumps({"runs": history[:last]}))
        return
    if history:
        rows = [list(map(str, history_row(info).values())) for info in history[:last]]
        numeric = [key in ("paths", "seed", "seconds") for key in HISTORY]
        print_table("", list(HISTORY.values()), rows, numeric)
    print(f"{len(history[:last])} of {len(history):,} runs. Beyond {SIZE_LIMIT / 1e6:,.0f} MB the oldest are pruned.")


@app.command()
def runs(
    run: Annotated[str | None, typer.Argument(metavar="[RUN]", help=_RUN_HELP)] = None,
    last: Annotated[int, typer.Option(min=1, help="How many runs to list.")] = MOST_LISTED,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write RUN, with its inputs, to a new file.")] = None,
    as_json: AsJson = False,
) -> None:
    """List the history of runs, or show one as it was stored."""
    if run is None and out:
        raise refuse("--out", "needs the RUN to write")
    if run is None:
        _print_history(last, as_json)
    elif out is None:
        print_run(_find(run), as_json)
    else:
        write_new(out, run_to_json(_find(run)))


def _verdict(stored: Run, new: Run, found: list[str]) -> list[str]:
    lines = [f"Run {stored.info['key']}: {stored.info['analysis']} of {stored.info['name']}."]
    if not same_engine(stored):
        then, now = ("version {version} (engine {engine})".format(**each.info) for each in (stored, new))
        lines.append(f"The engine differs: the run is from {then}, and this is {now}.")
    if not found:
        counts = f"figures: {len(new.result.figures)}, tables: {len(new.result.tables)}"
        return [*lines, f"Reproduced: every figure and table is exactly equal ({counts})."]
    more = [f"And {len(found) - MOST_LISTED} more."] * (len(found) > MOST_LISTED)
    return [*lines, "NOT reproduced:", *(f"  {line}" for line in found[:MOST_LISTED] + more)]


@app.command()
def reproduce(
    run: Annotated[str, typer.Argument(metavar="RUN", help=_RUN_HELP)],
    threads: Threads = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Compute a run again from its inputs. Exits with status 1 unless every figure and table is exactly equal."""
    stored = _find(run)
    with computing("Reproducing", threads, scheduler):
        new = recompute(stored)
    found = differences(stored.result, new.result)
    summary = {"equal": not found, "same_engine": same_engine(stored), "differences": found, "run": stored.info}
    print(json.dumps(summary) if as_json else "\n".join(_verdict(stored, new, found)))
    raise typer.Exit(1 if found else 0)
