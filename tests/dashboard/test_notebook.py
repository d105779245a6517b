"""What Python users get: short forms, charts, sweeps, comparisons and the figures of each path."""

from io import StringIO
from pathlib import Path

import nbclient
import nbformat
import pandas as pd
import pytest

from alm_dashboard import charts
from alm_engine import InputError, Result, compare, load_model, path_figures, run, sweep, with_values

ROOT = Path(__file__).parents[2]
MODEL = load_model("surrender-2018", {"simulation.paths": 256, "name": "<b>Own</b>"})


@pytest.fixture(scope="module")
def sheet():
    return run("balance-sheet", MODEL)


def test_results_and_models_print_shortly(sheet):
    assert len(repr(sheet).splitlines()) <= 11 + len(sheet.warnings) and len(repr(MODEL).splitlines()) == 3
    assert f"{sheet['assets']:,.0f} EUR" in repr(sheet)
    for html in (sheet._repr_html_(), MODEL._repr_html_()):
        assert "&lt;b&gt;Own" in html and "<b>" not in html
    warned = Result({}, warnings=["Equity is negative."])
    assert "Equity is negative." in repr(warned) and "Equity is negative." in warned._repr_html_()


def test_a_result_gives_the_charts_of_its_page(sheet):
    figures = charts(sheet)
    assert len(figures) > 2
    assert all(figure.data and figure.layout.title.text == title for title, figure in figures.items())
    with pytest.raises(InputError, match="must come from run"):
        charts(Result.from_dict(sheet.to_dict()))


def test_a_sweep_has_the_figures_of_plain_runs(sheet):
    result = sweep(MODEL, {"lapse.level": (1.0, 1.5, 2)}, "bof")
    changed = run("balance-sheet", with_values(MODEL, {"lapse.level": 1.5}))
    assert result.tables["points"]["value"].tolist() == pytest.approx([sheet["bof"], changed["bof"]])
    assert charts(result)
    with pytest.raises(InputError, match="low, high"):
        sweep(MODEL, {"lapse.level": 1.5})


def test_a_comparison_needs_two_models():
    with pytest.raises(InputError, match="two to 4"):
        compare(MODEL)


def test_the_paths_average_to_the_value_for_shareholders(sheet, cli):
    table = path_figures(MODEL)
    value = (table["shareholder_flow"] * table["discount"]).sum() / 256
    assert value == pytest.approx(sheet["equity"] + sheet["pvfp"])
    status, out, _ = cli("paths", "surrender-2018", "--paths", 256, "--first", 16)
    first = pd.read_csv(StringIO(out))
    assert (status, first["path"].max()) == (0, 16)
    assert first.iloc[3].tolist() == pytest.approx(table.iloc[3].tolist())
    with pytest.raises(InputError, match="multiple of 16"):
        path_figures(MODEL, 10)


@pytest.mark.slow
def test_the_example_notebook_runs(tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=900)
    kinds = {kind for cell in notebook.cells for each in cell.get("outputs", []) for kind in each.get("data", {})}
    assert {"text/html", "application/vnd.plotly.v1+json"} <= kinds
