"""Editing a model and seeing the results change."""

import tomllib

import pytest
from playwright.sync_api import expect

QUICK = {"simulation.paths": 256}
PASTE = """text => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


def downloaded_model(tab):
    with tab.page.expect_download() as download:
        tab.click("Download TOML")
    return tomllib.loads(download.value.path().read_text(encoding="utf-8"))


def results(tab):
    sheet = tab.go("Balance sheets").result("balance").locator("table").nth(1).inner_text()
    tab.go("Lapse risk").result("lapse")
    heatmap = tab.chart("Loss when one group alone is stressed")[0]["z"]
    tab.go("SCR over time").result("projection")
    return sheet, heatmap, tab.chart("SCR over time: mass lapse")[0]["y"]


@pytest.mark.slow
def test_editing_a_tariff_changes_every_result(tab):
    tab.start("surrender-2018", "/", QUICK)
    before = results(tab)
    tab.go("Model").settle()
    tab.type_into(tab.cell("tariffs", 4, "pricing_rate"), "3,25")
    expect(tab.page.locator("#edits-open")).not_to_have_text("No edits")
    expect(tab.page.locator("#scenario-changed")).to_be_visible()
    tab.run()
    assert downloaded_model(tab)["tariffs"][4]["pricing_rate"] == 0.0325
    for old, new in zip(before, results(tab), strict=True):
        assert old != new


@pytest.mark.slow
def test_bad_input_is_marked_kept_and_not_run(tab):
    tab.start("surrender-2018")
    tab.type_into(tab.cell("tariffs", 1, "beta"), "")
    tab.type_into(tab.cell("tariffs", 2, "alpha"), "four")
    expect(tab.page.locator(".cell-error")).to_have_count(2)
    expect(tab.page.locator('[data-grid="tariffs"] .grid-errors')).to_contain_text("row 2, Administration β: is empty")
    tab.click("Market", "tab")
    tab.field("market.sigma_r").fill("-1")
    expect(tab.page.get_by_text("Must be a number from 0% to 5%", exact=True)).to_be_visible()
    expect(tab.go("Balance sheets").result("balance")).to_contain_text("€1.30m")
    tab.open("/model").settle()
    expect(tab.field("market.sigma_r")).to_have_value("-1")
    tab.click("Business", "tab")
    expect(tab.cell("tariffs", 2, "alpha")).to_have_text("four")
    expect(tab.page.locator(".cell-error")).to_have_count(2)


def test_rows_are_added_pasted_and_removed(tab):
    tab.start("surrender-2018")
    grid = tab.page.locator('[data-grid="tariffs"]')
    tab.cell("tariffs", 7, "name").click()
    tab.page.evaluate(PASTE, "T7\t2017\t2021\r\nT8\t2022\t\tSavings\t0,25%\t2,5\t0\t3\r\n")
    expect(tab.cell("tariffs", 8, "name")).to_have_text("T8")
    grid.get_by_role("button", name="Add row").click()
    expect(grid.locator(".grid-errors")).to_contain_text("row 10")
    expect(tab.cell("tariffs", 9, "name")).to_be_focused()
    tab.page.keyboard.press("Space")
    grid.get_by_role("button", name="Remove selected").click()
    expect(grid.locator(".grid-errors")).to_be_empty()
    *_, seventh, eighth = downloaded_model(tab)["tariffs"]
    assert (seventh["last_year"], eighth["product"], eighth["pricing_rate"]) == (2021, "savings", 0.0025)


@pytest.mark.slow
def test_the_curve_follows_the_fields_and_rules_show_their_own(tab):
    tab.start("surrender-2018")
    tab.click("Market", "tab")
    assert tab.chart("Yield curve")[0]["y"][0] < 0
    tab.field("market.r0").fill("3")
    expect(tab.page.locator("#edits-open")).not_to_have_text("No edits")
    assert 3 < tab.settle().chart("Yield curve")[0]["y"][0] < 3.3
    tab.click("Management", "tab")
    expect(tab.field("management.target_return")).to_be_visible()
    tab.page.get_by_role("combobox", name="Surplus rule").first.click()
    tab.click("Credited directly", "option")
    expect(tab.field("management.target_return")).to_be_hidden()
    model = downloaded_model(tab)
    assert (model["management"]["surplus"], model["management"]["terminal_share"]) == ("direct", 1 / 3)


@pytest.mark.slow
def test_a_model_file_loads_and_a_bad_one_changes_nothing(tab):
    tab.open("/model").load_preset("surrender-2018")
    upload = tab.page.locator("#model-upload input")
    upload.set_input_files({"name": "bad.toml", "mimeType": "text/plain", "buffer": b"[market]\nr0 = 'x'"})
    expect(tab.page.get_by_text("bad.toml, market.r0: must be a number")).to_be_visible()
    expect(tab.page.locator("#scenario-name")).to_have_text("surrender-2018")
    upload.set_input_files({"name": "good.toml", "mimeType": "text/plain", "buffer": b"name = '<b>Mine</b>'"})
    expect(tab.page.locator("#scenario-name")).to_have_text("<b>Mine</b>")
    tab.click("Undo")
    expect(tab.cell("tariffs", 0, "name")).to_have_text("T0")


def test_clicking_cohorts_values_a_segmentation(tab):
    tab.start("surrender-2018", "/lapse-risk", QUICK).result("lapse")
    plot = tab.settle().page.locator("#lapse-heatmap .nsewdrag")
    plot.scroll_into_view_if_needed()
    for cohort in (0, 1, 2, 1):
        plot.click(position={"x": plot.bounding_box()["width"] * (cohort + 0.5) / 24, "y": 20}, force=True, delay=80)
        tab.settle()
    expect(tab.page.locator(".mantine-MultiSelect-pill")).to_have_text(["2016", "2014"])
    expect(tab.result("own").locator("tbody tr").first).to_contain_text("Mass lapseOwn selection2")
    tab.go("Runs").go("Lapse risk").settle()
    expect(tab.page.locator(".mantine-MultiSelect-pill")).to_have_text(["2016", "2014"])
    losses, *marks = tab.chart("Loss when one group alone is stressed")
    assert float(losses["text"][0][0].replace("−", "-")) == pytest.approx(losses["z"][0][0], abs=0.5)
    own = next(row for row in marks if row["name"] == "Mass lapse: Own selection")
    assert [x for x, text in zip(own["x"], own["hovertext"], strict=True) if text == "selected"] == ["2016", "2014"]


def test_one_path_differs_from_the_certainty_equivalent(tab):
    tab.start("surrender-2018", "/balance-sheets", QUICK)
    certain = tab.result("path").locator("table").first.inner_text()
    tab.page.locator("#path-number").fill("17")
    expect(tab.result("path")).to_contain_text("path 17")
    assert tab.result("path").locator("table").first.inner_text() != certain


def test_a_job_shows_progress_and_can_be_cancelled(tab):
    tab.start("surrender-2018", "/model", QUICK).click("Simulation", "tab")
    tab.field("simulation.paths").fill("131072")
    expect(tab.page.locator("#header-job")).to_contain_text("Running: Change of the ratio")
    tab.page.locator("#standing-cancel").click()
    tab.go("Lapse risk")
    expect(tab.page.locator("#lapse-label")).to_contain_text("Segmentation")
    expect(tab.page.locator("#header-job")).to_contain_text("Running: Lapse risk")
    tab.page.locator("#lapse-cancel").click()
    expect(tab.page.locator("#lapse-message")).to_contain_text("Cancelled")
    expect(tab.page.locator("#header-job")).to_be_empty()
