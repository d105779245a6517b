"""Printing a run, for people or as JSON, and writing a new file."""

import json
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table

from alm_dashboard.jobs.request import Run
from alm_dashboard.views import blocks
from alm_dashboard.views.catalogue import view_of
from alm_dashboard.views.cells import table_text
from alm_dashboard.views.formats import MISSING, fixed, is_missing, share
from alm_dashboard.views.runs import plain_table
from alm_engine.errors import refuse
from alm_engine.execution.compiled import source_hash
from alm_engine.inputs.fields import EUR, PERCENT


def console() -> Console:
    """Prints users' text as it is, and does not squeeze tables when the output goes to a file."""
    plain = Console(markup=False, highlight=False, emoji=False)
    return plain if plain.is_terminal else Console(markup=False, highlight=False, emoji=False, width=170)


def write_new(file: Path, content: str | bytes) -> None:
    try:
        with file.open("xb") as target:
            target.write(content.encode() if isinstance(content, str) else content)
    except FileExistsError:
        raise refuse(str(file), "exists already and was left as it is; choose another name") from None
    except OSError as error:
        raise refuse(str(file), f"cannot be written: {error.strerror}") from None
    print(f"Wrote {file}")


def _value(value: float | None, unit: str) -> str:
    if value is None or is_missing(value):
        return MISSING
    return share(value, 2) if unit == PERCENT else f"{fixed(value, 0 if unit == EUR else 3)} {unit}".strip()


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[bool]) -> None:
    table = Table(title=title, box=box.SIMPLE_HEAD, title_justify="left")
    for name, is_number in zip(header, numeric, strict=True):
        table.add_column(name, justify="right" if is_number else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    console().print(table)


def print_view_table(table: blocks.Table) -> None:
    (unit, rows), columns = table_text(table), table.columns
    title = f"{table.title} ({unit})" if unit else table.title
    print_table(title, [each.label for each in columns], rows, [each.unit != blocks.TEXT for each in columns])


def print_frame(title: str, frame: pd.DataFrame) -> None:
    print_view_table(plain_table(title, frame))


def print_run(run: Run, json_wanted: bool) -> None:
    if json_wanted:
        print(json.dumps(run.result.to_dict() | {"run": run.info}, allow_nan=False))
        return
    result, info, out = run.result, run.info, console()
    view = view_of(run) if info["engine"] == source_hash() else None
    if view and view.finding:
        out.print(view.finding, end="\n\n")
    for warning in result.warnings:
        out.print(f"Warning: {warning}", end="\n\n", soft_wrap=True)
    rows = [
        (each.label, _value(each.value, each.unit), _value(each.se, each.unit) if each.se else "", name)
        for name, each in result.figures.items()
    ]
    if rows:
        header = ("Figure", "Value", "Standard error", "Name")
        print_table(f"{info['analysis']}: {info['name']}", header, rows, (False, True, True, False))
    if view:
        for block in view.blocks:
            if isinstance(block, blocks.Table):
                print_view_table(block)
    else:
        for name, table in result.tables.items():
            print_frame(name, table)
    for check in result.checks:
        out.print(f"{'passed' if check.passed else 'FAILED'}: {check.name}. {check.detail}.")
    for note in result.notes:
        out.print(f"Note: {note}")
    later = info["paths"] != info["future_paths"]
    paths = f"{info['paths']:,} paths" + f" ({info['future_paths']:,} at future dates)" * later
    out.print(paths + ", seed {seed}, {seconds:.1f} s, version {version}, run {key}".format(**info))
