"""The journey "change something, see the ratio move, learn why, and go back"."""

import pytest
from playwright.sync_api import expect

from alm_dashboard.views.formats import coverage, fixed
from alm_engine import load_model, run, with_values

SMALL = {"simulation.paths": 512, "segmentation.groups": "tariff"}


def edit(tab, name, key, text):
    tab.click(name, "tab")
    tab.field(key).fill(text)


def close_drawer(tab):
    tab.page.keyboard.press("Escape")
    expect(tab.page.get_by_role("dialog")).to_have_count(0)


@pytest.mark.slow
def test_edit_read_the_change_ask_why_and_undo(tab):
    base = load_model("surrender-2018", SMALL)
    before, after = (run("solvency", with_values(base, {"market.shift": shift}))["ratio"] for shift in (0, 0.005))
    page = tab.start(base).page
    ratio, change = page.locator("#standing .ratio strong"), page.locator("#standing .change")
    expect(ratio).to_have_text(coverage(before))
    expect(page.locator("#standing")).to_contain_text("Below 100%")
    expect(page.locator("#undo")).to_be_disabled()

    edit(tab, "Market", "market.shift", "0,5")
    expect(change).to_contain_text(f"+{fixed(100 * (after - before), 1)} points")
    tab.go("Runs").click("Why?")
    expect(tab.result("why")).to_contain_text(f"from {coverage(before)} to {coverage(after)}")
    assert tab.chart("Solvency ratio")[0]["x"] == ["Base", "Rate level", "Now"]
    close_drawer(tab)

    tab.go("Model").click("Undo")
    expect(ratio).to_have_text(coverage(before))
    expect(change).to_have_count(0)
    expect(tab.field("market.shift")).to_have_value("0")
    page.keyboard.press("Control+y")
    expect(tab.field("market.shift")).to_have_value("0.5")
    expect(ratio).to_have_text(coverage(after))

    edit(tab, "Market", "market.sigma_r", "many")
    expect(page.get_by_text("Input error: ratio not updated")).to_be_visible()
    expect(page.locator("#why-open")).to_be_disabled()
    tab.click("2 edits")
    page.locator(".edit", has_text="“many”").get_by_role("button", name="Revert").click()
    expect(page.locator(".edit strong")).to_have_text(["0% → 0.5%"])
    tab.click("Pin the current inputs")
    expect(page.locator("#edits-open")).to_have_text("No edits")
    expect(change).to_have_count(0)
    tab.click("Unpin")
    expect(change).to_be_visible()
    close_drawer(tab)

    labels = tab.go("Compare").result("compare").locator(".headline .label")
    expect(labels).to_have_text(["surrender-2018, as opened", "surrender-2018, edited"])


@pytest.mark.slow
def test_a_preset_asks_before_it_replaces_work_and_can_be_undone(tab):
    page = tab.start("surrender-2018", values=SMALL).page
    tab.type_into(tab.cell("tariffs", 7, "guaranteed_rate"), "2")
    expect(tab.cell("tariffs", 7, "pricing_rate")).to_have_text("2")
    expect(page.locator("#draft-banner")).to_be_empty()
    tab.choose("#preset", "policyholder-run-2015")
    tab.click("Keep editing")
    expect(page.locator("#edits-open")).to_have_text("1 edit")
    expect(page.get_by_role("dialog")).to_have_count(0)
    tab.load_preset("policyholder-run-2015")
    expect(page.get_by_text("No ratio: no participating policies")).to_be_visible()
    tab.click("Undo")
    expect(tab.cell("tariffs", 7, "pricing_rate")).to_have_text("2")
    expect(page.locator("#edits-open")).to_have_text("1 edit")
    expect(page.locator("#standing .change")).to_be_visible()
    expect(page.locator("#scenario-changed")).to_be_visible()


def test_the_first_screen_and_finding_inputs(tab):
    page = tab.start("sample-2025", "/", SMALL).page
    expect(page.locator(".company")).to_contain_text("Invented companyValued at 31 December 2025 · Rules until")
    page.get_by_role("link", name="Set a target").click()
    expect(tab.field("target_ratio")).to_be_focused()
    page.keyboard.type("900")
    expect(page.locator("#standing")).to_contain_text("Below target 900%")
    for words, found in (
        ("rechnungszins) · tariff", tab.cell("tariffs", 0, "pricing_rate")),
        ("Lapse level", tab.field("lapse.level")),
    ):
        page.locator("#input-search").fill(words)
        expect(page.locator("[role=option][data-combobox-selected]:visible")).to_contain_text(words, ignore_case=True)
        page.keyboard.press("Enter")
        expect(found).to_be_focused()
