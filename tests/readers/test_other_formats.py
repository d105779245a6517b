""".xls, .xlsb and .ods workbooks, and model files in Windows-1252."""

import re
import struct
from pathlib import Path

import pytest

from alm_engine import InputError
from alm_engine.readers.model_files import model_from_toml
from alm_engine.readers.tables.documents import Document
from tests.uploads import unzipped, zipped

FILES = Path(__file__).parent / "files"  # one invented workbook, as LibreOffice saves it


def record(kind, body=b""):
    assert len(body) < 128
    return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(cells):
    """One sheet from {(row, column): a number, a text, or None for #N/A}."""
    sheet = record(129) + record(148, bytes(16)) + record(145)
    for (row, column), value in cells.items():
        kind, body = (
            (3, b"\x2a")
            if value is None
            else (6, wide(value))
            if isinstance(value, str)
            else (5, struct.pack("<d", value))
        )
        sheet += record(0, struct.pack("<I", row) + bytes(13)) + record(kind, struct.pack("<II", column, 0) + body)
    book = record(131) + record(143) + record(156, bytes(8) + wide("r1") + wide("Blatt")) + record(144) + record(132)
    links = '<Relationships><Relationship Id="r1" Target="worksheets/sheet1.bin"/></Relationships>'
    main = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"
    parts = {
        "_rels/.rels": f'<Relationships><Relationship Id="r1" Type="{main}" Target="xl/workbook.bin"/></Relationships>'
    }
    parts |= {"xl/workbook.bin": book, "xl/_rels/workbook.bin.rels": links}
    return zipped(parts | {"xl/worksheets/sheet1.bin": sheet + record(146) + record(130)})


@pytest.mark.parametrize("name", ["holdings.xls", "holdings.ods"])
def test_values_are_read_and_an_error_value_is_no_empty_cell(load, name):
    content = (FILES / name).read_bytes()
    (bond,) = load("assets", content, sheet="Bestand").assets.bonds
    assert (bond.nominal, bond.coupon, bond.term, bond.market_value) == (1e6, 0.025, 6, 990000.5)
    with pytest.raises(InputError, match=re.escape("sheet 'Fehler', row 2, column D 'Zeitwert': '#")):
        load("assets", content, sheet="Fehler")


def test_a_binary_workbook(load):
    cells = {(1, 1): "term", (1, 2): "spot", (2, 1): 1, (2, 2): 0.02}
    assert load("curve", xlsb(cells)).market.curve.spot == [0.02]
    with pytest.raises(InputError, match="row 3, column C 'spot': '#N/A' is not a number"):
        load("curve", xlsb(cells | {(2, 2): None}))


def test_the_limits_hold_and_a_stray_cell_does_not_end_the_process():
    with pytest.raises(InputError, match="more than the 1,000 columns"):
        Document(xlsb({(0, 0): 1, (3, 2000): 1}), "a").sheet("Blatt")
    with pytest.raises(InputError, match="cells too far apart"):
        Document(xlsb({(0, 0): 1, (1_000_000, 16_000): 1}), "a")
    with pytest.raises(InputError, match="is damaged"):
        Document(zipped(unzipped((FILES / "holdings.ods").read_bytes()) | {"content.xml": "<table:table><"}), "a")


def test_a_model_file_in_windows_1252():
    assert model_from_toml('name = "Münchner Leben – €"\r\n'.encode("cp1252"), "a.toml").name == "Münchner Leben – €"
