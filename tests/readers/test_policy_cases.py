"""Small invented files, each of a kind that was once misread or refused, with its right result."""

from pathlib import Path

import pytest

from alm_engine import InputError, load_model, run
from alm_engine.readers.model_files import load_for_policies, read_reference
from alm_engine.readers.references import Reference

CASES = Path(__file__).parent / "cases"
MIXED = {"tariffs.file": CASES / "mixed_tariffs.csv"}


def read(name, values=None, **answers):
    """The points, their totals and the notes."""
    data = load_for_policies("sample-2025", values or {}).model_dump()
    reading = read_reference("portfolio", Reference(CASES / f"{name}.csv", answers), data)
    return reading.values["portfolio.points"], reading.totals().set_index("item")["after"].round(), reading.notes


def test_the_mixed_book():
    points, totals, _ = read("mixed_book", MIXED)
    expected = {"policies": 6, "premiums": 5930, "annuities": 14950, "annuities_in_payment": 9000, "funds": 14200}
    assert totals[list(expected)].to_dict() == expected
    shapes = [(each["age"], each["term"], each["elapsed"], each["guarantee_years"]) for each in points]
    assert shapes == [
        (29, 30, 21, 0),
        (27, 40, 19, 10),
        (41, 25, 17, 5),
        (65, 0, 10, 15),
        (35, 25, 7, 0),
        (28, 37, 7, 0),
    ]


def test_what_was_left_out_is_said_with_every_result():
    model = load_model("sample-2025", MIXED | {"portfolio.file": CASES / "mixed_book.csv", "simulation.paths": 256})
    notes = run("balance-sheet", model).notes
    assert "mixed_book.csv: Columns not used: Vertrag." in notes
    assert "mixed_tariffs.csv: No tariff here fits the model's new business of 2026, so that is removed." in notes


def test_a_contract_is_placed_at_its_nearest_anniversary():
    points = read("start_month")[0]
    assert [(each["term"] - each["elapsed"], each["elapsed"]) for each in points] == [(1, 11), (2, 10), (12, 0)]


@pytest.mark.parametrize(
    ("name", "answers", "expected"),
    [
        ("paid_up_sum", {}, {"sum_insured": 18_000, "reserves": 14_253}),
        ("premium_term", {}, {"premiums": 14_400, "reserves": 299_294}),
        ("elapsed_months", {}, {"reserves": 3833}),
        ("elapsed_months", {"columns.elapsed": "duration_mth"}, {"reserves": 3833}),
        ("half_yearly_fraction", {"premiums": "instalment"}, {"premiums": 2700}),
        ("totals_row", {}, {"policies": 2, "sum_insured": 150_000}),
    ],
)
def test_the_right_totals(name, answers, expected):
    assert read(name, **answers)[1][list(expected)].to_dict() == expected


def test_term_cover_is_never_an_endowment():
    with pytest.raises(InputError, match=r"'Tarifbezeichnung': is not known.*headers.tarifbezeichnung to product"):
        read("term_cover")
    with pytest.raises(InputError, match="is term, and the model has no tariff of that product"):
        read("term_cover", **{"headers.Tarifbezeichnung": "product"})
    assert read("term_cover", MIXED, **{"headers.Tarifbezeichnung": "product"})[0][0]["tariff"] == "T2017"


def test_a_term_from_an_end_date():
    (point,) = read("end_date")[0]
    assert (point["term"], point["elapsed"], point["age"], point["premium"]) == (30, 21, 30, 1350)


def test_codes_are_asked_for_at_once_and_mapped_on_the_command_line(cli):
    command = ["read", "portfolio", str(CASES / "codes.csv")]
    answers = {"sex.1": "male", "sex.2": "female", "frequency.V": "quarterly", "status.AKT": "paying"}
    answers["status.lfd."] = "paying"
    asked = cli(*command)[2]
    assert all(f"Set portfolio.file.values.{key} to" in asked for key in answers)
    status, out, _ = cli(*command, *(f"--set=portfolio.file.values.{key}={value}" for key, value in answers.items()))
    assert (status, ["premiums", "4500", "4500"] in [line.split() for line in out.splitlines()]) == (0, True)


def test_codes_are_mapped_in_python():
    values = {
        "sex": {1: "male", 2: "female"},
        "frequency": {"V": "quarterly"},
        "status": {"akt": "paying", "lfd": "paying"},
    }
    points = load_model(
        "sample-2025", {"portfolio.file": {"path": CASES / "codes.csv", "values": values}}
    ).portfolio.points
    assert [(each.sex, each.premium) for each in points] == [("male", 2700), ("female", 1800)]


def test_a_list_without_a_sex_has_the_tariffs_mix():
    model = load_model("sample-2025", {"portfolio.file": CASES / "unisex.csv"})
    (point,) = model.portfolio.points
    assert (point.sex, model.tariff_of(point, 2018).male_share) == ("unisex", 0.6)


def test_tariffs_change_in_mid_year():
    first, second = load_for_policies("sample-2025", {"tariffs.file": CASES / "tariffs_mid_year.csv"}).tariffs
    assert (first.period, second.period) == (((1994, 7), (2000, 6)), ((2000, 7), (2003, 12)))
