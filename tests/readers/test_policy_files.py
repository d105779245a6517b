"""Policy lists: their columns, their tariffs, what is refused, and grouping."""

import re

import numpy as np
import pytest

from alm_engine import InputError, load_model, run
from alm_engine.inputs.model import parse_model
from alm_engine.participating.opening import opening_company
from alm_engine.readers.kinds import KINDS, updated
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.options import Options, Question
from tests.uploads import policy_list

TARIFFS = [
    {"name": "Old", "first_year": 1980, "last_year": 2009, "pricing_rate": 0.03, "alpha": 0.04, "beta": 0.03},
    {"name": "New", "first_year": 2010, "pricing_rate": 0.01, "alpha": 0.025, "alpha_gamma": 0.002, "beta": 0.03},
    {"name": "Saver", "product": "savings", "pricing_rate": 0.01, "alpha": 0.03, "beta": 0.03},
]
BASE = {"age": 30, "sex": "f", "term": 25, "elapsed": 10, "sum_insured": 50000}


@pytest.fixture(scope="module")
def read():
    changes = {"tariffs": TARIFFS, "portfolio.points": [], "new_business": None, "assets.basis": "generated"}
    data = load_model("sample-2025").model_dump()
    data = parse_model(updated(data, changes | {"own_funds.going_concern_reserve": False})).model_dump()

    def reading_and_model(text, **options):
        reading = KINDS["portfolio"].read(Document(text.encode(), "list.csv"), Options(**options), data)
        return reading, parse_model(updated(data, reading.values))

    return reading_and_model


def row(**changes):
    cells = {name: value for name, value in (BASE | changes).items() if value is not None}
    return ",".join(cells) + "\n" + ",".join(map(str, cells.values()))


@pytest.mark.parametrize(
    ("changes", "options", "expected"),
    [
        ({}, {}, {"policies": 1, "sex": "female", "premium": None, "premium_term": None, "tariff": None}),
        ({"elapsed": None, "Beginn": "01.07.2016"}, {}, {"elapsed": 10}),
        ({"elapsed": None, "duration": 7}, {}, {"elapsed": 7}),
        ({"term": None, "duration": 20}, {}, {"term": 20}),
        ({"term": None, "Restlaufzeit": 5}, {}, {"term": 15}),
        ({"age": None, "attained age": 45}, {}, {"age": 35}),
        ({"age": None, "Geburtsdatum": "3.4.1980"}, {}, {"age": 36}),
        ({"elapsed": 16, "start": 2009}, {}, {"tariff": "Old"}),
        ({"premium": 0}, {}, {"premium": 0, "premium_term": 0}),
        ({"premium": 900, "Status": "beitragsfrei"}, {}, {"premium": 0, "premium_term": 0}),
        ({"Einmalbeitrag": 40000}, {}, {"premium": 40000, "premium_term": 1}),
        ({"premium": 40000, "Zahlweise": "einmalig"}, {}, {"premium": 40000, "premium_term": 1}),
        ({"premium": 40000, "Beitragsart": "einmalig"}, {}, {"premium": 40000, "premium_term": 1}),
        ({"Beitrag p.a.": 1800, "Zahlweise": "monatlich"}, {}, {"premium": 1800}),
        ({"Geburtsjahr": 1985}, {}, {"age": 30}),
        ({"Monatsbeitrag": 150}, {}, {"premium": 1800}),
        ({"Jahresbeitrag": 1800, "Zahlweise": "monatlich"}, {}, {"premium": 1800}),
        ({"premium": 450, "frequency": 4}, {"premiums": "instalment"}, {"premium": 1800}),
        ({"count": 10, "premium": 2000}, {"amounts": "total"}, {"policies": 10, "sum_insured": 5000, "premium": 200}),
        ({"Rechnungszins": 0.03}, {}, {"tariff": "Old"}),
        ({"tariff": "saver", "product": "savings"}, {}, {"tariff": "Saver"}),
        ({"product": "KLV", "death_ratio": 1.0, "rider": "no", "death benefit": 50000}, {}, {"term": 25}),
    ],
)
def test_a_policy_is_read_from_its_own_columns(read, changes, options, expected):
    (point,) = read(row(**changes), **options)[1].portfolio.points
    assert {name: getattr(point, name) for name in expected} == expected


@pytest.mark.parametrize(
    ("changes", "option"),
    [
        ({"premium": 150, "frequency": "monthly"}, "premiums"),
        ({"policies": 500, "sum_insured": 25_000_000}, "amounts"),
        ({"rechnungszins": 0.0175}, "guarantees"),
        ({"tariff": "New", "guaranteed_rate": 0.03}, "guarantees"),
        ({"gar_zins": 0.03}, "headers.garzins"),
    ],
)
def test_a_doubtful_list_gets_a_question(read, changes, option):
    with pytest.raises(Question) as asked:
        read(row(**changes))
    assert asked.value.option == option


