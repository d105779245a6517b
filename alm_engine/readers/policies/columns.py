"""The columns of a policy list."""

import re

from alm_engine.errors import refuse
from alm_engine.inputs.business import ModelPoint
from alm_engine.inputs.limits import MAX_AGE, MAX_AMOUNT, MAX_TERM
from alm_engine.inputs.tariffs import Tariff
from alm_engine.readers.policies.products import NO, PRODUCT
from alm_engine.readers.policies.tariffs import NAMES, RATE_NAMES
from alm_engine.readers.tables.columns import Column, column_of, meanings, plain, words
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import Layout, best_layout, layout_of
from alm_engine.readers.tables.options import Options, Question
from alm_engine.readers.tables.sheets import letter, listed

_SEXES = {"male": "m, man, men, Mann, männlich", "female": "f, w, woman, women, Frau, weiblich"}
_FREQUENCIES = {
    "annual": "1, annually, yearly, jährlich, j",
    "half-yearly": "2, semi-annual, semi-annually, halbjährlich, hj",
    "quarterly": "4, vierteljährlich, vj",
    "monthly": "12, monatlich, mtl, m",
    "single": "single premium, einmalig, Einmalbeitrag, Einmalzahlung, EB",
    "none": "0, paid-up, beitragsfrei",
}
_STATUSES = {
    "paying": "active, in force, premium paying, regular, aktiv, beitragspflichtig, laufend, laufender Beitrag, bpfl",
    "paid-up": "Rentenbezug, beitragsfrei, beitragsfrei gestellt, bfr",
    "single premium": "single, Einmalbeitrag, einmalig, EB",
}
_FLAGS = {"yes": "1, y, true, x, ja, j, wahr, paid-up, beitragsfrei", "no": NO}
_OWN_RATE = re.compile("zins|garant|guar|interest|techn|intrate|^rate$|^i$|^rz$")


def _amount(name: str, aliases: str) -> Column:
    """A row may hold the total of its policies, so the limit for one policy is checked later."""
    if name in ModelPoint.model_fields:
        return column_of(ModelPoint, name, aliases, high=MAX_AMOUNT)
    return Column(name, "number", words(aliases), low=0, high=MAX_AMOUNT)


COLUMNS = (
    column_of(
        ModelPoint,
        "policies",
        "count, policy count, number of policies, no of policies, n policies, num policies, contracts, weight, "
        "pols if init, pols if, Anzahl, Anzahl Verträge, Anzahl Policen, Verträge, Policen, Stück, Stückzahl",
        required=False,
    ),
    column_of(ModelPoint, "age", "issue age, age at entry, age at issue, Beginnalter, Alter", required=False),
    column_of(ModelPoint, "sex", "gender, Geschlecht", required=True, choices=meanings(_SEXES)),
    column_of(ModelPoint, "term", "policy term, contract term, Laufzeit, Vertragslaufzeit, Dauer", required=False),
    column_of(
        ModelPoint,
        "elapsed",
        "elapsed time, elapsed years, elapsed term, years elapsed, years in force, duration init, duration in force, "
        "abgelaufen, abgelaufene Dauer, abgelaufene Jahre, abgelaufene Laufzeit, Bestandsdauer, verstrichene Dauer",
        required=False,
    ),
    _amount(
        "sum_insured",
        "sum assured, face amount, capital, total sum insured, VS, Summe, Vers.-Summe, Versicherungssumme gesamt",
    ),
    _amount(
        "premium",
        "gross premium, yearly premium, premium pp, monthly premium, total premium, Beitrag, Prämie, Jahresprämie, "
        "Bruttobeitrag, Bruttojahresbeitrag, Monatsbeitrag, Monatsprämie, Beitrag monatlich, Beitrag jährlich",
    ),
    column_of(ModelPoint, "premium_term", "prem term, premium years, payment term, Beitragsdauer, Zahlungsdauer"),
    _amount(
        "bonus_reserve", "bonus, bonus account, accumulated bonus, av sur pp init, Überschussguthaben, Bonusreserve"
    ),
    _amount("terminal_bonus", "terminal bonus account, Schlussüberschuss, Schlussüberschussanteil, SÜAF"),
    column_of(ModelPoint, "tariff", NAMES),
    *(column_of(Tariff, name, aliases, required=False, usual=0.1) for name, aliases in RATE_NAMES.items()),
    PRODUCT,
    Column(
        "frequency",
        "text",
        words("prem freq, payment frequency, Zahlweise, Zahlungsweise, Beitragszahlweise"),
        title="Premium frequency",
        choices=meanings(_FREQUENCIES),
    ),
    Column(
        "status",
        "text",
        words("premium status, Beitragsstatus, Beitragsart, Vertragsstatus"),
        choices=meanings(_STATUSES),
    ),
    Column("paid_up", "text", words("is paid up, beitragsfrei"), title="Paid-up", choices=meanings(_FLAGS)),
    _amount("single_premium", "Einmalbeitrag, Einmalprämie"),
    Column(
        "start",
        "year",
        words("start year, start date, issue year, issue date, year of sale, Beginn, Beginnjahr, Versicherungsbeginn"),
        low=1900,
        high=2200,
    ),
    Column("remaining_term", "whole", words("outstanding term, Restlaufzeit"), low=1, high=MAX_TERM),
    Column("current_age", "whole", words("attained age, erreichtes Alter, aktuelles Alter"), low=0, high=MAX_AGE),
    Column(
        "birth", "year", words("birth year, birth date, date of birth, Geburtsjahr, Geburtsdatum"), low=1850, high=2200
    ),
    Column("maturity", "year", words("Ablauf"), low=1900, high=2200),
    Column("first_annuity", "year", words("Rentenbeginn"), low=1900, high=2200),
    _amount("annuity", ""),
    _amount("fund", ""),
    column_of(ModelPoint, "guarantee_years", "Garantiezeit"),
    _amount("death_benefit", "sum on death, Todesfallleistung, Todesfallsumme"),
    _amount("maturity_benefit", "survival benefit, Erlebensfallleistung, Erlebensfallsumme"),
)
_EITHER = {
    "entry age (age)": ("age", "current_age", "birth"),
    "term (term)": ("term", "remaining_term", "maturity", "first_annuity"),
    "elapsed years (elapsed) or the year of sale (start)": ("elapsed", "start"),
}


