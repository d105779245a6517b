"""The policyholder run, against hand calculations and independent implementations."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from alm_dashboard.figures import figure
from alm_dashboard.views.blocks import Chart
from alm_dashboard.views.cells import table_text
from alm_dashboard.views.run_risk import critical_rise as views
from alm_engine import InputError, Model, Result, load_model, run, with_values
from alm_engine.analyses.run_risk import game
from alm_engine.analyses.run_risk.company import company_check, company_table
from alm_engine.inputs.run_risk import GERMANY_2013, Game
from alm_engine.market.curves import spot_rates
from alm_engine.participating.opening import opening_company
from alm_engine.participating.stresses import Stress
from alm_engine.participating.valuation import value_certain
from alm_engine.readers.insurers import EXAMPLE, read_insurers, read_sheet
from alm_engine.readers.model_files import model_from_toml, model_to_toml
from alm_engine.readers.tables.options import Options, Question
from tests.companies import models

PRESET = "policyholder-run-2015"
SHEET = """Position;Betrag
Einheit;Mio. EUR
Kapitalanlagen;1.900,0
Übrige Aktiva;100
Bewertungsreserven;500
Deckungsrückstellung;1.700,0
Zinszusatzreserve;50
RfB;120
Eigenmittelfähige RfB;100
Übrige Passiva;130
Eigenkapital;50
"""


def with_sheet(**items):
    return load_model(PRESET, {f"run_risk.sheet.{name}": item for name, item in items.items()})


def drawn(result):
    """The view of a stored result, with every block drawn."""
    view = views.view(Result.from_dict(json.loads(result.to_json())))
    for block in view.blocks:
        json.dumps(figure(block) if isinstance(block, Chart) else table_text(block), allow_nan=False)
    return view


def with_table(frame, **values):
    reading = read_insurers(frame.to_csv(index=False).encode(), "table.csv")
    return with_values(Model(), reading.values | {f"run_risk.{key}": value for key, value in values.items()})


@pytest.fixture
def example():
    return pd.read_csv(EXAMPLE)


def test_the_preset_is_the_default_sheet_and_rounds_to_table_1():
    model = load_model(PRESET)
    assert not model.is_participating
    assert model.run_risk.sheet == GERMANY_2013
    printed = {"investments": 794, "other_assets": 52, "hidden_reserves": 72, "premium_reserve": 710}
    printed |= {"interest_provision": 13, "bonus_provision": 51, "eligible_bonus_provision": 41}
    printed |= {"other_liabilities": 70, "equity": 15}
    assert {name: round(getattr(GERMANY_2013, name)) for name in printed} == printed


@pytest.mark.parametrize(
    ("items", "place", "words"),
    [
        ({"other_liabilities": 75.0}, "equity", "equity of 10.3 would balance it"),
        ({"duration": 0.0}, "duration", "from 0.01 to 60"),
        ({"interest_provision": 800.0}, "interest_provision", "must not exceed the premium reserve"),
        ({"hidden_reserves": -800.0}, "hidden_reserves", "market value above zero"),
    ],
)
def test_a_bad_sheet_is_refused_at_its_field(items, place, words):
    with pytest.raises(InputError, match=words) as refused:
        with_sheet(**items)
    assert refused.value.problems[0].place == f"run_risk.sheet.{place}"


@pytest.mark.parametrize(
    ("items", "words"),
    [
        ({"hidden_reserves": -100.0}, "already negative"),
        ({"duration": 0.05}, "no rise in rates"),
        (
            {"interest_provision": 709.7, "eligible_bonus_provision": 51.0}
            | {"other_liabilities": 0.0, "equity": 85.3, "ineligible_equity": 0.0},
            "no rise in rates",
        ),
    ],
)
def test_a_sheet_without_a_critical_rise_says_why(items, words):
    result = run("run-risk", with_sheet(**items))
    assert result.figures["critical_shock"].value is None
    assert words in result.notes[0]
    assert words in drawn(result).finding


def test_a_german_sheet_with_one_item_a_row():
    reading = read_sheet(SHEET.encode("cp1252"), "bilanz.csv", kept={"duration": 8.0, "rate": 0.03})
    result = run("run-risk", with_values(Model(), reading.values))
    assert result["buffer"] == 700e6
    assert result["critical_shock"] == pytest.approx(700 / 2500 / 8)
    assert result["critical_level"] == pytest.approx(0.065)
    sources = result.tables["sheet"].loc[0, ["hidden_reserves", "own_funds", "interest_provision"]]
    assert sources.tolist() == [500e6, 150e6, 50e6]
    assert "The file has no modified duration, so it stays as it was." in reading.notes
    assert result.figures["buffer"].label.startswith("Given balance sheet")


def test_a_column_of_remarks_is_passed_over():
    plain, remarked = (
        read_sheet(text.encode(), "b.csv", kept={"duration": 8.0, "rate": 0.03})
        for text in (SHEET, SHEET.replace("\n", ";geprüft\n"))
    )
    assert remarked.values == plain.values


@pytest.mark.parametrize("heading", ["Bilanz in Mio. EUR\nPosition;Betrag", "Position;Betrag (TEUR)"])
def test_a_unit_in_a_sheets_heading_is_not_passed_over(heading):
    items = SHEET[SHEET.index("Kapitalanlagen") :]
    with pytest.raises(InputError, match=r"row 1, column .* names a unit that is not applied"):
        read_sheet(f"{heading}\n{items}".encode(), "b.csv", kept={"duration": 8.0, "rate": 0.03})


@pytest.mark.parametrize(
    ("column", "cell", "message"), [("Amounts in", "", "is empty"), ("Insurer", "Total", "'Total' marks a total")]
)
def test_a_table_refuses_a_total_and_a_row_without_its_unit(example, column, cell, message):
    example.loc[3, column] = cell
    with pytest.raises(InputError, match=f"row 5, column . '{column}': {message}"):
        with_table(example)


def test_a_sheets_problem_names_its_cell():
    with pytest.raises(InputError, match=r"row 11, column B 'Eigenkapital': the balance sheet does not balance"):
        read_sheet(SHEET.replace("kapital;50", "kapital;70").encode(), "b.csv", kept={"duration": 8.0, "rate": 0.03})


def test_a_sheet_along_a_row_takes_its_unit_from_the_headers(example):
    row = example.iloc[:1, :14]
    headed = row.rename(columns={name: f"{name} (EUR m)" for name in row.columns[3:12]})
    sheet = read_sheet(headed.drop(columns="Amounts in").to_csv().encode(), "a.csv").values["run_risk.sheet"]
    assert (sheet["amounts_in"], sheet["equity"]) == ("EUR", 1e6 * row.at[0, "Equity"])
    with pytest.raises(InputError, match="so do the headers"):
        read_sheet(headed.to_csv().encode(), "a.csv")
    with pytest.raises(InputError, match="holds 70 balance sheets"):
        read_sheet(EXAMPLE.read_bytes(), "a.csv")


def test_a_table_asks_about_bare_rates_and_refuses_repeats_and_slips(example):
    bare = example.assign(**{"Ten-year rate": 3.3}).to_csv(index=False).encode()
    with pytest.raises(Question):
        read_insurers(bare, "t.csv")
    assert read_insurers(bare, "t.csv", Options(rates="percent")).values["run_risk.insurers"][0]["rate"] == 0.033
    with pytest.raises(InputError, match="row 72, column B 'Year': 'Invented A' already has a row for 2005"):
        with_table(pd.concat([example, example[:1]]))
    example.loc[3, "Return on investment"] = "4.o%"
    with pytest.raises(InputError, match=r"row 5, column O .* is not a number"):
        with_table(example)


def test_the_critical_level_of_the_aggregate_is_the_sum_of_its_parts(example):
    result = run("run-risk", load_model(PRESET))
    latest, rows = result.tables["aggregate"].iloc[-1], example.query("Year == 2013")
    assets = rows["Investments"] + rows["Other assets"] + rows["Net hidden reserves"]
    buffer = rows[["Net hidden reserves", "Additional interest provision", "Eligible bonus provision", "Equity"]]
    assert latest["critical_shock"] == pytest.approx(buffer.to_numpy().sum() / (assets @ rows["Modified duration"]))
    assert latest.filter(regex="^shock_").sum() + 0.02 == pytest.approx(latest["critical_level"])
    titles = [block.title for block in drawn(result).blocks]
    assert sum(title.endswith("(invented example)") for title in titles) == 7


def test_the_regression_agrees_with_scipy_and_skips_empty_cells(example):
    example.loc[example["Insurer"] == "Invented B", "Return on investment"] = None
    model = with_table(example, regressors=["Return on investment"])
    assert model_from_toml(model_to_toml(model).encode(), "m.toml") == model
    tables = run("run-risk", model).tables
    shock = 100 * tables["insurers"].query("year == 2013 and insurer != 'Invented B'")["critical_shock"]
    returns = example.query("Year == 2013")["Return on investment"].dropna().str.rstrip("%").astype(float)
    expected, ours = stats.linregress(returns, shock), tables["regression"].query("sample == '2013'").iloc[0]
    assert ours[["coefficient", "se", "p", "r_squared", "observations"]].tolist() == pytest.approx(
        [expected.slope, expected.stderr, expected.pvalue, expected.rvalue**2, 13]
    )


def test_several_regressors_solve_the_normal_equations(example):
    tables = run("run-risk", with_table(example, regressors=["Size", "Legal form: Stock company"])).tables
    rows = example.query("Year == 2009")
    design = np.column_stack([np.log(1e6 * rows["Premium reserve"]), rows["Legal form"] != "Mutual", np.ones(14)])
    shock = 100 * tables["insurers"].query("year == 2009")["critical_shock"]
    coefficients, (residual,), *_ = np.linalg.lstsq(design, shock)
    errors = np.sqrt(residual / 11 * np.diag(np.linalg.inv(design.T @ design)))
    assert tables["regression"].query("sample == '2009'")["t"].tolist() == pytest.approx(coefficients / errors)


@pytest.mark.parametrize(
    ("change", "remark"),
    [
        (lambda rows: rows[:1], "too few complete rows"),
        (lambda rows: rows.assign(Copy=rows["Public sector"]), "some regressors determine one another"),
    ],
)
def test_a_regression_that_cannot_be_fitted_says_why(example, change, remark):
    result = run("run-risk", with_table(change(example)))
    assert set(result.tables["regression"]["remark"]) == {remark}
    assert any(remark in block.caption for block in drawn(result).blocks)


def test_an_unknown_regressor_is_refused():
    with pytest.raises(InputError, match=r"run_risk\.regressors: 'Age' is not one of"):
        run("run-risk", load_model(PRESET, {"run_risk.regressors": "Age"}))


def test_one_policyholder_gains_no_more_beyond_the_run_rate():
    given = Game(maturity=10.0, shock_time=4.0, equity=9_600.0, first_rate=0.03, first_share=0.5, second_time=2.0)
    rate = (math.log(1.1) + (10 - 0.5 * 4) * 0.03) / 6
    assert game.run_rate(given, 1) == pytest.approx(rate)
    table = game.payoffs(given, np.array([0.015, rate - 0.001, rate, rate + 0.05]))
    everything = 105_600 * math.exp(0.3)
    expected = [96_000 * math.exp(0.15), everything * math.exp(-0.006), everything, everything]
    assert table["single_leaves"].tolist() == pytest.approx(expected)
    assert table["single_stays"].tolist() == pytest.approx([expected[0]] * 4)


@given(st.floats(0, 1e5), st.floats(0, 0.2), st.floats(0, 0.2), st.floats(0, 1), st.floats(0, 1), st.floats(0, 8))
def test_beyond_the_run_rate_both_leave_and_share_all_assets(equity, first, second, share_1, share_2, sold):
    rates = {"first_rate": first, "second_rate": second, "first_share": share_1, "second_share": share_2}
    given = Game(equity=equity, second_time=sold, **rates)
    table = game.payoff_table(given)
    assert game.equilibrium_check(given, table).passed
    assets = (equity + 96_000) * math.exp(20 * first) + 96_000 * math.exp((20 - sold) * second)
    paid, beyond = table["first_both_leave"] + table["second_both_leave"], table["rate"] >= game.run_rate(given, 2)
    np.testing.assert_allclose(paid[beyond], assets)
    assert (paid[table["rate"] < game.run_rate(given, 2) - 1e-9] < assets).all()


def test_the_companys_shock_exhausts_its_buffer_when_each_bond_is_priced_by_hand():
    model = load_model("surrender-2018")
    result, company = run("run-risk", model), opening_company(model)
    bonds, rates = company.bonds, spot_rates(company.curves.basic) + result["critical_shock"]
    worth = sum(
        nominal * (coupon + (year == term)) / (1 + rates[year - 1]) ** year
        for nominal, coupon, term in zip(bonds.nominal, bonds.coupon, bonds.term, strict=True)
        for year in range(1, term + 1)
    )
    assert company.bond_value - worth == pytest.approx(result["buffer"], rel=1e-9)
    assert 0.85 * result["critical_shock"] < result["duration_shock"] < result["critical_shock"]
    assert result.figures["buffer"].label.startswith("Company")
    assert result["sheet_buffer"] == 140.3e9
    assert drawn(result).finding.startswith("This scenario's company")
    freed = run("run-risk", with_values(model, {"run_risk.terminal_bonus_owed": False}))
    assert freed["buffer"] - result["buffer"] == pytest.approx(company.total("terminal_bonus"))


def test_what_the_company_owes_is_what_the_projection_pays_if_everybody_leaves():
    company = opening_company(load_model("going-concern-2014", {"stresses.mass_lapse_timing": "immediate"}))
    paid = value_certain(company, [Stress(mass_lapse=1.0)])["guaranteed"][0]
    costs = company.total("refund_start") - company.model.costs.per_claim * company.points["policies"].sum()
    assert company_table(company).at[0, "surrender_values"] == pytest.approx(paid + costs)


@pytest.mark.parametrize(
    ("values", "words"), [({"market.r0": 0.1}, "already negative"), ({"assets.stock_ratio": 1.0}, "no rise in rates")]
)
def test_a_company_without_a_critical_rise_says_why(values, words):
    result = run("run-risk", load_model("surrender-2018", values))
    assert result.figures["critical_shock"].value is None
    assert result.figures["duration_shock"].value is None
    assert words in drawn(result).finding


@settings(max_examples=15)
@given(models())
def test_the_buffer_of_any_company_is_the_sum_of_its_sources(model):
    result = run("run-risk", model)
    assert [check.name for check in result.checks if not check.passed] == []
    assert drawn(result).finding
    table = result.tables["company"]
    assert not company_check(table.assign(buffer=table["buffer"] + 0.01 * table["assets"].abs().max() + 1)).passed


def test_the_command_line(cli):
    status, output, _ = cli("run", "run-risk", PRESET, "--set", "run_risk.sheet.duration=10", "--json")
    assert status == 0
    assert json.loads(output)["figures"]["critical_shock"]["value"] == pytest.approx(140.3 / 917.6 / 10)
