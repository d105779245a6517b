"""Looking through funds: a fund's row gives way to its share of the positions in its Tripartite Template."""

import numpy as np
import pandas as pd

from alm_engine.readers.assets.columns import AMOUNTS, fund_layouts, is_template
from alm_engine.readers.assets.positions import read_positions
from alm_engine.readers.assets.vocabulary import BALANCES, STOCKS
from alm_engine.readers.reading import Omission
from alm_engine.readers.tables.columns import plain
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.options import Options, Question
from alm_engine.readers.tables.sheets import listed

Funds = dict[str, pd.DataFrame]  # by identifier
_TOLERANCE = 0.005  # of the net assets


def _funds(positions: pd.DataFrame, notes: list[str]) -> Funds:
    funds = {str(name): rows for name, rows in positions.groupby("fund", sort=False)}
    for name, rows in funds.items():
        total, stated = rows["market_value"].sum(), rows["net_assets"].iloc[0]
        if abs(total - stated) > _TOLERANCE * abs(stated):
            notes.append(
                Omission(f"Fund {name} states net assets of {stated:,.0f}, and its rows add up to {total:,.0f}.")
            )
    return funds


def _held(positions: pd.DataFrame, funds: Funds) -> pd.Series:
    """For each row the fund that it is, by its ISIN or its name; empty for other rows."""
    known = {plain(text): name for name, rows in funds.items() for text in (name, rows["fund_name"].iloc[0]) if text}
    known = {text: name for text, name in known.items() if text and funds[name]["market_value"].sum() > 0}
    by_isin, by_name = (positions[label].map(lambda text: known.get(plain(text))) for label in ("isin", "name"))
    return by_isin.fillna(by_name).where(positions["kind"].isin(STOCKS))


def _share(rows: pd.DataFrame, market_value: float, book_value: float) -> pd.DataFrame:
    """The fund's book value is spread by market value over what is not a balance."""
    rows = rows.assign(**{name: rows[name] * market_value / rows["market_value"].sum() for name in AMOUNTS})
    balance = rows["kind"].isin(BALANCES)
    cash = rows["market_value"][balance].sum()
    ratio = (book_value - cash) / (market_value - cash) if min(book_value, market_value) > cash else 1.0
    return rows.assign(book_value=rows["market_value"] * np.where(balance, 1.0, ratio))


def _opened(positions: pd.DataFrame, funds: Funds, seen: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """`seen` collects the funds that are opened, each once. None is opened within itself."""
    held = _held(positions, funds)
    parts = [positions[held.isna()]]
    for name, rows in positions.groupby(held):
        if str(name) not in seen:
            seen[str(name)] = _opened(funds[str(name)], {k: v for k, v in funds.items() if k != name}, seen)
        if (worth := rows["market_value"].sum()) > 0:
            parts.append(_share(seen[str(name)], worth, rows["book_value"].sum()))
    return pd.concat(parts, ignore_index=True)


def _outermost(layout: Layout, own: Funds, options: Options) -> str:
    inner = {name for owner, rows in own.items() for name in _held(rows, own).dropna() if name != owner}
    outer = [name for name in own if name not in inner] or list(own)
    if options.fund not in own and len(outer) > 1:
        choices = {name: own[name]["fund_name"].iloc[0] or name for name in outer}
        raise Question(layout.sheet.source, f"describes {len(outer)} portfolios; which one is meant?", "fund", choices)
    return options.fund if options.fund in own else outer[0]


def looked_through(document: Document, layout: Layout, options: Options, year: int) -> tuple[pd.DataFrame, list[str]]:
    """The positions of the layout, with those of every fund for which the file has a template."""
    positions, notes = read_positions(layout, options, year)
    funds, seen = Funds(), dict[str, pd.DataFrame]()
    for other in (each for each in fund_layouts(document) if each.sheet is not layout.sheet):
        rows, remarks = read_positions(other, options, year)
        funds |= _funds(rows, notes)
        notes += [type(note)(f"Sheet '{other.sheet.name}': {note}") for note in remarks]
    if is_template(layout):
        funds |= (own := _funds(positions, notes))
        positions = funds.pop(_outermost(layout, own, options))
        notes.append(Omission("A fund's template is read as the company's whole holdings, booked at market value."))
    positions = _opened(positions, funds, seen) if funds else positions
    notes += [f"Looked through: {listed(seen)}."] * bool(seen)
    if unused := [name or "without an identifier" for name in funds if name not in seen]:
        notes.append(Omission(f"No row has the ISIN or name of these funds, so they are not used: {listed(unused)}."))
    return positions, notes
