"""compare-plans."""

from typing import Annotated

import typer

from alm_dashboard.cli.common import AsJson, ModelArgument, Paths, Scheduler, Seed, Threads, app, compute, model_from
from alm_dashboard.cli.output import print_run
from alm_dashboard.jobs.request import Request


@app.command("compare-plans")
def compare_plans(
    model: ModelArgument,
    other: Annotated[str | None, typer.Argument(metavar="[OTHER]", help="Left out: MODEL again.")] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Changes the second plan alone.")
    ] = None,
    paths: Paths = None,
    seed: Seed = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Set a second plan against the first, to test an action."""
    first, second = (
        model_from(model, None, paths, seed, "plan"),
        model_from(other or model, settings, paths, seed, "plan"),
    )
    request = Request.of("plan-comparison", first, other=second.model_dump(exclude={"target_ratio"}))
    print_run(compute(request, threads, scheduler), as_json)
