"""A located asset list as checked positions in euros, one a row."""

from dataclasses import replace

import numpy as np
import pandas as pd

from alm_engine.inputs.limits import MAX_BOND_TERM
from alm_engine.inputs.typed import counted
from alm_engine.readers.assets.columns import AMOUNTS, is_template
from alm_engine.readers.assets.credit import credit_classes
from alm_engine.readers.assets.values import in_euros, with_currencies
from alm_engine.readers.assets.vocabulary import BALANCES, BONDS, GERMAN_STATE, STOCKS
from alm_engine.readers.reading import Omission
from alm_engine.readers.tables.columns import split_unit
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.options import RATES, Options, Question, together
from alm_engine.readers.tables.remarks import check_title_unit, check_totals
from alm_engine.readers.tables.samples import Sample
from alm_engine.readers.tables.sheets import Cells, letter, listed
from alm_engine.readers.tables.table import Table, extract

_PRICES = 0.02, 5.0  # a value outside these multiples of the nominal is a price or in another unit
_RARE_COUPON, _LOW_COUPON_STEP = 0.08, 0.005
_PERPETUAL = 9999


def _coupon_options(layout: Layout, options: Options) -> Options:
    """The template's coupons are in per cent. Elsewhere 0.10 and 0.01 may be either, as such low coupons are common."""
    if options.rates or "coupon" not in layout.mapping:
        return options
    sample = Sample(layout, layout.mapping["coupon"])
    if sample.are_rates or split_unit(sample.header)[1] or not len(numbers := sample.numbers):
        return options
    if is_template(layout) and numbers.max() > _RARE_COUPON:
        return replace(options, rates="percent")
    steps = numbers / _LOW_COUPON_STEP
    if _RARE_COUPON < numbers.max() <= 0.12 and np.allclose(steps, np.round(steps)):
        message = (
            f"{numbers.max():g} may be a coupon of {numbers.max():.0%} or of {numbers.max():g}%; how are rates written?"
        )
        asked = Question(layout.place(sample.index), message, "rates", RATES)
        raise together([asked, *layout.questions])
    return options


def _kinds(table: Table) -> Cells:
    """A CIC code says more than a word such as `bond`. A loan or deposit without a term is a balance."""
    vague = (table["type"] == "") | ((table["type"] == "bond") & np.isin(table["cic"], BONDS))
    kinds = np.where(vague, np.where(table["cic"] == "", "bond", table["cic"]), table["type"]).astype(object)
    public = [
        bool(GERMAN_STATE.match(issuer or name)) for issuer, name in zip(table["issuer"], table["name"], strict=True)
    ]
    kinds[np.isin(kinds, ("bond", "government bond")) & public] = "member state bond"
    undated = np.isnan(table["term"]) & np.isnan(table["maturity"])
    kinds[undated & (kinds == "deposit")], kinds[undated & (kinds == "loan")] = "cash", "other asset"
    return kinds


def _check_agreement(table: Table, differs: Cells, year: int) -> None:
    """Beside a maturity, `Laufzeit` is often the term at issue."""
    for record in np.flatnonzero(differs)[:1]:
        index = table.layout.mapping["term"]
        choices = {letter(index): table.layout.label(index), "": "none: use the maturity"}
        message = f"does not fit the maturity, seen from the end of {year}; which column holds the remaining term?"
        raise Question(table.place("term", record), message, "columns.term", choices)


def _terms(table: Table, is_bond: Cells, year: int, notes: list[str]) -> Cells:
    dated = np.where(table["maturity"] > MAX_BOND_TERM, table["maturity"] - year, table["maturity"])
    if perpetual := (is_bond & (table["maturity"] == _PERPETUAL)).sum():
        notes.append(Omission(f"Perpetual bonds ({perpetual:,}) are repaid after {MAX_BOND_TERM} years."))
        dated[table["maturity"] == _PERPETUAL] = MAX_BOND_TERM
    if "term" not in table.layout.settled:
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


