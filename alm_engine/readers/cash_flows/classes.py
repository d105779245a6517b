"""Cash-flow classes: one row for each class, stress and year."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from alm_engine.errors import InputError, Problem, refuse
from alm_engine.inputs.cash_flows import COLUMNS as AMOUNTS
from alm_engine.inputs.cash_flows import CashFlowClass
from alm_engine.inputs.editing import Data
from alm_engine.inputs.limits import MAX_AGE, MAX_CLASSES
from alm_engine.inputs.model import parse_model
from alm_engine.inputs.typed import counted
from alm_engine.readers.reading import Reading
from alm_engine.readers.tables.columns import Column, column_of, meanings, words
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout, locate
from alm_engine.readers.tables.numbers import is_number
from alm_engine.readers.tables.options import Options, Question
from alm_engine.readers.tables.remarks import check_title_unit
from alm_engine.readers.tables.sheets import Cells, listed
from alm_engine.readers.tables.table import Table, extract
from alm_engine.readers.tables.unknown import LEAVE_OUT, is_label, screened, unclaimed

BASE = "base"
EXPORTED = " flows"  # ends the name of a class that stands for a tariff's policies
_STRESSES = {
    BASE: "best estimate, BE, central, unstressed, none, Basis, Basisszenario, ungestresst",
    "mortality": "mortality up, Sterblichkeit",
    "longevity": "mortality down, Langlebigkeit",
    "catastrophe": "cat, life cat, Katastrophe",
    "disability": "morbidity, disability-morbidity, Invalidität",
    "expense": "expenses, costs, Kosten",
    "up": "lapse up, Stornoanstieg, Storno hoch",
    "down": "lapse down, Stornorückgang, Storno runter",
    "mass": "mass lapse, lapse mass, Massenstorno",
}
_ALIASES = {
    "reserves": "reserve, opening reserve, reserve at start, Deckungskapital, Rückstellung",
    "premiums": "premium, Beitrag, Prämie, Prämien",
    "annuities": "annuity, Rente, Rentenzahlungen",
    "costs": "cost, expenses, expense",
    "benefits": "benefit, claims, Leistung, Versicherungsleistungen",
    "risk_surplus": "Risikoergebnis, Risikoüberschuss",
    "surplus": "Überschuss, technisches Ergebnis",
}
_SWITCH = meanings({"yes": "true, 1, ja, wahr, x", "no": "false, 0, nein, falsch"})
_OF_CLASS = ("guaranteed_rate", "health", "bonus_reserve", "terminal_bonus")
COLUMNS = (
    Column("class", "text", words("name, class name, segment, Klasse, Teilbestand")),
    Column("stress", "text", words("scenario, shock, version, Szenario, Schock"), choices=meanings(_STRESSES)),
    Column("year", "year", words("t, projection year, Jahr, Projektionsjahr"), required=True, low=0, high=2400),
    column_of(CashFlowClass, "guaranteed_rate", "rate, guarantee, Garantiezins, Zins", required=False),
    *(column_of(CashFlowClass, name, _ALIASES[name], kind="number", required=name == "reserves") for name in AMOUNTS),
    column_of(CashFlowClass, "health", "BU", choices=_SWITCH),
    column_of(CashFlowClass, "bonus_reserve", "Ansammlungsguthaben"),
    column_of(CashFlowClass, "terminal_bonus", "Schlussüberschuss, Schlussüberschussanteilfonds"),
)
Versions = dict[str, Cells]  # the records of each version in the order of their years; the base comes first


def locate_classes(document: Document, options: Options) -> Layout:
    """Any unknown column of numbers may be a flow, such as commissions, that the class would lack."""
    layout = screened(locate(document, COLUMNS, options), options)
    questions, asked = list(layout.questions), {each.option for each in layout.questions}
    choices = {each.name: f"read it as: {each.label}" for each in COLUMNS if each.name in AMOUNTS}
    choices = {name: text for name, text in choices.items() if name not in layout.mapping} | LEAVE_OUT
    for k in unclaimed(layout, options):
        numbers = any(map(is_number, layout.sheet.cells[layout.first_row :, k]))
        if numbers and not is_label(layout.headers[k]) and layout.option_of(k) not in asked:
            message = "is not known. If it is a cash flow, add it to the premiums, costs or benefits. What is it?"
            questions.append(Question(layout.place(k), message, layout.option_of(k), choices))
    return replace(layout, questions=tuple(questions))


def _in_order(table: Table, records: Cells, year: int) -> Cells:
    records = records[np.argsort(table["year"][records], kind="stable")]
    years = table["year"][records]
    if years[0] not in (1, year + 1):
        raise refuse(table.place("year", records[0]), f"must be the first year after the valuation: 1 or {year + 1}")
    for k in np.flatnonzero(np.diff(years) != 1)[:1]:
        problem = "repeats a year" if years[k] == years[k + 1] else f"year {years[k] + 1:.0f} is missing"
        raise refuse(table.place("year", records[k + 1]), f"{problem}; each class and stress needs one row a year")
    if len(records) > MAX_AGE + 2:
        raise refuse(table.place("year", records[MAX_AGE + 2]), f"is past the {MAX_AGE + 2} years that a class may run")
    return records


def _versions(table: Table, source: str, year: int) -> dict[str, Versions]:
    table.forbid((table["class"] == "") & table.has("class"), "class", "is empty, and each row needs its class")
    keys = pd.DataFrame({"class": table["class"], "stress": np.where(table["stress"] == "", BASE, table["stress"])})
    if keys["class"].nunique() > MAX_CLASSES:
        raise refuse(table.layout.sheet.source, f"has more than the {MAX_CLASSES} classes that a model may have")
    classes: dict[str, Versions] = {}
    for name, rows in keys.groupby("class", sort=False):
        stresses = rows.groupby("stress", sort=False)
        found = {str(key): _in_order(table, each.index.to_numpy(), year) for key, each in stresses}
        if BASE not in found:
            raise refuse(table.place("stress", rows.index[0]), f"class '{name}' has no rows without a stress")
        classes[str(name) or source[-60:]] = {BASE: found[BASE]} | found
    return classes


def _flows(table: Table, records: Cells) -> dict[str, list[float]]:
    """An empty amount is 0, but a surplus is stated for every year or for none."""
    flows = {}
    for name in AMOUNTS:
        values = table[name][records]
        if np.isnan(values).all():
            continue
        if name.endswith("surplus") and np.isnan(values).any():
            raise refuse(table.place(name, records[np.isnan(values)][0]), "is empty, and other years state it")
        flows[name] = np.nan_to_num(values).tolist()
    for name in ("premiums", "annuities", "costs", "benefits") if "surplus" not in flows else ():
        if min(flows.get(name, [0])) < 0 >= max(flows[name]):
            place = table.place(name, records[np.argmin(flows[name])])
            raise refuse(place, f"is negative in every year; write {name} as positive amounts")
    return flows


def _class(table: Table, name: str, versions: Versions) -> Data:
    """What holds for the whole class may stand in one of its rows or in all."""
    records, flows = np.concatenate(list(versions.values())), dict[str, Any](name=name)
    for field in _OF_CLASS:
        given = records[[value != "" and not pd.isna(value) for value in table[field][records]]]
        for other in given[table[field][given] != table[field][given[:1]]][:1]:
            raise refuse(table.place(field, other), f"differs from row {table.rows[given[0]] + 1} of class '{name}'")
        flows |= {field: table[field][given].tolist()[0]} if len(given) else {}
    if "guaranteed_rate" not in flows:
        raise refuse(table.place("guaranteed_rate", records[0]), f"class '{name}' needs its guaranteed_rate")
    flows["health"] = flows.get("health", "yes" if "disability" in versions else "no") == "yes"
    base, *stressed = (_flows(table, each) | {"stress": stress} for stress, each in versions.items())
    return flows | {key: base[key] for key in AMOUNTS if key in base} | {"stressed": stressed}


def _at_its_row(problem: Problem, table: Table, classes: dict[str, Versions]) -> Problem:
    found = re.fullmatch(r"cash_flows\.(\d+)(?:\.stressed\.(\d+))?\.?([a-z_]*)\.?(\d*)", problem.place)
    assert found is not None
    name, versions = list(classes.items())[int(found[1])]
    records = list(versions.values())[int(found[2] or -1) + 1]
    place = table.place("class" if found[3] == "name" else found[3], records[int(found[4] or 0)])
    return Problem(place, f"in class '{name[:60]}', {problem.message}")


def _notes(classes: list[CashFlowClass], table: Table, data: Data) -> list[str]:
    notes = ["Reserves, premiums, annuities and costs are at the year's start, and benefits at its end."]
    if absent := [name for name in ("premiums", "costs", "benefits") if not table.has(name)]:
        notes.append(f"The file has no {listed(absent)}, so these are 0.")
    for each in (each for each in classes if each.missing_stresses):
        notes.append(f"'{each.name}' lacks the stresses {listed(each.missing_stresses)}; every result will warn of it.")
    if data.get("cash_flows"):
        notes.append("These classes replace those that the model has.")
    if any(each.name.endswith(EXPORTED) for each in classes):
        notes.append("Classes count beside the model's policies: remove the policies that they were exported from.")
    return notes


def _overview(classes: list[CashFlowClass]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Class": each.name,
            "Guaranteed rate": f"{each.guaranteed_rate:.2%}",
            "Years": str(each.years),
            "Opening reserve": f"{each.reserves[0]:,.0f}",
            "First premiums": f"{each.column('premiums')[0]:,.0f}",
            "Surplus, all years": f"{each.margins(each.guaranteed_rate).sum():,.0f}",
            "Stresses": f"{len(each.stressed)} of {len(each.stressed) + len(each.missing_stresses)}",
        }
        for each in classes
    )


def read_classes(document: Document, layout: Layout, options: Options, data: Data) -> Reading:
    table = extract(layout, options)
    check_title_unit(table, (*AMOUNTS, "bonus_reserve", "terminal_bonus"), layout.header_row)
    versions = _versions(table, document.source, data["valuation_year"])
    rows = [_class(table, name, each) for name, each in versions.items()]
    try:
        classes = parse_model({"cash_flows": rows}).cash_flows
    except InputError as error:
        raise InputError(*(_at_its_row(problem, table, versions) for problem in error.problems)) from None
    tariffs = {str(tariff.get("name")) for tariff in data.get("tariffs", ()) if isinstance(tariff, dict)}
    for name in tariffs & versions.keys():
        raise refuse(table.place("class", versions[name][BASE][0]), f"'{name}' is a tariff's name; choose another")
    what = "1 cash-flow class" if len(classes) == 1 else f"{len(classes)} cash-flow classes"
    stressed = counted(sum(len(each.stressed) for each in classes), "stressed version")
    summary = f"{what} with {stressed}, and reserves of EUR {sum(each.reserves[0] for each in classes):,.0f}."
    values = {"cash_flows": [each.model_dump() for each in classes]}
    return Reading(values, summary, [*_notes(classes, table, data), *table.notes], overview=_overview(classes))
