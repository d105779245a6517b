"""template and read: the data files that a model takes in."""

from pathlib import Path
from typing import Annotated

import pandas as pd
import typer

from alm_dashboard.cli.common import Settings, app, computing, model_from
from alm_dashboard.cli.output import console, print_frame, print_view_table
from alm_dashboard.jobs.grouping import grouping_request, point_counts
from alm_dashboard.views.blocks import Table
from alm_dashboard.views.grouping import error_view
from alm_engine.errors import refuse
from alm_engine.inputs.editing import Data
from alm_engine.readers.cash_flows.export import classes_text, own_classes
from alm_engine.readers.model_files import load_for_policies, load_model, read_reference
from alm_engine.readers.reading import Reading
from alm_engine.readers.references import FILE_KEYS, Reference
from alm_engine.readers.templates import template as template_text

KindArgument = Annotated[str, typer.Argument(metavar="KIND", help=", ".join(FILE_KEYS))]


def _known(kind: str) -> str:
    if kind not in FILE_KEYS:
        raise refuse(kind, "is not a kind of file; choose one of " + ", ".join(FILE_KEYS))
    return kind


@app.command()
def template(
    kind: KindArgument,
    model: Annotated[str | None, typer.Option(help="For cash-flows: export this preset's or file's book.")] = None,
    settings: Settings = None,
) -> None:
    """Print a CSV template to fill in."""
    if _known(kind) == "cash-flows" and model:
        print(classes_text(own_classes(model_from(model, settings))), end="")
    elif model or settings:
        raise refuse("--model" if model else "--set", "is for exporting a book: template cash-flows --model MODEL")
    else:
        print(template_text(kind), end="")


@app.command()
def read(
    kind: KindArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    model: Annotated[str, typer.Option(help="The preset or TOML file with the tariffs and the year.")] = "sample-2025",
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="An option, e.g. portfolio.file.rates=percent."),
    ] = None,
    check_grouping: Annotated[
        bool, typer.Option("--check-grouping", help="Of policies: own funds and SCR against a finer grouping.")
    ] = False,
) -> None:
    """Show what a data file is read as."""
    prefix = FILE_KEYS[_known(kind)] + "."
    own = [each for each in settings or () if each.startswith(prefix)]
    answers = dict(each.removeprefix(prefix).partition("=")[::2] for each in own)
    if check_grouping and kind != "portfolio":
        raise refuse("--check-grouping", "is for policies: read portfolio FILE --check-grouping")
    others = [each for each in settings or () if each not in own]
    data = model_from(model, others, load=load_for_policies if kind == "portfolio" else load_model).model_dump()
    reading = read_reference(kind, Reference(file, answers), data)
    console().print(reading.summary)
    for title, frame in reading.tables().items():
        print_frame(title, frame.astype(object).where(pd.notna(frame), "").map(_cell))
    for note in reading.notes:
        console().print(f"Note: {note}", soft_wrap=True)
    if check_grouping:
        _print_grouping(data, reading, Reference(file, answers))


def _print_grouping(data: Data, reading: Reading, file: Reference) -> None:
    def finer(points: int) -> Reading:
        return read_reference("portfolio", Reference(file.path, file.answers | {"points": points}), data)

    request = grouping_request(data, reading.values, finer)
    with computing("The error of grouping"):
        view = error_view(request.execute().result, *point_counts(request))
    console().print(view.finding)
    for table in view.blocks:
        assert isinstance(table, Table)
        print_view_table(table)


def _cell(value: object) -> object:
    return f"{value:.10g}" if isinstance(value, float) else value
