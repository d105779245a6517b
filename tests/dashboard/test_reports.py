"""The three reports: their numbers, their words, and what users' text can do in them."""

import io
import json
import math
import zipfile
from dataclasses import replace
from functools import cache

import openpyxl
import pytest
from lxml import etree, html
from pptx import Presentation

from alm_dashboard.jobs.request import Request
from alm_dashboard.reports import codes
from alm_dashboard.reports.contents import assemble
from alm_dashboard.reports.formats import FORMATS
from alm_dashboard.reports.plan import analyses_for, plan
from alm_dashboard.reports.report import Section
from alm_dashboard.reports.text import first_sentence
from alm_dashboard.views import palette
from alm_dashboard.views.blocks import TEXT, Chart, Column, Table, series
from alm_dashboard.views.formats import amount, share
from alm_engine import __version__, load_model, with_values
from alm_engine.analyses.result import Check
from alm_engine.inputs.model import parse_model
from alm_engine.readers.model_files import model_to_toml

QUICK = {"simulation.paths": 256}
HOSTILE = [
    "=1+1",
    "<b>x</b>",
    "../x",
    "a\x00b\x0b\x1b\ufffe",
    "{=A1}",
    "<r>&</r>",
    "http://x.invalid",
    "</script>'{0}%s",
]


def small_company(**values):
    """The sample company's policies with at most four years to run."""
    data = load_model("sample-2025", QUICK).model_dump()
    data["portfolio"]["points"] = [each for each in data["portfolio"]["points"] if each["term"] - each["elapsed"] <= 4]
    return with_values(parse_model(data), {"simulation.future_paths": 256} | values)


def report_on(*models, sections="standing,change,risks,segmentations,appendix", base=None):
    """Without the sections that value the company many times over."""
    planned = plan(models, sections, base)
    return assemble(planned, [step.request.execute() for step in planned.steps])


@cache
def single():
    return report_on(small_company())


@cache
def compared():
    first = small_company(**{"name": "=1+1", "description": "<script>alert(1)</script>\x07"})
    return report_on(first, with_values(first, {"name": "<b>x</b>\x01", "lapse.level": 1.5, "market.sigma_s": 0.25}))


def deck_of(report):
    return Presentation(io.BytesIO(FORMATS[".pptx"].render(report)))


def book_of(report):
    return openpyxl.load_workbook(io.BytesIO(FORMATS[".xlsx"].render(report)))


def page_of(report):
    return html.fromstring(FORMATS[".html"].render(report), parser=html.HTMLParser(huge_tree=True))


def charts_of(deck):
    return {shape.name: shape.chart for slide in deck.slides for shape in slide.shapes if shape.has_chart}


def cells_of(book):
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None]


def words_of(report, suffix):
    if suffix == ".pptx":
        return " ".join(text for slide in deck_of(report).slides for text in slide.element.xpath(".//a:t/text()"))
    if suffix == ".xlsx":
        return " ".join(str(cell.value) for cell in cells_of(book_of(report)))
    return " ".join(page_of(report).xpath("//section//text()"))


def rows_of(sheet, key):
    """The rows under the header that holds `key`, as dictionaries of cells."""
    rows = list(sheet.iter_rows())
    start = next(at for at, row in enumerate(rows) if key in [cell.value for cell in row])
    return [{head.value: cell for head, cell in zip(rows[start], row, strict=True)} for row in rows[start + 1 :]]


def result_of(report, analysis="solvency"):
    return report.scenarios[0].runs[analysis].result


def with_blocks(*blocks):
    return replace(single(), sections=[Section("Trial", "A finding.", [block]) for block in blocks])


