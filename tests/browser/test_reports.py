"""Downloading the deck, and opening the HTML file."""

import re

from playwright.sync_api import expect
from pptx import Presentation

from tests.browser.driver import JOB_MS

CALLBACKS = re.compile("/_dash-update-component")


def download(tab, suffix, folder):
    button = tab.page.get_by_role("button", name=f"Download {suffix}")
    expect(button).to_be_enabled(timeout=JOB_MS)
    with tab.page.expect_download(timeout=JOB_MS) as started:
        button.click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def cancel_the_running_job(tab):
    expect(tab.page.locator("#header-job")).to_contain_text("Running")
    tab.click("Cancel")
    expect(tab.page.locator("#report-message")).to_contain_text("Cancelled")
    expect(tab.page.locator("#header-job")).to_be_empty()


def test_download_the_deck(tab, tmp_path):
    tab.open("/model").load_preset("going-concern-2014")
    tab.click("Company", "tab")
    tab.field("name").fill("../<b>Plan</b>")
    tab.click("Simulation", "tab")
    tab.field("simulation.paths").fill("256")
    tab.run().go("Reports")
    for section in ("Stress tests", "Plan", "Value at risk", "Appendix: tornado of the ratio"):
        tab.page.get_by_role("checkbox", name=section, exact=True).uncheck()
    Presentation().save(template := tmp_path / "house.pptx")
    with tab.page.expect_file_chooser() as chooser:
        tab.click("Use your template")
    chooser.value.set_files(template)
    expect(tab.page.locator("#report-template-name")).to_have_text("house.pptx")
    path = download(tab, ".pptx", tmp_path)
    slides = Presentation(path).slides
    assert path.name == "b-plan-b.pptx"
    assert "../<b>Plan</b>" in slides[0].placeholders[1].text
    outline = tab.page.locator(".report-outline dd").all_inner_texts()
    assert outline == [slide.shapes.title.text.replace("\u00a0", " ") + "." for slide in list(slides)[1:6]]
    assert Presentation(path).slide_width == Presentation(template).slide_width
    assert sum(shape.has_chart for slide in slides for shape in slide.shapes) >= 8

    tab.choose("#report-scenarios", "Segmentation: no segmentation")
    tab.page.keyboard.press("Escape")
    expect(tab.page.locator(".report-outline")).to_contain_text("differ in one input", timeout=JOB_MS)
    page = download(tab, ".html", tmp_path)
    tab.url = page.as_uri()  # any other request now fails the test
    tab.page.goto(tab.url)
    expect(tab.page.locator("h1")).to_have_text("../<b>Plan</b> against No segmentation")
    expect(tab.page.locator(".chart.js-plotly-plot")).to_have_count(9)


def test_a_report_can_be_cancelled_and_started_again(tab):
    tab.start("surrender-2018", "/runs", {"simulation.paths": 32_768}).go("Reports")
    cancel_the_running_job(tab)
    expect(tab.page.get_by_role("button", name="Download .pptx")).to_be_disabled()
    tab.click("Try again")
    cancel_the_running_job(tab)


def test_a_slow_download_outlasts_a_redraw_and_another_download(tab, tmp_path):
    held, page = [], tab.start("policyholder-run-2015", "/reports").page
    expect(page.get_by_role("button", name="Download .pptx")).to_be_enabled(timeout=JOB_MS)
    page.route(
        CALLBACKS,
        lambda route: held.append(route) if "report-pptx-file" in route.request.post_data else route.continue_(),
    )
    tab.click("Download .pptx")
    with page.expect_response(lambda response: "report-contents" in (response.request.post_data or "")):
        page.evaluate("dash_clientside.set_props('report-finished', {data: 'again'})")
    assert download(tab, ".xlsx", tmp_path).name == "policyholder-run-2015.xlsx"

    (request,) = held
    with page.expect_download(timeout=JOB_MS) as started:
        request.continue_()
    assert started.value.suggested_filename == "policyholder-run-2015.pptx"
