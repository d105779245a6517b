"""What each policy of a list has been promised and has saved, as far as its product has such an amount."""

import re

import numpy as np

from alm_engine.inputs.business import ModelPoint
from alm_engine.inputs.fields import specs
from alm_engine.inputs.typed import counted
from alm_engine.readers.policies.durations import first_of
from alm_engine.readers.reading import Omission
from alm_engine.readers.tables.columns import plain
from alm_engine.readers.tables.options import AMOUNTS, Options, Question
from alm_engine.readers.tables.sheets import Cells
from alm_engine.readers.tables.table import Table

AMOUNT_FIELDS = ("sum_insured", "annuity", "fund", "premium", "bonus_reserve", "terminal_bonus")
_LARGE_POLICY = {"sum_insured": 1e6, "annuity": 1e5, "fund": 1e6}  # EUR: where most rows are above, they may be totals


def policies_sharing(table: Table, options: Options, notes: list[str], questions: list[Question]) -> Cells:
    """What a row's amounts are divided by to give those of one policy."""
    count = table.filled("policies", 1.0)
    if options.amounts == "total":
        notes.append("Amounts are divided by each row's number of policies.")
        return np.where(count > 0, count, 1.0)
    if (several := count > 1).any() and not options.amounts:
        says_total = any(re.search("total|gesamt", plain(table.header(name))) for name in AMOUNT_FIELDS)
        large = [
            2 * (table[n][several] > most).sum() > (table[n][several] > 0).sum() for n, most in _LARGE_POLICY.items()
        ]
        if says_total or any(large):
            record, name = int(several.argmax()), next(filter(table.has, _LARGE_POLICY), "policies")
            message = f"the row has {count[record]:,.0f} policies; are its amounts for one of them or for all?"
            questions.append(Question(table.place(name, record), message, "amounts", AMOUNTS))
        notes.append("Amounts are read as those of one policy.")
    return np.ones(len(table))


def _given(values: Cells) -> Cells:
    """Exports write 0 where an amount does not apply."""
    return np.where(values > 0, values, np.nan)


def _sums(table: Table, products: Cells, paid_up: Cells, notes: list[str]) -> Cells:
    saves = np.isin(products, ("endowment", "savings"))
    on_death, at_end = _given(table["death_benefit"]), np.where(saves, _given(table["maturity_benefit"]), np.nan)
    reduced = np.where(paid_up, _given(table["paid_up_sum"]), np.nan)
    agreed = first_of(_given(table["sum_insured"]), on_death + np.where(products == "endowment", 0 * at_end, 0))
    agreed = np.where(products == "savings", first_of(_given(table["sum_insured"]), at_end), agreed)
    for name, rows in (("death_benefit", saves | (products == "term")), ("maturity_benefit", saves)):
        differs = rows & (np.abs(table[name] - agreed) > 0.5) & ~(np.abs(table[name] - reduced) <= 0.5)
        table.forbid(differs, name, f"a {name.replace('_', ' ')} other than the sum insured cannot be valued")
    if used := (~np.isnan(reduced) & (products != "annuity")).sum():
        notes.append(
            f"Paid-up policies ({counted(used, 'row')}) have the sum of column '{table.header('paid_up_sum')}'."
        )
    if unused := ((products == "annuity") & (first_of(agreed, reduced) > 0) & (agreed != table["annuity"])).sum():
        notes.append(
            Omission(f"The sums beside annuities ({counted(unused, 'row')}) are not used: the tariff gives them.")
        )
    sums = np.where(products == "unit-linked", first_of(reduced, on_death, agreed), first_of(reduced, agreed))
    needed = saves | (products == "term")
    table.forbid(
        needed & np.isnan(sums), "sum_insured", lambda k: f"has no sum insured, which this {products[k]} policy needs"
    )
    return np.where(products == "annuity", np.nan, sums)


