"""The studies of the pages Own funds and Product design."""

from typing import Annotated

import typer

from alm_dashboard.cli.common import AsJson, ModelArgument, Paths, Seed, Settings, Threads, app, computing, model_from
from alm_dashboard.cli.core import keep
from alm_dashboard.cli.output import console, print_run, print_table
from alm_dashboard.jobs.request import Request
from alm_dashboard.views import own_funds_studies, product_design_studies
from alm_dashboard.views.blocks import TEXT, Table, View
from alm_dashboard.views.cells import table_text
from alm_engine.analyses.registry import ANALYSES
from alm_engine.errors import refuse

STUDIES = {
    "own-funds-stress": own_funds_studies.stress_view,
    "own-funds-inheritance": own_funds_studies.inheritance_view,
    "own-funds-sensitivities": own_funds_studies.sensitivities_view,
    "design-contract": product_design_studies.contract_view,
    "design-sensitivities": product_design_studies.sensitivities_view,
    "design-guarantee": product_design_studies.guarantee_view,
    "design-mix": product_design_studies.mix_view,
    "design-efficiency": product_design_studies.efficiency_view,
}


def _print_view(view: View) -> None:
    out = console()
    out.print(view.finding, end="\n\n")
    for table in (block for block in view.blocks if isinstance(block, Table)):
        unit, rows = table_text(table)
        title = f"{table.title} ({unit})" if unit else table.title
        print_table(title, [each.label for each in table.columns], rows, [each.unit != TEXT for each in table.columns])
    for note in view.notes:
        out.print(f"Note: {note}")


@app.command()
def study(
    name: Annotated[str, typer.Argument(metavar="STUDY", help=", ".join(STUDIES))],
    model: ModelArgument,
    settings: Settings = None,
    paths: Paths = None,
    seed: Seed = None,
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Run one study of own funds or product design and print its tables; --json adds the charts' data."""
    if name not in STUDIES:
        raise refuse(name, "is not a study; choose one of " + ", ".join(STUDIES))
    request = Request.of(name, model_from(model, settings, paths, seed))
    with computing(ANALYSES[name].title, threads):
        finished = request.execute()
    keep(finished)
    if as_json:
        print_run(finished, as_json)
    else:
        _print_view(STUDIES[name](finished.result))
