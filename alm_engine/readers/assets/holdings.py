"""Bonds, stocks and property, one holding a row."""

from typing import Any

import numpy as np

from alm_engine.errors import InputError, refuse
from alm_engine.inputs.editing import Data
from alm_engine.inputs.holdings import Bond
from alm_engine.inputs.limits import MAX_BOND_TERM, MAX_BONDS
from alm_engine.inputs.typed import counted
from alm_engine.readers.policies.products import CURRENCY, feature_problems
from alm_engine.readers.reading import Reading
from alm_engine.readers.tables.columns import Column, column_of, meanings, words
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout, locate
from alm_engine.readers.tables.options import Options, Question
from alm_engine.readers.tables.remarks import check_title_unit, check_totals
from alm_engine.readers.tables.sheets import Cells, letter, listed
from alm_engine.readers.tables.table import Table, extract

_TYPES = {
    "bond": "bonds, corporate, corporate bond, fixed income, Anleihe, Anleihen, Unternehmensanleihe, Renten, "
    "corporate bonds, Unternehmensanleihen, festverzinslich, Schuldscheindarlehen, Namensschuldverschreibung, "
    "Namensschuldverschreibungen, Inhaberschuldverschreibung, Inhaberschuldverschreibungen",
    "government bond": "government, government bonds, sovereign, Staatsanleihe, Staatsanleihen, Bundesanleihe, "
    "Bundesanleihen",
    "covered bond": "covered, covered bonds, Pfandbrief, Pfandbriefe",
    "stock": "stocks, equity, equities, share, shares, stock type 1, equity type 1, Aktie, Aktien",
    "stock type 2": "equity type 2, private equity, unlisted equity, Aktien Typ 2, Beteiligung, Beteiligungen",
    "property": "real estate, Immobilie, Immobilien",
}
_STOCKS = ("stock", "stock type 2", "property")
_CLASSES = {
    "government": "gov, govt, sovereign, government bond, Staat, Staatsanleihe, Bund",
    "covered-AAA": "Pfandbrief AAA",
    "covered-AA": "Pfandbrief AA",
    "AAA": "0, CQS 0",
    "AA": "Aa1, Aa2, Aa3, 1, CQS 1",
    "A": "A1, A2, A3, 2, CQS 2",
    "BBB": "Baa, Baa1, Baa2, Baa3, 3, CQS 3",
    "BB": "Ba, Ba1, Ba2, Ba3, 4, CQS 4",
    "B": "B1, B2, B3, CCC, CC, C, Caa, Caa1, Caa2, Caa3, Ca, 5, 6, CQS 5, CQS 6",
    "unrated": "NR, not rated, ohne Rating, kein Rating",
}
_PRICES = 0.02, 5.0  # a value outside these multiples of the nominal is a price or in another unit
_TYPE_NAMES = "asset type, asset class, kind, Art, Typ, Anlageart, Anlageklasse, Assetklasse, Gattung"
_RATING_NAMES = "rating, credit rating, credit quality step, CQS, Bonität, Bonitätsklasse, Ratingklasse"
COLUMNS = (
    Column("type", "text", words(_TYPE_NAMES), choices=meanings(_TYPES)),
    column_of(
        Bond, "nominal", "nominal value, face value, par value, notional, Nominalwert, Nominale", required=False, low=0
    ),
    column_of(Bond, "coupon", "coupon rate, Kupon, Zins, Zinssatz, Nominalzins", required=False, usual=0.12),
    column_of(Bond, "term", "remaining term, years to maturity, Laufzeit", required=False, kind="number", low=0),
    Column("maturity", "year", words("maturity date, maturity year, Fälligkeit, Endfälligkeit"), low=1, high=2300),
    column_of(Bond, "book_value", "book, carrying amount, BW", low=0),
    column_of(Bond, "market_value", "market, fair value, Marktwert, Kurswert, MW, ZW", low=0),
    column_of(Bond, "credit_class", _RATING_NAMES, choices=meanings(_CLASSES)),
)


def locate_holdings(document: Document, options: Options) -> Layout:
    return locate(document, COLUMNS, options)


def _check_agreement(table: Table, differs: Cells, year: int) -> None:
    """Beside a maturity, `Laufzeit` is often the term at issue."""
    for record in np.flatnonzero(differs)[:1]:
        index = table.layout.mapping["term"]
        choices = {letter(index): table.layout.label(index), "": "none: use the maturity"}
        message = f"does not fit the maturity, seen from the end of {year}; which column holds the remaining term?"
        raise Question(table.place("term", record), message, "columns.term", choices)


def _terms(table: Table, is_bond: Cells, year: int, options: Options, notes: list[str]) -> Cells:
    dated = np.where(table["maturity"] > MAX_BOND_TERM, table["maturity"] - year, table["maturity"])
    if "term" not in options.columns:
        _check_agreement(table, is_bond & (np.abs(table["term"] - dated) > 1), year)
    terms, name = table.filled("term", dated), "term" if table.has("term") else "maturity"
    table.forbid(is_bond & np.isnan(terms), name, "is empty, and a bond needs its term or maturity")
    table.forbid(is_bond & (terms <= 0), name, f"the bond has matured by the end of {year}, the valuation year")
    table.forbid(is_bond & (terms > MAX_BOND_TERM), name, f"is more than {MAX_BOND_TERM} years away")
    if rounded := (is_bond & (terms % 1 != 0)).sum():
        notes.append(f"The terms of {counted(rounded, 'bond')} are rounded to whole years.")
    if (is_bond & np.isnan(table["term"]) & (table["maturity"] > MAX_BOND_TERM)).any():
        notes.append("Bonds are repaid at the end of the year in which they mature.")
    return np.maximum(np.floor(terms + 0.5), 1)