def every_kind(names):
    five = [series(name, [at - 2.0 + step for step in range(len(names))]) for at, name in enumerate(names[:5])]
    charts = [Chart(names[0], kind, names, five) for kind in ("lines", "bars", "stacked", "fan", "boxes", "heatmap")]
    classes = [series(name, [0, 1, None] + [1] * (len(names) - 3)) for name in names]
    legend = [(names[0], palette.PALE), (names[3], palette.RED)]
    rows = Chart("", "bars", names, []).data
    return [
        *charts,
        Chart(names[1], "waterfall", names, five[:1], totals=[0], x_title=names[3], caption=names[3]),
        Chart(names[2], "lines", list(range(len(names))), five),
        Chart(names[3], "heatmap", names, classes, "", legend=legend, marks=[names] * len(names)),
        Table(names[4], rows, [Column("Item", name, TEXT) for name in names[:3]]),
    ]


def test_the_deck_states_its_findings_and_draws_the_results():
    deck, result = deck_of(single()), result_of(single())
    titles = [slide.shapes.title.text for slide in deck.slides]
    assert amount(result["own_funds"]) in titles[1] and share(result["ratio"]) in titles[1]
    assert all(any(map(str.isdigit, title)) for title in titles[1 : titles.index("Appendix")])
    _, net = charts_of(deck)["Gross beside net"].plots[0].series
    assert max(net.values) * 1e3 == pytest.approx(
        result.tables["modules"].set_index("risk")["net"].drop(["market", "life", "basic"]).max()
    )
    for shape in (shape for slide in deck.slides for shape in slide.shapes):
        assert shape.shape_type != 13, "a picture cannot be edited"
        assert shape.left + shape.width <= deck.slide_width and shape.top + shape.height <= deck.slide_height


def test_a_waterfall_crosses_zero():
    chart = Chart("Steps", "waterfall", list("abcde"), [series("", [5, -8, -2, 1, -4])], "", totals=[0, 4])
    base, above, below, _ = (each.values for each in charts_of(deck_of(with_blocks(chart)))["Steps"].plots[0].series)
    assert (base, above, below) == ((0, 0, -3, -4, 0), (5, 5, 0, 0, 0), (0, -3, -2, -1, -4))


def test_a_table_too_long_for_a_slide_says_so():
    rows = Chart("", "bars", [f"Line {at}" for at in range(80)], []).data
    report = with_blocks(Table("Long", rows, [Column("Item", "Item", TEXT)]))
    assert "of 80 rows; the workbook has all" in words_of(report, ".pptx")
    assert "Line 79" in words_of(report, ".xlsx")


def test_the_workbook_holds_formatted_numbers():
    book, result = book_of(single()), result_of(single())
    figures = {row["Name"].value: row["sample-2025"] for row in rows_of(book["Results"], "Name")[: len(result.figures)]}
    assert {name: cell.value for name, cell in figures.items()} == pytest.approx(result.summary["value"].to_dict())
    assert (figures["scr"].number_format, figures["ratio"].number_format) == ("#,##0", "0.00%")
    inputs = {row["Key"].value: row["sample-2025"] for row in rows_of(book["Inputs"], "Key")}
    assert (inputs["market.sigma_s"].value, inputs["market.sigma_s"].number_format) == (0.16, "0.00##%")
    assert "market.r0" not in inputs, "Hull-White does not use it"
    premiums = result_of(single(), "balance-sheet").tables["years"]["premiums"].iloc[1:].tolist()
    flows = rows_of(book["Cash flows"], "Premiums (EUR)")[: len(premiums)]
    assert [row["Premiums (EUR)"].value for row in flows] == pytest.approx(premiums)
    assert "K1987" in [cell.value for cell in book["Input tables"]["B"]]


