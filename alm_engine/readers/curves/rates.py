"""Risk-free curves: EIOPA's tables, central banks' series, or a list of spot, swap or forward rates."""

import re
from dataclasses import replace

import numpy as np

from alm_engine.errors import refuse
from alm_engine.inputs.editing import Data
from alm_engine.inputs.market import Curve
from alm_engine.readers.curves import conversions
from alm_engine.readers.curves.eiopa import (
    MENU,
    WITH_VA,
    WITHOUT_VA,
    countries,
    eiopa_layout,
    identifier_date,
    parameter,
    stated,
)
from alm_engine.readers.curves.layout import COLUMNS, LONGEST_TERM, RATE_KINDS, titles_of
from alm_engine.readers.curves.tenors import CONTINUOUS
from alm_engine.readers.reading import Reading
from alm_engine.readers.tables.columns import plain
from alm_engine.readers.tables.dates import YEAR, date_of
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.numbers import is_number
from alm_engine.readers.tables.options import Options, Question
from alm_engine.readers.tables.sheets import Cells
from alm_engine.readers.tables.table import Table, extract

LEAST_CRA = 10  # basis points: Article 45 of Delegated Regulation (EU) 2015/35
_DATES_OFFERED = 24
_STAMP = re.compile(r"(?i)(export|creat|generat|print|download|erstell|erzeug|abgeruf|gedruck)\D*[\d.-]+")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?\.\d\d?\.\d{4}|(?<=RFR_)\d{8}")


def _iso(date: float) -> str:
    known = date >= 1900 * YEAR and date % YEAR
    return f"{date // YEAR:.0f}-{date // 100 % 100:02.0f}-{date % 100:02.0f}" if known else ""


