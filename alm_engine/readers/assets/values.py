"""A list's nominal, book and market values as amounts in euros: from prices and units, and from other currencies."""

import re
from dataclasses import replace

import numpy as np

from alm_engine.errors import refuse
from alm_engine.readers.assets.columns import AMOUNTS, currency_named, is_template
from alm_engine.readers.reading import Omission
from alm_engine.readers.tables.layout import top_rows
from alm_engine.readers.tables.numbers import read_numbers
from alm_engine.readers.tables.options import FOREIGN, OpenQuestion, Options, Question, together
from alm_engine.readers.tables.sheets import Cells
from alm_engine.readers.tables.table import Table

_PRICE_OF = {"book_value": "book_price", "market_value": "price"}
_LEAST_PERCENT = 2.5  # prices that are all below it are fractions of the nominal, as a workbook stores 98.5%


def _rate(table: Table, code: str, options: Options) -> float:
    text = next((text for key, text in options.fx.items() if key.upper() == code), "")
    read = read_numbers([text], grouped=False)
    if text and not 0 < np.fmax(read.point, read.comma)[0] < 1e9:
        raise refuse(table.layout.sheet.source, f"the rate '{text}' for {code} must be a number above 0")
    return float(np.fmax(read.point, read.comma)[0])


def _per_euro(table: Table, currencies: list[Cells], options: Options, notes: list[str]) -> dict[str, float]:
    """Asks for all missing rates at once."""
    rates, questions = {"EUR": 1.0}, []
    for code in sorted({code for each in currencies for code in each} - {"EUR"}):
        rates[code] = _rate(table, code, options)
        notes.append(Omission(f"Amounts in {code} are converted at {rates[code]:g} {code} for 1 EUR."))
        if np.isnan(rates[code]):
            place = table.place("currency", int(np.argmax(np.any([each == code for each in currencies], axis=0))))
            message = f"is in {code}; how many {code} does 1 EUR buy?"
            questions.append(OpenQuestion(place, message, f"fx.{code}", f"the {code} for 1 EUR"))
    if questions:
        raise together(questions)
    return rates


def _titled(table: Table) -> str | None:
    titles = " ".join(cell[:200] for row in top_rows(table.layout.sheet)[: table.layout.header_row] for cell in row)
    return currency_named(found[1]) if (found := re.search(r"\bin ([A-Z]{3})\b", titles)) else None


def _stated_in(table: Table, name: str, own: Cells, options: Options, questions: list[Question]) -> Cells:
    """The currency of each cell of an amount. A nominal is in the holding's own; lists differ on the values."""
    said = currency_named(table.header(name)) or (None if name == "nominal" else _titled(table))
    if is_template(table.layout):
        return own if name == "nominal" else np.where(table["fund_currency"] == "", "EUR", table["fund_currency"])
    if said is None and name != "nominal" and not options.foreign:
        for record in np.flatnonzero((own != "EUR") & ~np.isnan(table[name]))[:1]:
            message = f"belongs to a holding in {own[record]}; in which currency are book and market values?"
            questions.append(Question(table.place(name, record), message, "foreign", FOREIGN))
    said = said or ("own" if name == "nominal" or options.foreign == "own" else "EUR")
    return own if said == "own" else np.full(len(table), said, dtype=object)


def _priced(table: Table, name: str, is_bond: Cells) -> Cells:
    """Per cent of a bond's nominal, and otherwise for one unit."""
    price = table[_PRICE_OF[name]]
    scale = 1 if np.nanmax(price[is_bond], initial=0) < _LEAST_PERCENT else 100
    return np.where(is_bond, table["nominal"] * price / scale, table.filled("units", table["nominal"]) * price)


def with_currencies(table: Table) -> Table:
    """Without a column for it, the currency that the nominal's header or a title such as `Bestand in USD` names."""
    said = currency_named(table.header("nominal")) or _titled(table)
    if table.has("currency") or said in (None, "EUR", "own"):
        return table
    return replace(table, values={**table.values, "currency": np.full(len(table), said, dtype=object)})


def in_euros(table: Table, is_bond: Cells, options: Options, notes: list[str]) -> dict[str, Cells]:
    own, questions = np.where(table["currency"] == "", "EUR", table["currency"]), list[Question]()
    values = {name: np.array(table[name]) for name in AMOUNTS}
    currency = {name: _stated_in(table, name, own, options, questions) for name in AMOUNTS}
    for name, price in _PRICE_OF.items():
        derived = np.isnan(values[name]) & ~np.isnan(priced := _priced(table, name, is_bond))
        values[name] = np.where(derived, priced, values[name])
        currency[name] = np.where(derived, np.where(is_bond, currency["nominal"], own), currency[name])
        notes += [f"Column '{table.header(price)}' gives the {name.replace('_', ' ')}s."] * bool(derived.any())
    if is_template(table.layout):  # it gives a value in both currencies, and so its own rate
        known = (own != currency["market_value"]) & (np.abs(table["quoted_value"]) > 0)
        values["nominal"][known] *= table["market_value"][known] / table["quoted_value"][known]
        currency["nominal"] = np.where(known, currency["market_value"], own)
    needed = {
        name: ~np.isnan(values[name]) & (is_bond | (name != "nominal") | np.isnan(values["market_value"]))
        for name in AMOUNTS
    }
    currency = {name: np.where(needed[name], each, "EUR") for name, each in currency.items()}
    try:
        rates = _per_euro(table, list(currency.values()), options, notes)
    except Question as question:
        questions.insert(0, question)
    if questions:
        raise together(questions)
    return {name: values[name] / [rates[code] for code in currency[name]] for name in AMOUNTS}
