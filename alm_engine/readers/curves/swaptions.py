"""At-the-money normal volatilities: one swaption a row, or a matrix with expiries down and tenors across."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from alm_engine.errors import refuse
from alm_engine.inputs.editing import Data
from alm_engine.inputs.fields import specs
from alm_engine.inputs.market import Swaption
from alm_engine.inputs.typed import counted
from alm_engine.readers.curves.tenors import years_in
from alm_engine.readers.reading import Omission, Reading
from alm_engine.readers.tables.columns import Column, column_of
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout, best_layout, layout_of, top_rows
from alm_engine.readers.tables.numbers import read_numbers
from alm_engine.readers.tables.options import Options
from alm_engine.readers.tables.sheets import Sheet
from alm_engine.readers.tables.table import Table, extract

_TERM: dict[str, Any] = {"kind": "number", "low": 0, "high": 100, "prepare": years_in}
EXPIRY = column_of(
    Swaption, "expiry", "option expiry, option term, option, maturity, Optionslaufzeit, Verfall", **_TERM
)
TENOR = column_of(Swaption, "tenor", "swap tenor, swap term, swap, Swaplaufzeit", **_TERM)
_NAMES = "volatility, vol, vola, normal vol, implied volatility, quote, Volatilität, Normalvolatilität"
VOLATILITY = column_of(Swaption, "volatility", _NAMES, low=0, high=1000, usual=specs(Swaption)["volatility"].high)
LEAST_IN_BASIS_POINTS = 5  # no normal volatility is that many per cent
_NOT_NORMAL = re.compile(r"(?i)log-?normal|\bblack\b|shifted")


def _tenor(cell: str) -> float:
    found = read_numbers([years_in(cell)], grouped=False)
    return float(np.fmax(found.point, found.comma)[0])


def _matrix(sheet: Sheet) -> Layout | None:
    """The header is the first row with rising terms to the right of a corner."""
    for header, row in enumerate(top_rows(sheet)):
        tenors = {k: tenor for k, cell in enumerate(row) if k and 0 < (tenor := _tenor(cell)) <= EXPIRY.high}
        if len(tenors) > 1 and (np.diff(list(tenors.values())) > 0).all() and np.isnan(_tenor(row[min(tenors) - 1])):
            columns = {
                k: Column(
                    f"{tenor:g}", "rate", low=0, high=VOLATILITY.high, title=f"Tenor {row[k]}", usual=VOLATILITY.usual
                )
                for k, tenor in tenors.items()
            }
            found = {"expiry": [min(tenors) - 1]} | {column.name: [k] for k, column in columns.items()}
            return Layout(sheet, header, header + 1, row, (EXPIRY, *columns.values()), found)
    return None


def locate_swaptions(document: Document, options: Options) -> Layout:
    sheets = [document.sheet(name) for name in document.chosen(options.sheet)]
    lists = [layout_of(sheet, (EXPIRY, TENOR, VOLATILITY), options) for sheet in sheets]
    return best_layout(document, [(each.missing and _matrix(each.sheet)) or each for each in lists], options)


def _in_fractions(layout: Layout, options: Options, names: list[str]) -> Table:
    """Bare numbers too large for per cent are basis points; for smaller ones the usual rules hold."""
    bare = extract(layout, replace(options, rates="fraction"))
    values = np.concatenate([bare[name] for name in names])
    if options.rates or not (values[~np.isnan(values)] >= LEAST_IN_BASIS_POINTS).any():
        return extract(layout, options)
    scaled = {name: np.round(bare[name] / 1e4, 14) for name in names}
    return replace(bare, values={**bare.values, **scaled}, notes=(*bare.notes, "The numbers are read as basis points."))


def read_swaptions(document: Document, layout: Layout, options: Options, data: Data) -> Reading:
    for row, cells in enumerate(top_rows(layout.sheet)[: layout.first_row]):
        if found := _NOT_NORMAL.search(" ".join(cells)):
            raise refuse(layout.sheet.place(row), f"says '{found[0]}', and normal (Bachelier) volatilities are needed")
    names = [column.name for column in layout.columns if column.kind == "rate"]
    if len(names) > 1 and re.match("(?i)(swap ?)?tenor|swaplauf", layout.headers[layout.mapping.get("expiry", 0)]):
        raise refuse(layout.sheet.place(layout.header_row), "seems to have tenors down; they must run across")
    table, limits = _in_fractions(layout, options, names), specs(Swaption)
    quotes: dict[tuple[float, float], float] = {}
    for name in names:
        odd = (table[name] < limits["volatility"].low) | (table[name] > limits["volatility"].high)
        table.forbid(odd, name, f"is no normal volatility, which lies from {limits['volatility'].range}")
        for record in np.flatnonzero(~np.isnan(table[name])):
            terms = table["expiry"][record], table["tenor"][record] if name == "volatility" else float(name)
            if terms in quotes:
                raise refuse(table.place("expiry", int(record)), "repeats the expiry and tenor of an earlier row")
            quotes[terms] = float(table[name][record])
    years = range(1, int(limits["expiry"].high or 0) + 1)
    rows = [
        {"expiry": int(expiry), "tenor": int(tenor), "volatility": volatility}
        for (expiry, tenor), volatility in sorted(quotes.items())
        if expiry in years and tenor in years
    ]
    if not rows:
        raise refuse(layout.sheet.source, f"has no swaption with an expiry and a tenor of 1 to {years[-1]} whole years")
    notes = [*table.notes, "Rows are read as expiries, and columns as tenors."] if len(names) > 1 else [*table.notes]
    if left := len(quotes) - len(rows):
        notes.append(Omission(f"Left out, as only 1 to {years[-1]} whole years count: {counted(left, 'swaption')}."))
    notes.append("To use them, switch on Fit to the swaptions (market.fit_swaptions). The Model page shows the fit.")
    summary = f"At-the-money normal volatilities of {counted(len(rows), 'swaption')}."
    return Reading({"market.swaptions": rows}, summary, notes)
