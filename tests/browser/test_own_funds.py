"""The pages Own funds and Product design."""

import pytest
from playwright.sync_api import expect

DESIGNS = "product_design.designs"


def pick(tab, study):
    tab.page.locator("label", has_text=study).click()


@pytest.mark.slow
def test_own_funds_are_bridged_stressed_studied_and_counted(tab):
    tab.start("surrender-2018", "/own-funds")
    expect(tab.result("own-funds")).to_contain_text("The Going Concern Reserve of €3.43m")
    steps = tab.chart("From run-off own funds to both items")[0]["y"]
    assert steps[0] < steps[3] < steps[-1]
    assert len(tab.chart("Pre-financing by year")[0]["y"]) == 24
    expect(tab.result("funds-stress")).to_contain_text("New business stressed too")
    pick(tab, "Inheritance")
    expect(tab.result("funds-study")).to_contain_text("Sales of 2019")
    pick(tab, "Sensitivities")
    expect(tab.result("funds-study")).to_contain_text("New business +20%")
    pick(tab, "Sensitivities")
    tab.page.get_by_role("switch", name="Count the Going Concern Reserve").click()
    expect(tab.page.locator("#edits-open")).not_to_have_text("No edits")
    expect(tab.run().go("Balance sheets").result("balance")).to_contain_text(f"€{steps[3]:.2f}m")


@pytest.mark.slow
def test_designs_are_edited_refused_and_compared(tab):
    tab.start("capital-efficiency-2015", "/product-design")
    expect(tab.result("design")).to_contain_text("Alternative 2 earns €5.90m")
    expect(tab.result("contract")).to_contain_text("There is none for Alternative 1, Alternative 2")
    tab.settle().type_into(tab.cell(DESIGNS, 1, "guaranteed_rate"), "2")
    expect(tab.page.locator(f'[data-grid="{DESIGNS}"] .grid-errors')).to_contain_text("promise more than the sum")
    tab.type_into(tab.cell(DESIGNS, 1, "guaranteed_rate"), "0")
    tab.click("Add row")
    for column, text in (("name", "Low"), ("pricing_rate", "1,25"), ("reserving_rate", "1,75")):
        tab.type_into(tab.cell(DESIGNS, 3, column), text)
    tab.field("product_design.returns").fill("3")
    tab.run()
    expect(tab.result("contract")).to_contain_text("covers the required yield of every design")
    expect(tab.result("design")).to_contain_text("Low earns")
    assert [trace["name"] for trace in tab.chart("Distribution of future profits")][2:] == ["Alternative 2", "Low"]
    pick(tab, "Equally profitable guarantee")
    expect(tab.result("design-study")).to_contain_text("1.75% for Traditional")
