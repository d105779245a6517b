"""Mortality tables as they come: from statistics offices, in long format, and with a sheet for each sex."""

import re

import pytest

from alm_engine import InputError, load_model
from alm_engine.inputs.mortality import Mortality
from tests.uploads import workbook

SHEETS = workbook(
    Frauen=[["Alter", "qx"], [40, 0.001], [41, 0.002]], Männer=[["Alter", "qx"], [40, 0.002], [41, 0.003]]
)
OFFICE = (
    "Tabelle: 0\nTafel;;\n;männlich;;;weiblich;;\n;Sterbewahrscheinlichkeit [q(x)];;Überlebende [l(x)];[q(x)];;[l(x)]\n"
    "2022/24;;;;;;\n40 Jahre;0,002;e;98000;0,001;e;99000\n41 Jahre und mehr;0,003;e;97804;0,002;e;98901\n"
)


@pytest.mark.parametrize(
    "content",
    [
        "Alter,qx2001,qy2001,trendM,trendF\n40,0.002,0.001,0.03,0.028\n41,0.003,0.002,0.03,0.028",
        "age,male,female,source\n40,0.002,0.001,own; smoothed\n41,0.003,0.002,own; smoothed",
        "age,sex,qx\n40,m,0.002\n40,f,0.001\n41,m,0.003\n41+,f,0.002\n40,total,0.5",
        "Alter;Merkmal;q\n40;weiblich;0,001\n41;weiblich;0,002\n40;männlich;0,002\n41;männlich;0,003",
        "time;a_label;b_label;value;value_label\n"
        + "".join(
            f"2024;{sex};{age} Jahre;{q};Sterbewahrscheinlichkeit\n2024;{sex};{age} Jahre;99000;Überlebende\n"
            for sex, age, q in (
                ("männlich", 40, 0.002),
                ("männlich", 41, 0.003),
                ("weiblich", 40, 0.001),
                ("weiblich", 41, 0.002),
            )
        ),
        OFFICE + "______\nStand: 01.01.2025",
        SHEETS,
    ],
    ids=range(7),
)
def test_the_same_table_in_other_forms(load, content):
    table = load("mortality", content).mortality.table
    assert (table.first_age, table.male, table.female) == (40, [0.002, 0.003], [0.001, 0.002])


def test_the_mens_sheet_or_title_leaves_the_women_as_they_are(load):
    titled = (
        "Land, Life tables (period 1x1), Males\n\n Year Age mx qx lx\n 2020 40 0.09 0.002 9\n 2020 41+ 0.09 0.003 8"
    )
    for table in (load("mortality", SHEETS, sheet="Männer").mortality.table, load("mortality", titled).mortality.table):
        assert (table.male, table.female[0]) == ([0.002, 0.003], Mortality().rates("female")[40])


def test_one_of_several_periods_is_chosen(load):
    content = OFFICE + "2021/23;;;;;;\n40 Jahre;0,005;e;98000;0,004;e;99000\n"
    with pytest.raises(InputError, match=re.escape("Set mortality.table.date to 2022/24 | 2021/23")):
        load("mortality", content)
    assert load("mortality", content, date="2021/23").mortality.table.female == [0.004]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Trendfunktion\nAlter;Männer;Frauen\n40;0,03;0,028", "holds trends, and lacks a column of death rates"),
        (OFFICE.replace("40 Jahre", "vierzig"), "row 6, column A: 'vierzig' is not a number"),
        ("age,male\n" + "".join(f"{age},{1 / age:.4f}\n" for age in range(40, 99)), "looks like a trend"),
        ("age,px\n40,0.99", "lacks a column of death rates"),
        ("age,sex,qx\n40,1,0.002\n40,2,0.001", "Set mortality.table.values.sex.1 to male | female"),
    ],
)
def test_what_is_no_death_rate_is_named(load, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load("mortality", content)


def test_codes_for_the_sex_can_be_mapped(load):
    table = load(
        "mortality", "age,sex,qx\n40,1,0.002\n40,2,0.001", **{"values.sex.1": "male", "values.sex.2": "female"}
    )
    assert (table.mortality.table.male, table.mortality.table.female) == ([0.002], [0.001])


def read(path, **options):
    return load_model("sample-2025", {"mortality.table": {"path": path, **options}}).mortality.table


@pytest.mark.parametrize(
    "name", ["trend_as_rates.csv", "sheet_per_sex.xlsx", "semicolon_in_note.csv", "statistics_office.csv"]
)
def test_the_cases(shared, name):
    table = read(shared / "cases" / name)
    assert (table.first_age, table.male[0], table.female[0]) == (40, 0.001, 0.0005)


def test_the_cases_of_an_open_age_and_of_like_labels(shared):
    table = read(shared / "cases" / "open_age.txt", columns={"male": "qx"})
    assert (table.first_age, table.male) == (108, [0.5, 0.55, 1])
    with pytest.raises(InputError, match=r"B: Selektion / 1\. Ordnung / Männer \| D: Aggregat"):
        read(shared / "cases" / "same_labels.csv")
    assert read(shared / "cases" / "same_labels.csv", columns={"male": "D"}).female[0] == 0.0005


@pytest.mark.parametrize(
    ("name", "male", "rates"),
    [
        ("user-files/destatis_12621-0001_2022-2024.csv", None, (0.00338118, 0.00299336)),
        ("tables/Germany_Endowments_DAV1994T.csv", "F", (0.011687, 0.009003)),
        ("tables/Austria_Census_Unisex.csv", "2020/22", (0.00277042345070, 0.00277042345070)),
    ],
)
def test_published_tables(shared, name, male, rates):
    table = read(shared / "data" / name, columns={"male": male} if male else {})
    assert (table.male[0], table.female[0]) == pytest.approx(rates)
