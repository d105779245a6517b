"""No column passes unseen: unknown headers, unknown values, units, dates and totals in any table."""

import re

import pytest

from alm_engine import InputError
from alm_engine.readers.reading import Omission
from alm_engine.readers.tables import samples
from alm_engine.readers.tables.columns import Column, meanings
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.layout import locate
from alm_engine.readers.tables.options import Question, options_from
from alm_engine.readers.tables.table import extract
from alm_engine.readers.tables.unknown import screened

COLUMNS = [
    Column("kind", "text", ("Art",), required=True, choices=meanings({"bond": "Anleihe", "half": "1/2", "all": "12"})),
    Column("nominal", "number", ("Nennwert",), low=0),
    Column("book_value", "number", ("Buchwert",), low=0, sign=samples.amounts),
    Column("term", "whole", ("Restlaufzeit",), low=0, high=50, in_years=True),
    Column("due", "date", low=1900, high=2200),
    Column("currency", "text", neutral=("EUR",), sign=samples.foreign_currencies),
    Column("status", "text", choices=meanings({"held": "aktiv", "sold": "verkauft"}), neutral=("held",)),
]


def read(text, **answers):
    options = options_from(answers, "file")
    layout = screened(locate(Document(text.encode(), "f.csv"), COLUMNS, options), options)
    return extract(layout, options, sums=("nominal",))


def with_column(header, *cells):
    return f"Art;Nennwert;{header}\n" + "".join(f"bond;1000;{cell}\n" for cell in cells)


@pytest.mark.parametrize(
    ("header", "cells", "field"),
    [
        ("Buchwert HGB", ["900"], "book_value"),
        ("BuW", ["9"], "book_value"),
        ("X1", ["900,50", "12.400,00"], "book_value"),
        ("Whg", ["EUR", "JPY"], "currency"),
        ("Bemerkung", ["", "verkauft"], "status"),
        ("RLZ", ["7"], "term"),
    ],
)
def test_a_column_that_could_count_gets_a_question(header, cells, field):
    with pytest.raises(Question) as asked:
        read(with_column(header, *cells))
    assert next(iter(asked.value.choices)) == field
    assert read(with_column(header, *cells), **{asked.value.option: field}).header(field) == header
    for answer in ({asked.value.option: "unused"}, {"unknown": "unused"}):
        assert read(with_column(header, *cells), **answer).notes == (f"Columns not used: {header}.",)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Whg", ["EUR"]),
        ("Lage", ["aktiv"]),
        ("Depot-Nr.", ["4711", "815"]),
        ("X1", ["80331", "10115"]),
        ("X2", ["501", "502", "503", "504"]),
        ("Region", ["Nord", "Süd"]),
        ("Buchwert alt", ["0", ""]),
    ],
)
def test_any_other_column_is_left_out_with_a_note(header, cells):
    (note,) = read(with_column(header, *cells)).notes
    assert (note, type(note)) == (f"Columns not used: {header}.", Omission)


def test_one_telling_cell_in_a_long_column_is_found():
    with pytest.raises(Question, match="'Lage': is not known"):
        read(with_column("Lage", *["aktiv"] * 7001, "verkauft", *["aktiv"] * 3000))


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Restlauzeit", 2), ("Restlaufzt", 2), ("Restlaufzeit (Monate)", 24), ("term_mth", 26), ("term in days", 730)],
)
def test_a_header_in_another_spelling_or_unit_is_read(header, cell):
    assert read(with_column(header, cell))["term"][0] == 2


def test_all_questions_are_asked_at_once_and_the_answers_hold_for_the_next_file():
    text = "Art;Whg\nA;USD\nB 2;USD\nA;EUR"
    with pytest.raises(Question) as asked:
        read(text)
    assert [each.option for each in asked.value.open] == ["headers.whg", "values.kind.A", "values.kind.b2"]
    assert len(asked.value.as_error("file").problems) == 3
    answers = {"headers": {"Whg": "currency", "Gone": "unused"}, "values": {"kind": {"a": "Anleihe", "b2": "half"}}}
    assert read(text, **answers)["kind"].tolist() == ["bond", "half", "bond"]
    assert read("Art\nA", **answers)["kind"].tolist() == ["bond"]
    with pytest.raises(InputError, match="'bnd', given for 'A', is not one of bond"):
        read("Art\nA", **{"values.kind.A": "bnd"})


def test_a_fraction_is_not_the_number_of_its_digits():
    assert read("Art;Nennwert\n1/2;1\n12;1\n12,0;1")["kind"].tolist() == ["half", "all", "all"]


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        *(([cell], 20040201) for cell in ("01.02.2004", "2004-02-01 00:00:00", "1. Feb. 2004", "38018", "02/2004")),
        (["2004"], 20040000),
        (["02/01/2004", "02/13/2004"], 20040201),
        (["02/01/2004", "13/02/2004"], 20040102),
        (["02/01/2004", "07/01/2004"], 20040201),
    ],
)
def test_dates_keep_their_month(cells, first):
    assert read(with_column("due", *cells))["due"][0] == first


def test_a_date_that_could_be_two_gets_a_question():
    with pytest.raises(Question, match="may start with the day or with the month"):
        read(with_column("due", "02/03/2004"))
    assert read(with_column("due", "02/03/2004"), dates="month-first")["due"][0] == 20040203


@pytest.mark.parametrize(
    ("rows", "left_out"),
    [
        ("1;bond;100\n2;bond;250\nSumme;;350", "Row 4"),
        ("1;bond;100\n2;bond;250\n;;350", "Row 4"),
        ("Gesamt;;350\n1;bond;100\n2;bond;250", "Row 2"),
        ("1;bond;100\n2;bond;250\nTotal;bond;350", "Row 4"),
        ("1;bond;100\nSumme A;;100\n2;bond;250\nSumme B;;250\n;Gesamt;350,00", "Rows 3, 5, 6"),
    ],
)
def test_a_total_is_checked_and_left_out(rows, left_out):
    table = read(f"Nr;Art;Nennwert\n{rows}")
    assert table["nominal"].tolist() == [100, 250]
    assert f"{left_out}: left out as a total, which agrees with the other rows." in table.notes


def test_a_total_that_the_rows_do_not_reach_refuses_the_file():
    with pytest.raises(InputError, match=re.escape("row 4, column C 'Nennwert': is a total of 450.00, but the rows")):
        read("Nr;Art;Nennwert\n1;bond;100\n2;bond;250\nSumme;;450")
    assert len(read("Name;Art;Nennwert\nA;bond;100\nB;bond;250\nTotal SA;bond;450")) == 3
