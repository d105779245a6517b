"""The opening balance sheet beside the annual report, and the tariffs' reserves beside the file's."""

import pytest

from alm_dashboard.views.reconciliation import view
from alm_engine import Result, load_model, run, with_values
from alm_engine.participating.opening import opening_company
from alm_engine.participating.statutory import opening_items
from tests.own_company import policies, write_files

FIGURES = {"bonds": "bonds", "unit_funds": "unit_funds", "equity": "equity", "zzr": "zzr"}
FIGURES |= {"bonus_reserves": "bonus_reserves", "terminal_bonuses": "terminal_bonuses"}


@pytest.fixture(scope="module")
def agreeing():
    model = load_model("muster-leben-2025", {"simulation.paths": 256})
    items = opening_items(opening_company(model))
    report = {name: items[name] for name in FIGURES} | {"reserves": items["surrender_values"] + items["zzr"]}
    held = model.assets.stock_book_value + model.assets.property_book_value
    return with_values(model, {"annual_report": report | {"stocks": held}})


def lines(model):
    return run("reconciliation", model).tables["lines"].set_index("item")


def test_a_model_that_agrees_has_no_warning_even_under_a_mass_lapse(agreeing):
    result = run("reconciliation", agreeing)
    assert result.warnings == []
    assert result.tables["lines"]["gap"].abs().max() < 1e-3
    assert "agrees with yours" in view(Result.from_dict(result.to_dict())).finding
    shocked = run("balance-sheet", with_values(agreeing, {"shock.mass_lapse": 0.2}))
    assert not [each for each in shocked.warnings if "annual report" in each]


def test_a_material_gap_is_a_warning_of_every_result_and_changes_no_figure(agreeing):
    total, bonds = run("reconciliation", agreeing)["total"], agreeing.annual_report.bonds
    small, large = (with_values(agreeing, {"annual_report.bonds": bonds + part * total}) for part in (0.002, 0.003))
    assert run("reconciliation", small).warnings == []
    result = run("balance-sheet", large)
    assert any(f"Bonds {bonds:,.0f} EUR against" in each for each in result.warnings)
    assert result.figures == run("balance-sheet", agreeing).figures


def test_a_figure_in_thousands_is_pointed_out(agreeing):
    model = with_values(agreeing, {"annual_report.bonds": agreeing.annual_report.bonds / 1000})
    assert "may be in thousands" in run("reconciliation", model).warnings[0]


@pytest.mark.parametrize("figure", ["bonds", "stocks", "reserves", "bonus_reserves", "terminal_bonuses", "unit_funds"])
def test_the_offered_scaling_closes_a_gap_and_is_named(agreeing, figure):
    model = with_values(agreeing, {f"annual_report.{figure}": 1.1 * getattr(agreeing.annual_report, figure)})
    item = "surrender_values" if figure == "reserves" else figure
    line = lines(model).loc[item]
    scaled = with_values(model, {f"scaling.{line['scaling']}": line["factor"]})
    assert abs(lines(scaled).at[item, "gap"]) < 1e-6 * abs(line["gap"])
    result = run("balance-sheet", scaled)
    assert any(note.startswith("Scaled at the user's request") for note in result.notes)
    assert all(check.passed for check in result.checks)


def test_the_files_reserves_are_compared_by_tariff_and_the_worst_policy_is_named(tmp_path):
    files, book = write_files(tmp_path), policies().copy()
    book.loc[17, "reserve"] += 400_000
    book.to_csv(files["portfolio.file"], index=False)
    result = run("reconciliation", load_model("new-company", files))
    assert result.tables["tariffs"]["file_reserve"].iloc[-1] == pytest.approx(book["reserve"].sum())
    worst = result.tables["policies"].iloc[0]
    assert (worst["policy"], worst["row"]) == ("P00000017", 19)
    assert any("policy file" in each and worst["tariff"] in each for each in result.warnings)
    assert f"most of all in tariff {worst['tariff']}" in view(result).finding
