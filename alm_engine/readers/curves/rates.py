"""Risk-free curves: EIOPA's workbook and its exports, a list of spot rates, or a list of par swap rates."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from alm_engine.errors import refuse
from alm_engine.inputs.editing import Data
from alm_engine.inputs.market import Curve
from alm_engine.readers.reading import Reading
from alm_engine.readers.tables.columns import Column, plain, words
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout, best_layout, layout_by_numbers, layout_of, top_rows
from alm_engine.readers.tables.numbers import is_number, read_numbers, year_of
from alm_engine.readers.tables.options import Options, Question
from alm_engine.readers.tables.sheets import Cells, Sheet, listed, text_of
from alm_engine.readers.tables.table import Table, extract

WITHOUT_VA, WITH_VA, MENU = "RFR_spot_no_VA", "RFR_spot_with_VA", "Main_Menu"
EURO = "Euro"
LONGEST_TERM = 150
LEAST_CRA = 10  # basis points: Article 45 of Delegated Regulation (EU) 2015/35
_PARAMETERS = {"couponfreq", "llp", "convergence", "ufr", "alpha", "cra", "va"}
_NO_SPOT_RATE = re.compile("forward|termin|disco|diskont|abzins|factor|faktor|swap|sc?hock|stress|contin|stetig")
_NO_YEARS = re.compile("mon|quart|week|woche|day|tage")
_LEAST_UFR_IN_PERCENT = 0.2  # below it, the UFR is written as a fraction


def _years(cell: Any) -> Any:
    """10Y and 10 Jahre are 10."""
    return re.sub(r"(?i)(?<=\d) ?(y|j|years?|jahre?)$", "", cell.strip()) if isinstance(cell, str) else cell


def _rate(name: str, title: str, aliases: str) -> Column:
    return Column(name, "rate", words(aliases), low=-0.1, high=1.0, title=title, usual=0.2)


_TERMS = "maturity, maturities, tenor, year, years, t, Laufzeit, Restlaufzeit, Jahr, Jahre, Fälligkeit"
COLUMNS = (
    Column("term", "number", words(_TERMS), required=True, low=0, high=LONGEST_TERM, prepare=_years),
    _rate(
        "spot",
        "Spot rate",
        "rate, zero rate, zero, yield, interest rate, risk-free rate, rfr, spot no VA, spot without VA, no VA, "
        "without VA, Zins, Zinssatz, Kassazins, Kassazinssatz, Spotzins, Nullkuponzins, Rendite, ohne VA, Zins ohne VA",
    ),
    _rate(
        "spot_with_va",
        "Spot rate with VA",
        "with VA, rate with VA, spot VA, spot incl. VA, mit VA, Spot mit VA, Zins mit VA, Kassazins mit VA, inkl. VA, "
        "Spot inkl. VA, Zins inkl. VA",
    ),
    _rate("swap", "Par swap rate", "par swap, swap rate, par rate, par swap before CRA, Swapsatz, Swapzins"),
)


def countries(layout: Layout) -> list[str]:
    """The curves to choose from in one of EIOPA's tables; empty for any other file."""
    terms = layout.candidates.get("term", ())
    names = [name for k, name in enumerate(layout.headers) if name and k not in terms]
    return names if len(names) > 1 and plain(EURO) in map(plain, names) else []


def _eiopa_layout(sheet: Sheet, options: Options) -> Layout | None:
    """Countries across, and the terms down the column before the euro's, below any parameters."""
    rows = top_rows(sheet)
    found = [(r, k) for r, row in enumerate(rows) for k, cell in enumerate(row) if k and plain(cell) == plain(EURO)]
    if not found or sum(map(bool, rows[found[0][0]][found[0][1] :])) < 2:
        return None
    header = found[0][0]
    below = range(header + 1, len(rows))
    terms = min((k for r in below for k, cell in enumerate(rows[r][: found[0][1]]) if is_number(cell)), default=0)
    labels = {r: plain(rows[r][terms]) for r in below if rows[r][terms] or is_number(rows[r][found[0][1]])}
    first = next((r for r, label in labels.items() if label not in _PARAMETERS), len(rows))
    layout = Layout(sheet, header, first, rows[header], COLUMNS, {"term": [terms]})
    country = options.country or EURO
    if not (spot := [k for k, name in enumerate(layout.headers) if k != terms and plain(name) == plain(country)]):
        names = {name: name for name in countries(layout)}
        raise Question(sheet.place(header), f"has no curve for '{country}'; which one is meant?", "country", names)
    return layout.with_columns(spot=spot)


