"""The tariff of each policy in a list. A rate that the list states is always the rate that is used."""

import numpy as np
import pandas as pd
from pydantic import ValidationError

from alm_engine.errors import refuse
from alm_engine.inputs.limits import MAX_TARIFFS
from alm_engine.inputs.tariffs import Tariff
from alm_engine.inputs.typed import counted
from alm_engine.readers.policies.products import PRODUCTS
from alm_engine.readers.tables.columns import plain
from alm_engine.readers.tables.options import GUARANTEES, Options, Question
from alm_engine.readers.tables.sheets import Cells, listed, shown
from alm_engine.readers.tables.table import Table

_RATES = {"pricing_rate": "pricing_rate", "reserving_rate": "reserving", "guaranteed_rate": "guaranteed"}
_SAME_RATE = 1e-8


def _fits(tariff: Tariff, rates: dict[str, float], product: str) -> bool:
    same = all(abs(getattr(tariff, _RATES[name]) - rate) < _SAME_RATE for name, rate in rates.items())
    return same and product in ("", tariff.product)


def _years_away(tariff: Tariff, year: int) -> float:
    if tariff.first_year is None:
        return np.inf
    return max(tariff.first_year - year, year - (tariff.last_year or year), 0)


def _usual(table: Table, record: int, year: int, tariffs: list[Tariff], has_rate: bool) -> Tariff:
    """The tariff that the row names, or that of its year of sale."""
    if name := table["tariff"][record]:
        named = [t for t in tariffs if t.name == name] or [t for t in tariffs if t.name.casefold() == name.casefold()]
        if len(named) != 1:
            known = listed(tariff.name for tariff in tariffs)
            problem = f"{shown(name)} is not one of the model's tariffs ({known}); load the tariffs first"
            raise refuse(table.place("tariff", record), problem)
        return named[0]
    nearest = min(tariffs, key=lambda tariff: _years_away(tariff, year))
    if not nearest.sold_in(year) and not has_rate:
        problem = f"names no tariff, and none of the model's is sold in {year}; load the tariffs first"
        raise refuse(table.place("start" if table.has("start") else "elapsed", record), problem)
    return nearest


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
    table: Table, years: Cells, known: list[Tariff], options: Options, notes: list[str]
) -> tuple[Cells, list[Tariff]]:
    """Each row's position in the returned tariffs, which are the known ones and any copies at the list's rates."""
    if not known:
        raise refuse(table.layout.sheet.source, "needs tariffs, and the model has none; load the tariffs first")
    stated = [name for name in ("tariff", "product", *_RATES) if table.has(name)]
    keys = pd.DataFrame({"year": years} | {name: pd.factorize(table[name])[0] for name in stated})
    cases = keys.groupby(list(keys), sort=False).ngroup().to_numpy()
    _, firsts, counts = np.unique(cases, return_index=True, return_counts=True)
    tariffs, chosen, moved = list(known), [], 0
    for record, count in zip(firsts, counts, strict=True):
        rates = {name: float(table[name][record]) for name in _RATES if not np.isnan(table[name][record])}
        product, year = PRODUCTS.get(plain(table["product"][record]), ""), int(years[record])
        tariff = usual = _usual(table, record, year, known, bool(rates))
        if not _fits(usual, rates, product):
            others = [] if table["tariff"][record] or not rates else [t for t in known if _fits(t, rates, product)]
            if others:
                tariff, moved = min(others, key=lambda each: _years_away(each, year)), moved + count
            elif product not in ("", usual.product):
                problem = (
                    f"is {product}, but its tariff '{usual.name}' is {usual.product}; name a tariff of that product"
                )
                raise refuse(table.place("product", record), problem)
            else:
                tariff = _copy_at(usual, rates, table.place(next(iter(rates)), record), options)
        if (position := next((k for k, each in enumerate(tariffs) if each.name == tariff.name), None)) is None:
            position = len(tariffs)
            tariffs.append(tariff)
        if len(tariffs) > MAX_TARIFFS:
            raise refuse(table.layout.sheet.source, f"has rates for more than the {MAX_TARIFFS} tariffs of a model")
        chosen.append(position)
    if moved:
        notes.append(
            f"For {counted(moved, 'row')}, the tariff is chosen by the row's rate and not by its year of sale."
        )
    if added := tariffs[len(known) :]:
        notes.append(f"Tariffs added for the file's rates: {listed(tariff.name for tariff in added)}.")
    return np.array(chosen)[cases], tariffs
