"""The columns of a policy list."""

from dataclasses import replace
from typing import Any

from alm_engine.inputs.business import ModelPoint
from alm_engine.inputs.limits import MAX_AGE, MAX_AMOUNT, MAX_TERM
from alm_engine.inputs.tariffs import Tariff
from alm_engine.readers.policies import signs
from alm_engine.readers.policies.products import LEFT_OUT, NO, PRODUCT, YES, state_of
from alm_engine.readers.policies.tariffs import NAMES, OPEN_END, RATE_NAMES
from alm_engine.readers.tables import samples
from alm_engine.readers.tables.columns import Column, column_of, meanings, words

SEXES = {
    "male": "m, man, men, Mann, Herr, männlich, männl.",
    "female": "f, w, woman, women, Frau, weiblich, weibl.",
    "unisex": "u, d, divers, diverse",
}
_INSTALMENTS = {
    "annual": "1, 1/1, annually, yearly, jährlich, jährl., j",
    "half-yearly": "2, 1/2, semi-annual, semi-annually, halbjährlich, halbjährl., 1/2-jährlich, hj",
    "quarterly": "4, 1/4, vierteljährlich, vierteljährl., 1/4-jährlich, quartalsweise, vj",
    "monthly": "12, 1/12, monatlich, monatl., 1/12-jährlich, mtl, m",
}
_FREQUENCIES = _INSTALMENTS | {
    "single": "single premium, einmalig, Einmalbeitrag, Einmalzahlung, EB",
    "none": "0, paid-up, beitragsfrei",
}
_STATUSES = {
    "paying": "active, in force, premium paying, regular, deferred, aktiv, beitragspflichtig, laufend, "
    "laufender Beitrag, bpfl, in Kraft, Anwartschaft, aufgeschoben",
    "paid-up": "",
    "single premium": "single, Einmalbeitrag, einmalig, EB",
    "in payment": "",
    "ended": "",
}


def _amount(name: str, aliases: str, **changes: Any) -> Column:
    """A row may hold the total of its policies, so the limits for one policy are checked later."""
    if name in ModelPoint.model_fields:
        return column_of(ModelPoint, name, aliases, low=0, high=MAX_AMOUNT, **changes)
    return replace(Column(name, "number", words(aliases), low=0, high=MAX_AMOUNT), **changes)


def _years(name: str, aliases: str, high: int, **changes: Any) -> Column:
    return replace(Column(name, "whole", words(aliases), low=0, high=high, in_years=True), **changes)


def _end(name: str, aliases: str, **changes: Any) -> Column:
    """A date, a year or an age."""
    return replace(Column(name, "date", words(aliases), low=0, high=OPEN_END), **changes)


def _choice(name: str, aliases: str, choices: dict[str, str], **changes: Any) -> Column:
    return replace(Column(name, "text", words(aliases), choices=meanings(choices)), **changes)


