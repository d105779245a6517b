"""The tariff of each policy in a list. A rate that the list states is always the rate that is used."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from pydantic import ValidationError

from alm_engine.errors import refuse
from alm_engine.inputs.limits import MAX_TARIFFS
from alm_engine.inputs.tariffs import Tariff
from alm_engine.inputs.typed import counted
from alm_engine.readers.tables.cells import value_option
from alm_engine.readers.tables.options import GUARANTEES, Options, Question, together
from alm_engine.readers.tables.sheets import Cells, listed, shown
from alm_engine.readers.tables.table import Table

_RATES = {"pricing_rate": "pricing_rate", "reserving_rate": "reserving", "guaranteed_rate": "guaranteed"}
_SAME_RATE = 1e-8
_MOST_ASKED = 10  # unknown names of tariffs
_NOTES = {
    "rate": "the tariff is chosen by the row's rate and not by its year of sale",
    "month": "the year of sale has two tariffs and the month is not known, so the earlier one is used",
    "only": "no tariff is named, so the model's only one of that product is used",
    "endowment": "no product is named, so it is taken as an endowment and not as term life",
}


class Sale(NamedTuple):
    """What the rows with one tariff have in common."""

    record: int
    year: int
    month: int  # 0 where it is not known
    product: str
    rates: dict[str, float]


def named_tariffs(table: Table, tariffs: Sequence[Tariff]) -> Cells:
    """The position of the tariff that each row names; -1 where it names none."""
    if not tariffs:
        raise refuse(table.layout.sheet.source, "needs tariffs, and the model has none; load the tariffs first")
    exact, folded = {t.name: k for k, t in enumerate(tariffs)}, Counter(t.name.casefold() for t in tariffs)
    loose = {t.name.casefold(): k for k, t in enumerate(tariffs) if folded[t.name.casefold()] == 1}
    codes, names = pd.factorize(table["tariff"])
    positions = np.array([exact.get(name, loose.get(name.casefold(), -1)) for name in names])
    unknown = np.flatnonzero((positions < 0) & (names != ""))
    wrong = f"is not one of the model's tariffs ({listed(exact)}); load the tariffs first"
    if len(unknown) > (_MOST_ASKED if positions.max() >= 0 else 1):
        table.forbid(np.isin(codes, unknown), "tariff", lambda k: f"{shown(names[codes[k]])} {wrong}")
    places = {names[k]: table.place("tariff", int((codes == k).argmax())) for k in unknown}
    choices, ask = {name: name for name in exact}, f"{wrong}, or say which it stands for."
    if places:
        raise together(
            [Question(at, f"{shown(n)} {ask}", value_option("tariff", n), choices) for n, at in places.items()]
        )
    return positions[codes]


def _has_rates(tariff: Tariff, rates: dict[str, float]) -> bool:
    return all(abs(getattr(tariff, _RATES[name]) - rate) < _SAME_RATE for name, rate in rates.items())


def _months_away(tariff: Tariff, sale: Sale) -> float:
    """Without a month, from January."""
    if tariff.period is None:
        return np.inf
    first, last, sold = (12 * year + month for year, month in (*tariff.period, (sale.year, sale.month or 1)))
    away = max(first - sold, sold - last, 0)
    return away if sale.month or not tariff.sold_in(sale.year) else away / 12


def _of_product(table: Table, sale: Sale, tariffs: list[Tariff]) -> list[Tariff]:
    for products in [(sale.product,)] if sale.product else [("endowment", "savings"), ("term",)]:
        if found := [tariff for tariff in tariffs if tariff.product in products]:
            return found
    problem = (
        f"is {sale.product or 'an endowment'}, and the model has no tariff of that product; load the tariffs first"
    )
    raise refuse(table.place("product", sale.record), problem)


def _by_date(table: Table, sale: Sale, tariffs: list[Tariff]) -> tuple[Tariff, str]:
    """The tariff of a row that names none, and the key of a note on that choice."""
    own = sorted(_of_product(table, sale, tariffs), key=lambda each: (_months_away(each, sale), each.product))
    if not _has_rates(own[0], sale.rates) and (rated := [each for each in own if _has_rates(each, sale.rates)]):
        return rated[0], "rate"
    if len(own) == 1 and own[0].period is None and sale.product:
        return own[0], "only"
    if _months_away(own[0], sale) >= 1 and not sale.rates:
        when = f"{sale.month}/{sale.year}" if sale.month else sale.year
        problem = (
            f"names no tariff, and none of the model's is sold in {when} as {own[0].product}; load the tariffs first"
        )
        raise refuse(table.place("start" if table.has("start") else "elapsed", sale.record), problem)
    if not sale.product and any(each.product == "term" != own[0].product for each in tariffs):
        return own[0], "endowment"
    return own[0], "month" * (not (sale.month or sale.rates) and sum(each.sold_in(sale.year) for each in own) > 1)


def _copy_at(usual: Tariff, rates: dict[str, float], place: str, options: Options) -> Tariff:
    stated = "/".join(f"{rate * 100:.6g}%" for rate in rates.values())
    if not options.guarantees:
        message = f"the rate of {stated} is not that of tariff '{usual.name}' ({usual.pricing_rate * 100:.6g}%)"
        raise Question(
            place, f"{message}; load matching tariffs first, or shall one be added?", "guarantees", GUARANTEES
        )
    blank = dict.fromkeys(("first_year", "last_year", "reserving_rate", "guaranteed_rate"))
    pricing = {"pricing_rate": rates.get("guaranteed_rate", usual.pricing_rate)}
    try:
        return Tariff.model_validate(
            usual.model_dump() | blank | pricing | rates | {"name": f"{usual.name[:25]} at {stated}"}
        )
    except ValidationError:
        raise refuse(place, f"no tariff can have {stated}: guaranteed <= pricing <= reserving rate must hold") from None


def assign_tariffs(
    table: Table, years: Cells, months: Cells, products: Cells, known: list[Tariff], options: Options, notes: list[str]
) -> tuple[Cells, list[Tariff]]:
    """Each row's position in the returned tariffs, which are the known ones and any copies at the list's rates."""
    named, months = named_tariffs(table, known), np.nan_to_num(months)
    stated = {name: table[name] for name in _RATES if table.has(name)} | {"product": products}
    keys = {"named": named, "sold": (100 * years + months) * (named < 0)}
    keys |= {name: pd.factorize(values)[0] for name, values in stated.items()}
    cases = pd.DataFrame(keys).groupby(list(keys), sort=False).ngroup().to_numpy()
    _, firsts, counts = np.unique(cases, return_index=True, return_counts=True)
    tariffs, chosen, reasons = {tariff.name: tariff for tariff in known}, [], Counter[str]()
    for record, count in zip(firsts, counts, strict=True):
        rates = {name: float(table[name][record]) for name in _RATES if not np.isnan(table[name][record])}
        sale = Sale(record, int(years[record]), int(months[record]), products[record], rates)
        tariff, reason = (known[named[record]], "") if named[record] >= 0 else _by_date(table, sale, known)
        reasons[reason] += count
        if sale.product not in ("", tariff.product):
            problem = (
                f"is {sale.product}, but its tariff '{tariff.name}' is {tariff.product}; name a tariff of that product"
            )
            raise refuse(table.place("product", record), problem)
        if not _has_rates(tariff, rates):
            tariff = _copy_at(tariff, rates, table.place(next(iter(rates)), record), options)
        chosen.append(tariffs.setdefault(tariff.name, tariff).name)
        if len(tariffs) > MAX_TARIFFS:
            raise refuse(table.layout.sheet.source, f"has rates for more than the {MAX_TARIFFS} tariffs of a model")
    notes += [f"For {counted(reasons[key], 'row')}, {text}." for key, text in _NOTES.items() if reasons[key]]
    if added := list(tariffs)[len(known) :]:
        notes.append(f"Tariffs added for the file's rates: {listed(added)}.")
    return pd.Index(list(tariffs)).get_indexer(pd.Index(chosen))[cases], list(tariffs.values())
