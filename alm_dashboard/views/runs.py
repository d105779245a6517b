"""Stored runs: a line of the history, and a run's figures as they were."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

import pandas as pd

from alm_dashboard.jobs.request import Run
from alm_dashboard.stored import local_time
from alm_dashboard.views.blocks import TEXT, Column, Table, View
from alm_dashboard.views.catalogue import view_of
from alm_dashboard.views.formats import amount
from alm_engine import Result
from alm_engine.analyses.registry import ANALYSES

MOST_ROWS = 200  # of a stored table on the page
HISTORY = {
    "finished": "Finished",
    "analysis": "Analysis",
    "name": "Scenario",
    "paths": "Paths",
    "seed": "Seed",
    "seconds": "Seconds",
    "checks": "Self-checks",
    "version": "Version",
    "key": "Run",
}


def history_row(info: Mapping[str, Any]) -> dict[str, Any]:
    known, checks, failed = ANALYSES.get(info["analysis"]), info["checks"], info["checks_failed"]
    return {key: info[key] for key in HISTORY} | {
        "finished": local_time(datetime.fromisoformat(info["finished"])),
        "analysis": known.title if known else info["analysis"],
        "checks": f"{failed} of {checks} FAILED" if failed else f"{checks} passed" if checks else "none",
    }


def _figures(result: Result) -> Table:
    rows = [
        (each.label, amount(each.value, each.unit, 6), amount(each.se, each.unit, 2) if each.se else "", name)
        for name, each in result.figures.items()
    ]
    columns = [
        Column("label", "Figure", TEXT),
        Column("value", "Value", ""),
        Column("se", "Standard error", ""),
        Column("name", "Name", TEXT),
    ]
    return Table("Stored figures", pd.DataFrame(rows, columns=[each.key for each in columns]), columns, wide=True)


def plain_table(title: str, table: pd.DataFrame) -> Table:
    """Every column under its own name, with numbers as they are."""

    def column(key: str) -> Column:
        if not pd.api.types.is_float_dtype(table[key]):
            return Column(key, key, TEXT)
        return Column(key, key, "", 0 if table[key].abs().max() >= 1000 else 4)

    return Table(title, table, list(map(column, table)), wide=True)


def _as_stored(name: str, table: pd.DataFrame) -> Table:
    caption = f"The first {MOST_ROWS} of {len(table):,} rows; the run's file has all." * (len(table) > MOST_ROWS)
    return replace(plain_table(f"Stored table: {name}", table), rows=table.head(MOST_ROWS), caption=caption)


def plain_view(result: Result) -> View:
    """Needs to know nothing of the analysis, so it shows a run of any version."""
    figures = [_figures(result)] if result.figures else []
    tables = [_as_stored(name, table) for name, table in result.tables.items() if len(table)]
    return View(blocks=[*figures, *tables], notes=result.notes, checks=result.checks)


def view(run: Run) -> View:
    """A run of this engine: with its page's charts where they need only the run, and its figures."""
    result = run.result
    if (charted := view_of(run)) is None:
        return plain_view(result)
    return replace(charted, blocks=[*charted.blocks, *[_figures(result)] * bool(result.figures)])