def _annuities(table: Table, products: Cells, paid_up: Cells, notes: list[str]) -> Cells:
    amounts = first_of(np.where(paid_up, _given(table["paid_up_annuity"]), np.nan), _given(table["annuity"]))
    is_annuity, is_linked = products == "annuity", products == "unit-linked"
    table.forbid(is_annuity & np.isnan(amounts), "annuity", "has no amount, and an annuity needs one (field annuity)")
    if table.has("annuity") and table.layout.mapping["annuity"] == table.layout.mapping.get("sum_insured"):
        amounts = np.where(is_annuity, amounts, np.nan)  # one column holds the benefit of every product
    table.forbid(
        ~is_annuity & ~is_linked & (amounts > 0), "annuity", lambda k: f"is an annuity, but the policy is {products[k]}"
    )
    if converting := (is_linked & ((amounts > 0) | (table["first_annuity"] > 0))).sum():
        notes.append(
            Omission(f"Unit-linked annuities ({counted(converting, 'row')}) pay their fund when deferment ends.")
        )
    if ending := (is_annuity & (table["maturity"] > table["first_annuity"]) & (table["maturity"] < 2100e4)).sum():
        notes.append(
            Omission(f"Annuities with an end after their first payment ({counted(ending, 'row')}) are paid for life.")
        )
    return np.where(is_annuity, amounts, np.nan)


def _accounts(table: Table, products: Cells, notes: list[str]) -> dict[str, Cells]:
    """A unit-linked policy holds its bonuses in its fund, and term life has none."""
    is_linked, is_term = products == "unit-linked", products == "term"
    table.forbid(~is_linked & (table["fund"] > 0), "fund", lambda k: f"is a fund, but the policy is {products[k]}")
    fund = table["fund"] if table.has("fund") else np.maximum(table["reserve"], 0)
    table.forbid(is_linked & np.isnan(fund), "fund", "has no fund, and a unit-linked policy needs one (field fund)")
    if is_linked.any() and not table.has("fund"):
        notes.append(f"The fund of a unit-linked policy is read from column '{table.header('reserve')}'.")
    accounts = {name: table.filled(name, 0.0) for name in ("bonus_reserve", "terminal_bonus")}
    for name in filter(table.has, accounts):
        if empty := (np.isnan(table[name]) & ~is_linked & ~is_term).sum():
            notes.append(f"Column '{table.header(name)}' is read as 0 where it is empty ({counted(empty, 'row')}).")
    bonuses = accounts["bonus_reserve"] + accounts["terminal_bonus"]
    if joined := (is_linked & (bonuses > 0)).sum():
        notes.append(f"The bonuses of unit-linked policies ({counted(joined, 'row')}) are added to their funds.")
    if lost := (is_term & (bonuses > 0)).sum():
        notes.append(Omission(f"The bonus accounts of term life ({counted(lost, 'row')}) are left out."))
    kept = {name: values * ~(is_linked | is_term) for name, values in accounts.items()}
    return kept | {"fund": np.where(is_linked, fund + bonuses, np.nan)}


def benefits(table: Table, products: Cells, paid_up: Cells, notes: list[str]) -> dict[str, Cells]:
    """As the rows state them, with NaN where a product has none."""
    annuities = _annuities(table, products, paid_up, notes)
    return {"annuity": annuities, "sum_insured": _sums(table, products, paid_up, notes)} | _accounts(
        table, products, notes
    )


def for_one_policy(table: Table, book: dict[str, Cells], sharing: Cells) -> dict[str, Cells]:
    amounts = {name: book[name] / sharing for name in AMOUNT_FIELDS}
    for name, values in amounts.items():
        spec = specs(ModelPoint)[name]
        table.forbid(
            (values < (spec.low or 0)) | (values > (spec.high or 0)), name, f"must be from {spec.range} a policy"
        )
    unknown = ~np.isnan(book["fund"]) & np.isnan(book["premium"]) & np.isnan(book["sum_insured"])
    table.forbid(unknown, "premium", "has no premium, and a unit-linked policy needs one, or 0 if it is paid-up")
    return amounts
