"""The board's deck: its outline, what it leaves to the appendix, and a company's own template."""

import io
import re
import zipfile
from dataclasses import replace
from functools import cache

import pytest
from pptx import Presentation
from pptx.util import Inches

import alm_dashboard
from alm_dashboard.figures import figure
from alm_dashboard.jobs.request import Request
from alm_dashboard.reports.board import against_target
from alm_dashboard.reports.contents import assemble
from alm_dashboard.reports.formats import FORMATS
from alm_dashboard.reports.plan import plan
from alm_dashboard.reports.template import opened
from alm_dashboard.reports.theme import tones
from alm_dashboard.views import palette
from alm_dashboard.views.blocks import TEXT, Chart, Column, Table, series
from alm_dashboard.views.formats import amount, coverage
from alm_engine import InputError, load_model, with_values
from alm_engine.inputs.model import parse_model
from tests.dashboard.test_reports import (
    charts_of,
    compared,
    deck_of,
    page_of,
    report_on,
    result_of,
    single,
    small_company,
    with_blocks,
    words_of,
)

TOPICS = ["Solvency", "Change since the base", "Risks", "Stress tests", "Lapse risk", "Rules of 2027", "Plan"]
TOPICS += ["Value at risk"]


@cache
def full():
    base = small_company(**{"target_ratio": 1.5, "plan.years": 2, "real_world.tail_scenarios": 64})
    return report_on(with_values(base, {"shock.equity": -0.1}), sections=None, base=base)


def text_of(slide):
    return " ".join(slide.element.xpath(".//a:t/text()")).replace("\u00a0", " ")


def remade(report, **changes):
    """With another model or other warnings, and the same figures."""
    (scenario,) = report.scenarios
    run = scenario.runs["solvency"]
    run = replace(run, result=replace(run.result, warnings=changes.pop("warnings", [])))
    return replace(report, scenarios=[replace(scenario, runs=scenario.runs | {"solvency": run}, **changes)])


def house_template(width=10.0, height=7.5, replaced=()):
    """With a slide of an earlier meeting, which a layout links to."""
    deck = Presentation()
    for shape in (each for owner in (deck.slide_master, *deck.slide_layouts) for each in owner.placeholders):
        for corner in shape.element.xpath(".//a:off | .//a:xfrm/a:ext"):
            for name, factor in zip(sorted(corner.attrib), (width / 10, height / 7.5), strict=True):
                corner.set(name, str(int(int(corner.get(name)) * factor)))
    deck.slide_width, deck.slide_height = Inches(width), Inches(height)
    old = deck.slides.add_slide(deck.slide_layouts[0])
    old.shapes.title.text = "Last year's secret"
    deck.slide_layouts[5].placeholders[0].click_action.target_slide = old
    deck.slide_layouts[5].placeholders[2].text = "Confidential"
    deck.save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(changed := io.BytesIO(), "w") as target:
        for name in source.namelist():
            content = source.read(name)
            for before, after in replaced:
                content = content.replace(before, after)
            target.writestr(name, content)
    return changed.getvalue()


@pytest.mark.slow
def test_the_board_gets_its_outline_and_the_appendix_the_technical_matter():
    slides = [text_of(slide) for slide in deck_of(full()).slides]
    board = slides[: next(at for at, text in enumerate(slides) if text.startswith("Appendix"))]
    assert len(board) == 11 and all(topic in text for topic, text in zip(TOPICS, board[2:], strict=False))
    assert page_of(full()).xpath("//section[starts-with(@id, 'section')]/p[@class='topic']/text()") == TOPICS
    assert not re.search("(?i)seed|hash|standard error|load your own", " ".join(board))
    assert "Seed" in slides[-1] and "standard error" not in " ".join(slides).lower()
    stresses = result_of(full(), "stress-tests").tables["stresses"]
    assert all(f"{row.stress} {coverage(row.ratio)}" in board[5] for row in stresses.iloc[1:].itertuples())
    assert amount(result_of(full(), "value-at-risk")["var"]) in board[9]