def _credit_classes(table: Table, is_bond: Cells, notes: list[str]) -> Cells:
    given, kind = table["credit_class"], table["type"]
    classes = np.where((kind == "covered bond") & np.isin(given, ("AAA", "AA")), "covered-" + given, given)
    classes = np.where(given == "", np.where(kind == "government bond", "government", "unrated"), classes)
    if unrated := (is_bond & (given == "") & (classes == "unrated")).sum():
        notes.append(f"Bonds without a credit class ({unrated:,}) count as unrated and bear spread risk.")
    if rated := ((kind == "government bond") & (classes != "government")).sum():
        exempt = "give those of member states the credit class 'government'"
        notes.append(f"Government bonds with a rating ({rated:,}) bear spread risk; {exempt}.")
    return classes


def _bonds(table: Table, is_bond: Cells, year: int, options: Options, notes: list[str]) -> list[dict[str, Any]]:
    lacking = [name for name in ("nominal", "coupon") if not table.has(name)]
    if lacking := lacking + ["term or maturity"] * (not table.has("term") and not table.has("maturity")):
        has = listed(filter(None, table.layout.headers))
        raise refuse(
            table.layout.sheet.source, f"lacks a column for the bonds' {listed(lacking)}; its headers are {has}"
        )
    if is_bond.sum() > MAX_BONDS:
        raise refuse(table.layout.sheet.source, f"has more than the {MAX_BONDS:,} bonds that a model may have")
    table.forbid(is_bond & ~(table["nominal"] >= 1), "nominal", "must be at least 1 for a bond")
    table.forbid(is_bond & np.isnan(table["coupon"]), "coupon", "is empty, and a bond needs its coupon")
    for name, default in (("book_value", "held at their nominal"), ("market_value", "priced on the risk-free curve")):
        odd = (table[name] < _PRICES[0] * table["nominal"]) | (table[name] > _PRICES[1] * table["nominal"])
        table.forbid(is_bond & odd, name, "is far from the nominal; it must be an amount in euros, not a price")
        if empty := (is_bond & np.isnan(table[name])).sum():
            notes.append(f"Bonds without a {name.replace('_', ' ')} ({empty:,}) are {default}.")
    terms, classes = _terms(table, is_bond, year, options, notes), _credit_classes(table, is_bond, notes)
    rows = [{name: value for name, value in row.items() if name in Bond.model_fields} for row in table.records()]
    return [
        Bond.model_validate(rows[k] | {"term": int(terms[k]), "credit_class": classes[k]}).model_dump()
        for k in np.flatnonzero(is_bond)
    ]


def _stocks(table: Table, is_stock: Cells) -> dict[str, float]:
    for name in ("book_value", "market_value"):
        table.forbid(is_stock & np.isnan(table[name]), name, f"stocks and property need a {name.replace('_', ' ')}")
    listed_stocks, type2, estate = (float(table["market_value"][table["type"] == kind].sum()) for kind in _STOCKS)
    total = listed_stocks + type2 + estate
    return {
        "assets.stock_book_value": float(table["book_value"][is_stock].sum()),
        "assets.stock_market_value": total,
        "assets.property_share": estate / total if estate else 0.0,
        "assets.type2_share": type2 / (listed_stocks + type2) if type2 else 0.0,
    }


def read_holdings(document: Document, layout: Layout, options: Options, data: Data) -> Reading:
    """Of bonds and stocks, what the file does not have stays, if the model's holdings are actual ones."""
    table = extract(layout, options)
    if problems := feature_problems(layout, (CURRENCY,)):
        raise InputError(*problems)
    check_totals(table)
    check_title_unit(table, ("nominal", "book_value", "market_value"), layout.header_row)
    is_stock, notes = np.isin(table["type"], _STOCKS), list(table.notes)
    keeps = data["assets"]["basis"] == "actual"
    values: dict[str, Any] = {"assets.basis": "actual"}
    if not keeps:
        values |= {"assets.bonds": [], **_stocks(table, np.zeros(len(table), dtype=bool))}
    if not is_stock.all():
        values["assets.bonds"] = _bonds(table, ~is_stock, data["valuation_year"], options, notes)
    if is_stock.any():
        values |= _stocks(table, is_stock)
    for absent in ["bonds"] * bool(is_stock.all()) + ["stocks"] * (not is_stock.any()):
        notes.append(
            f"The file has no {absent}, so " + ("the model's stay as they are." if keeps else "none are held.")
        )
    notes.append("These holdings do not scale with the liabilities: equity takes the difference.")
    book = table.filled("book_value", table["nominal"]).sum()
    held = f"{counted((~is_stock).sum(), 'bond')} and {counted(is_stock.sum(), 'holding')} of stocks or property"
    return Reading(values, f"{held}, with a book value of EUR {book:,.0f}.", notes)