def test_a_rate_that_no_tariff_has_gets_its_own_tariff_on_request(read):
    reading, model = read(row(Garantiezins="1.75%"), guarantees="add")
    tariff = model.tariff_of(model.portfolio.points[0], 2016)
    assert (tariff.pricing_rate, tariff.guaranteed, tariff.reserving, tariff.alpha) == (0.0175, 0.0175, 0.0175, 0.025)
    assert "Tariffs added for the file's rates: New at 1.75%." in reading.notes


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"product": "Annuity"}, "row 2, column F 'product': is annuity, and the model has no tariff of that"),
        ({"contract type": "unit-linked"}, "could change the valuation; it holds 'unit-linked'"),
        ({"product": "savings", "tariff": "New"}, "is savings, but its tariff 'New' is endowment"),
        ({"fund_value": 5}, "is unit-linked, and the model has no tariff"),
        ({"death_ratio": 0.6}, "a death benefit other than the sum insured"),
        ({"Todesfallsumme": 100000}, "a death benefit other than the sum insured"),
        ({"tariff": "X"}, "'X' is not one of the model's tariffs (Old, New, Saver)"),
        ({"term": 60, "elapsed": 50}, "none of the model's is sold in 1976"),
        ({"elapsed": 25}, "has nothing but contracts that have matured by the end of 2025 (row 2)"),
        ({"premium_term": 26}, "must not exceed the term of 25 years"),
        ({"age": 99}, "must end by age 121"),
        ({"age": 40, "Geburtsjahr": 1985}, "'age': gives an entry age of 40, and the year of birth one of 31"),
        ({"age": 30.5}, "'30.5' is not a whole number"),
        ({"sex": "x"}, "'x' is not one of male, female"),
        ({"policies": 0}, "has no policies"),
        ({"sex": None, "elapsed": None}, "lacks a column for elapsed years (elapsed) or the start (start); sex"),
    ],
)
def test_what_cannot_be_valued_is_refused_by_name(read, changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(row(**changes))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("lifelib_KLV_model_point_table.csv", "row 15, column L 'death_ratio'"),
        ("lifelib_solvency2_input.xlsx", "sheet 'PolicyData', row 108, column C 'Product': 'WL' is not one of"),
        ("pyliferisk_colective.csv", "lacks a column for elapsed years (elapsed) or the start (start); sex"),
    ],
)
def test_other_projects_lists_get_a_message(shared, name, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_model("sample-2025", {"portfolio.file": shared / "data" / "user-files" / name})


def test_lifelibs_plain_endowments_are_valued_at_their_own_rates(shared, read):
    lines = (shared / "data" / "user-files" / "lifelib_KLV_model_point_table.csv").read_text().splitlines()
    reading, model = read("\n".join([*lines[:8], lines[10]]), guarantees="add")
    policies = opening_company(model).policies
    assert [policy.tariff.guaranteed for policy in policies] == [0.01] * 7 + [0.0175]
    assert (policies[-1].contract.bonus_reserve, policies[1].contract.premium_term) == (6000, 1)
    assert any(note.startswith("Columns not used: point_id, policy_id, smoker") for note in reading.notes)


@pytest.fixture(scope="module")
def mixed():
    """With savings contracts, policies not yet begun, and premiums left to the tariff."""
    frame = policy_list(1500).assign(policies=100, tariff=np.where(np.arange(1500) % 9 == 0, "Saver", ""))
    frame.loc[::7, "annual_premium"] = np.nan
    frame.loc[::50, "elapsed"] = 0
    return frame.to_csv(index=False)


def engine_totals(model):
    """By tariff and premium status, from the opening balance sheet."""
    company, totals = opening_company(model), {}
    for policy, today in zip(company.policies, company.policy_years[0], strict=True):
        point = policy.contract
        values = [1, point.sum_insured, today["premium"], point.bonus_reserve + point.terminal_bonus]
        key = policy.tariff.name, point.sex, bool(today["premium"]), point.premium_term == 1
        totals[key] = totals.get(key, 0) + point.policies * np.array([*values, today["reserve_start"]])
    return totals


def test_grouping_keeps_the_totals_and_reports_the_engines_reserves(read, mixed):
    (_, single), (reading, grouped) = read(mixed, points=2000), read(mixed)
    assert (len(single.portfolio.points), len(grouped.portfolio.points)) == (1500, 200)
    before, after = engine_totals(single), engine_totals(grouped)
    assert before.keys() == after.keys()
    for key in before:
        np.testing.assert_allclose(after[key][:4], before[key][:4], rtol=1e-10)
    shown = (
        reading.totals().set_index("item").loc[["policies", "sum_insured", "premiums", "bonus_accounts", "reserves"]]
    )
    np.testing.assert_allclose(shown["before"], sum(before.values()), rtol=1e-10)
    np.testing.assert_allclose(shown["after"], sum(after.values()), rtol=1e-10)
    np.testing.assert_allclose(reading.comparison["reserves_after"], reading.comparison["reserves_before"], rtol=0.003)


def test_grouping_keeps_the_best_estimate(read, mixed):
    quick = {"simulation.paths": 256}
    models = (parse_model(updated(read(mixed, points=points)[1].model_dump(), quick)) for points in (2000, 200))
    single, grouped = (run("balance-sheet", model).figures for model in models)
    for name in ("bel", "be_guaranteed"):
        assert grouped[name].value == pytest.approx(single[name].value, rel=0.005)


def test_equal_policies_become_one_exact_point(read):
    header, line = row().splitlines()
    (point,) = read("\n".join([header, *[line] * 300]))[1].portfolio.points
    assert (point.policies, point.age, point.term, point.elapsed, point.premium) == (300, 30, 25, 10, None)
