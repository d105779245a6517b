"""Exports with several products: dates, ages, tariffs, amounts, unknown columns, and grouping."""

import re

import numpy as np
import pandas as pd
import pytest

from alm_dashboard.jobs.grouping import grouping_request, point_counts
from alm_engine import InputError, load_model
from alm_engine.inputs.model import parse_model
from alm_engine.participating.opening import opening_company
from alm_engine.readers.kinds import KINDS, updated
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.options import Question, options_from
from tests.exports import german_csv, policy_export, tariff_export

ENDOWMENT = {"Geschlecht": "M", "Geburtsdatum": "14.03.1975", "Beginn": "01.03.2005", "Laufzeit": 30, "VS": 50000}
DEFERRED = ENDOWMENT | {"Laufzeit": None, "VS": None, "Rentenbeginn": "01.03.2040", "Jahresrente": 3600}
LINKED = ENDOWMENT | {"Beginn": "01.03.2010", "Fondsguthaben": 9000, "Jahresbeitrag": 600}


def reading_of(kind, text, data, **answers):
    return KINDS[kind].read(Document(text.encode(), "list.csv"), options_from(answers, kind), data)


@pytest.fixture(scope="module")
def read():
    data = load_model("sample-2025").model_dump()
    data = updated(data, reading_of("tariffs", tariff_export(), data).values)

    def reading_and_model(*rows, **answers):
        frame = (
            rows[0] if isinstance(rows[0], pd.DataFrame) else pd.DataFrame(rows, dtype=object).dropna(axis=1, how="all")
        )
        reading = reading_of("portfolio", german_csv(frame), data, **answers)
        return reading, parse_model(updated(data, reading.values))

    return reading_and_model


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (ENDOWMENT, {"age": 30, "term": 30, "elapsed": 21, "tariff": "K2004"}),
        (ENDOWMENT | {"Beginn": "01.08.2005"}, {"elapsed": 20}),
        (ENDOWMENT | {"Beginn": 2005, "Beginnmonat": 11}, {"elapsed": 20}),
        (ENDOWMENT | {"Beginn": "01.06.2000"}, {"tariff": "K1994"}),
        (ENDOWMENT | {"Beginn": "01.07.2000"}, {"tariff": "K2000"}),
        (ENDOWMENT | {"Beginn": "01.03.1996"}, {"term": 30, "elapsed": 29}),
        *((ENDOWMENT | {"Laufzeit": None, "maturity": end}, {"term": 30}) for end in ("28.02.2035", 2035, 60)),
        (ENDOWMENT | {"Laufzeit": None, "Endalter": 65}, {"term": 35}),
        (ENDOWMENT | {"Laufzeit": None, "Laufzeit in Monaten": 360}, {"term": 30}),
        (ENDOWMENT | {"Beginn": None, "Ablauf": "01.10.2035"}, {"age": 30, "elapsed": 20}),
        (ENDOWMENT | {"Geburtsdatum": None, "Endalter": 65}, {"age": 35}),
        (ENDOWMENT | {"Beginn": None, "Eintrittsalter": 30, "Geburtsdatum": None, "elapsed": "20,8"}, {"elapsed": 21}),
        *((ENDOWMENT | {"Beitragsende": end}, {"premium_term": 25}) for end in ("01.03.2030", 2030, 55)),
        (ENDOWMENT | {"Beginn": "01.01.2016", "Geschlecht": ""}, {"sex": "unisex"}),
        (ENDOWMENT | {"Jahresrente": "0,00", "Fondsguthaben": 0, "Garantiezeit": 0}, {"annuity": None, "fund": None}),
        (ENDOWMENT | {"Beitragsfreie Summe": 30000}, {"sum_insured": 50000}),
        (ENDOWMENT | {"Beginn": "01.03.2009", "Produkt": "Risiko-LV mit BUZ"}, {"tariff": "T2007"}),
        (DEFERRED, {"tariff": "R2004", "term": 35, "annuity": 3600, "monthly": False}),
        (DEFERRED | {"Rentenbeginn": 67}, {"term": 37}),
        (DEFERRED | {"Rentenbeginn": None, "Ablauf": "01.03.2040"}, {"term": 35}),
        (DEFERRED | {"Ablauf": "31.12.9999", "VS": 70000}, {"term": 35, "sum_insured": None}),
        (DEFERRED | {"Rentenbeginn": "01.03.2026"}, {"term": 21, "elapsed": 20}),
        (DEFERRED | {"Rentenbeginn": "01.12.2025", "Jahresbeitrag": 900}, {"term": 21, "elapsed": 21, "premium": 0}),
        (DEFERRED | {"Jahresrente": None, "Monatsrente": 300}, {"annuity": 3600, "monthly": True}),
        (DEFERRED | {"Rentenzahlweise": "1/12"}, {"annuity": 3600, "monthly": True}),
        (DEFERRED | {"Beginn": None, "Rentenbeginn": "01.02.2020"}, {"age": 45, "term": 0, "elapsed": 6}),
        (DEFERRED | {"Rentenbeginn": None, "Produkt": "Sofortrente"}, {"term": 0, "elapsed": 21}),
        (DEFERRED | {"Rentenbeginn": None, "Laufzeit": 99, "Status": "Rentenbezug"}, {"term": 0, "elapsed": 21}),
        (DEFERRED | {"Rentenbeginn": None, "Laufzeit": 90, "Aufschubzeit": 35}, {"term": 35}),
        (ENDOWMENT | {"Prämienzahldauer": 12}, {"premium_term": 12}),
        (
            ENDOWMENT | {"beitragsfrei": "01.03.2015", "beitragsfreie VS": 9000},
            {"premium_term": 10, "sum_insured": 9000},
        ),
        (LINKED, {"tariff": "F2007", "fund": 9000}),
        (LINKED | {"VS": 0, "Überschussguthaben": 100}, {"sum_insured": None, "fund": 9100}),
        (LINKED | {"Laufzeit": None, "Rentenbeginn": "01.03.2042", "Produkt": "Fondsrente"}, {"term": 32}),
    ],
)
def test_a_policy_is_read_from_its_own_columns(read, row, expected):
    model = read(row)[1]
    (point,) = model.portfolio.points
    fields = point.model_dump() | {"tariff": model.tariff_of(point, 2026 - point.elapsed).name}
    assert {name: fields[name] for name in expected} == expected


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (DEFERRED | {"Jahresrente": "", "VS": 0}, "row 2, column F 'Jahresrente': has no amount, and an annuity needs"),
        (DEFERRED | {"Rentenbeginn": "01.02.2005"}, "'Rentenbeginn': the annuity would start before the contract"),
        (DEFERRED | {"Status": "Rentenbezug"}, "lies after 2026, but the annuity is said to be in payment"),
        (DEFERRED | {"Tarif": "K2004"}, "'Jahresrente': is an annuity, but the policy is endowment"),
        (DEFERRED | {"Rentenbeginn": "31.02.2040"}, "'31.02.2040' is not a year or a date"),
        (DEFERRED | {"Witwenrente": 2000}, "stands for a survivor's annuity"),
        (ENDOWMENT | {"Ablauf": "01.03.2040"}, "'Ablauf': does not fit the start and the term"),
        (ENDOWMENT | {"Geschlecht": None}, "lacks a column for sex (sex), by which tariff 'K2004' is priced"),
        (ENDOWMENT | {"Produkt": "Berufsunfähigkeitsrente"}, "'Berufsunfähigkeitsrente' is not one of endowment"),
        (ENDOWMENT | {"Währung": "CHF"}, "'CHF' stands for a currency other than the euro"),
        (ENDOWMENT | {"VS": 0}, "has no sum insured, which this endowment policy needs"),
        (LINKED | {"Fondsguthaben": None, "Tarif": "F2007"}, "has no fund, and a unit-linked policy needs one"),
    ],
)
def test_bad_input_is_named_at_its_row(read, row, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(row)


@pytest.mark.parametrize(
    ("header", "cells", "field"),
    [
        ("Zustand", ["aktiv", "storniert"], "status"),
        ("Kz", ["", "bfr."], "status"),
        ("Storno_KZ", [0, 1], "ended"),
        ("Sparte", ["Kapital", "Risiko"], "product"),
        ("Whg", ["EUR", "USD"], "currency"),
        ("ZW", ["jährlich", "einmalig"], "frequency"),
        ("Zahlbeitrag", ["1.200,50", "800,00"], "premium"),
        ("ÜGH", ["1.200,50", "800,00"], "bonus_reserve"),
        ("BZD", [30, 12], "premium_term"),
        ("m", [30, 12], "premium_term"),
        ("Ende der Beitragszahlung", ["01.03.2035", "01.03.2030"], "premium_end"),
        ("Datum 2", ["", "01.03.2020"], "exit"),
        ("Vertrag aktiv", ["J", "N"], "in_force"),
        ("Vertragszustand", ["A", "R"], "status"),
        ("Anz.", [3, 1], "policies"),
        ("n", [120, 45], "policies"),
        ("RZ", ["2,75", "2,25"], "pricing_rate"),
        ("Satz", ["2,75 %", "2,25 %"], "pricing_rate"),
        ("TG", ["K2004", "K2000"], "tariff"),
        ("VS aktuell", [50000, 20000], "sum_insured"),
    ],
)
def test_an_unknown_column_that_could_count_gets_a_question(read, header, cells, field):
    with pytest.raises(Question) as asked:
        read(*(ENDOWMENT | {"Geburtsdatum": 1975, header: cell} for cell in cells))
    assert field in asked.value.choices


def test_columns_that_cannot_count_get_none(read):
    first = {"Vertragsnummer": 4711, "Name": "Rentenberger", "PLZ": 80331, "Vermittler": 310, "Raucher": "J"}
    first |= {"Rückkaufswert": "31.000,50", "Beitragssumme": 45000, "Stichtag": "31.12.2025", "Zahlungsart": "SEPA"}
    first |= {"Whg": "EUR", "Zustand": "aktiv", "Sparte": "Kapitalversicherung", "Risikoklasse": 2, "Bemerkung": ""}
    first |= {"Bundesland": "Bayern", "Dynamik": "nein", "Bearbeitet am": "12.11.2024", "Alter am Ende": 60}
    second = first | {"Vertragsnummer": 815, "Name": "Huber", "PLZ": 1067, "Bemerkung": "Summe geprüft"}
    reading, model = read(ENDOWMENT | first, ENDOWMENT | second)
    assert len(model.portfolio.points) == 2
    assert f"Columns not used: {', '.join(first)}." in reading.notes


def test_an_annuity_without_its_period_gets_a_question(read):
    row = DEFERRED | {"Jahresrente": None, "Rente": 300}
    with pytest.raises(Question, match="does not say for how long"):
        read(row)
    assert read(row, annuities="monthly")[1].portfolio.points[0].annuity == 3600


def test_one_column_may_hold_sums_and_annuities(read):
    rows = ENDOWMENT | {"Produkt": "KLV"}, ENDOWMENT | {"Produkt": "Rente", "VS": 3600}
    model = read(*rows, columns={"sum_insured": "VS", "annuity": "VS"})[1]
    assert [(each.sum_insured, each.annuity) for each in model.portfolio.points] == [(50000, None), (None, 3600)]


def test_questions_of_every_kind_come_together(read):
    with pytest.raises(Question) as asked:
        read(
            ENDOWMENT
            | {"Geschlecht": 1, "Beitrag": 100, "Zahlweise": "V", "Dynamik": "5 %", "Tarif": "K04", "Whg": "USD"}
        )
    options = {"values.sex.1", "values.frequency.V", "premiums", "headers.dynamik", "values.tariff.K04", "headers.whg"}
    assert {each.option for each in asked.value.open} == options


def test_ended_contracts_and_other_products_are_left_out_with_a_remark(read):
    live = ENDOWMENT | {"Status": "aktiv", "Produkt": "KLV", "Stornodatum": ""}
    gone = [{"Status": "gekündigt", "VS": 0}, {"Stornodatum": "01.05.2024"}, {"Laufzeit": 20}, {"Produkt": "SBU"}]
    model = read(live, *(live | each for each in gone), **{"values.product.SBU": "left out"})[1]
    assert len(model.portfolio.points) == 1
    assert [each.text for each in model.portfolio.remarks] == [
        "list.csv: Left out as contracts that have ended: 2 policies in rows 3, 4.",
        "list.csv: Left out as products that the engine does not value: 1 policy in row 6.",
        "list.csv: Left out as contracts that have matured by the end of 2025: 1 policy in row 5.",
    ]


def test_the_files_reserves_are_kept_beside_the_tariffs(read):
    rows = [ENDOWMENT | {"Vertrag": "A-1"}, DEFERRED | {"Vertrag": "A-2"}, ENDOWMENT | {"Vertrag": "A-3"}]
    ours = opening_company(read(*rows)[1])
    endowment, annuity = (ours.policy_years[0]["reserve_start"][k] for k in (0, 1))
    stated = [round(endowment), round(annuity) + 5000, ""]
    kept = read(*(row | {"reserve": cell} for row, cell in zip(rows, stated, strict=True)))[1].portfolio.reconciliation
    assert [(each.tariff, each.policies, each.file_reserve) for each in kept.tariffs] == [
        ("K2004", 1, stated[0]),
        ("R2004", 1, stated[1]),
    ]
    assert [each.model_reserve for each in kept.tariffs] == pytest.approx([endowment, annuity])
    assert [(each.row, each.policy) for each in kept.largest] == [(3, "A-2"), (2, "A-1")]


def test_an_evenly_sold_book_has_the_reserves_of_its_true_durations(read):
    """Against reserves between the anniversaries, by straight lines. Without the month they are 4% too high."""
    months = [
        ENDOWMENT | {"Beginn": f"01.{month:02}.{year}", "Geburtsdatum": year - 30}
        for year in range(1996, 2026)
        for month in range(1, 13)
    ]
    same = {"Tarif": "K2004"}
    placed = read(*(row | same for row in months), points=400)[0].totals().set_index("item")["before"]["reserves"]
    whole = read(*({"sex": "m", "age": 30, "term": 30, "elapsed": k, "VS": 50000} | same for k in range(30)))[1]
    by_year = [*opening_company(whole).policy_years[0]["reserve_start"], 50000]
    assert placed == pytest.approx(np.interp(np.arange(1, 361) / 12, range(31), by_year).sum(), rel=0.005)


def engine_totals(model):
    company = opening_company(model)
    rows = [
        {"tariff": policy.tariff.name, "premiums": policy.contract.policies * today["premium"]}
        | {"reserves": policy.contract.policies * today["reserve_start"] * (policy.product != "unit-linked")}
        for k, (policy, today) in enumerate(zip(company.policies, company.policy_years[0], strict=True))
        if company.owners[k] == k
    ]
    return pd.DataFrame(rows).groupby("tariff").sum()


def test_grouping_holds_a_mixed_books_totals_reserves_and_run_off(read):
    frame = policy_export(800).assign(Rentenzahlweise=np.where(np.arange(800) % 3, "monatlich", "jährlich"))
    (_, single), (reading, grouped) = read(frame, points=2000), read(frame)
    assert (len(single.portfolio.points), len(grouped.portfolio.points)) == (800, 300)
    shown = reading.comparison.set_index("tariff").sort_index()
    for side, model in (("before", single), ("after", grouped)):
        np.testing.assert_allclose(
            shown[[f"premiums_{side}", f"reserves_{side}"]], engine_totals(model), rtol=1e-7, atol=1e-3
        )
    for name in ("policies", "sum_insured", "premiums", "bonus_accounts", "annuities", "annuities_in_payment", "funds"):
        np.testing.assert_allclose(shown[f"{name}_after"], shown[f"{name}_before"], rtol=1e-10)
    assert shown["reserves_after"].sum() == pytest.approx(shown["reserves_before"].sum(), rel=0.001)
    flows = reading.run_off
    assert flows["premiums_before"][0] == pytest.approx(shown["premiums_before"].sum())
    for name in ("benefits", "premiums"):
        before, after = flows[f"{name}_before"], flows[f"{name}_after"]
        assert (after - before).abs().sum() < 0.05 * before.sum()


def test_the_error_of_grouping_is_measured_between_two_valid_models(read):
    rows = [ENDOWMENT | {"Laufzeit": term} for term in range(25, 35)]
    reading, model = read(*rows, points=2)
    request = grouping_request(model.model_dump(), reading.values, lambda points: read(*rows, points=points)[0])
    assert point_counts(request) == (2, 8)
    assert [parse_model(each).simulation.paths for each in (request.model, request.options["base"])] == [256, 256]


def test_the_run_off_of_an_annuity_is_its_survivors_payments(read):
    row = DEFERRED | {"Geburtsdatum": 1950, "Rentenbeginn": "01.03.2015"}
    reading, model = read(row, row, points=1)
    alive = np.cumprod([1, *(1 - opening_company(model).policy_years["death_rate"][:9, 0])])
    np.testing.assert_allclose(reading.run_off["benefits_before"][:10], 2 * 3600 * alive)


def test_a_tariff_file_gives_every_input_of_the_products():
    text = (
        "Tarif;Produkt;Zins;alpha;beta;Todesfallleistung;Kapitalwahlrecht;Rentenfaktor;gamma Rente;TER;kickback\n"
        "R;Rente;1 %;2,5 %;3 %;Deckungskapital;30 %;26,5;1,5 %;0 %;0 %\n"
        "F;Fondspolice;0 %;2,5 %;3 %;;0 %;0;0 %;1,2 %;0,4 %\n"
    )
    annuity, linked = reading_of("tariffs", text, load_model("sample-2025").model_dump()).values["tariffs"]
    expected = {"death_benefit": "account", "lump_sum": 0.3, "conversion": "better-factor", "gamma_annuity": 0.015}
    assert (expected | {"guaranteed_factor": 26.5}).items() <= annuity.items()
    assert (linked["product"], linked["fund_fee"], linked["kickback"]) == ("unit-linked", 0.012, 0.004)


@pytest.mark.parametrize(
    ("header", "cell", "field"), [("Verwaltungskosten", "2 ‰", "gamma"), ("Art", "Rente", "product")]
)
def test_an_unknown_column_of_a_tariff_file_gets_a_question(header, cell, field):
    with pytest.raises(Question) as asked:
        reading_of("tariffs", f"Tarif;Zins;alpha;beta;{header}\nA;1 %;2 %;3 %;{cell}", {"valuation_year": 2025})
    assert field in asked.value.choices