def test_the_workbook_leaves_no_number_without_its_meaning():
    book = book_of(compared())
    calculation = rows_of(book["About"], "Paths")[0]
    assert calculation["Paths"].value == 256 and calculation["Paths"].alignment.horizontal == "left"
    assert rows_of(book["Results"], "Name")[0]["Unit"].value is None, "the ratio shows its own per-cent sign"
    codes = rows_of(book["Reporting codes"], "Remark")
    longest = max((row["Item"] for row in codes), key=lambda cell: len(cell.value))
    assert longest.alignment.wrap_text and book["Reporting codes"].row_dimensions[longest.row].height > 20
    lapses = [cell.value for row in book["Lapse risk"].iter_rows() for cell in row]
    assert "●" in lapses and any("one group alone is stressed" in str(value) for value in lapses)
    assert Column("se", "Standard error, EUR").heading == "Standard error, EUR"


def test_the_reporting_codes_add_up_with_the_templates_signs():
    rows = rows_of(book_of(single())["Reporting codes"], "Remark")
    cells = {(row["Table"].value[:7], row["Row"].value, row["Column"].value): row["sample-2025"].value for row in rows}
    result = result_of(single())

    def total(template, column, rows):
        return pytest.approx(sum(cells[template, row, column] for row in rows.split()))

    assert cells["S.02.01", "R0500", "C0010"] == total("S.02.01", "C0010", "R0080 R0100 R0130 R0410")
    assert cells["S.02.01", "R0600", "C0010"] == total("S.02.01", "C0010", "R0670 R0680")
    for column in ("C0010", "C0020"):
        assert cells["S.02.01", "R0500", column] == total("S.02.01", column, "R0900 R1000")
    assert cells["S.25.01", "R0100", "C0040"] == total("S.25.01", "C0040", "R0010 R0030 R0060") == result["bscr"]
    assert result["scr"] - result["bscr"] == total("S.25.01", "C0100", "R0130 R0140")
    assert cells["S.25.01", "R0010", "C0030"] == total("S.26.01", "C0060", "R0100 R0200 R0300 R0400 R0700")
    assert cells["S.25.01", "R0030", "C0040"] == total("S.26.03", "C0080", "R0100 R0200 R0400 R0500 R0700 R0800")
    assert result["bel"] == total("S.28.01", "C0050", "R0210 R0220")
    assert cells["S.28.01", "R0320", "C0070"] == pytest.approx(0.45 * result["scr"])
    assert cells["S.23.01", "R0620", "C0010"] == pytest.approx(result["ratio"])
    negative = [("S.25.01", "R0060", "C0040"), ("S.25.01", "R0140", "C0100"), ("S.26.01", "R0700", "C0060")]
    assert all(cells[cell] < 0 for cell in negative)
    assert cells["S.25.01", "R0150", "C0100"] == 0 and cells["S.23.01", "R0010", "C0010"] is None
    assert all(row["Remark"].value for row in rows if row["sample-2025"].value is None)


def test_every_shared_code_is_listed(shared):
    report = single()
    table = codes.coded_figures(report.scenarios[0].model, result_of(report), result_of(report, "balance-sheet"))
    listed = {(line.table, code) for line in table.itertuples() for code in (line.row, line.column)}
    lines = (shared / "regulation" / "qrt_codes.csv").read_text().splitlines()[1:]
    assert listed >= {tuple(line.split(",")[:2]) for line in lines}


def test_the_page_stands_alone():
    page = page_of(single())
    assert page.xpath("//@src") == [] and all(link.startswith(("#", "data:")) for link in page.xpath("//@href"))
    assert "default-src 'none'" in page.xpath("//meta[@http-equiv]/@content")[0]
    assert '"showSendToCloud": false' in page.xpath("//script")[-1].text
    figures = [json.loads(text) for text in page.xpath("//@data-figure")]
    assert figures[0]["data"][0]["x"][0] * 1e6 == pytest.approx(result_of(single())["own_funds"])


