"""The journey "explore a sensitivity"."""

import pytest
from playwright.sync_api import expect

from alm_dashboard.views.formats import share
from alm_engine import load_model, run, with_values
from tests.browser.driver import JOB_MS


def small_model(tab):
    tab.start("surrender-2018", "/", {"simulation.paths": 256})
    return load_model("surrender-2018", {"simulation.paths": 256})


def enter(tab, name, text):
    tab.page.locator(f"#{name}").fill(text)
    tab.page.keyboard.press("Enter")


@pytest.mark.slow
def test_explore_a_sensitivity(tab):
    model, page = small_model(tab), tab.page
    changed = with_values(model, {"management.stock_ratio": 0.095})
    exact = share(run("solvency", changed)["ratio"])

    tab.go("Overview").result("overview")
    page.get_by_role("slider", name="Stock ratio").press("ArrowLeft")
    expect(tab.result("what-if")).to_contain_text("At stock ratio 9.5%, the solvency ratio goes from")
    expect(page.locator("#what-if-output .value").first).to_have_text(exact)
    expect(tab.go("Runs").go("Overview").result("what-if")).to_contain_text("At stock ratio 9.5%")
    tab.click("Adopt into the model")
    expect(page.locator("#overview-output .value").first).to_have_text(exact, timeout=JOB_MS)
    expect(page.locator("#what-if-output")).to_be_empty()

    tab.go("Sensitivities")
    shown = page.locator("#sweep-output")
    expect(tab.result("sweep")).to_contain_text("Own funds: from")
    assert len(tab.chart("Own funds against rate level")[0]["x"]) == 21

    tab.choose("#sweep-figure", "Own funds before the risk margin")
    tab.choose("#across-key", "Free RfB, minimum · Management rules")
    for name, text in (("across-points", "3"), ("across-high", "5"), ("across-low", "1,0")):
        enter(tab, name, text)
    expect(shown).to_contain_text("At 1 of 3 points: invalid input", timeout=JOB_MS)
    expect(shown.locator("tbody tr").first).to_contain_text("1%")
    line = tab.settle().chart("against free RfB, minimum")[0]
    assert line["x"] == [1, 3, 5]
    assert line["y"][2] is None
    direct = run("balance-sheet", with_values(changed, {"management.rfb_minimum": 0.03}))
    assert line["y"][1] * 1e3 == pytest.approx(direct["bof"])

    enter(tab, "across-points", "1001")
    expect(page.locator("#sweep-message")).to_contain_text("at most 1,000")
    enter(tab, "across-points", "1000")
    expect(shown).to_contain_text("points so far", timeout=JOB_MS)
    tab.delay_answers("sweep-cancel.n_clicks")
    page.locator("#sweep-cancel").click()
    expect(page.locator("#sweep-message")).to_contain_text("Cancelled")
    expect(shown).to_contain_text("points so far")

    enter(tab, "across-points", "3")
    page.get_by_text("Heatmap", exact=True).click()
    expect(shown).to_contain_text("At 5 of 15 points: invalid input", timeout=JOB_MS)
    assert [row[2] for row in tab.settle().chart("by free RfB, minimum and stock ratio")[0]["text"]] == ["invalid"] * 5

    page.get_by_text("Tornado", exact=True).click()
    expect(shown).to_contain_text("moves the own funds before", timeout=JOB_MS)

    tab.choose("#sweep-figure", "Own funds")
    page.get_by_text("Reverse stress", exact=True).click()
    tab.choose("#across-key", "Rate level · Capital market")
    expect(shown).to_contain_text("is reached at rate level −", timeout=JOB_MS)
    enter(tab, "sweep-level", "9bn")
    expect(shown).to_contain_text("is not reached at any rate level tried from −5% to 5%", timeout=JOB_MS)
    tab.go("Model").go("Sensitivities")
    expect(shown).to_contain_text("is not reached at any rate level", timeout=JOB_MS)