def _check_bonds(table: Table, is_bond: Cells, values: dict[str, Cells], notes: list[str]) -> None:
    lacking = [name for name in ("nominal", "coupon") if not table.has(name)]
    if lacking := lacking + ["term or maturity"] * (not table.has("term") and not table.has("maturity")):
        raise table.layout.lacking(f"the bonds' {listed(lacking)}")
    table.forbid(is_bond & ~(table["nominal"] >= 1), "nominal", "must be at least 1 for a bond")
    if not is_template(table.layout):
        table.forbid(is_bond & np.isnan(table["coupon"]), "coupon", "is empty, and a bond needs its coupon")
    elif empty := (is_bond & np.isnan(table["coupon"])).sum():
        notes.append(Omission(f"A fund's bonds without a coupon ({empty:,}) are taken as zero bonds."))
    for name, default in (("book_value", "held at their nominal"), ("market_value", "priced on the risk-free curve")):
        odd = (values[name] < _PRICES[0] * values["nominal"]) | (values[name] > _PRICES[1] * values["nominal"])
        table.forbid(
            is_bond & odd, name, "is far from the nominal; it must be an amount, not a price, in the stated currency"
        )
        if empty := (is_bond & np.isnan(values[name])).sum():
            notes.append(Omission(f"Bonds without a {name.replace('_', ' ')} ({empty:,}) are {default}."))


def _check_others(table: Table, kinds: Cells, values: dict[str, Cells]) -> None:
    """Cash and other balances have one value, which may stand in any of the three columns."""
    is_stock, is_balance = np.isin(kinds, STOCKS), np.isin(kinds, BALANCES)
    for name in AMOUNTS[1:]:
        table.forbid(is_stock & np.isnan(values[name]), name, f"stocks and property need a {name.replace('_', ' ')}")
        table.forbid(is_stock & (values[name] < 0), name, "is negative; short positions cannot be valued")
    worth = pd.DataFrame(values)[list(AMOUNTS[::-1])].bfill(axis=1)["market_value"].to_numpy()
    table.forbid(is_balance & np.isnan(worth), "market_value", "is empty, and a balance needs its amount")
    for name in AMOUNTS[1:]:
        values[name] = np.where(is_balance, worth, values[name])


def read_positions(layout: Layout, options: Options, year: int) -> tuple[pd.DataFrame, list[str]]:
    table = extract(layout, _coupon_options(layout, options), sums=AMOUNTS)
    check_totals(table)
    check_title_unit(table, AMOUNTS, layout.header_row)
    kinds, fund = _kinds(table), is_template(layout)
    notes = [note for note in table.notes if not (fund and note.startswith("Columns not used"))]
    for out, note in (
        (kinds == "unit-linked", "Assets of unit-linked policies ({}) are left out: the policies bring them."),
        (table["still_held"] == "gone", "Holdings that are sold or repaid ({}) are left out."),
    ):
        notes += [Omission(note.format(f"{out.sum():,}"))] * bool(out.any())
    kept = (kinds != "unit-linked") & (table["still_held"] != "gone")
    table, kinds = with_currencies(table.only(kept)), kinds[kept]
    is_bond = np.isin(kinds, BONDS)
    values = in_euros(table, is_bond, options, notes)
    values["book_value"] = values["market_value" if fund else "book_value"]
    if is_bond.any():
        _check_bonds(table, is_bond, values, notes)
    _check_others(table, kinds, values)
    labels = ("isin", "name", "issuer", "currency", *(("fund", "fund_name", "net_assets") if fund else ()))
    frame = pd.DataFrame({name: table[name] for name in labels} | values)
    if fund:
        frame["issuer"] = np.where(table["issuer"] == "", table["issuer_name"], table["issuer"])
        frame["net_assets"] *= values["market_value"].sum() / (table["market_value"].sum() or 1)
    terms, classes = _terms(table, is_bond, year, notes), credit_classes(table, kinds, is_bond, notes)
    return frame.assign(kind=kinds, coupon=table.filled("coupon", 0.0), term=terms, credit_class=classes), notes
