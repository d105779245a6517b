"""Comparing two segmentations and two scenarios."""

from playwright.sync_api import expect

from alm_dashboard.scenarios import ScenarioStore
from alm_engine import load_model, run

QUICK = {"simulation.paths": 256}


def test_two_segmentations_and_two_scenarios(tab):
    higher = load_model("surrender-2018", QUICK | {"market.r0": 0.01, "lapse.level": 1.5, "name": "<b>Higher</b>"})
    ScenarioStore().create(higher)
    tab.start("surrender-2018", "/compare", QUICK).choose("#compared", "Segmentation: guaranteed benefits")
    expect(tab.result("compare")).to_contain_text("SegmentationOrdered runGuaranteed benefits")
    marks = [tab.chart(f"Lapse segmentation: {name}")[1] for name in ("surrender-2018", "Guaranteed benefits")]
    assert 0 < marks[0]["hovertext"].count("selected") < marks[1]["hovertext"].count("selected")

    tab.page.keyboard.press("Backspace")
    tab.click("<b>Higher</b>", "option")
    expect(tab.page.locator(".headline .label").last).to_have_text("<b>Higher</b>", timeout=120_000)
    (bridge,) = tab.settle().chart("Own funds: from surrender-2018")
    assert bridge["x"] == ["Before", "Capital market", "Lapses", "After"]
    assert bridge["y"][-1] == run("solvency", higher)["own_funds"] / 1000  # the axis is in thousands
