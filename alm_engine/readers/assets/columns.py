"""The columns of an asset list, and of a fund's holdings in FinDatEx's Tripartite Template."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from alm_engine.inputs.holdings import Bond
from alm_engine.inputs.limits import MAX_AMOUNT
from alm_engine.readers.assets.vocabulary import KINDS, RATINGS, kind_of, kind_of_cic, rating_of
from alm_engine.readers.tables.columns import Column, column_of, meanings, plain, split_unit, words
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout, best_layout, layout_of, top_rows
from alm_engine.readers.tables.options import Options
from alm_engine.readers.tables.samples import CURRENCIES, Sample, amounts
from alm_engine.readers.tables.sheets import Sheet, text_of
from alm_engine.readers.tables.table import data_rows
from alm_engine.readers.tables.unknown import recognised, screened, unclaimed

AMOUNTS = ("nominal", "book_value", "market_value")
_CURRENCIES = meanings(dict.fromkeys(CURRENCIES, "") | {"EUR": "Euro, €", "USD": "US$, US-Dollar"})


def _amount(name: str, aliases: str) -> Column:
    return column_of(Bond, name, aliases, required=False, low=-MAX_AMOUNT, sign=amounts)


def _without_sign(cell: Any) -> Any:
    return cell.rstrip(" %") if isinstance(cell, str) else cell


def _prices(sample: Sample) -> bool:
    return bool(len(sample.numbers)) and not sample.are_whole and 50 < np.median(sample.numbers) < 150


def _status(word: str) -> str:
    return "gone" if re.match("verkauft|sold|getilgt|redeemed|matured|ausgebucht|abgegangen", word) else "held"


def _text(name: str, aliases: str, **more: Any) -> Column:
    return Column(name, "text", words(aliases), **more)


_TYPES = "asset type, asset class, kind, Art, Typ, Anlageart, Anlageklasse, Assetklasse, Gattung, Wertpapierart"
_RATINGS = "rating, credit rating, credit quality step, CQS, Bonität, Bonitätsklasse, Ratingklasse, external rating"
COLUMNS = (
    _text("type", _TYPES, choices=KINDS, classify=kind_of, neutral=("bond",)),
    _amount(
        "nominal",
        "nominal value, nominal amount, face value, par value, par amount, notional, Nominalwert, Nominale, Nennbetrag",
    ),
    column_of(Bond, "coupon", "coupon rate, Kupon, Zins, Zinssatz, Nominalzins", required=False, usual=0.12),
    column_of(Bond, "term", "remaining term, years to maturity, Laufzeit", required=False, kind="number", low=0),
    Column("maturity", "year", words("maturity date, maturity year, Fälligkeit, Endfälligkeit"), low=1, high=9999),
    _amount("book_value", "book, carrying amount, BW, Bilanzwert"),
    _amount("market_value", "market, fair value, Marktwert, Kurswert, MW, ZW, total Solvency II amount"),
    column_of(Bond, "credit_class", _RATINGS, choices=RATINGS, classify=rating_of, neutral=("unrated",)),
    _text("currency", "ccy, Währung, Whg, Nominalwährung", choices=_CURRENCIES, neutral=("EUR",)),
    Column(
        "price",
        "number",
        words("market price, Kurs, Marktkurs, Preis"),
        low=0,
        high=1e9,
        prepare=_without_sign,
        sign=_prices,
    ),
    Column("book_price", "number", words("Buchkurs"), low=0, high=1e9, prepare=_without_sign),
    Column("units", "number", words("quantity, shares, Stück, Stückzahl, Anteile"), low=0, high=1e13),
    _text("cic", "CIC code", title="CIC", choices=KINDS, classify=kind_of_cic),
    _text("issuer", "issuer group, issuer name, Emittentengruppe, Konzern, Emittent, Schuldner"),
    _text("country", "issuer country, Land, Sitzland, Emittentenland"),
    _text("still_held", "", choices={"held": "held", "gone": "gone"}, classify=_status, neutral=("held",)),
    _text("isin", "", title="ISIN"),
    _text("name", "description, Bezeichnung, Wertpapier, Wertpapiername"),
)
_OF_FUNDS = (
    _text("fund", ""),
    _text("fund_name", ""),
    _text("fund_currency", "", choices=_CURRENCIES),
    Column("net_assets", "number"),
    Column("quoted_value", "number"),
    _text("issuer_name", ""),
)
_TEMPLATE = {  # by the number that starts a header
    "1": "fund", "3": "fund_name", "4": "fund_currency", "5": "net_assets", "12": "cic", "14": "isin", "17": "name",
    "19": "nominal", "21": "currency", "22": "quoted_value", "24": "market_value", "33": "coupon", "39": "maturity",
    "46": "issuer_name", "49": "issuer", "52": "country", "59": "credit_class",
}  # fmt: skip
# What may stand beside a field's name without making it another field.
_QUALIFIERS = re.compile(
    r"(?i)\b(?:\d\d?\.\d\d?\.(?:\d{4}|\d\d)?|\d{4}(?:-\d\d-\d\d)?|C0\d{3}|per|zum|am|as of|at|in|hgb|local gaap"
    r"|statutory|sii|solvency ii|gesamt|total|s ?& ?p|moody'?s|fitch|scope|dbrs|extern|fw|fremdwährung|originalwährung"
    r"|whg|local|lc|ccy|currency|eur|usd|clean|dirty"
    r"|(?:in[ck]l|ex[ck]l|mit|ohne)\W+(?:stückzins\w*|accrued(?: interest)?))(?!\w)"
)
_HARMLESS = (
    "vorjahr|^(?!marktwert|zeitwert|buchwert|kurswert|market|book|fair).*(?:"
    "stueckzins|accrued|ertrag|income|stille|reserve|unreali|duration|rendite|yield|anschaffung|acquisition|kauf"
    "|purchase|emission|issuedate|zinstermin|depot|konto|branche|sector|agentur|agency|agio|spread|devisen|fxrate"
    "|wechsel)"
)
_SUPPLIES = {"price": ("market_value",), "book_price": ("book_value",), "units": ("book_value", "market_value")}
_EITHER = (("term", "maturity"), ("type", "cic"), ("price", "market_value"), ("book_price", "book_value"))
_LABELS = ("issuer", "country", "isin", "name")  # any one of several such columns will do


def is_template(layout: Layout) -> bool:
    return any(column.name == "fund" for column in layout.columns)


def _template_layout(sheet: Sheet) -> Layout | None:
    for r, row in enumerate(top_rows(sheet)):
        numbers = {found[1]: k for k, cell in enumerate(row) if (found := re.match(r"(\d+)[_ ]+[^\W\d]", cell))}
        if "12" in numbers and len(numbers) > 2 and "cic" in plain(row[numbers["12"]]):
            found_in = {name: [numbers[number]] for number, name in _TEMPLATE.items() if number in numbers}
            columns = [replace(each, required=each.name in ("cic", "market_value")) for each in COLUMNS + _OF_FUNDS]
            return Layout(sheet, r, r + 1, row, columns, found_in)
    return None


def _list_layout(sheet: Sheet, options: Options) -> Layout:
    layout = layout_of(sheet, COLUMNS, options)
    bare = {k: _QUALIFIERS.sub(" ", layout.headers[k][:200].replace("_", " ")) for k in unclaimed(layout, Options())}
    for column in (each for each in COLUMNS if not layout.candidates.get(each.name)):
        found = [k for k, header in bare.items() if column.matches(header.strip(" ,-/").replace("( )", ""))]
        notes = [f"Column '{layout.headers[k]}' is read as the field {column.name}." for k in found[: len(found) == 1]]
        layout = layout.with_columns(*notes, **{column.name: found})
    layout = layout.with_columns(**{name: layout.candidates.get(name, ())[:1] for name in _LABELS})
    for value, price in (("market_value", "price"), ("book_value", "book_price")):
        found = list(layout.candidates[value])
        if quoted := [k for k in found if split_unit(layout.headers[k])[1] == 0.01]:
            layout = layout.with_columns(**{value: [k for k in found if k not in quoted], price: quoted})
    prices = {k for name in ("price", "book_price") for k in layout.candidates.get(name, ())}
    headers = [
        re.sub(r"(?i)[ (\[]*(in )?(%|prozent|per ?cent)[)\]]*", "", h) if k in prices else h
        for k, h in enumerate(layout.headers)
    ]
    return replace(layout, headers=headers)


def _is_complete(layout: Layout, name: str) -> bool:
    return name in layout.mapping and all(map(text_of, layout.sheet.cells[data_rows(layout), layout.mapping[name]]))


def _screened(layout: Layout, options: Options) -> Layout:
    """A price counts only where a value is missing, and of two fields that say the same, one is enough."""
    layout = recognised(layout, options, _HARMLESS)
    needless = [name for name in _SUPPLIES if all(_is_complete(layout, value) for value in _SUPPLIES[name])]
    dropped = {k for name in needless for k in layout.candidates.get(name, ())}
    layout = replace(layout.with_columns(**dict.fromkeys(needless, ())), dismissed=layout.dismissed | dropped)
    has = {name for name, found in layout.candidates.items() if found}
    idle = {name for pair in _EITHER if has & set(pair) for name in pair} | {*needless, *_LABELS}
    idle |= set() if has & {"price", "book_price"} else {"units"}
    return screened(layout, options, {each.name for each in COLUMNS} - has - idle, _HARMLESS)


def fund_layouts(document: Document) -> list[Layout]:
    return [layout for name in document.names if (layout := _template_layout(document.sheet(name)))]


def locate_holdings(document: Document, options: Options) -> Layout:
    """The company's own list, where the workbook has one beside those of funds."""
    sheets = [document.sheet(name) for name in document.chosen(options.sheet)]
    layouts = [_template_layout(sheet) or _list_layout(sheet, options) for sheet in sheets]
    lists = [each for each in layouts if not is_template(each) and any(map(each.candidates.get, (*AMOUNTS, "price")))]
    layout = best_layout(document, lists or list(filter(is_template, layouts)) or layouts, options)
    if is_template(layout):
        return layout
    notes = [note for note in layout.notes if not (note.startswith("Sheet '") and any(map(is_template, layouts)))]
    return _screened(replace(layout, notes=tuple(notes)), options)


def currency_named(header: str) -> str | None:
    """EUR, another code, or "own" for each holding's own currency, where an amount's header says so."""
    if re.search(r"(?i)\b(fw|whg|local|lc|ccy|currency|(fremd|original)?währung)\b", header.replace("_", " ")):
        return "own"
    codes = set(re.findall(r"(?<![A-Za-z])[TM]?([A-Z]{3})(?![A-Za-z])", header)) & CURRENCIES
    return next(iter(codes), "EUR" if split_unit(header)[1] and re.search("(?i)eur|€", header) else None)