def _list_layout(sheet: Sheet, options: Options) -> Layout:
    layout = layout_of(sheet, COLUMNS, options)
    if not any(layout.candidates.values()):
        layout = layout_by_numbers(sheet, COLUMNS)
    free = [k for k in layout.filled() if k not in layout.mapping.values()]
    if layout.missing and free and len(layout.filled()) == 2 and not _NO_YEARS.search(plain(layout.headers[free[0]])):
        layout = layout.with_columns(f"Column {layout.label(free[0])} is read as terms in years.", term=[free.pop(0)])
    free = [k for k in free if not _NO_SPOT_RATE.search(plain(layout.headers[k]))]
    if not layout.missing and not any(layout.candidates.get(name) for name in ("spot", "swap")):
        notes = [f"Column {layout.label(free[0])} is read as spot rates."] if len(free) == 1 else []
        layout = layout.with_columns(*notes, spot=free)
    return layout


def locate_curve(document: Document, options: Options) -> Layout:
    if WITHOUT_VA in document.names and options.sheet not in (None, WITHOUT_VA):
        raise refuse(document.source, f"is EIOPA's workbook, of which only {WITHOUT_VA} and {WITH_VA} are read")
    names = [WITHOUT_VA] if WITHOUT_VA in document.names else document.chosen(options.sheet)
    layouts = [_eiopa_layout(sheet, options) or _list_layout(sheet, options) for sheet in map(document.sheet, names)]
    layout = layouts[0].chosen(options) if names == [WITHOUT_VA] else best_layout(document, layouts, options)
    if options.country and not countries(layout):
        layout = layout.chosen(Options({"spot": options.country}))
    return layout


def _parameter(layout: Layout, name: str) -> float | None:
    for row in layout.sheet.cells[layout.header_row : layout.first_row]:
        if "spot" in layout.mapping and plain(text_of(row[layout.mapping["term"]])) == name:
            found = read_numbers([row[layout.mapping["spot"]]], grouped=False)
            value = float(np.fmax(found.point, found.comma)[0])
            return None if np.isnan(value) else value
    return None


def _table(layout: Layout, options: Options) -> Table:
    """EIOPA's rates are fractions, however high a country's are."""
    layout.check()
    if _parameter(layout, "ufr") is not None and not options.rates:
        options = replace(options, rates="fraction")
    table = extract(layout, options)
    repeated = np.ones(len(table), dtype=bool)
    repeated[np.unique(table["term"], return_index=True)[1]] = False
    table.forbid(repeated, "term", "repeats a term; a curve has one row for each")
    if table["term"].max() < 1:
        raise refuse(layout.sheet.source, "needs a rate for a term of at least one year")
    for name in ("spot", "spot_with_va", "swap"):
        table.forbid(np.isnan(table[name]) & table.has(name), name, "is empty, and each term needs its rate")
    return table


def _yearly(terms: Cells, rates: Cells) -> list[float]:
    """Spot rates for 1, 2, 3, ... years, with constant forward rates between the given terms."""
    order = np.argsort(terms)
    years = np.arange(1, int(terms.max()) + 1)
    growth = np.interp(years, [0, *terms[order]], [0, *(terms * np.log1p(rates))[order]])
    return np.round(np.expm1(growth / years), 12).tolist()


def _bootstrapped(table: Table, adjustment: float) -> list[float]:
    """Each swap with annual coupons is worth par; the forward rate is constant between their terms."""
    table.forbid((table["term"] % 1 != 0) | (table["term"] < 1), "term", "must be a whole number of years for a swap")
    discount = np.ones(1)

    def extended(forward: float, term: int) -> Cells:
        return np.append(discount, discount[-1] * np.exp(-forward * np.arange(1, term + 2 - len(discount))))

    def above_par(forward: float, term: int, coupon: float) -> float:
        factors = extended(forward, term)
        return float(coupon * factors[1:].sum() + factors[-1] - 1)

    for record in np.argsort(table["term"]):
        swap = int(table["term"][record]), table["swap"][record] - adjustment
        if not above_par(-0.1, *swap) > 0 > above_par(0.69, *swap):
            raise refuse(table.place("swap", record), "fits no curve through the shorter swaps")
        discount = extended(brentq(above_par, -0.1, 0.69, args=swap, xtol=1e-15), swap[0])
    return (discount[1:] ** (-1 / np.arange(1, len(discount))) - 1).tolist()


