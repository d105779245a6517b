"""What a model has embedded, and what an uploaded file is read as."""

import numpy as np
import pandas as pd

from alm_dashboard.views import grouping, palette
from alm_dashboard.views.blocks import COUNT, TEXT, Block, Chart, Column, Table, View, series
from alm_dashboard.views.formats import amount, fixed
from alm_engine.inputs.annuity_table import approximation
from alm_engine.inputs.editing import Data, spec_of
from alm_engine.inputs.fields import EUR, PERCENT, Spec, specs
from alm_engine.inputs.mortality import APPROXIMATION
from alm_engine.inputs.typed import counted
from alm_engine.readers.reading import Reading
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.sheets import listed, text_of

PREVIEW_ROWS, PREVIEW_COLUMNS = 6, 30
SHOWN_ROWS = 300


def embedded(draft: Data) -> dict[str, str]:
    """For each kind of file, what the model has in its place. The draft need not be valid."""
    market, assets, portfolio = draft["market"], draft["assets"], draft["portfolio"]
    curve = market["curve"] if market["model"] == "hull-white" else None
    adjusted = f", {'with' if market['volatility_adjustment'] else 'without'} volatility adjustment"
    bonds, stocks = counted(len(assets["bonds"]), "bond"), assets["stock_market_value"]
    actual = f"{bonds}, and stocks and property worth {amount(stocks) if isinstance(stocks, int | float) else stocks}"
    points = counted(len(portfolio["points"]), "model point")
    in_force = f"{points} ({portfolio['source'].rstrip('.')})" if portfolio["source"] else points
    annuitants = draft["mortality"]["annuity_table"]
    improves = not annuitants or annuitants["male_trend"] or annuitants["female_trend"]
    return {
        "annuity-table": annuitants["name"] if annuitants else f"{approximation().name}, built in",
        "annuity-trend": "In the annuity table" if improves else "None",
        "cash-flows": listed((str(each["name"]) for each in draft["cash_flows"]), 4) or "None",
        "curve": f"{curve['name']}{adjusted}" if curve else "None: the Vasicek model makes its own",
        "swaptions": counted(len(market["swaptions"]), "swaption") + ", fitted" * bool(market["fit_swaptions"]),
        "mortality": (draft["mortality"]["table"] or {"name": f"{APPROXIMATION}, built in"})["name"],
        "tariffs": counted(len(draft["tariffs"]), "tariff generation"),
        "assets": actual if assets["basis"] == "actual" else f"{bonds} and stocks, scaled to the liabilities",
        "portfolio": in_force if portfolio["basis"] == "in-force" else counted(len(draft["cohorts"]), "past cohort"),
    }


def preview(layout: Layout) -> Table:
    """The first rows as the file has them, under the fields that they are read as."""
    fields = {index: name for name, index in layout.mapping.items()}
    rows = range(layout.first_row, min(layout.first_row + PREVIEW_ROWS, len(layout.sheet.cells)))
    shown = sorted({*layout.filled()[:PREVIEW_COLUMNS], *fields})
    cells = {str(k): [text_of(layout.sheet.cells[row, k])[:40] for row in rows] for k in shown}
    labels = {column.name: column.label for column in layout.columns}
    first = {str(k): labels[fields[k]] if k in fields else "not used" for k in shown}
    frame = pd.DataFrame(
        {"row": ["Read as", *(str(row + 1) for row in rows)]} | {k: [first[k], *cells[k]] for k in cells}
    )
    columns = [Column("row", "Row", TEXT), *(Column(str(k), layout.label(k)[:110], TEXT) for k in shown)]
    return Table("The file's first rows", frame, columns, bold=[0], wide=True)


def _column(spec: Spec) -> Column:
    if spec.kind in ("text", "choice", "flag") or spec.name.endswith("_year"):
        return Column(spec.name, spec.title, TEXT)
    if spec.unit in (EUR, PERCENT):
        return Column(spec.name, spec.title, spec.unit, 0 if spec.unit == EUR else 3)
    return Column(spec.name, spec.title, COUNT)


def _rows(key: str, rows: list[Data]) -> Table:
    spec = spec_of(key)
    assert spec.section is not None
    used = [
        each
        for each in specs(spec.section).values()
        if any(row.get(each.name) not in (None, each.default) for row in rows) or each.name in ("sex", "product")
    ]
    columns = list(map(_column, used))
    caption = f"The first {SHOWN_ROWS} of {len(rows):,}." if len(rows) > SHOWN_ROWS else ""
    return Table(spec.title, pd.DataFrame(rows[:SHOWN_ROWS], dtype=object), columns, caption, wide=True)


def _curve(curve: Data) -> Chart:
    lines = [series("Without volatility adjustment", curve["spot"], palette.BLUE)]
    if curve["spot_with_va"]:
        lines.append(series("With volatility adjustment", curve["spot_with_va"], palette.ORANGE))
    terms = list(range(1, len(curve["spot"]) + 1))
    return Chart(
        "Spot rates", "lines", terms, lines, PERCENT, "Term (years)", caption="Annually compounded.", wide=True
    )


def _death_rates(rates: pd.DataFrame) -> Table:
    every_tenth = rates[(rates["age"] % 10 == 0) | (rates.index == 0)]
    frame = pd.DataFrame(
        {"sex": ["Men", "Women"]}
        | {
            str(age): ["–" if np.isnan(rate) else fixed(rate * 1000, 3) for rate in (male, female)]
            for age, male, female in every_tenth.itertuples(index=False)
        }
    )
    columns = [Column("sex", "Age", TEXT), *(Column(name, name, "") for name in frame.columns[1:])]
    return Table("Deaths a year in 1,000, at every tenth age", frame, columns, wide=True)


def view(reading: Reading) -> View:
    if (overview := reading.overview) is not None:
        columns = [Column(name, name, "" if k else TEXT) for k, name in enumerate(overview)]
        return View(reading.summary, blocks=[Table("What is read", overview, columns, wide=True)], notes=reading.notes)
    tables = reading.tables()
    blocks: list[Block] = [] if reading.comparison is None else grouping.blocks(reading, reading.comparison)
    if curve := reading.values.get("market.curve"):
        blocks.append(_curve(curve))
    if "mortality.table" in tables:
        blocks.append(_death_rates(tables["mortality.table"]))
    if "stocks" in tables:
        columns = [Column(key, spec_of(key).title, spec_of(key).unit) for key in tables["stocks"]]
        blocks.append(Table("Stocks and property", tables["stocks"], columns, wide=True))
    blocks += [_rows(key, rows) for key, rows in reading.lists().items()]
    return View(reading.summary, blocks=blocks, notes=reading.notes)
