"""Mortality tables for death cover: first-order rates by age and sex."""

from collections.abc import Sequence

import numpy as np

from alm_engine.errors import refuse
from alm_engine.inputs.editing import Data
from alm_engine.inputs.limits import MAX_AGE
from alm_engine.inputs.model import parse_model
from alm_engine.readers.mortality.by_age import read_by_age
from alm_engine.readers.mortality.headings import SEXES
from alm_engine.readers.mortality.layout import AGE, KEYS, LifeLayout, locate_rates
from alm_engine.readers.reading import Reading
from alm_engine.readers.tables.columns import Column
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.options import Options, Question
from alm_engine.readers.tables.sheets import letter

RATES = tuple(Column(sex, "rate", low=0, high=1, title=f"{sex.capitalize()} rates") for sex in SEXES)
COLUMNS = (AGE, *RATES, *KEYS)
WHOSE = {"male": "men", "female": "women"}


def first_order_rates(layout: LifeLayout) -> dict[str, list[int]]:
    own = {sex: layout.holding(sex, "rate") for sex in SEXES}
    return {sex: layout.of_order(columns, "first", None) or columns for sex, columns in own.items()}


def locate_table(document: Document, options: Options) -> Layout:
    return locate_rates(document, options, COLUMNS, first_order_rates)[0]


def orders_of(layouts: Sequence[LifeLayout], options: Options) -> set[str | None]:
    """What the columns that are read as first order say of themselves. Asks before second order is used."""
    orders = set()
    for layout, sex in ((layout, sex) for layout in layouts for sex in SEXES if sex in layout.mapping):
        k = layout.mapping[sex]
        orders.add(order := layout.headings[k].order if k in layout.headings else None)
        if order == "second" and sex not in options.columns:
            message = "holds second-order rates, and first-order ones are needed; use it all the same?"
            raise Question(layout.place(k, layout.header_row), message, f"columns.{sex}", {letter(k): layout.label(k)})
    return orders


def read_death_rates(document: Document, layout: Layout, options: Options, data: Data) -> Reading:
    """A sex that the file does not have keeps the model's rates, so that two files can make one table."""
    layouts = locate_rates(document, options, COLUMNS, first_order_rates)
    first_order = orders_of(layouts, options) == {"first"}
    found = read_by_age(layouts, options)
    rates, read = dict(found.values), [sex for sex in SEXES if sex in found.values]
    notes = [f"{sex.capitalize()} rates are from column {found.label(sex)}." for sex in read]
    name = document.source[-80:] + ", first order" * first_order
    notes += [] if first_order else ["The rates are taken as first-order ones."]
    for other in set(SEXES) - set(read):
        present = parse_model({"mortality": {"table": data["mortality"]["table"]}}).mortality
        if np.isnan(present.rates(other)).all():
            present = type(present)()
        kept = next((part for part in present.source.split("; ") if part.endswith(f"({other})")), "")
        rates[other], kept = present.rates(other), kept or f"{present.source[:80]} ({other})"
        name = f"{name} ({read[0]}); {kept}"
        notes.append(f"The file has no {other} rates, so these stay as they are: {kept}.")
    known = {sex: np.flatnonzero(~np.isnan(values)) for sex, values in rates.items()}
    first, last = max(int(ages[0]) for ages in known.values()), min(int(known[sex][-1]) for sex in read)
    if first > min(last, MAX_AGE):
        raise refuse(layout.sheet.source, "has no age with a rate for both sexes")
    embedded = {sex: rates[sex][first : known[sex][-1] + 1].tolist() for sex in SEXES}
    whose = "both sexes alike" if embedded["male"] == embedded["female"] else " and ".join(map(WHOSE.__getitem__, read))
    summary = f"{'First-order death' if first_order else 'Death'} rates of {whose}, for ages {first} to {last}."
    values = {"mortality.table": {"name": name[:200], "first_age": first, **embedded}}
    return Reading(values, summary, [*notes, *found.notes])
