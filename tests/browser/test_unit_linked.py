"""The Unit-linked page: its answer, an edit, bad input and each study."""

import pytest
from playwright.sync_api import expect

STUDIES = {
    "Single equivalent scenario": "Charges and their part in the basic SCR",
    "Linearity": "Between risks",
    "Dynamic lapses": "Yearly lapse rates",
    "Term and lapse sweeps": "PVFP and SCR by term",
}


@pytest.mark.slow
def test_editing_the_policy_and_opening_each_study(tab):
    tab.start("unit-linked-2010", "/unit-linked")
    output = tab.result("unit-linked")
    expect(output.locator(".finding")).to_contain_text("cover 265% of the SCR of €15.0m")
    expect(output).to_contain_text("QIS4 (2008) are unverified")

    tab.field("unit_linked.market.kickback").fill("2")
    expect(tab.page.locator(".fields").get_by_text("must not exceed the fund fee of 1.5%")).to_be_visible()
    tab.field("unit_linked.market.kickback").fill("0,5")
    tab.field("simulation.paths").fill("512")
    tab.field("unit_linked.term").fill("12")
    expect(tab.field("unit_linked.monthly_premium")).to_be_hidden()
    tab.click("Premium", role="combobox")
    tab.click("Regular, monthly", role="option")
    expect(tab.field("unit_linked.monthly_premium")).to_be_visible()
    tab.run()
    expect(tab.result("unit-linked")).to_contain_text("an early lapse leaves none unrecovered")
    assert len(tab.chart("Solvency I over the term")[0]["y"]) == 12

    for study, chart in STUDIES.items():
        tab.page.locator("#unit-linked-choice").get_by_text(study, exact=True).click()
        assert any(tab.chart(chart)[0]["y"])


def test_a_company_is_not_shown_the_papers_book_as_its_own(tab):
    tab.start("surrender-2018", "/unit-linked", {"simulation.paths": 256})
    expect(tab.page.locator("main")).to_contain_text("The book of this study is no part of surrender-2018")
    expect(tab.page.locator("#unit-linked-output")).to_be_empty()
    tab.page.get_by_role("switch", name="Show the paper's example").click()
    expect(tab.result("unit-linked").locator(".finding")).to_be_visible()
    expect(tab.page.get_by_text("the example of Kochanski (2010)")).to_be_visible()
