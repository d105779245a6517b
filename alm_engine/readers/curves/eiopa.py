"""EIOPA's tables: countries across, parameters below their names, and then the terms."""

import re

import numpy as np

from alm_engine.inputs.editing import Data
from alm_engine.readers.curves.tenors import years_in
from alm_engine.readers.tables.columns import Column, plain, words
from alm_engine.readers.tables.layout import Layout, top_rows
from alm_engine.readers.tables.numbers import is_number, read_numbers
from alm_engine.readers.tables.options import Options, Question
from alm_engine.readers.tables.sheets import Sheet, text_of

WITHOUT_VA, WITH_VA, MENU = "RFR_spot_no_VA", "RFR_spot_with_VA", "Main_Menu"
EURO = "Euro"
NEW_RULES = "2027-01-30"  # from this date on, curves are published under Delegated Regulation (EU) 2026/269
_LEAST_UFR_IN_PERCENT = 0.2  # below it, the UFR is written as a fraction
_CURRENCIES = dict(
    each.rsplit(" ", 1)
    for each in words(
        "Czechia CZK, Czech Republic CZK, Denmark DKK, Hungary HUF, Iceland ISK, Liechtenstein CHF, Norway NOK, "
        "Poland PLN, Romania RON, Russia RUB, Sweden SEK, Switzerland CHF, United Kingdom GBP, Australia AUD, "
        "Brazil BRL, Canada CAD, Chile CLP, China CNY, Colombia COP, Hong Kong HKD, India INR, Japan JPY, "
        "Malaysia MYR, Mexico MXN, New Zealand NZD, Singapore SGD, South Africa ZAR, South Korea KRW, Taiwan TWD, "
        "Thailand THB, Turkey TRY, United States USD"
    )
)
_BEFORE_THE_EURO = {"Croatia": ("2023", "HRK"), "Bulgaria": ("2026", "BGN")}


def countries(layout: Layout) -> list[str]:
    """The curves to choose from in one of EIOPA's tables; empty for any other file."""
    terms = layout.candidates.get("term", ())
    names = [name for k, name in enumerate(layout.headers) if name and k not in terms]
    return names if len(names) > 1 and plain(EURO) in map(plain, names) else []


def eiopa_layout(sheet: Sheet, columns: tuple[Column, ...], options: Options) -> Layout | None:
    """The terms stand in the column before the euro's. A label without a digit names a parameter."""
    rows = top_rows(sheet)
    found = [(r, k) for r, row in enumerate(rows) for k, cell in enumerate(row) if k and plain(cell) == plain(EURO)]
    if not found or sum(map(bool, rows[found[0][0]][found[0][1] :])) < 2:
        return None
    header, euro = found[0]
    below = range(header + 1, len(rows))
    terms = min((k for r in below for k, cell in enumerate(rows[r][:euro]) if is_number(years_in(cell))), default=0)
    labels = {r: rows[r][terms] for r in below if rows[r][terms] or is_number(rows[r][euro])}
    first = next((r for r, label in labels.items() if not re.fullmatch(r"\D+", label)), len(rows))
    layout = Layout(sheet, header, first, rows[header], columns, {"term": [terms]})
    country = options.country or EURO
    if not (spot := [k for k, name in enumerate(layout.headers) if k != terms and plain(name) == plain(country)]):
        names = {name: name for name in countries(layout)}
        raise Question(sheet.place(header), f"has no curve for '{country}'; which one is meant?", "country", names)
    return layout.with_columns(spot=spot)


def parameter(layout: Layout, name: str) -> float | None:
    for row in layout.sheet.cells[layout.header_row : layout.first_row]:
        if "spot" in layout.mapping and plain(text_of(row[layout.mapping["term"]])) == name:
            found = read_numbers([row[layout.mapping["spot"]]], grouped=False)
            value = float(np.fmax(found.point, found.comma)[0])
            return None if np.isnan(value) else value
    return None


def identifier_date(layout: Layout) -> str:
    """From a curve's identifier, such as EUR_31_12_2025_SWP_LLP_20, as day.month.year."""
    cells = layout.sheet.cells[layout.header_row : layout.first_row]
    found = (re.match(r"[A-Z]+_(\d\d?)_(\d\d?)_(\d{4})_", text_of(cell)) for cell in cells.ravel())
    return next((".".join(each.groups()) for each in found if each), "")


def stated(layout: Layout, date: str) -> Data:
    """The curve's fields that the table gives. Smith-Wilson's alpha is not the convergence speed of the new rules."""
    curve: Data = {}
    if (ufr := parameter(layout, "ufr")) is not None:
        curve["ufr"] = round(ufr / 100 if abs(ufr) >= _LEAST_UFR_IN_PERCENT else ufr, 10)
    if point := parameter(layout, "fsp") or parameter(layout, "llp"):
        curve["last_liquid_point"] = max(round(point), 1)
    if not countries(layout) or "spot" not in layout.mapping:
        return curve
    country = layout.headers[layout.mapping["spot"]]
    joined, former = _BEFORE_THE_EURO.get(country, ("", ""))
    curve["currency"] = former if "" < date < joined else _CURRENCIES.get(country, "EUR")
    if date >= NEW_RULES or parameter(layout, "fsp"):
        alpha = parameter(layout, "alpha")
        curve |= {"under_2027_rules": True, "alpha": alpha / 100 if alpha and alpha > 1 else alpha or None}
    return curve
