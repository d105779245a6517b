"""Downloading the deck, and opening the HTML file."""

from playwright.sync_api import expect
from pptx import Presentation

from tests.browser.driver import JOB_MS


def download(tab, suffix, folder):
    button = tab.page.get_by_role("button", name=f"Download {suffix}")
    expect(button).to_be_enabled(timeout=JOB_MS)
    with tab.page.expect_download(timeout=JOB_MS) as started:
        button.click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def test_download_the_deck(tab, tmp_path):
    tab.open("/model").load_preset("going-concern-2014")
    tab.click("Simulation", "tab")
    tab.field("name").fill("../<b>Plan</b>")
    tab.field("simulation.paths").fill("256")
    tab.run().go("Reports")
    expect(tab.page.get_by_role("button", name="Download .pptx")).to_be_disabled()
    tab.click("Cancel")
    expect(tab.page.locator("#report-message")).to_contain_text("Cancelled")
    tab.click("Try again")

    path = download(tab, ".pptx", tmp_path)
    slides = Presentation(path).slides
    assert path.name == "b-plan-b.pptx"
    assert "../<b>Plan</b>" in slides[0].placeholders[1].text
    outline = tab.page.locator(".report-outline dd").all_inner_texts()
    assert outline == [slide.shapes.title.text + "." for slide in list(slides)[1:-2]]
    assert sum(shape.has_chart for slide in slides for shape in slide.shapes) >= 8

    tab.choose("#report-scenarios", "Segmentation: no segmentation")
    tab.page.keyboard.press("Escape")
    expect(tab.page.locator(".report-outline")).to_contain_text("differ in one input", timeout=JOB_MS)
    page = download(tab, ".html", tmp_path)
    tab.url = page.as_uri()  # any other request now fails the test
    tab.page.goto(tab.url)
    expect(tab.page.locator("h1")).to_have_text("../<b>Plan</b> against No segmentation")
    expect(tab.page.locator(".chart.js-plotly-plot")).to_have_count(7)
