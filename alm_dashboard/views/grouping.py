"""What grouping does to a policy list: its totals, its run-off, and own funds and SCR against a finer grouping."""

import numpy as np
import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import COUNT, TEXT, Block, Chart, Column, Table, View, series
from alm_dashboard.views.formats import amount
from alm_engine import Result
from alm_engine.inputs.fields import PERCENT
from alm_engine.readers.reading import Reading

_ITEMS = {
    "rows": "Rows",
    "policies": "Policies",
    "sum_insured": "Sums insured",
    "premiums": "Annual premiums",
    "reserves": "Actuarial reserves",
    "bonus_accounts": "Bonus accounts",
    "annuities": "Annuities a year",
    "annuities_in_payment": "Of these, in payment",
    "funds": "Unit-linked funds",
}
_COMPARED = {"own_funds": "Own funds", "scr": "SCR", "risk_margin": "Risk margin"}


def _relative(after: pd.Series, before: pd.Series) -> pd.Series:
    return (after - before) / before.abs().replace(0, np.nan)


def _run_off(flows: pd.DataFrame) -> Chart:
    lines = [
        series(f"{name.capitalize()}, {where}", flows[f"{name}_{side}"], colour, dashed=side == "after")
        for name, colour in (("benefits", palette.BLUE), ("premiums", palette.ORANGE))
        for side, where in (("before", "in the file"), ("after", "in the model"))
    ]
    caption = "Guaranteed payments on best-estimate mortality, without lapses or lump sums; funds at today's value."
    return Chart(
        "Run-off before and after grouping",
        "lines",
        flows["year"].tolist(),
        lines,
        x_title="Year",
        caption=caption,
        wide=True,
    )


def blocks(reading: Reading, by_tariff: pd.DataFrame) -> list[Block]:
    totals = reading.totals()
    shown = totals.assign(
        item=[_ITEMS[item] + " (EUR)" * (item not in ("rows", "policies")) for item in totals["item"]],
        change=_relative(totals["after"], totals["before"]).where(totals["item"] != "rows"),
    )
    sides = [Column("before", "In the file", COUNT), Column("after", "In the model", COUNT)]
    change = Column("change", "Difference", PERCENT, 2)
    per_tariff = [
        Column("tariff", "Tariff", TEXT),
        Column("rows_after", "Model points", COUNT),
        Column("reserves_before", "In the file"),
        Column("reserves_after", "In the model"),
        change,
    ]
    by_tariff = by_tariff.assign(change=_relative(by_tariff["reserves_after"], by_tariff["reserves_before"]))
    caption = "Reserves are computed from the tariffs, policy by policy for the file."
    return [
        Table("Before and after grouping", shown, [Column("item", "Total", TEXT), *sides, change], caption),
        Table("Actuarial reserves by tariff", by_tariff, per_tariff),
        *([] if reading.run_off is None else [_run_off(reading.run_off)]),
    ]


def error_view(result: Result, points: int, finer: int) -> View:
    """Of the analysis `change`, with the finer grouping as its base."""
    rows = pd.DataFrame(
        {"item": label, "own": result[name], "finer": result[f"base_{name}"], "gap": result[f"change_{name}"]}
        | {"se": result.figures[f"change_{name}"].se}
        for name, label in _COMPARED.items()
    )
    columns = [
        Column("item", "Figure", TEXT),
        Column("own", f"{points:,} points"),
        Column("finer", f"{finer:,} points"),
        Column("gap", "Difference"),
        Column("se", "Its standard error"),
        Column("share", "Relative", PERCENT, 2),
    ]
    own, fine = (amount(result.figures[name].value, PERCENT) for name in ("ratio", "base_ratio"))
    finding = f"The solvency ratio is {own} with {points:,} model points, and {fine} with {finer:,}."
    caption = "Both on the same few paths, with the model's other inputs as they stand."
    rows["share"] = _relative(rows["own"], rows["finer"])
    return View(finding, blocks=[Table("The error of grouping", rows, columns, caption, wide=True)])
