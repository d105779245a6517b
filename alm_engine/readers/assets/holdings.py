"""From the positions of an asset list to the model's bonds, stocks, property and balances."""

from typing import Any

import numpy as np
import pandas as pd

from alm_engine.errors import refuse
from alm_engine.inputs.editing import Data
from alm_engine.inputs.exposures import RATINGS, Counterparty, NamedHolding
from alm_engine.inputs.holdings import Bond
from alm_engine.inputs.limits import MAX_BONDS
from alm_engine.inputs.typed import counted
from alm_engine.readers.assets.columns import AMOUNTS
from alm_engine.readers.assets.funds import looked_through
from alm_engine.readers.assets.vocabulary import BALANCES, BONDS, STOCKS
from alm_engine.readers.reading import Omission, Reading
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.options import Options

_OWED_BY = {"cash": "bank", "other asset": "receivable", "derivative": "derivative"}
_SIMPLIFIED = {
    "fund": "Funds that are not looked through ({}) count as type 2 equities.",
    "loan": "Loans and mortgages ({}) are valued as bonds, and bear spread risk.",
    "derivative": "Derivatives ({}) count at their market value, which no shock moves.",
}


def _grouped(rows: pd.DataFrame, keys: list[str], sums: list[str]) -> pd.DataFrame:
    """Sums by the keys and the issuer. If those are too many, the smallest issuers lose their names."""
    ranks = rows["issuer"].map(rows.groupby("issuer")[sums[0]].sum().rank(ascending=False, method="first"))
    named = int(ranks.max()) if len(rows) else 0
    while True:
        merged = rows.assign(issuer=rows["issuer"].where(ranks <= named, ""))
        merged = merged.groupby([*keys, "issuer"], as_index=False, sort=False)[sums].sum(min_count=1)
        if len(merged) <= MAX_BONDS or not named:
            return merged
        named = named * 3 // 4


def _bonds(rows: pd.DataFrame, notes: list[str]) -> Data:
    if (count := len(rows)) > MAX_BONDS:
        rows = rows.assign(coupon=rows["coupon"] * rows["nominal"], priced=rows["market_value"].notna())
        rows = rows.assign(book_value=rows["book_value"].fillna(rows["nominal"]))
        rows = _grouped(rows, ["term", "credit_class", "currency", "priced"], [*AMOUNTS, "coupon"])
        rows["coupon"] = (rows["coupon"] / rows["nominal"]).round(14)
        alike = "by term, credit class, currency and, as far as there is room, issuer"
        notes.append(
            Omission(f"{count:,} bonds are merged into {len(rows):,} {alike}. Cash flows and values are kept.")
        )
    given = rows[[name for name in Bond.model_fields if name in rows]].astype({"term": int})
    empty = dict.fromkeys(Bond.model_fields) | Bond.model_construct().model_dump()
    return {"bonds": [empty | row for row in given.astype(object).where(given.notna(), None).to_dict("records")]}


def _rated(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(credit_class=rows["credit_class"].where(rows["credit_class"].isin(RATINGS), "unrated"))


def _named(rows: pd.DataFrame) -> list[Data]:
    """A fund is taken as diversified, whoever runs it."""
    rows = _rated(rows).assign(issuer=rows["issuer"].where(rows["kind"] != "fund", ""))
    rows["kind"] = np.where(rows["kind"] == "property", "property", "stock")
    rows["share"] = (rows["market_value"] / rows.groupby("kind")["market_value"].transform("sum")).fillna(0.0)
    rows = rows[(rows["issuer"] != "") | ~rows["currency"].isin(("", "EUR"))]
    merged = _grouped(rows, ["kind", "credit_class", "currency"], ["share"])
    merged["share"] = merged["share"].clip(upper=1.0)
    return [NamedHolding.model_construct().model_dump() | row for row in merged.to_dict("records")]


def _stocks(rows: pd.DataFrame, apart: bool) -> Data:
    """Property is held apart only in a model that does so."""
    estate, type2 = rows["kind"] == "property", rows["kind"].isin(("stock type 2", "fund"))
    values: Data = {"named": _named(rows)}
    for name in AMOUNTS[1:]:
        values[f"stock_{name}"] = float(rows[name][~(estate & apart)].sum())
        values |= {f"property_{name}": float(rows[name][estate].sum())} if apart else {}
    worth = rows["market_value"]
    values["property_share"] = float(worth[estate].sum() / worth.sum()) if worth[estate].any() and not apart else 0.0
    return values | {"type2_share": float(worth[type2].sum() / worth[~estate].sum()) if worth[type2].any() else 0.0}


def _balances(rows: pd.DataFrame) -> Data:
    """What is negative is owed."""
    held = _rated(rows[rows["market_value"] > 0])
    cash, values = held["kind"] == "cash", held["market_value"]
    merged = _grouped(held, ["kind", "credit_class", "currency"], ["market_value"])
    merged = merged.rename(columns={"issuer": "name", "market_value": "amount"}).replace({"kind": _OWED_BY})
    return {
        "cash": float(values[cash].sum()),
        "other_assets": float(values[~cash].sum()),
        "other_liabilities": float(rows["market_value"].clip(upper=0).abs().sum()),
        "counterparties": [Counterparty.model_construct().model_dump() | row for row in merged.to_dict("records")],
    }


def _summary(positions: pd.DataFrame) -> str:
    bonds, stocks, balances = (int(positions["kind"].isin(kinds).sum()) for kinds in (BONDS, STOCKS, BALANCES))
    held = f"{counted(bonds, 'bond')}{',' if balances else ' and'} {counted(stocks, 'holding')} of stocks or property"
    held += f" and {counted(balances, 'balance')}" * bool(balances)
    book, market = positions["book_value"].fillna(positions["nominal"]).sum(), positions["market_value"]
    worth = f" and a market value of EUR {market.sum():,.0f}" * bool(market.notna().all())
    return f"{held}, with a book value of EUR {book:,.0f}{worth}."


def read_holdings(document: Document, layout: Layout, options: Options, data: Data) -> Reading:
    """Of bonds, stocks and balances, what the file does not have stays, if the model's holdings are actual ones."""
    positions, notes = looked_through(document, layout, options, data["valuation_year"])
    if positions.empty:
        raise refuse(layout.sheet.source, "has no holdings of the company's own")
    positions["issuer"], assets = positions["issuer"].str[:120], data["assets"]
    bonds, stocks, balances = (positions[positions["kind"].isin(kinds)] for kinds in (BONDS, STOCKS, BALANCES))
    keeps = assets["basis"] == "actual"
    values: dict[str, Any] = {"basis": "actual"}
    for title, rows, own in (
        ("bonds", bonds, _bonds(bonds, notes)),
        ("stocks", stocks, _stocks(stocks, bool(assets["property_market_value"]))),
        ("cash or other balances", balances, _balances(balances)),
    ):
        there = any(assets[name] for name in own)
        values |= own if len(rows) or (not keeps and (there or rows is not balances)) else {}
        if rows.empty and (there or rows is not balances):
            stays = Omission(f"The file has no {title}, so the model's stay as they are.")
            notes.append(stays if keeps else f"The file has no {title}, so none are held.")
    for kind, note in _SIMPLIFIED.items():
        if count := int((positions["kind"] == kind).sum()):
            notes.append(Omission(note.format(f"{count:,}")))
    notes.append("These holdings do not scale with the liabilities: equity takes the difference.")
    return Reading({f"assets.{name}": value for name, value in values.items()}, _summary(positions), notes)
