"""The table reader: files as people save them, doubtful numbers, and limits."""

import datetime
import re

import numpy as np
import pytest

from alm_engine import InputError
from alm_engine.readers.tables import documents, sheets, workbooks
from alm_engine.readers.tables.columns import Column
from alm_engine.readers.tables.layout import locate
from alm_engine.readers.tables.numbers import read_numbers
from alm_engine.readers.tables.options import Options, Question
from alm_engine.readers.tables.table import extract
from tests.uploads import unzipped, workbook, zipped

COLUMNS = [
    Column("name", "text", ("Gesellschaft",), required=True),
    Column("amount", "number", ("Größe",), required=True, low=0),
    Column("rate", "rate", ("Zins",), low=-0.02, high=0.1),
]
RECORDS = [{"name": "Süd", "amount": 1234567.5, "rate": 0.0175}, {"name": "Nord", "amount": 20.0, "rate": -0.005}]
CLEAN = "name,amount,rate\nSüd,1234567.5,0.0175\nNord,20,-0.005\n"
GERMAN = "Gesellschaft;GRÖSSE;zins\nSüd;1.234.567,50;1,75%\nNord;20;-0,5 %\n"
ROWS = [["name", "amount", "rate"], ["Süd", 1234567.5, 0.0175], ["Nord", 20, -0.005]]
SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": GERMAN.replace(";", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": GERMAN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "title and empty rows": "Bestand, Stand 31.12.2025;;\n\n" + GERMAN.replace("Nord", ";;\n \nNord") + ";;\n",
    "declared separator": "sep=;\n" + GERMAN,
    "quoted thousands": 'Name , Amount (EUR), Rate in %\nSüd, "1,234,567.50", 1.75\n"Nord",€20,−0.5\n',
    "blanks and apostrophes": "name|amount|rate\nSüd|1\u00a0234\u00a0567,5|17,5‰\nNord|20,-|-5‰\n",
    "unit in the header": "name;Größe (TEUR);rate\nSüd;1234,5675;1,75E-02\nNord;0,02;-0,005\n",
    "unit without a blank": "name;Größe Mio.€;Zins p.a.\nSüd;1,2345675;0,0175\nNord;0,00002;-0,005\n",
    "row of units": "name;amount;rate\n;EUR;%\nSüd;1234567,5;1,75\nNord;20;-0,5\n",
    "two encodings": CLEAN.replace("amount", "Größe").encode().replace("ü".encode(), b"\xfc"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "workbook": workbook(Notes=[["See next sheet"]], Data=[["Title"], [], *([None, *row] for row in ROWS)]),
    "zip": zipped({"__MACOSX/._a.csv": "x", "a.csv": CLEAN}),
}


def read(content, fields=COLUMNS, **answers):
    document = documents.Document(content.encode() if isinstance(content, str) else content, "f.csv")
    return extract(locate(document, fields, Options(**answers)), Options(**answers))


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_reads_like_the_clean_one(form):
    assert read(SAVED[form]).records() == RECORDS


@pytest.mark.parametrize(
    ("content", "place", "option", "answer", "expected"),
    [
        ("name,amount,rate\nA,5,1.75", "row 2, column C 'rate'", "rates", "percent", {"rate": 0.0175}),
        ("name,amount,rate\nA,5,0.05\nB,5,2%", "row 2, column C 'rate'", "rates", "percent", {"rate": 0.0005}),
        ("name;amount\nA;20.500", "row 2, column B 'amount'", "decimal", "comma", {"amount": 20500}),
        ("name;amount\nA;20.500", "row 2, column B 'amount'", "decimal", "point", {"amount": 20.5}),
        ("name;amount;rate\nA;50.000;0.01", "row 2, column B 'amount'", "decimal", "point", {"amount": 50}),
        (workbook(S=[["name", "amount", "rate %"], ["A", 5, 0.02]]), "column C", "rates", "fraction", {"rate": 0.02}),
        (workbook(A=ROWS, B=[ROWS[0], ROWS[2]]), "f.csv", "sheet", "B", {"amount": 20}),
    ],
    ids=range(7),
)
def test_a_doubtful_file_gets_a_question_that_an_option_answers(content, place, option, answer, expected):
    with pytest.raises(Question) as asked:
        read(content)
    assert place in asked.value.place
    assert (asked.value.option, answer in asked.value.choices) == (option, True)
    assert expected.items() <= read(content, **{option: answer}).records()[0].items()


@pytest.mark.parametrize(("cell", "value"), [(" -   € ", 0), ("1.234,50-", -1234.5), ("(1,234.50)", -1234.5)])
def test_numbers_as_bookkeeping_writes_them(cell, value):
    assert read(f"name;amount\nA;{cell}", [Column("amount", "number")])["amount"][0] == value


def test_a_workbooks_truth_values_are_not_mixed_up_with_1_and_0():
    assert read(workbook(S=[["name", "flag", "amount"], ["A", True, 1], ["B", False, 0]]))["amount"].tolist() == [1, 0]
    with pytest.raises(InputError, match="row 3, column B 'amount': 'True' is not a number"):
        read(workbook(S=[["name", "amount"], ["A", 1], ["B", True]]))


def test_other_columns_settle_a_thousands_mark():
    assert read("name;amount;rate\nA;50.000;0,01")["amount"][0] == 50_000


