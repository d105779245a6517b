"""Model points or single policies, one a row."""

import re
from typing import Any

import numpy as np
import pandas as pd

from alm_engine.errors import InputError, refuse
from alm_engine.inputs.business import ModelPoint
from alm_engine.inputs.editing import Data
from alm_engine.inputs.fields import specs
from alm_engine.inputs.limits import MAX_AGE
from alm_engine.inputs.model import Model, parse_model
from alm_engine.inputs.typed import counted
from alm_engine.readers.policies.assignment import assign_tariffs
from alm_engine.readers.policies.columns import check_columns
from alm_engine.readers.policies.grouping import AMOUNT_FIELDS, compare, group, valued
from alm_engine.readers.policies.products import product_problems
from alm_engine.readers.reading import Reading
from alm_engine.readers.tables.columns import plain
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.options import AMOUNTS, PREMIUMS, Options, Question
from alm_engine.readers.tables.remarks import check_title_unit
from alm_engine.readers.tables.sheets import Cells
from alm_engine.readers.tables.table import Table, extract

_INSTALMENTS = {"half-yearly": 2, "quarterly": 4, "monthly": 12}
_AGE_SLACK = 2  # years: ages and elapsed times are each rounded in several ways
_LARGE_POLICY = 1e6  # EUR: where most model points are above it, their sums insured may be totals
_USUAL_PREMIUMS = 0.75, 1.33  # of the tariffs' own


def _elapsed(table: Table, next_year: int, notes: list[str]) -> Cells:
    stated = table.filled("elapsed", table["term"] - table["remaining_term"])
    stated = np.where(np.isnan(stated), table["current_age"] - table["age"], stated)
    dated = next_year - table["start"]
    table.forbid(np.isnan(stated) & (dated < 0), "start", f"is after the valuation date, the end of {next_year - 1}")
    if differing := (np.abs(stated - dated) > 1).sum():
        notes.append(
            f"In {counted(differing, 'row')}, the start does not fit the elapsed years at the end of {next_year - 1}; "
            "the elapsed years are used. Check the model's valuation year."
        )
    if (np.isnan(stated) & ~np.isnan(dated)).any():
        notes.append(f"Elapsed years run from 1 January of the year of sale to the end of {next_year - 1}.")
    if last := (np.isnan(stated) & (dated == table["term"])).sum():
        notes.append(f"Policies that mature during {next_year} ({counted(last, 'row')}) have one year to run.")
    return np.where(np.isnan(stated), dated - (dated == table["term"]), stated)


def _durations(table: Table, next_year: int, notes: list[str]) -> dict[str, Cells]:
    elapsed = _elapsed(table, next_year, notes)
    term = table.filled("term", elapsed + table["remaining_term"])
    term = np.where(np.isnan(term), table.filled("first_annuity", table["maturity"]) - table["start"], term)
    age = table.filled("age", table["current_age"] - elapsed)
    by_birth = table.filled("start", next_year - elapsed) - table["birth"]
    table.forbid(
        np.abs(age - by_birth) > _AGE_SLACK,
        "age" if table.has("age") else "current_age",
        lambda k: (
            f"gives an entry age of {age[k]:.0f}, and the year of birth one of {by_birth[k]:.0f}; "
            "map today's age to current_age, or leave one of the two without a column"
        ),
    )
    age = np.where(np.isnan(age), by_birth, age)
    if plain(table.header("age")) in ("age", "alter"):
        notes.append(
            f"Column '{table.header('age')}' is read as the age at entry; if it is today's, map it to current_age."
        )
    found = {"elapsed": elapsed, "term": term, "age": age}
    for name, values in found.items():
        spec = specs(ModelPoint)[name]
        table.forbid(np.isnan(values), name, f"is empty, and the field {name} is needed")
        table.forbid((values < spec.low) | (values > spec.high), name, f"gives a value for {name} outside {spec.range}")
    table.forbid(
        (elapsed >= term) & np.isnan(table["annuity"]),
        "elapsed" if table.has("elapsed") else "start",
        lambda k: f"the policy has matured: {elapsed[k]:.0f} years have elapsed of a term of {term[k]:.0f}",
    )
    table.forbid(
        np.abs(term - elapsed - table["remaining_term"]) > 1, "remaining_term", "is not term less elapsed years"
    )
    table.forbid(age + term > MAX_AGE, "term", f"must end by age {MAX_AGE}; whole-life cover cannot be valued")
    return found