@pytest.mark.slow
def test_a_comparison_follows_the_same_outline():
    first = full().scenarios[0].model
    report = report_on(first, with_values(first, {"name": "B", "lapse.level": 1.5}), sections=None)
    assert [each.topic for each in report.main] == ["Balance sheets", "Differences", "Bridge", *TOPICS[2:]]
    lowest = report.scenarios[1].runs["stress-tests"].result["lowest_ratio"]
    assert f"{coverage(lowest)} in" in words_of(report, ".pptx").replace("\u00a0", " ")


def test_only_the_picked_sections_are_calculated_and_shown(tmp_path, monkeypatch):
    monkeypatch.setenv("SOLVENCY_LAB_HOME", str(tmp_path / "home"))
    model = small_company()
    assert [step.request.analysis for step in plan([model], "risks").steps] == ["solvency", "balance-sheet"]
    stocks = with_values(model, {"shock.equity": -0.2, "target_ratio": 1.5})
    path = alm_dashboard.report(stocks, tmp_path / "r.pptx", sections=["change", "standing"], base=model)
    _, _, standing, change, limits = map(text_of, Presentation(path).slides)
    assert "the target of 150%" in standing and "Change since the base" in change and "Not modelled" in limits
    monkeypatch.setattr(Request, "execute", None)
    alm_dashboard.report([with_values(stocks, {"target_ratio": 2.0})], path, sections="standing")
    assert "the target of 200%" in text_of(Presentation(path).slides[2])
    for models in ("sample-2025", [], None):
        with pytest.raises(InputError, match=r"load_model|at least one model"):
            alm_dashboard.report(models, path)


def test_the_distance_to_the_target_is_given_in_points_and_in_capital():
    result = result_of(single())
    planned = plan([with_values(single().scenarios[0].model, {"target_ratio": 10.0})], "standing")
    report = assemble(planned, [single().scenarios[0].runs[step.request.analysis] for step in planned.steps])
    assert f"{100 * (10 - result['ratio']):.0f} points below the target of 1000%" in report.sections[0].finding
    assert report.headlines[1].detail == f"Missed by {amount(10 * result['scr'] - result['eligible_own_funds'])}"
    assert against_target(1.504, 1.5) == "0.4 points above the target of 150%"


@pytest.mark.parametrize(("count", "on_summary"), [(4, "Mend number 3."), (12, "number 11 inflates"), (60, " more, ")])
def test_the_warnings_stand_on_the_summary_and_in_full_under_limits(count, on_summary):
    warnings = [
        f"The input number {at} inflates the ratio. {'It does so. ' * 9}Mend number {at}." for at in range(count)
    ]
    _, summary, *rest = map(text_of, deck_of(remade(single(), warnings=warnings)).slides)
    assert on_summary in summary and all(each in " ".join(rest) for each in warnings)


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_users_company_is_never_called_invented(suffix):
    model = single().scenarios[0].model
    assert "An invented" in words_of(single(), suffix)
    for values in ({"name": "Nordstern Leben"}, {"portfolio.source": "bestand.csv"}):
        assert "invented" not in words_of(remade(single(), model=with_values(model, values)), suffix).lower()


def test_steps_of_a_ratio_are_points_and_loss_absorption_is_a_deduction():
    chart = Chart("Steps", "waterfall", list("abc"), [series("", [2.0, -0.25, 1.75])], "%", totals=[0, 2])
    labels = charts_of(deck_of(with_blocks(chart)))["Steps"]._chartSpace.xpath("//c:dLbl//a:t/text()")
    assert labels == figure(chart)["data"][0]["text"] == ["200%", "−25.0 points", "175%"]
    for report in (single(), compared()):
        assert re.search(r"Loss absorption by future bonuses −\d", words_of(report, ".pptx"))


def test_a_tornado_has_one_row_an_input_and_hides_no_bar():
    bars = [series("Lower", [-1, 2], "#56b4e9"), series("Higher", [3, 5], "#14375a")]
    chart = Chart("Tornado", "bars", ["a", "b"], bars, "", horizontal=True, overlaid=True)
    (plot,) = charts_of(deck_of(with_blocks(chart)))["Tornado"].plots
    assert plot.overlap == 100 and plot.series[2].values == (None, 2)
    assert figure(chart)["layout"]["barmode"] == "overlay" and figure(chart)["data"][2]["x"] == [None, 2]


