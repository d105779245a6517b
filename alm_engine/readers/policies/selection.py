"""The product of each row of a policy list, and the rows that are left out."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from alm_engine.errors import refuse
from alm_engine.inputs.tariffs import Tariff
from alm_engine.inputs.typed import counted
from alm_engine.readers.policies.assignment import named_tariffs
from alm_engine.readers.policies.products import IMMEDIATE, LEFT_OUT
from alm_engine.readers.reading import Omission
from alm_engine.readers.tables.columns import plain
from alm_engine.readers.tables.dates import years_of
from alm_engine.readers.tables.sheets import Cells, listed, shown
from alm_engine.readers.tables.table import Table

_SHOWN_ROWS = 5


def without(table: Table, gone: Cells, what: str, notes: list[str]) -> Table:
    """The other rows, with a remark on these."""
    if not gone.any():
        return table
    rows = listed((str(row + 1) for row in table.rows[gone]), _SHOWN_ROWS)
    where = f"{'row' if gone.sum() == 1 else 'rows'} {rows}"
    if gone.all():
        raise refuse(table.layout.sheet.source, f"has nothing but {what} ({where})")
    count = counted(table.filled("policies", 1.0)[gone].sum(), "policy", "policies")
    notes.append(Omission(f"Left out as {what}: {count} in {where}."))
    return table.only(~gone)


def in_force(table: Table, next_year: int, notes: list[str]) -> Table:
    """Without the contracts that the list marks as ended, and the products that the user leaves out."""
    ended = (table["status"] == "ended") | (table["ended"] == "yes") | (table["in_force"] == "no")
    ended |= years_of(table["exit"]) < next_year
    table = without(table, ended, "contracts that have ended", notes)
    table = without(table, table["product"] == LEFT_OUT, "products that the engine does not value", notes)
    codes, currencies = pd.factorize(table["currency"])
    foreign = np.array([plain(each) not in ("", "eur", "euro", "978") for each in currencies])[codes]
    reason = "stands for a currency other than the euro, which the engine cannot value"
    table.forbid(foreign, "currency", lambda k: f"{shown(table['currency'][k])} {reason}")
    table.forbid(
        np.isnan(table["policies"]) & table.has("policies"), "policies", "is empty; give the number of policies"
    )
    if not table.filled("policies", 1.0).any():
        raise refuse(table.layout.sheet.source, "has no policies: every count is 0")
    return table


def in_payment(table: Table) -> Cells:
    """Whether the list says that a row is an annuity in payment."""
    return (table["status"] == "in payment") | (table["product"] == IMMEDIATE)


def products_of(table: Table, tariffs: Sequence[Tariff]) -> Cells:
    """As a row says, or else its tariff, or else its amounts; "" where none of them does."""
    named = np.array([*(tariff.product for tariff in tariffs), ""], dtype=object)[named_tariffs(table, tariffs)]
    is_annuity = (table["annuity"] > 0) | (table["first_annuity"] > 0) | in_payment(table)
    by_amounts = np.array(["", "annuity", "unit-linked"], dtype=object)[np.where(table["fund"] > 0, 2, is_annuity)]
    stated = np.where(table["product"] == IMMEDIATE, "annuity", table["product"])
    products = np.where(stated != "", stated, np.where(named != "", named, by_amounts))
    table.forbid(
        in_payment(table) & (products != "annuity"),
        "status",
        lambda k: f"is in payment, but the policy is {products[k]}",
    )
    return products
