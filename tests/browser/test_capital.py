import pytest
from playwright.sync_api import expect

from alm_engine import with_values
from tests.capital.test_cover import EVERY_RULE


def test_the_capital_page_has_the_whole_tree_and_each_warning_once(tab):
    tab.start(with_values(EVERY_RULE, {"stresses.mass_lapse": 0.2}), "/capital")
    page = tab.result("capital")
    for row in ("Concentration", "Receivables", "Loss absorption by deferred taxes", "Eligible own funds", "Tier 2"):
        expect(page.get_by_role("cell", name=row).first).to_be_visible()
    expect(tab.page.locator("main").get_by_text("mass lapse 20% instead of 40%").locator("visible=true")).to_have_count(
        1
    )
    tab.go("Rules of 2027").result("bridge")
    assert "Volatility adjustment" in str(tab.chart("The solvency ratio, change by change")).replace("<br>", " ")


@pytest.mark.slow
def test_typed_swaptions_are_fitted_on_the_market_tab(tab):
    quotes = [{"expiry": 5, "tenor": 5, "volatility": 0.0074}, {"expiry": 20, "tenor": 20, "volatility": 0.0055}]
    tab.start(with_values(EVERY_RULE, {"market.swaptions": quotes})).click("Market", "tab")
    expect(tab.result("market")).to_contain_text("switch on Fit to the swaptions")
    tab.page.get_by_role("switch", name="Fit to the swaptions").click()
    expect(tab.run().result("market")).to_contain_text("by 0.0 basis points (root mean square). That is the best fit.")
    expect(tab.field("market.kappa")).to_be_hidden()
    expect(tab.field("market.curve.last_liquid_point")).to_be_visible()
