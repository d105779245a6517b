"""Saving scenarios from two tabs, and reopening a run."""

import json

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Tab

NAME, DURATION = "<b>=1+1</b> ../x", "run_risk.sheet.duration"


def row(tab, name):
    return tab.page.get_by_role("group", name=name, exact=True)


def press(tab, name, button):
    row(tab, name).get_by_role("button", name=button).click()


def fill_dialog(tab, name, button, note=""):
    dialog = tab.page.get_by_role("dialog").filter(has=tab.page.get_by_role("button", name=button))
    dialog.get_by_label("Name").fill(name)
    dialog.get_by_label("Note").fill(note)
    tab.click(button)
    expect(tab.page.get_by_role("dialog")).to_have_count(0)


def edit(tab, duration):
    tab.go("Policyholder run").settle().field(DURATION).fill(duration)
    expect(tab.page.locator("#scenario-changed")).to_be_visible()


def expect_saved(tab, name):
    expect(tab.page.locator("#scenario-name")).to_have_text(name)
    expect(tab.page.locator("#scenario-changed")).to_be_hidden()


def download(tab, action):
    with tab.page.expect_download() as started:
        action()
    return started.value.path().read_bytes()


def upload(tab, selector, content):
    file = {"name": "file.json", "mimeType": "application/json", "buffer": content}
    tab.page.locator(f"{selector} input").set_input_files(file)


@pytest.mark.slow
def test_two_tabs_save_one_scenario_and_a_run_is_reopened(tab, browser, server):
    tab.start("policyholder-run-2015", "/scenarios").click("Save")
    fill_dialog(tab, NAME, "Save scenario", "For the board")
    expect_saved(tab, NAME)
    expect(tab.page.locator("#draft-banner")).to_be_empty()

    other = Tab(browser, server.url).open("/scenarios")
    expect(row(other, NAME)).to_contain_text("For the board")
    press(other, NAME, "Open")
    expect_saved(other, NAME)
    edit(other, "9")
    other.click("Save")
    expect_saved(other, NAME)

    edit(tab, "5")
    tab.click("Save")
    expect(tab.page.get_by_role("dialog")).to_contain_text("was changed in another tab or by somebody else")
    tab.click("Save as a new scenario")
    fill_dialog(tab, "Mine", "Save scenario")
    expect_saved(tab, "Mine")
    expect(tab.run().result("run-lead")).to_contain_text("3.06 points")

    edit(tab, "6")
    press(tab.go("Scenarios"), NAME, "Open")
    tab.click("Save them, then open")
    expect_saved(tab, NAME)
    press(tab, NAME, "Rename or annotate")
    fill_dialog(tab, "Theirs", "Apply")
    expect_saved(tab, "Theirs")
    exported = download(tab, lambda: press(tab, "Theirs", "Export"))
    assert json.loads(exported)["model"]["run_risk"]["sheet"]["duration"] == 9
    mine = download(tab, lambda: press(tab, "Mine", "Export"))
    assert json.loads(mine)["model"]["run_risk"]["sheet"]["duration"] == 6

    edit(other, "10")
    other.click("Save")
    other.click("Overwrite their version")
    expect_saved(other, NAME)
    assert other.errors == []
    other.page.context.close()

    press(tab, "Mine", "Delete")
    press(tab, "Mine", "Undo delete")
    press(tab, "Mine", "Duplicate")
    expect(row(tab, "Mine (2)")).to_be_visible()
    upload(tab, "#scenario-upload", exported.replace(b'"format": ', b'"format": 9', 1))
    expect(tab.page.get_by_text("from a newer Solvency Lab")).to_be_visible()
    upload(tab, "#scenario-upload", exported)
    expect(row(tab, "Theirs")).to_be_visible()

    tab.go("Runs").page.locator("#runs-grid .ag-row", has_text="Mine").last.click()
    expect(tab.page.locator("#runs-detail")).to_contain_text("3.06 points")
    run = download(tab, lambda: tab.click("Download the run"))
    upload(tab, "#runs-upload", run)
    expect(tab.page.locator("#runs-detail")).to_contain_text("Stored table: payoffs")
    tab.click("Load its inputs")
    expect_saved(tab, "Mine")
    expect(tab.go("Policyholder run").field(DURATION)).to_have_value("5")