def test_columns_are_mapped_by_header_or_letter_and_the_unused_are_listed():
    content = "name,amount,Größe,other\nA,1,2,3\n"
    with pytest.raises(Question, match="2 columns could hold the amount"):
        read(content)
    assert read(content, columns={"amount": "C"})["amount"][0] == 2
    table = read(content, columns={"amount": "Other"})
    assert (table["amount"][0], table.notes) == (3, ("Columns not used: amount, Größe.",))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n", "f.csv: is empty"),
        ("name,amount\n", "has no rows below its header"),
        ("name,size\nA,1", "lacks a column for amount (amount); its headers are name, size"),
        ("name,amount\n\nA,1\nB,n/a\nC,n/a", "row 4, column B 'amount': 'n/a' is not a number (and 1 more"),
        ("name,amount\nA,inf", "'inf' is not a number"),
        ("name,amount\nA,1e999", "'1e999' is not a number"),
        ("name,amount\nA,1\n,1", "row 3, column A 'name': is empty"),
        ("name,amount\nA,-1", "'-1' is below 0"),
        ("name,amount\nA,5%", "'5%' is a rate"),
        ("name;amount\nA;1,5\nB;2,5\nC;1.5", "row 4, column B 'amount': '1.5' is not a number where"),
        ("name,amount\nA,1\nB,1,5", "row 3: has 3 fields where the header has 2"),
        ("name,amount,rate\nA,1,0.01\nB,1", "row 3: has 2 of the header's 3 fields"),
        ('name,amount\n"A,1\nB,2\n', "row 2: has a quotation mark"),
        (b"\xd0\xcf\x11\xe0 old", "save it as .xlsx"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "is not a table"),
        (workbook(S=ROWS)[:-200], "is damaged"),
        (zipped({"a.csv": CLEAN, "b.csv": CLEAN}), "holds a.csv, b.csv"),
        (zipped({"a.xlsx": zipped({"b.csv": CLEAN})}), "is not a table"),
    ],
    ids=range(18),
)
def test_a_bad_file_is_refused_with_its_place(content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(content)


def test_a_year_may_be_a_date_in_any_order():
    dates = [
        ["start"],
        [2004],
        ["01.02.2004"],
        ["2/1/2004"],
        ["2004-02-01"],
        ["1. März 2004"],
        [38018],
        [20040201],
        [datetime.date(2004, 2, 1)],
    ]
    assert set(read(workbook(S=dates), [Column("start", "year")])["start"]) == {2004}


@pytest.mark.parametrize("mark", ".,")
def test_long_columns_read_like_their_cells_one_by_one(mark):
    cells = [text.replace(".", mark) for text in ("", "7", "-7.5", "1.234", "0.234", "1234.567", "12.3456")] * 20
    whole, single = read_numbers(cells), [read_numbers([cell]) for cell in cells]
    np.testing.assert_array_equal(whole.point, [each.point[0] for each in single])
    np.testing.assert_array_equal(whole.comma, [each.comma[0] for each in single])


def edited_workbook(part, old, new):
    members = unzipped(workbook(S=ROWS))
    assert old in members[part]
    return zipped(members | {part: members[part].replace(old, new)})


SHEET = "xl/worksheets/sheet1.xml"


def test_a_huge_declared_range_does_no_harm():
    assert read(edited_workbook(SHEET, b'ref="A1:C3"', b'ref="A1:XFD1048576"')).records() == RECORDS
    formatted = b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
    assert read(edited_workbook(SHEET, b"</sheetData>", formatted)).records() == RECORDS


@pytest.mark.parametrize(
    "cells",
    [
        b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>',
        b"<row r='1048576'><c s='0' r='Z1048576'><v>1</v></c></row>",
        b'<row r="1048576">' + b"<c><v>1</v></c>" * 100 + b"</row>",
    ],
    ids=["corner", "quoted otherwise", "without addresses"],
)
def test_a_stray_cell_far_out_is_refused_before_the_sheet_is_laid_out(cells):
    with pytest.raises(InputError, match="reach to row 1,048,576"):
        read(edited_workbook(SHEET, b"</sheetData>", cells + b"</sheetData>"))


@pytest.mark.parametrize(
    ("cell", "shown"),
    [(b' t="e"><f>1/0</f><v>#DIV/0!</v>', "#DIV/0!"), (b"><f>1/50</f><v/>", "formula without a stored result")],
)
def test_a_cell_without_a_value_is_not_taken_for_an_empty_one(cell, shown):
    with pytest.raises(InputError, match=f"row 2, column C 'rate': '{shown}' is not a number"):
        read(edited_workbook(SHEET, b"><v>0.0175</v>", cell))


def test_a_huge_declared_number_of_texts_is_refused():
    with pytest.raises(InputError, match="declares more than"):
        read(edited_workbook("xl/sharedStrings.xml", b'uniqueCount="5"', b'uniqueCount="4000000000"'))


@pytest.mark.parametrize(
    ("module", "limit", "most", "content", "message"),
    [
        (documents, "MAX_FILE_BYTES", 20, CLEAN, "is larger than"),
        (workbooks, "MAX_UNPACKED_BYTES", 10**5, zipped({"a.csv": "0" * 10**6}), "unpacks to more than"),
        (workbooks, "MAX_FILE_BYTES", 10**5, zipped({"a.csv": "0" * 10**6}), "unpacks to more than"),
        (workbooks, "MAX_ZIP_MEMBERS", 3, workbook(S=ROWS), "holds more than the 3 files"),
        (sheets, "MAX_ROWS", 2, CLEAN, "more than the 2 rows"),
        (sheets, "MAX_ROWS", 2, workbook(S=ROWS), "more than the 2 rows"),
        (sheets, "MAX_COLUMNS", 2, CLEAN, "more than the 2 columns"),
        (sheets, "MAX_CELLS", 8, CLEAN, "more than the 8 cells"),
    ],
    ids=range(8),
)
def test_each_limit_is_enforced(monkeypatch, module, limit, most, content, message):
    monkeypatch.setattr(module, limit, most)
    with pytest.raises(InputError, match=message):
        read(content)
