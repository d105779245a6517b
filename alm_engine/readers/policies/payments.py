"""Premiums and annuities as a list states them, turned into yearly amounts."""

import re

import numpy as np

from alm_engine.errors import refuse
from alm_engine.inputs.typed import counted
from alm_engine.readers.reading import Omission
from alm_engine.readers.tables.columns import plain
from alm_engine.readers.tables.likeness import words_of
from alm_engine.readers.tables.options import ANNUITIES, PREMIUMS, Options, Question
from alm_engine.readers.tables.sheets import Cells
from alm_engine.readers.tables.table import Table

_INSTALMENTS = {"half-yearly": 2, "quarterly": 4, "monthly": 12}
_PERIODS = {
    "month|monat|mtl|mth": 12,
    "quarter|quartal|viertelj": 4,
    "half|semi|halbj": 2,
    "annual|year|jahr|jaehrl|pa$": 1,
}


def times_a_year(header: str) -> int | None:
    """As far as a header says how often its amount is paid."""
    if words_of(header)[-2:] == ["p", "m"] or words_of(header)[-1:] == ["pm"]:
        return 12
    return next((count for pattern, count in _PERIODS.items() if re.search(pattern, plain(header))), None)


def _payments(frequencies: Cells) -> Cells:
    return np.select([frequencies == name for name in _INSTALMENTS], list(_INSTALMENTS.values()), 1.0)


def premium_factor(table: Table, options: Options, notes: list[str], questions: list[Question]) -> Cells | float:
    """How many of the stated premiums make a year's."""
    a_year, said = _payments(table["frequency"]), times_a_year(table.header("premium"))
    if often := (a_year > 1).sum():
        notes.append(f"Premiums paid in instalments ({counted(often, 'row')}) are valued as paid yearly in advance.")
    if options.premiums != "annual" and said and said > 1:
        notes.append(f"Column '{table.header('premium')}' is multiplied by {said}.")
        return said
    if options.premiums == "instalment":
        if not table.has("frequency"):
            raise refuse(table.layout.sheet.source, "lacks a column for the premium frequency, which instalments need")
        notes.append("Each premium is multiplied by its number of instalments a year.")
        return a_year
    known = (
        np.isin(table["frequency"], ("annual", "single", "none"))
        if questions and table.has("frequency")
        else a_year == 1
    )
    doubtful = (
        ~known
        & (table["premium"] > 0)
        & ((a_year > 1) | any(".frequency." in q.option for e in questions for q in e.open))
    )
    if doubtful.any() and not options.premiums and not said:
        record = int(doubtful.argmax())
        message = f"is paid {table['frequency'][record] or 'in some way'}; is it a year's premium or one instalment?"
        questions.append(Question(table.place("premium", record), message, "premiums", PREMIUMS))
    return 1.0


def annuity_factor(
    table: Table, options: Options, notes: list[str], questions: list[Question]
) -> tuple[Cells | float, Cells]:
    """How many of the stated annuities make a year's, and whether each is paid within the year.

    The field `annuity` is a year's, but a column that is merely headed Rente may be a month's.
    """
    header, a_year = table.header("annuity"), _payments(table["annuity_frequency"])
    said = {"annual": 1, "monthly": 12, "instalment": None}.get(options.annuities or "", times_a_year(header))
    if options.annuities == "instalment" and not table.has("annuity_frequency"):
        raise refuse(table.layout.sheet.source, "lacks a column for the annuity frequency, which single payments need")
    is_doubtful = not (said or options.annuities or "annuity" in options.columns or "annuity" in plain(header))
    if is_doubtful and (table["annuity"] > 0).any():
        choices = {
            key: text for key, text in ANNUITIES.items() if key != "instalment" or table.has("annuity_frequency")
        }
        place = table.place("annuity", int((table["annuity"] > 0).argmax()))
        questions.append(Question(place, "does not say for how long; what is this amount?", "annuities", choices))
    if said and said > 1:
        notes.append(f"Column '{header}' is multiplied by {said}.")
    if other := (((a_year == 2) | (a_year == 4)) & (table["annuity"] > 0)).sum():
        notes.append(Omission(f"Quarterly and half-yearly annuities ({counted(other, 'row')}) are valued as monthly."))
    often = (a_year > 1) | ((table["annuity_frequency"] == "") & ((said or 1) > 1))
    return (a_year if options.annuities == "instalment" else said or 1), often


def premiums(table: Table, book: dict[str, Cells], factor: Cells | float, notes: list[str]) -> dict[str, Cells]:
    """Paid-up policies and annuities in payment get a premium and a premium term of 0.

    The book's `premium_term` is the one that follows from the end of the premiums, if the list has that.
    """
    term, paid_out = book["term"], book["elapsed"] >= book["term"]
    single = (table["frequency"] == "single") | (table["status"] == "single premium") | (table["single_premium"] > 0)
    table.forbid(single & (table["premium_term"] > 1), "premium_term", "must be 1 or empty for a single premium")
    by_end = book["premium_term"]
    table.forbid(~paid_out & (by_end > term + 1), "premium_end", "is after the end of the term")
    table.forbid(by_end < 0, "premium_end", "is before the contract begins")
    years = table.filled("premium_term", np.where(np.isnan(by_end), term, np.clip(by_end, 1, term)))
    years = np.where(paid_out, 0, np.where(single, 1, years))
    slack = np.isnan(table["term"])  # a term from dates is rounded
    table.forbid(years > term + slack, "premium_term", lambda k: f"must not exceed the term of {term[k]:.0f} years")
    both = (table["single_premium"] > 0) & (table["premium"] > 0) & (table["premium"] != table["single_premium"])
    table.forbid(both, "single_premium", "stands beside a regular premium; a policy has one or the other")
    premium = table["premium"] * np.where(years == 1, 1, factor)
    premium = np.where(table["single_premium"] > 0, table["single_premium"], premium)
    marked = (
        (table["status"] == "paid-up") | (table["paid_up"] == "yes") | (table["frequency"] == "none") | (years == 0)
    )
    if ignored := (marked & (years != 1) & ~single & (premium > 0)).sum():
        notes.append(f"The premiums of {counted(ignored, 'paid-up row')} are not used.")
    paid_up = (marked & (years != 1)) | (premium == 0)
    if priced := (np.isnan(premium) & ~paid_up).sum():
        notes.append(f"The tariff's premium is used where the file has none ({counted(priced, 'row')}).")
    return {"premium": np.where(paid_up, 0.0, premium), "premium_term": np.where(paid_up, 0, np.minimum(years, term))}