def _instalments(table: Table, options: Options, notes: list[str]) -> Cells | float:
    """How many of the stated premiums make a year's."""
    a_year = np.ones(len(table))
    for name, count in _INSTALMENTS.items():
        a_year[table["frequency"] == name] = count
    if often := (a_year > 1).sum():
        notes.append(f"Premiums paid in instalments ({counted(often, 'row')}) are valued as paid yearly in advance.")
    header, doubtful = plain(table.header("premium")), (a_year > 1) & (table["premium"] > 0)
    if options.premiums != "annual" and re.search("month|monat|mtl", header):
        notes.append(f"Column '{table.header('premium')}' is multiplied by 12.")
        return 12.0
    if options.premiums == "instalment":
        if not table.has("frequency"):
            raise refuse(table.layout.sheet.source, "lacks a column for the premium frequency, which instalments need")
        notes.append("Each premium is multiplied by its number of instalments a year.")
        return a_year
    if doubtful.any() and not options.premiums and not re.search("annual|year|jahr|jaehrl|pa$", header):
        record = int(doubtful.argmax())
        message = f"is paid {table['frequency'][record]}; is it a year's premium or one instalment?"
        raise Question(table.place("premium", record), message, "premiums", PREMIUMS)
    return 1.0


def _premiums(table: Table, term: Cells, options: Options, notes: list[str]) -> dict[str, Cells]:
    """Paid-up policies get a premium and a premium term of 0."""
    single = (table["frequency"] == "single") | (table["status"] == "single premium") | (table["single_premium"] > 0)
    table.forbid(single & (table["premium_term"] > 1), "premium_term", "must be 1 or empty for a single premium")
    years = np.where(single, 1, table.filled("premium_term", term))
    table.forbid(years > term, "premium_term", lambda k: f"must not exceed the term of {term[k]:.0f} years")
    both = (table["single_premium"] > 0) & (table["premium"] > 0) & (table["premium"] != table["single_premium"])
    table.forbid(both, "single_premium", "stands beside a regular premium; a policy has one or the other")
    premium = table["premium"] * np.where(years == 1, 1, _instalments(table, options, notes))
    premium = np.where(table["single_premium"] > 0, table["single_premium"], premium)
    marked = (
        (table["status"] == "paid-up") | (table["paid_up"] == "yes") | (table["frequency"] == "none") | (years == 0)
    )
    if ignored := (marked & (years != 1) & (premium > 0)).sum():
        notes.append(f"The premiums of {counted(ignored, 'paid-up row')} are not used.")
    paid_up = (marked & (years != 1)) | (premium == 0)
    if priced := (np.isnan(premium) & ~paid_up).sum():
        notes.append(f"The tariff's premium is used where the file has none ({counted(priced, 'row')}).")
    return {"premium": np.where(paid_up, 0.0, premium), "premium_term": np.where(paid_up, 0, years)}


def _policies_sharing(table: Table, count: Cells, options: Options, notes: list[str]) -> Cells | float:
    """What a row's amounts are divided by to give those of one policy."""
    several = count > 1
    if options.amounts == "total":
        notes.append("Amounts are divided by each row's number of policies.")
        return np.where(count > 0, count, 1.0)
    says_total = any(re.search("total|gesamt", plain(table.header(name))) for name in AMOUNT_FIELDS)
    if several.any() and not options.amounts:
        if says_total or np.median(table["sum_insured"][several]) > _LARGE_POLICY:
            record = int(several.argmax())
            message = f"the row has {count[record]:,.0f} policies; are its amounts for one of them or for all?"
            raise Question(table.place("sum_insured", record), message, "amounts", AMOUNTS)
        notes.append("Amounts are read as those of one policy.")
    return 1.0