def test_a_long_title_keeps_its_last_words_together_and_a_long_table_goes_on():
    rows = Chart("", "bars", [f"Line {at}" for at in range(30)], []).data
    (section,) = with_blocks(Table("Long", rows, [Column("Item", "Item", TEXT)])).sections
    report = replace(single(), sections=[replace(section, finding="A finding that goes on " * 4 + "at 0.5%.")])
    first, second = list(deck_of(report).slides)[2:4]
    assert first.shapes.title.text.endswith("on\u00a0at\u00a00.5%") and "Line 29" in text_of(second)


@pytest.mark.parametrize("size", [(10, 7.5), (10, 5.625), (26.667, 15)])
def test_the_deck_takes_a_templates_layouts_colours_and_size(size):
    as_potx = (b"presentationml.presentation.main", b"presentationml.template.main")
    content = FORMATS[".pptx"].render(single(), house_template(*size, [as_potx]))
    deck = Presentation(io.BytesIO(content))
    used = {slide.slide_layout.name for slide in deck.slides}
    assert used == {"Title Slide", "Title Only", "Title and Content", "Section Header"}
    assert "Confidential" in text_of(deck.slides[1]) and deck.slide_height == Inches(size[1])
    shapes = [shape for slide in deck.slides for shape in slide.shapes]
    assert all(shape.text for shape in shapes if shape.is_placeholder)
    assert all(s.left + s.width <= deck.slide_width and s.top + s.height <= deck.slide_height for s in shapes)
    assert max(shape.width for shape in shapes if getattr(shape, "has_chart", False)) > 0.85 * deck.slide_width
    with zipfile.ZipFile(io.BytesIO(content)) as files:
        names = files.namelist()
        drawn = b"".join(files.read(name) for name in names if re.match(r"ppt/(slides|charts)/\w+\.xml", name))
        assert len(set(names)) == len(names) and not any(b"secret" in files.read(name) for name in names)
    assert b'schemeClr val="accent1"' in drawn and b"srgbClr" not in drawn


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: b"", "is not a PowerPoint file"),
        (lambda: house_template()[:5000], "is not a PowerPoint file"),
        (lambda: FORMATS[".xlsx"].render(single()), "is not a PowerPoint file"),
        (lambda: house_template(replaced=[(b"presentation.main", b"presentation.macroEnabled.main")]), "macros"),
        (lambda: house_template(replaced=[(b'<p:ph type="title"', b'<p:ph type="body"')]), "no layout with a title"),
    ],
)
def test_a_file_that_cannot_serve_as_a_template_is_named(content, message):
    with pytest.raises(InputError, match=f"house.potx: .*{message}"):
        opened(content(), "house.potx")


def test_greys_are_lighter_than_a_dark_background_and_a_red_accent_is_kept_for_losses():
    changes = [(b'bg1="lt1" tx1="dk1"', b'bg1="dk1" tx1="lt1"'), (b'val="4F81BD"', b'val="D05000"')]
    found = tones(opened(house_template(replaced=changes)).deck.slide_master)
    grey, loss, gain = (found[each[1:].upper()] for each in (palette.LIGHT_GREY, palette.BAD, palette.GOOD))
    assert (grey, loss[0], gain[0]) == (("bg1", 70, 30), "accent1", "accent3")


def test_a_plan_is_left_out_where_new_business_cannot_go_on():
    data = load_model("going-concern-2014").model_dump()
    data["new_business"]["tariff"] = None
    data["tariffs"][-1]["last_year"] = data["valuation_year"] + 1
    planned = plan([parse_model(data)])
    assert "plan" not in planned.parts and "no tariff generation is sold" in planned.omissions[0]


def test_a_template_is_not_overwritten(tmp_path):
    (path := tmp_path / "house.pptx").write_bytes(content := house_template())
    with pytest.raises(InputError, match="is the template"):
        alm_dashboard.report(load_model("policyholder-run-2015"), path, template=path)
    assert path.read_bytes() == content


def test_a_warning_at_the_tornados_points_is_no_warning_about_the_company():
    (scenario,) = single().scenarios
    run = scenario.runs["solvency"]
    swept = replace(run, result=replace(run.result, warnings=[*run.result.warnings, "At 2 points: too volatile."]))
    with_tornado = replace(scenario, runs=scenario.runs | {"tornado": swept})
    assert with_tornado.warnings == scenario.warnings
    assert "Tornado: At 2 points: too volatile." in with_tornado.notes
