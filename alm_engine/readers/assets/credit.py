"""A bond's credit class, from its kind, its rating and its issuer's country (Article 180 of Regulation 2015/35)."""

import re

import numpy as np

from alm_engine.readers.assets.vocabulary import COUNTRIES, MEMBER_STATES
from alm_engine.readers.reading import Omission
from alm_engine.readers.tables.columns import code
from alm_engine.readers.tables.options import Question, together
from alm_engine.readers.tables.sheets import Cells, shown, text_of
from alm_engine.readers.tables.table import Table

_HIGH = ("AAA", "AA")  # any state's bonds in its own currency are exempt at these ratings
_HUBS = ("XS", "XL", "XT", "XV", "LU", "IE", "GB")  # where bonds of any country are listed
_ANSWERS = {"member state bond": "of EEA states, without spread risk", "bond": "of other states, by their rating"}


def _written(table: Table, name: str, record: int) -> str:
    cells = table.layout.sheet.cells
    return text_of(cells[table.rows[record], table.layout.mapping[name]]) if table.has(name) else ""


def _country(table: Table, record: int) -> str:
    """Two letters, or "" where it is not known."""
    if given := table["country"][record]:
        return COUNTRIES.get(code(given), given.upper() if len(given) == 2 else "")
    found = (
        re.match(r"[A-Z]{2}(?=\w{10}$|\w\d$)", text) for text in (table["isin"][record], _written(table, "cic", record))
    )
    return next((each[0] for each in found if each and each[0] not in _HUBS), "")


def _states(table: Table, kinds: Cells) -> Cells:
    """Which government bonds are exempt. Asks where a rating below AA would count and the state is not known."""
    exempt, questions = kinds == "member state bond", []
    for k in np.flatnonzero(kinds == "government bond").tolist():
        country, rating, currency = _country(table, k), table["credit_class"][k], table["currency"][k] or "EUR"
        if country:
            domestic = currency == MEMBER_STATES.get(country, currency if currency != "EUR" else None)
            exempt[k] = domestic and (country in MEMBER_STATES or rating in _HIGH)
        elif rating in _HIGH or (currency == "EUR" and rating in ("", "unrated", "government")):
            exempt[k] = True
        elif currency == "EUR":
            name = "type" if table["type"][k] else "cic"
            word = _written(table, name, k)
            message = f"is rated {rating}, and no column gives its country. Whose bonds are those marked {shown(word)}?"
            questions.append(Question(table.place(name, k), message, f"values.{name}.{code(word)}", _ANSWERS))
    if questions:
        raise together(questions)
    return exempt


def credit_classes(table: Table, kinds: Cells, is_bond: Cells, notes: list[str]) -> Cells:
    given, exempt = table["credit_class"], _states(table, kinds)
    classes = np.where((kinds == "covered bond") & np.isin(given, _HIGH), "covered-" + given, given)
    classes = np.where(exempt, "government", np.where(given == "", "unrated", classes))
    if unrated := (is_bond & (given == "") & ~exempt).sum():
        notes.append(Omission(f"Bonds without a credit class ({unrated:,}) count as unrated and bear spread risk."))
    if rated := (exempt & ~np.isin(given, ("", "unrated", "government"))).sum():
        notes.append(f"Government bonds with a rating ({rated:,}) are exempt from spread risk all the same.")
    if others := ((kinds == "government bond") & (classes != "government")).sum():
        notes.append(Omission(f"Bonds of other states or in a foreign currency ({others:,}) count as corporate ones."))
    return classes