def _with_loose_names(layout: Layout, options: Options) -> Layout:
    """`Duration` is the term to some and the elapsed time to others: it is whichever the list otherwise lacks."""
    found = layout.candidates
    duration = [k for k, name in enumerate(layout.headers) if plain(name) == "duration" and [k] not in found.values()]
    lacking = [name for name in ("term", "elapsed") if not found[name] and name not in options.columns]
    if duration and len(lacking) == 1:
        layout = layout.with_columns(f"Column 'duration' is read as the field {lacking[0]}.", **{lacking[0]: duration})
    ages = [k for k in found["age"] if plain(layout.headers[k]) not in ("age", "alter")]
    if len(found["age"]) > 1 and len(ages) == 1:
        layout = layout.with_columns(age=ages)
    return layout


def locate_policies(document: Document, options: Options) -> Layout:
    layouts = [layout_of(document.sheet(name), COLUMNS, options) for name in document.chosen(options.sheet)]
    layouts = [each for each in layouts if sum(map(bool, each.candidates.values())) > 3] or layouts
    return _with_loose_names(best_layout(document, layouts, options), options)


def check_columns(layout: Layout, options: Options) -> None:
    """Name everything that the list lacks at once, and ask about a column that may be its own guaranteed rate."""
    found = {name for name, indices in layout.candidates.items() if indices}
    found |= {"elapsed"} if {"term", "remaining_term"} <= found or {"age", "current_age"} <= found else set()
    lacking = [what for what, names in _EITHER.items() if not found & set(names)]
    if lacking := lacking + [f"{column.label.lower()} ({column.name})" for column in layout.missing]:
        has = listed((header[:40] for header in layout.headers if header), 30) or "none"
        raise refuse(layout.sheet.source, f"lacks a column for {'; '.join(lacking)}. Its headers are {has}")
    layout.check()
    unused = [k for k in layout.filled() if k not in layout.mapping.values()]
    rates = [k for k in unused if _OWN_RATE.search(plain(layout.headers[k]))]
    if rates and not RATE_NAMES.keys() & (found | options.columns.keys()):
        choices = {letter(k): layout.label(k) for k in rates} | {"": "none: use the tariffs' rates"}
        message = "may be the policies' own guaranteed rate; which column holds that?"
        raise Question(layout.place(rates[0], layout.header_row), message, "columns.pricing_rate", choices)