COLUMNS = (
    column_of(
        ModelPoint,
        "policies",
        "count, policy count, number of policies, no of policies, n policies, num policies, contracts, weight, "
        "pols if init, pols if, Anzahl, Anzahl Verträge, Anzahl Policen, Verträge, Policen, Stück, Stückzahl",
        required=False,
        neutral=("1",),
        hints="multiplier, Multiplikator, Gewichtung, Menge",
        sign=signs.policy_counts,
    ),
    replace(PRODUCT, choices={**(PRODUCT.choices or {}), **meanings({LEFT_OUT: ""})}, sign=signs.products),
    column_of(ModelPoint, "tariff", NAMES),
    column_of(ModelPoint, "sex", "gender, Geschlecht", choices=meanings(SEXES), sign=signs.sexes),
    column_of(ModelPoint, "age", "issue age, age at entry, age at issue, Beginnalter, Alter", required=False),
    Column(
        "birth",
        "year",
        words("birth year, birth date, date of birth, year of birth, DOB, Geburtsjahr, Geburtsdatum, Geb.-Datum"),
        low=1850,
        high=2200,
    ),
    Column(
        "start",
        "date",
        words(
            "start year, start date, issue year, issue date, year of sale, inception, commencement, Beginn, "
            "Beginnjahr, Beginndatum, Versicherungsbeginn, Vertragsbeginn"
        ),
        low=1900,
        high=2200,
    ),
    column_of(
        ModelPoint,
        "term",
        "policy term, contract term, Laufzeit, Vertragslaufzeit, Dauer",
        required=False,
        high=MAX_AGE,
    ),
    _end(
        "maturity",
        "maturity date, maturity year, end date, expiry, expiry date, Ablauf, Ablaufdatum, Ablaufjahr, Ablauftermin, "
        "Versicherungsende, Versicherungsablauf, Vertragsende, Vertragsablauf, Ende",
    ),
    _amount(
        "sum_insured",
        "sum assured, face amount, capital, total sum insured, VS, Summe, Vers.-Summe, Versicherungssumme gesamt",
        sign=samples.amounts,
    ),
    _amount(
        "premium",
        "gross premium, yearly premium, premium pp, monthly premium, total premium, Beitrag, Prämie, Jahresprämie, "
        "Bruttobeitrag, Bruttojahresbeitrag, Monatsbeitrag, Monatsprämie, Beitrag monatlich, Beitrag jährlich",
        sign=samples.amounts,
    ),
    _amount(
        "annuity",
        "annual annuity, monthly annuity, guaranteed annuity, Rente, Monatsrente, Rente monatlich, mtl. Rente, "
        "garantierte Rente, garantierte Jahresrente, garantierte Monatsrente, Garantierente",
    ),
    column_of(
        ModelPoint,
        "elapsed",
        "elapsed time, elapsed years, elapsed term, years elapsed, years in force, duration init, duration in force, "
        "abgelaufen, abgelaufene Dauer, abgelaufene Jahre, abgelaufene Laufzeit, Bestandsdauer, verstrichene Dauer",
        required=False,
        kind="number",
    ),
    _years("remaining_term", "outstanding term, Restlaufzeit", MAX_TERM, kind="number"),
    _years("current_age", "attained age, erreichtes Alter, aktuelles Alter", MAX_AGE),
    _years("end_age", "maturity age, age at maturity, Endalter, Ablaufalter, Schlussalter, Alter bei Ablauf", MAX_AGE),
    Column("start_month", "whole", words("issue month, Beginnmonat"), low=1, high=12),
    _end(
        "first_annuity",
        "annuity start, annuity start date, retirement date, retirement age, vesting date, Rentenbeginn, "
        "Rentenbeginnalter, Renteneintrittsalter, Rentenalter, Rentenzahlungsbeginn",
    ),
    _years("deferment", "deferral period, Aufschubzeit, Aufschubdauer", MAX_TERM),
    column_of(ModelPoint, "guarantee_years", "guaranteed period, certain period, Garantiezeit, RGZ"),
    _choice(
        "annuity_frequency", "Rentenzahlweise, Rentenzahlungsweise, Zahlweise Rente", _INSTALMENTS, neutral=("annual",)
    ),
    _amount("fund", "fund value, unit fund, Fondswert, Fondsvermögen, Anteilguthaben"),
    column_of(
        ModelPoint,
        "premium_term",
        "prem term, premium years, payment term, Beitragsdauer, Zahlungsdauer",
        sign=signs.premium_terms,
    ),
    _end(
        "premium_end",
        "premium end date, Beitragsende, Beitragszahlungsende, Ablauf Beitragszahlung, Beitragsendalter, "
        "paid-up date, beitragsfrei seit, beitragsfrei ab",
        sign=signs.premium_ends,
    ),
    _choice(
        "frequency",
        "prem freq, payment frequency, Zahlweise, Zahlungsweise, Beitragszahlweise",
        _FREQUENCIES,
        title="Premium frequency",
        neutral=("annual",),
        sign=signs.frequencies,
    ),
    _choice(
        "status",
        "premium status, Beitragsstatus, Beitragsart, Vertragsstatus",
        _STATUSES,
        classify=state_of,
        neutral=("paying",),
        hints="Zustand",
        sign=signs.in_state("paid-up", "in payment", "ended"),
    ),
    _choice(
        "paid_up",
        "is paid up, beitragsfrei",
        {"yes": f"{YES}, paid-up, beitragsfrei", "no": f"{NO}, beitragspflichtig, paying"},
        title="Paid-up",
        neutral=("no",),
        sign=signs.in_state("paid-up"),
    ),
    _choice(
        "ended",
        "cancelled, lapsed, Storno, storniert, Abgangsgrund",
        {"yes": YES, "no": f"{NO}, {_STATUSES['paying']}"},
        classify=lambda text: {"ended": "yes", "": ""}.get(state_of(text), "no"),
        neutral=("no",),
        sign=signs.in_state("ended"),
    ),
    _end(
        "exit",
        "exit date, lapse date, date of death, Stornodatum, Abgangsdatum, Kündigungsdatum, Todesdatum",
        sign=signs.events,
    ),
    _choice(
        "in_force",
        "active, is active, aktiv, in Kraft",
        {"yes": f"{YES}, aktiv", "no": NO},
        neutral=("yes",),
        sign=lambda _: False,
    ),
    _amount("single_premium", "Einmalbeitrag, Einmalprämie"),
    _amount(
        "paid_up_sum",
        "paid-up sum insured, reduced sum, beitragsfreie Summe, beitragsfreie Versicherungssumme, beitragsfreie VS",
        title="Paid-up sum",
        hints="reduziert, reduced, bfr",
        sign=samples.amounts,
    ),
    _amount("paid_up_annuity", "beitragsfreie Rente, beitragsfreie Jahresrente", title="Paid-up annuity"),
    _amount(
        "bonus_reserve",
        "bonus, bonus account, accumulated bonus, av sur pp init, Überschussguthaben, Gewinnguthaben, Bonusreserve",
        hints="Gewinn, Überschuss, surplus",
        sign=samples.amounts,
    ),
    _amount("terminal_bonus", "terminal bonus account, Schlussüberschuss, Schlussüberschussanteil, SÜAF"),
    _amount(
        "reserve",
        "actuarial reserve, mathematical reserve, statutory reserve, Deckungskapital, Deckungsrückstellung, DK",
        low=-MAX_AMOUNT,
        sign=samples.amounts,
    ),
    *(
        column_of(Tariff, name, aliases, required=False, usual=0.1, sign=signs.own_rates)
        for name, aliases in RATE_NAMES.items()
    ),
    _amount("death_benefit", "sum on death, Todesfallleistung, Todesfallsumme", hints="Tod, Todesfall, death"),
    _amount("maturity_benefit", "survival benefit, Erlebensfallleistung, Erlebensfallsumme"),
    Column("currency", "text", words("ccy, currency code, Währung, Währungscode"), sign=samples.foreign_currencies),
)
