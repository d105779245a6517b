"""Editing the products' inputs and the cash-flow classes on the Model page."""

import pytest
from playwright.sync_api import expect

from tests.browser.test_model import PASTE, downloaded_model
from tests.participating.books import RIDERS, mixed_book


@pytest.mark.slow
def test_the_columns_of_a_product_are_shown_edited_and_pasted_into(tab):
    grid = tab.start(mixed_book()).page.locator('[data-grid="tariffs"]')
    expect(tab.cell("tariffs", 1, "lump_sum")).to_have_count(0)
    tab.type_into(tab.cell("tariffs", 3, "pricing_rate"), "1")
    grid.get_by_text("Annuities", exact=True).click()
    tab.cell("tariffs", 1, "death_benefit").click()
    tab.page.evaluate(PASTE, "none\t55")
    expect(tab.cell("tariffs", 1, "lump_sum")).to_have_text("55")
    _, annuity, _, term, funds = downloaded_model(tab)["tariffs"]
    assert (annuity["death_benefit"], annuity["lump_sum"], annuity["beta"]) == ("none", 0.55, 0.04)
    assert (term["pricing_rate"], funds["kickback"]) == (0.01, 0.004)
    tab.cell("tariffs", 4, "product").click()
    tab.page.evaluate(PASTE, "term")
    expect(tab.cell("tariffs", 4, "equity_share")).to_contain_class("cell-error")


@pytest.mark.slow
def test_a_class_is_edited_given_a_stress_removed_and_brought_back(tab):
    tab.start(mixed_book()).click("Cash flows", "tab")
    tab.type_into(tab.cell("cash_flows.0", 1, "benefits"), "60000")
    expect(tab.cell("cash_flows.0", 1, "reserves")).to_contain_class("cell-error")
    expect(tab.page.locator("#draft-banner")).to_contain_text("does not roll forward")
    tab.type_into(tab.cell("cash_flows.0", 1, "benefits"), "610000")
    tab.page.get_by_role("combobox", name="Version").click()
    tab.click("Mortality (missing)", "option")
    tab.click("Add this version")
    expect(tab.page.locator('[data-grid="cash_flows.0.stressed.0"] .grid-errors')).to_contain_text("needs an amount")
    tab.click("Add row")
    expect(tab.cell("cash_flows.0.stressed.0", 0, "reserves")).to_be_focused()
    tab.page.evaluate(PASTE, "1.000.000\t200000\t\t\t700000\n600000\t0\t\t\t650000")
    expect(tab.page.locator("#draft-banner")).to_be_empty()
    tab.click("Remove class")
    expect(tab.field("cash_flows.0.name")).to_have_count(0)
    tab.click("Undo")
    expect(tab.field("cash_flows.0.name")).to_have_value("Riders")
    (riders,) = downloaded_model(tab)["cash_flows"]
    assert (riders["reserves"], riders["benefits"]) == (RIDERS["reserves"], [4e5, 6.1e5, 5e5])
    (stressed,) = riders["stressed"]
    assert (stressed["stress"], stressed["reserves"], stressed["benefits"]) == ("mortality", [1e6, 6e5], [7e5, 6.5e5])
