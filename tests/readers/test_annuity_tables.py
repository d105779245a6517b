"""Annuity tables and their trends."""

import re

import numpy as np
import pytest

from alm_engine import InputError, load_model
from alm_engine.inputs.annuity_table import approximation
from alm_engine.readers.model_files import model_to_toml
from alm_engine.readers.templates import template


def table(header, *cells, last=120):
    return header + "".join(f"\n{age}," + ",".join(map(str, cells)) for age in range(60, last + 1))


def rates(model, sex, age, year):
    return [float(each[0]) for each in model.mortality.generation_rates(sex, np.array([age]), np.array([year]))]


def test_a_table_without_a_trend_is_valid(load, caplog):
    model = load("annuity-table", table("age,male,female", 0.02, 0.01))
    assert (rates(model, "male", 70, 2050), rates(model, "female", 70, 2050)) == ([0.02, 0.02], [0.01, 0.01])
    assert "Without a trend" in caplog.text


@pytest.mark.parametrize(
    "header",
    [
        "Alter,qx2001,qy2001,trendM,trendF",
        "ALTER,QX2001,QY2001,TRENDM,TRENDF",
        "x,q(x) 2001,q(y) 2001,F(x),F(y)",
        "Basisjahr,2001\nAlter,Männer,Frauen,Trend Männer,Trend Frauen",
        "Tafel 2004 R mit Trend\n,Basistafel (2001),,Trend,\nAlter,Männer,Frauen,Männer,Frauen",
    ],
)
def test_trends_run_from_the_files_base_year(load, header):
    model = load("annuity-table", table(header, 0.02, 0.01, 0.03, 0.025))
    assert rates(model, "male", 70, 2011)[0] == pytest.approx(0.02 * np.exp(-0.3))
    assert rates(model, "female", 70, 2011)[0] == pytest.approx(0.01 * np.exp(-0.25))


def test_the_year_in_a_tables_name_is_not_its_base_year(load):
    content = table("DAV 2004 R\nage,male,male improvement", 0.02, 0.03)
    with pytest.raises(InputError, match=r"Set mortality\.annuity_table\.base_year to a year"):
        load("annuity-table", content)
    assert rates(load("annuity-table", content, base_year=2000), "male", 70, 2010)[0] == pytest.approx(0.02 * 0.97**10)


def test_one_trend_serves_both_sexes(load):
    model = load("annuity-table", table("age,male,female,trend", 0.02, 0.01, 0.03), base_year=2000)
    assert rates(model, "female", 70, 2010)[0] == pytest.approx(0.01 * np.exp(-0.3))


def test_the_template_is_the_built_in_table(load):
    read = load("annuity-table", template("annuity-table")).mortality.annuity_table.model_dump(exclude={"name"})
    for name, values in approximation().model_dump(exclude={"name"}).items():
        assert read[name] == pytest.approx(values, abs=1e-8), name


def test_a_model_file_names_base_rates_and_trends_apart(tmp_path):
    (tmp_path / "base.csv").write_text(table("age,qx (2000),qy (2000)", 0.02, 0.01))
    (tmp_path / "trend.csv").write_text(table("Alter,Männer,Frauen", 0.03, 0.01), encoding="utf-8")
    (tmp_path / "m.toml").write_text('[mortality]\nannuity_table = "base.csv"\nannuity_trend = "trend.csv"')
    assert rates(load_model(tmp_path / "m.toml"), "female", 70, 2010)[0] == pytest.approx(0.01 * np.exp(-0.1))


def test_a_file_for_each_sex_makes_one_table(load, tmp_path):
    (tmp_path / "men.toml").write_text(model_to_toml(load("annuity-table", table("age,male", 0.02))), encoding="utf-8")
    both = load("annuity-table", table("age,female", 0.01), tmp_path / "men.toml")
    assert (rates(both, "male", 70, 2030)[0], rates(both, "female", 70, 2030)[0]) == (0.02, 0.01)


def test_the_base_year_of_an_embedded_table_can_be_set(load, tmp_path):
    (tmp_path / "m.toml").write_text(model_to_toml(load("annuity-table", table("age,q", 0.02))), encoding="utf-8")
    changed = load_model(tmp_path / "m.toml", {"mortality.annuity_table.base_year": 2005})
    assert changed.mortality.annuity_table.base_year == 2005


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        ("annuity-table", table("age,male", 0.02, last=100), "row 42, column B 'male': ends too early, at age 100"),
        ("annuity-table", table("age,male,male trend", 0.02, -0.01), "is a mostly negative trend"),
        ("annuity-table", table("age,male second order", 0.02), "holds second-order rates"),
        ("annuity-trend", table("age,trend", 0.02), "needs base rates for men; load the annuity table first"),
        ("annuity-table", table("age,male,female,lambda", 0.02, 0.01, 0.03), "headers.lambda to male_trend"),
        ("annuity-trend", table("age,qx", 0.02), "lacks a column of trends"),
    ],
)
def test_a_bad_table_is_named(load, kind, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(kind, content)


def test_dav_2004_r_from_two_files_gives_the_published_rates(shared):
    base, trend = (shared / "data" / "tables" / f"Germany_Annuities_DAV2004R{end}.csv" for end in ("", "_Trends"))
    model = load_model("sample-2025", {"mortality.annuity_table": base, "mortality.annuity_trend": trend})
    assert rates(model, "male", 85, 2030) == pytest.approx([0.0459342559, 0.0684569595], abs=1e-10)


def test_one_answer_settles_all_columns_of_a_published_table(shared):
    def read(name, **columns):
        given = {"path": shared / "data" / "tables" / name, "columns": columns}
        return load_model("sample-2025", {"mortality.annuity_table": given}).mortality.annuity_table

    old = read("Germany_Annuities_DAV1994R.csv", male="B")
    assert (old.base_year, old.female[0], old.female_trend[0], old.closing_age("male")) == (
        2000,
        0.002509,
        0.050169,
        111,
    )
    austrian = read("Austria_Annuities_AVOe2005R.csv", male="qx2001")
    assert (austrian.base_year, austrian.female_trend[0], austrian.female_second[0]) == (2001, 0.05, 0.003196595)
    in_force = read("Germany_Annuities_DAV2004R.csv", male="H", female="I")
    assert in_force.male[-2:] == [0.689333, 1.0]