def _spot_rates(table: Table, options: Options, notes: list[str]) -> list[float]:
    terms = table["term"]
    if not np.array_equal(np.sort(terms), np.arange(1, len(terms) + 1)):
        notes.append("Only rates for whole years are kept; missing ones are interpolated with constant forward rates.")
    if terms.max() < LONGEST_TERM:
        notes.append(f"Past {int(terms.max())} years, the last forward rate continues.")
    if table.has("spot"):
        notes += ["The swap rates are not used, as the file has spot rates."] * table.has("swap")
        return _yearly(terms, table["spot"])
    if not table.has("swap"):
        has = listed(filter(None, table.layout.headers))
        raise refuse(table.layout.sheet.source, f"lacks a column for spot rates (spot); its headers are {has}")
    cra = LEAST_CRA if options.cra is None else options.cra
    notes.append(f"Spot rates are bootstrapped from par swaps, less a credit risk adjustment (cra) of {cra} bp.")
    return _bootstrapped(table, cra / 10_000)


def _with_adjustment(document: Document, table: Table, options: Options) -> list[float] | None:
    if table.has("spot_with_va"):
        return _yearly(table["term"], table["spot_with_va"])
    if table.layout.sheet.name != WITHOUT_VA or WITH_VA not in document.names:
        return None
    layout = _eiopa_layout(document.sheet(WITH_VA), Options(country=table.header("spot")))
    if layout is None or not any(map(is_number, layout.sheet.cells[layout.first_row :, layout.candidates["spot"][0]])):
        return None
    adjusted = _table(layout, options)
    if not np.array_equal(adjusted["term"], table["term"]):
        raise refuse(layout.sheet.source, f"has other terms than sheet '{WITHOUT_VA}'")
    return _yearly(adjusted["term"], adjusted["spot"])


def _date_notes(document: Document, data: Data) -> list[str]:
    cells = document.sheet(MENU).cells if MENU in document.names else np.empty(0)
    if not cells.size or not isinstance(year := year_of(cells[0, 0]), int):
        return []
    other = f", and the model's valuation year is {data['valuation_year']}" * (year != data["valuation_year"])
    return [f"The curve is dated {text_of(cells[0, 0])}{other}."]


def read_curve(document: Document, layout: Layout, options: Options, data: Data) -> Reading:
    table = _table(layout, options)
    several = bool(countries(layout))
    notes = [note for note in table.notes if not (several and note.startswith("Columns not used"))]
    spot = _spot_rates(table, options, notes)
    name = f"{document.source}, {table.header('spot')}" if several else document.source
    curve: Data = {"name": name[-200:], "spot": spot, "spot_with_va": _with_adjustment(document, table, options)}
    if (ufr := _parameter(layout, "ufr")) is not None:
        curve["ufr"] = round(ufr / 100 if abs(ufr) >= _LEAST_UFR_IN_PERCENT else ufr, 10)
    else:
        default = Curve.model_fields["ufr"].default
        notes.append(
            f"The file states no ultimate forward rate; the rules of 2027 use {default:.2%} (market.curve.ufr)."
        )
    if _parameter(layout, "va") or "withva" in plain(layout.sheet.source):
        notes.append("These rates seem to include the volatility adjustment, and are used as the basic curve.")
    chosen = f"{table.header('spot')}, one of {len(countries(layout))} curves" if several else "A curve"
    adjusted = "with and without" if curve["spot_with_va"] else "without"
    summary = f"{chosen}: spot rates for 1 to {len(spot)} years, {adjusted} the volatility adjustment."
    values = {"market.curve": curve, "market.model": "hull-white", "market.volatility_adjustment": False}
    return Reading(values, summary, notes + _date_notes(document, data))