def _book(table: Table, next_year: int, options: Options, notes: list[str]) -> pd.DataFrame:
    """The rows in the fields of a model point, still without their tariffs."""
    for name in ("death_benefit", "maturity_benefit"):
        differs = np.abs(table[name] - table["sum_insured"]) > 0.5
        table.forbid(differs, name, f"a {name.replace('_', ' ')} other than the sum insured cannot be valued")
    table.forbid(
        np.isnan(table["policies"]) & table.has("policies"), "policies", "is empty; give the number of policies"
    )
    count = table.filled("policies", 1.0)
    if not count.any():
        raise refuse(table.layout.sheet.source, "has no policies: every count is 0")
    book = _durations(table, next_year, notes)
    book |= _premiums(table, book["term"], options, notes)
    book |= {name: table.filled(name, 0.0) for name in AMOUNT_FIELDS if name != "premium"}
    for name in ("bonus_reserve", "terminal_bonus"):
        if table.has(name) and (empty := np.isnan(table[name]).sum()):
            notes.append(f"Column '{table.header(name)}' is read as 0 where it is empty ({counted(empty, 'row')}).")
    sharing = _policies_sharing(table, count, options, notes)
    for name in AMOUNT_FIELDS:
        book[name], spec = book[name] / sharing, specs(ModelPoint)[name]
        table.forbid(
            (table[name] / sharing < (spec.low or 0)) | (book[name] > spec.high),
            name,
            f"must be from {spec.range} a policy",
        )
    book |= {"annuity": table["annuity"] / sharing, "fund": table["fund"] / sharing}
    book["guarantee_years"] = table.filled("guarantee_years", 0).astype(int)
    whole = {name: book[name].astype(int) for name in ("age", "term", "elapsed", "premium_term")}
    return pd.DataFrame(book | whole | {"policies": count, "male": table["sex"] == "male", "row": table.rows + 1})


def _points(book: pd.DataFrame, model: Model, named: bool) -> list[dict[str, Any]]:
    """A point names its tariff unless the file did not and its year of sale finds the same."""
    points = []
    for row in book.to_dict("records"):
        tariff = model.tariffs[row["tariff"]]
        implied = not named and tariff.sold_in(model.valuation_year + 1 - row["elapsed"])
        point = {name: row[name] for name in ModelPoint.model_fields if name in row} | {
            "sex": "male" if row["male"] else "female",
            "tariff": None if implied else tariff.name,
            **{name: None if np.isnan(row[name]) else row[name] for name in ("premium", "annuity", "fund")},
            "sum_insured": row["sum_insured"] or None,
            "premium_term": None if row["premium_term"] == row["term"] else row["premium_term"],
        }
        points.append(ModelPoint.model_validate(point).model_dump())
    return points


def _cautions(book: pd.DataFrame, data: Data) -> list[str]:
    notes = []
    paying = book[(book["premium"] > 0) & (book["elapsed"] < book["premium_term"])]
    if (own := paying["policies"] @ paying["tariff_premium"]) > 0:
        ratio = paying["policies"] @ paying["premium"] / own
        if not _USUAL_PREMIUMS[0] <= ratio <= _USUAL_PREMIUMS[1]:
            notes.append(f"The premiums are {ratio:.0%} of what the tariffs would charge. Are they annual amounts?")
    if data["assets"]["basis"] == "actual":
        notes.append("The model's holdings do not scale with these policies: equity takes the difference.")
    if data["portfolio"]["free_rfb"] is not None:
        notes.append("The free RfB stays at the model's amount (portfolio.free_rfb).")
    return notes


def read_policies(document: Document, layout: Layout, options: Options, data: Data) -> Reading:
    check_columns(layout, options)
    if problems := product_problems(layout):
        raise InputError(*problems)
    table = extract(layout, options)
    check_title_unit(table, (*AMOUNT_FIELDS, "single_premium"), layout.header_row)
    model = parse_model({key: data[key] for key in ("valuation_year", "tariffs", "mortality", "costs")})
    notes, next_year = list(table.notes), model.valuation_year + 1
    book = _book(table, next_year, options, notes)
    sold = table.filled("start", next_year - book["elapsed"].to_numpy())
    book["tariff"], tariffs = assign_tariffs(table, sold, model.tariffs, options, notes)
    values: dict[str, Any] = {"tariffs": [each.model_dump() for each in tariffs]} if tariffs != model.tariffs else {}
    model = model.model_copy(update={"tariffs": tariffs})
    book = valued(book, model, layout.sheet.source)
    if len(book) > (options.points or 200) and (book["annuity"].notna() | book["fund"].notna()).any():
        raise refuse(layout.sheet.source, "has too many rows: annuities and unit-linked policies are not grouped")
    points = (
        book if len(book) <= (options.points or 200) else group(book, model, options.points or 200, layout.sheet.source)
    )
    held = f"{counted(book['policies'].sum(), 'policy', 'policies')} in {counted(len(book), 'row')}"
    summary = f"{held}, {'taken as' if points is book else 'grouped into'} {counted(len(points), 'model point')}."
    values |= {
        "portfolio.basis": "in-force",
        "portfolio.source": f"{document.source[-100:]}: {summary}"[:200],
        "portfolio.points": _points(points, model, table.has("tariff")),
    }
    return Reading(values, summary, notes + _cautions(book, data), compare(book, points, model))