@pytest.mark.parametrize("suffix", FORMATS)
def test_each_names_its_inputs_version_limits_and_failed_checks(suffix):
    (scenario,) = single().scenarios
    run = scenario.runs["lapse"]
    failed = replace(run, result=replace(run.result, checks=[Check("The books balance", False, "Off by 7 EUR")]))
    words = words_of(replace(single(), scenarios=[replace(scenario, runs=scenario.runs | {"lapse": failed})]), suffix)
    expected = [f"Solvency Lab {__version__}", "Not modelled:", "Stock volatility", "Seed"]
    expected += [
        scenario.runs["solvency"].info["inputs_hash"],
        "A self-check failed",
        "The books balance. Off by 7 EUR",
    ]
    assert [text for text in expected if text not in words] == []
    assert "self-check failed" not in words_of(single(), suffix)


def test_a_comparison_shows_both_scenarios_and_the_bridge():
    report = compared()
    first, second = (each.runs["solvency"].result["own_funds"] for each in report.scenarios)
    deck = deck_of(report)
    assert amount(second - first, signed=True) in deck.slides[1].shapes.title.text
    bridge = charts_of(deck)["Own funds: from =1+1 to <b>x</b>"]
    assert list(bridge.plots[0].categories) == ["Before", "Capital market", "Lapses", "After"]
    rows = rows_of(book_of(report)["Reporting codes"], "Remark")
    excess = next(row for row in rows if row["Row"].value == "R1000")
    assert [excess["=1+1"].value, excess["<b>x</b>"].value] == pytest.approx([first, second])
    assert report.stem == "1-1-against-b-x-b"


@pytest.mark.parametrize("make", [compared, lambda: with_blocks(*every_kind(HOSTILE))], ids=["names", "every kind"])
def test_users_text_stays_text(make):
    report = make()
    deck = FORMATS[".pptx"].render(report)
    with zipfile.ZipFile(io.BytesIO(deck)) as files:
        for name in (name for name in files.namelist() if name.endswith(".xml")):
            etree.fromstring(files.read(name))
        embedded = [files.read(name) for name in files.namelist() if name.endswith(".xlsx")]
    for books in ([openpyxl.load_workbook(io.BytesIO(each)) for each in embedded], [book_of(report)]):
        cells = [cell for book in books for cell in cells_of(book)]
        assert {cell.data_type for cell in cells} == {"s", "n"} and not any(cell.hyperlink for cell in cells)
        assert {"=1+1", "<b>x</b>"} <= {cell.value for cell in cells}
    page = page_of(report)
    assert page.xpath("//b") == [] and len(page.xpath("//script")) == 2
    assert "<b>x</b>" in words_of(report, ".html") and "<b>x</b>" in words_of(report, ".pptx")
    assert not any("<b>" in json.dumps(json.loads(text)) for text in page.xpath("//@data-figure"))


def test_a_company_under_water_is_told_so():
    report = report_on(
        small_company(**{"costs.basis": "per-policy", "costs.per_policy": 20_000.0}), sections="standing,rules-2027"
    )
    assert result_of(report)["own_funds"] < 0
    for suffix in FORMATS:
        words = words_of(report, suffix)
        assert "short of the SCR" in words and "short of the MCR" in words and "overed at" not in words
        assert "a higher SCR raises the ratio" in words


@pytest.mark.parametrize(
    ("preset", "values", "expected"),
    [
        ("unit-linked-2010", {}, ["unit-linked"]),
        ("policyholder-run-2015", {}, ["run-risk"]),
        ("policyholder-run-2015", {"name": "unit-linked"}, ["run-risk"]),
        ("unit-linked-2010", {"name": "Mine", "unit_linked.age": 40}, ["unit-linked"]),
        ("unit-linked-2010", {"name": "Mine"}, ["unit-linked", "run-risk"]),
    ],
)
def test_without_participating_policies_the_inputs_choose_the_analysis(preset, values, expected):
    assert analyses_for(load_model(preset, values)) == expected


def test_a_full_stop_in_a_number_does_not_end_a_title():
    assert first_sentence("Own funds of €1.30m cover the SCR. It is low.") == (
        "Own funds of €1.30m cover the SCR",
        "It is low.",
    )


