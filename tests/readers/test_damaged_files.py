"""Whatever has happened to a file, a reader gives a valid model or a message."""

import csv
import io
import os
from contextlib import suppress
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from alm_dashboard.views import data as views
from alm_dashboard.views.blocks import Table
from alm_dashboard.views.cells import table_text
from alm_engine import InputError, load_model
from alm_engine.inputs.model import parse_model
from alm_engine.readers.kinds import KINDS, updated
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.options import Options
from alm_engine.readers.templates import template
from tests.uploads import eiopa_workbook, unzipped, workbook, xtbml, zipped

EXAMPLES = int(os.environ.get("DAMAGED_EXAMPLES", "40"))
ODD_CELLS = [
    *("", " ", "0", "-1", "1", "0.5", "1,5", "1.000", "99", "121", "150", "2026", "1e308", "1e-320", "9" * 400, "nan"),
    *(
        "5%",
        "-100%",
        "#N/A",
        "31.12.2030",
        "²",
        "٣",
        "x" * 300,
        '"',
        "\n",
        "{}",
        "Euro",
        "age",
        "term",
        "stock",
        "single",
    ),
]
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@cache
def company():
    return load_model("sample-2025", {"portfolio.points": []}).model_dump()


def rows_of(kind):
    return list(csv.reader(template(kind).splitlines()[:8]))


def check(kind, content, **options):
    try:
        document = Document(content, "damaged.file")
        with suppress(InputError):
            table_text(views.preview(KINDS[kind].locate(document, Options(**options))))
        reading = KINDS[kind].read(document, Options(**options), company())
    except InputError as error:
        assert all(problem.place.startswith("damaged.file") and problem.message for problem in error.problems)
    else:
        parse_model(
            updated(company(), {"new_business": None, "own_funds.going_concern_reserve": False} | reading.values)
        )
        assert all(table_text(block)[1] for block in views.view(reading).blocks if isinstance(block, Table))


def damaged(data, content):
    """With stretches cut out, repeated or overwritten."""
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(content)))
        end = start + data.draw(st.sampled_from([0, 1, 2, 20, 10**6]))
        filling = st.binary(max_size=4) | st.sampled_from([b",", b";", b"\n", b'"', b"9", content[start:end] * 2])
        content = content[:start] + data.draw(filling) + content[end:]
    return content


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=EXAMPLES)
@given(data=st.data())
def test_damaged_bytes(kind, data):
    text = "\n".join(map(",".join, rows_of(kind)))
    forms = [text.encode(), text.encode("utf-16"), zipped({"a.csv": text}), xtbml("Male", [0.001, 0.002])]
    check(kind, damaged(data, forms[data.draw(st.integers(0, len(forms) - 1))]))


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=EXAMPLES)
@given(data=st.data())
def test_odd_cells(kind, data):
    rows = rows_of(kind)[: data.draw(st.integers(2, 8))]
    for _ in range(data.draw(st.integers(1, 3))):
        row, column = data.draw(st.integers(0, len(rows) - 1)), data.draw(st.integers(0, len(rows[0]) - 1))
        rows[row][column] = data.draw(st.sampled_from(ODD_CELLS))
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    check(kind, text.getvalue().encode(), points=data.draw(st.sampled_from([1, 200])))


@cache
def workbook_parts(kind):
    return unzipped(eiopa_workbook(5) if kind == "curve" else workbook(Data=rows_of(kind)))


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=EXAMPLES)
@given(data=st.data())
def test_damaged_parts_of_a_workbook(kind, data):
    parts = workbook_parts(kind)
    name = data.draw(st.sampled_from([name for name in parts if name.startswith("xl/") and "theme" not in name]))
    check(kind, zipped(parts | {name: damaged(data, parts[name])}))
