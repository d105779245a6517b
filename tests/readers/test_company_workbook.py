"""The company as one workbook."""

import io

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings

from alm_engine import InputError, load_model, with_values
from alm_engine.readers.company.origins import Origins, Source
from alm_engine.readers.company.workbook_reader import company_from_workbook
from alm_engine.readers.company.workbook_writer import workbook_of
from alm_engine.readers.model_files import preset_names
from alm_engine.readers.tables.documents import Document
from tests import uploads
from tests.companies import models
from tests.own_company import ACCOUNTS, BALANCE_SHEET, policies, write_files


def read(content):
    return company_from_workbook(Document(content, "company.xlsx")).model


def assert_unchanged(model):
    assert read(workbook_of(model)).model_dump() == model.model_dump()


def edited(model, values, **tables):
    """As a user would, in another program."""
    book = openpyxl.load_workbook(io.BytesIO(workbook_of(model)))
    for row in (row for sheet in book if sheet["A1"].value == "Input" for row in sheet.iter_rows(min_row=2)):
        row[1].value = values.get(row[4].value, row[1].value)
    for name, table in tables.items():
        book[name].delete_rows(1, book[name].max_row)
        for cells in [list(table.columns), *table.astype(object).where(table.notna(), None).values.tolist()]:
            book[name].append(cells)
    book.save(target := io.BytesIO())
    return target.getvalue()


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_files(tmp_path_factory.mktemp("company"))


@pytest.fixture(scope="module")
def company(files):
    return load_model("new-company", files | BALANCE_SHEET | ACCOUNTS | {"name": "Nordlicht Leben"})


@pytest.fixture(scope="module")
def sheets(files):
    names = dict(zip(files, ["Curve", "Tariffs", "Holdings", "Policies"], strict=True))
    return {names[key]: pd.read_csv(path) for key, path in files.items()}


@pytest.mark.parametrize("preset", [*preset_names(), "new-company"])
def test_a_preset_is_read_back_unchanged(preset):
    assert_unchanged(load_model(preset))


@settings(max_examples=8)
@given(models())
def test_any_company_is_read_back_unchanged(model):
    assert_unchanged(model)


@pytest.mark.parametrize("text", ["=1+1", " two\r\nlines ", "<r>x</r>", "2004", "_x000D_", "a; b"])
def test_text_long_numbers_and_records_are_read_back_unchanged(company, text):
    odd = {"lapse.rates": [0.1 + 0.2, 1 / 3, 1e-7], "market.rho": 0.1 + 0.2, "annual_report.equity": 1}
    model = with_values(company, odd | {"segmentation.chosen": [text]})
    assert_unchanged(model.model_copy(update={"description": text}))


def test_the_empty_workbook_filled_in_gives_the_company_of_the_files(company, sheets):
    model = read(edited(load_model("new-company"), BALANCE_SHEET | ACCOUNTS | {"name": company.name}, **sheets))
    for section in ("name", "tariffs", "assets", "costs", "management", "new_business", "annual_report", "zzr"):
        assert getattr(model, section) == getattr(company, section)
    assert (model.portfolio.points, model.market.curve.spot) == (company.portfolio.points, company.market.curve.spot)
    origins = Origins(model.model_dump())
    assert origins.of("portfolio.free_rfb") == origins.of("tariffs") == Source("file", "company.xlsx")
    assert not origins.of("lapse.rates").is_own


def test_a_changed_figure_moves_its_ratio_and_nothing_else(company):
    model = read(edited(company, {"annual_report.administration_costs": 8_600}))
    assert model.costs.administration_rate == 0.02
    assert (len(model.portfolio.points), model.name) == (len(company.portfolio.points), company.name)
    assert Origins(model.model_dump()).of("portfolio.points") == Source("file", "bestand.csv")
    assert model.portfolio.reconciliation is not None


def test_policies_pasted_into_a_presets_workbook_make_it_the_users(sheets):
    model = read(edited(load_model("sample-2025"), {}, Policies=sheets["Policies"]))
    assert (model.name, model.description) == ("company", "")
    assert sum(each.policies for each in model.portfolio.points) == pytest.approx(300)


def test_a_workbook_made_by_hand_may_name_inputs_in_german():
    lines = [["Input", "Value"], ["Eigenkapital", "1.500.000"], ["Free RfB as an amount", 9e5]]
    model = read(uploads.workbook(Company=[["Input", "Value"], ["Name", "Mine"]], **{"Balance sheet": lines}))
    assert (model.name, model.annual_report.equity, model.portfolio.free_rfb) == ("Mine", 1.5e6, 9e5)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lambda: uploads.workbook(Sheet1=[["a"]]), "lacks the sheet 'Company'"),
        (lambda: uploads.workbook(Company=[["Input", "Value"], ["Nme", "x"]]), "row 2, column B: 'Nme' is not an"),
        (lambda: uploads.workbook(Company=[["Input", "Value"], ["Name", "x"], ["name", "y"]]), "again"),
        (
            lambda: edited(load_model("new-company"), {"annual_report.equity": "n/a"}),
            "sheet', row 8, column B",
        ),
        (lambda: edited(load_model("new-company"), {"valuation_year": None}), "'Company', row 3, column B"),
    ],
)
def test_a_fault_is_named_at_its_cell(content, words):
    with pytest.raises(InputError, match=words):
        read(content())


def test_the_command_line_writes_it_takes_it_as_a_model_and_answers_its_questions(cli, tmp_path, sheets):
    file = tmp_path / "sample.xlsx"
    assert cli("init", "sample-2025", file)[0] == 0
    assert load_model(file) == load_model("sample-2025")
    coded = sheets | {"Policies": policies().replace({"sex": {"F": "Z"}})}
    file.write_bytes(edited(load_model("new-company"), BALANCE_SHEET, **coded))
    status, _, error = cli("run", "reconciliation", file)
    assert status == 2
    assert "Set portfolio.file.values.sex.Z to" in error
    status, printed, _ = cli("run", "reconciliation", file, "--set", "portfolio.file.values.sex.Z=female")
    assert status == 0
    assert "Statutory balance sheet" in printed