@pytest.mark.parametrize(
    "models", [["unit-linked-2010"], ["policyholder-run-2015"], ["unit-linked-2010", "unit-linked-2010-regular"]]
)
def test_the_command_writes_each_format_from_one_calculation(cli, tmp_path, monkeypatch, models):
    for suffix in FORMATS:
        status, _, errors = cli("report", *models, "--paths", 256, "--seed", 7, "--out", tmp_path / f"r{suffix}")
        assert status == 0, errors
        monkeypatch.setattr(Request, "execute", None)
    assert len(Presentation(tmp_path / "r.pptx").slides) >= 5
    values = [row[models[-1]].value for row in rows_of(openpyxl.load_workbook(tmp_path / "r.xlsx")["Results"], "Name")]
    assert any(value and math.isfinite(value) for value in values)
    assert models[-1] in (tmp_path / "r.html").read_text()[:2000]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["home", "r.html", "r.pptx", "r.xlsx"]


@pytest.mark.parametrize(
    ("arguments", "out", "message"),
    [
        (["sample-2025"], "r.pdf", "must end in one of .pptx, .xlsx, .html"),
        (["sample-2025"], "absent/r.pptx", "cannot be written"),
        (["sample-2025"], "folder.xlsx", "cannot be written"),
        (["sample-2025", "--set", "market.sigma_r=9"], "r.html", "market.sigma_r"),
        (["sample-2025", "unit-linked-2010"], "r.html", "unit-linked-2010: holds another kind of business"),
        (["sample-2025", "--sections", "risks,stress"], "r.html", "'stress' is not a section; choose from standing"),
        (["sample-2025", "sample-2025", "--base", "sample-2025"], "r.html", "base: is for a report on one scenario"),
        (["sample-2025", "--base", "unit-linked-2010"], "r.html", "both models need participating policies"),
        (["sample-2025", "--template", "absent.potx"], "r.pptx", "template absent.potx: cannot be read"),
        (["sample-2025", "--template", __file__], "r.pptx", "is not a PowerPoint file"),
        (["sample-2025", "--template", __file__], "r.xlsx", "is for a deck"),
        (["sample-2025"] * 5, "r.html", "at most 4"),
    ],
)
def test_bad_input_is_refused_before_computing(cli, tmp_path, monkeypatch, arguments, out, message):
    monkeypatch.setattr(Request, "execute", None)
    (tmp_path / "folder.xlsx").mkdir()
    status, _, errors = cli("report", *arguments, "--out", tmp_path / out)
    assert status == 2 and message in errors
    assert [path.name for path in tmp_path.iterdir()] == ["folder.xlsx"]


def test_a_failure_leaves_the_earlier_report(cli, tmp_path):
    (tmp_path / "model.toml").write_text(model_to_toml(small_company(**{"segmentation.chosen": ["absent"]})))
    (tmp_path / "r.html").write_text("earlier")
    status, _, errors = cli(
        "report", tmp_path / "model.toml", "--sections", "segmentations", "--out", tmp_path / "r.html"
    )
    assert status == 2 and "segmentation.chosen" in errors
    assert (tmp_path / "r.html").read_text() == "earlier" and not list(tmp_path.glob(".*"))


def test_long_names_that_clash_twice_get_distinct_labels():
    name = "x" * 110
    models = [load_model("policyholder-run-2015", {"name": each}) for each in (name, f"{name} (3)", name)]
    assert list(plan(models).models) == [name, f"{name} (3)", f"{name} (4)"]


def test_warnings_stand_on_the_first_page_of_each_format():
    report, words = single(), "Section 140 VAG allows"
    summary = " ".join(shape.text_frame.text for shape in deck_of(report).slides[1].shapes if shape.has_text_frame)
    assert words in summary and words in page_of(report).xpath("//*[@class='alarm warnings']")[0].text_content()
    assert any(words in str(cell.value) for cell in book_of(report)["About"]["A"][:6])