def _of_one_date(table: Table, options: Options, year: int) -> Table:
    """The one asked for, or the last in December of the valuation year."""
    dates = np.unique(table["date"][~np.isnan(table["date"])])
    if len(dates) < 2 or len(np.unique(table["term"])) == len(table):
        return table
    wanted = dates[dates == date_of(options.date)] if options.date else dates[dates // 100 == 100 * year + 12]
    if not len(wanted):
        month_ends = dates[np.diff(dates // 100, append=np.inf) > 0] if len(dates) > _DATES_OFFERED else dates
        lacks = options.date or f"December {year}"
        choices = {_iso(date): _iso(date) for date in month_ends[: -_DATES_OFFERED - 1 : -1]}
        raise Question(table.layout.sheet.source, f"has no curve for {lacks}; which date is meant?", "date", choices)
    return table.only(table["date"] == wanted[-1])


def _years(table: Table) -> Cells:
    """730 days are two years. Bare terms such as 6, 12, 24 and 36 are hardly years."""
    terms, whole = table["term"], np.round(table["term"])
    written = table.layout.sheet.cells[table.rows, table.layout.mapping["term"]]
    bare = all(map(is_number, written)) and not re.search("(?i)mon|jahr|year|tag|day", table.header("term"))
    if bare and {12, 24} <= set(terms) and 10 not in terms and not (terms[terms > 12] % 6).any():
        table.forbid(terms == 24, "term", "may be months or years; say which in the header, or write 24M or 24Y")
    return np.where((np.abs(terms - whole) < 0.01) & (whole > 0), whole, terms)


def _table(layout: Layout, options: Options, year: int) -> Table:
    """EIOPA's rates are fractions, however high a country's are. Of several kinds of rate, only the best is read."""
    if not (kinds := [name for name in RATE_KINDS if layout.candidates.get(name)]) and not layout.missing:
        raise layout.lacking("spot rates (spot)")
    layout = layout.with_columns(**dict.fromkeys(kinds[1:], ()))
    layout.check()
    if parameter(layout, "ufr") is not None and not options.rates:
        options = replace(options, rates="fraction")
    table = _of_one_date(extract(layout, options), options, year)
    table = replace(table, values={**table.values, "term": _years(table)})
    repeated = np.ones(len(table), dtype=bool)
    repeated[np.unique(table["term"], return_index=True)[1]] = False
    table.forbid(repeated, "term", "repeats a term; a curve has one row for each")
    if table["term"].max() < 1:
        raise refuse(layout.sheet.source, "needs a rate for a term of at least one year")
    for name in ("spot_with_va", *RATE_KINDS):
        table.forbid(np.isnan(table[name]) & table.has(name), name, "is empty, and each term needs its rate")
    return table


def _annual(table: Table, name: str, notes: list[str]) -> Cells:
    if not CONTINUOUS.search(f"{table.header(name)} {titles_of(table.layout)}"):
        return table[name]
    notes.append(f"Column '{table.header(name)}' is converted from continuous to annual compounding.")
    return np.expm1(table[name])


def _spot_rates(table: Table, options: Options, notes: list[str]) -> list[float]:
    terms = table["term"]
    if table.has("forward"):
        notes.append(
            f"Each rate is read as the forward rate of the year that {'ends' if terms.min() else 'starts'} at its term."
        )
        return conversions.chained(table, _annual(table, "forward", notes))
    if not np.array_equal(np.sort(terms), np.arange(1, len(terms) + 1)):
        notes.append("Only rates for whole years are kept; missing ones are interpolated with constant forward rates.")
    if table.has("spot"):
        return conversions.yearly(terms, _annual(table, "spot", notes))
    if table.has("discount"):
        notes.append("Spot rates are derived from the discount factors.")
        return conversions.discounted(table)
    cra = LEAST_CRA if options.cra is None else options.cra
    notes.append(f"Spot rates are bootstrapped from par swaps, less a credit risk adjustment (cra) of {cra} bp.")
    notes += ["Rates for less than a year are not used."] * bool(terms.min() < 1)
    return conversions.bootstrapped(table.only(terms >= 1), cra / 10_000)


def _with_adjustment(document: Document, table: Table, options: Options, notes: list[str]) -> list[float] | None:
    if table.has("spot_with_va"):
        return conversions.yearly(table["term"], _annual(table, "spot_with_va", notes))
    if table.layout.sheet.name != WITHOUT_VA or WITH_VA not in document.names:
        return None
    layout = eiopa_layout(document.sheet(WITH_VA), COLUMNS, Options(country=table.header("spot")))
    if layout is None or not any(map(is_number, layout.sheet.cells[layout.first_row :, layout.candidates["spot"][0]])):
        return None
    adjusted = _table(layout, options, 0)
    if not np.array_equal(adjusted["term"], table["term"]):
        raise refuse(layout.sheet.source, f"has other terms than sheet '{WITHOUT_VA}'")
    return conversions.yearly(adjusted["term"], adjusted["spot"])


def _date(document: Document, table: Table, options: Options) -> str:
    """From the table, its title or EIOPA's name for the file; failing those, from the user."""
    menu = document.sheet(MENU).cells.ravel()[:1] if MENU in document.names else ()
    words = " ".join([*(table.header(name) for name in RATE_KINDS), titles_of(table.layout), document.source])
    words = _STAMP.sub("", words)
    dates = [table["date"][0]] if len(np.unique(table["date"])) == 1 else []
    dates += map(date_of, [identifier_date(table.layout), *menu, *_DATE.findall(words)])
    if options.date and not _iso(date_of(options.date)):
        raise refuse(document.source, f"the option date must be one such as 2025-12-31, and not '{options.date}'")
    return next(filter(None, map(_iso, dates)), _iso(date_of(options.date or "")))


def _notes(curve: Data, layout: Layout, year: int) -> list[str]:
    notes = [f"Past {len(curve['spot'])} years, the last forward rate continues."] * (len(curve["spot"]) < LONGEST_TERM)
    if "ufr" not in curve:
        default = Curve.model_fields["ufr"].default
        notes.append(
            f"The file states no ultimate forward rate; the rules of 2027 use {default:.2%} (market.curve.ufr)."
        )
    if parameter(layout, "va") or "withva" in plain(layout.sheet.source):
        notes.append("These rates seem to include the volatility adjustment, and are used as the basic curve.")
    if curve.get("under_2027_rules"):
        notes.append("The curve is published under the rules of 2027, so it is not extrapolated again.")
    if date := curve["date"]:
        other = f", and the model's valuation year is {year}" * (not date.startswith(str(year)))
        notes.append(f"The curve is dated {date}{other}.")
    return notes


def read_curve(document: Document, layout: Layout, options: Options, data: Data) -> Reading:
    table = _table(layout, options, data["valuation_year"])
    several = bool(countries(layout))
    notes = [note for note in table.notes if not (several and note.startswith("Columns not used"))]
    spot, date = _spot_rates(table, options, notes), _date(document, table, options)
    name = f"{document.source}, {table.header('spot')}" if several else document.source
    curve: Data = {"name": name[-200:], "spot": spot, "spot_with_va": _with_adjustment(document, table, options, notes)}
    curve |= {"date": date} | stated(layout, date)
    chosen = f"{table.header('spot')}, one of {len(countries(layout))} curves" if several else "A curve"
    adjusted = "with and without" if curve["spot_with_va"] else "without"
    summary = f"{chosen}: spot rates for 1 to {len(spot)} years, {adjusted} the volatility adjustment."
    values = {"market.curve": curve, "market.model": "hull-white", "market.volatility_adjustment": False}
    return Reading(values, summary, notes + _notes(curve, layout, data["valuation_year"]))
