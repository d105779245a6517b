"""Annuity tables, cash-flow classes and holdings in another currency on the Data page."""

import pytest
from playwright.sync_api import expect

from tests.browser.test_data import upload, use
from tests.readers.test_annuity_tables import table


def answer(tab, text):
    field = tab.settle().page.locator("#data-question input:visible").first
    field.fill(text)
    field.press("Enter")


@pytest.mark.slow
def test_tables_flows_and_currencies(tab):
    tab.start("sample-2025", "/data", {"simulation.paths": 256})
    upload(tab, "annuity-table", "base.csv", table("age,male,female", 0.02, 0.01).encode())
    use(tab, "annuity-table", "base.csv")
    review = upload(tab, "annuity-trend", "trend.csv", table("age,male,female", 0.03, 0.02).encode())
    expect(review).to_contain_text("does not say the year of the base rates")
    answer(tab, "2005")
    expect(review).to_contain_text("with a trend from 2005")
    use(tab, "annuity-table", "base.csv and trend.csv, base year 2005")

    with tab.page.expect_download(timeout=120_000) as download:
        tab.click("Export this book's flows")
    review = upload(tab, "cash-flows", "flows.csv", download.value.path().read_bytes())
    expect(review).to_contain_text("11 cash-flow classes with 77 stressed versions")
    tab.click("Discard")

    content = "Art;Whg;Nominal;Kupon;Laufzeit;Buchwert EUR;Zeitwert EUR\n"
    content += "SSD;USD;1250;2%;5;1000;990\nGiro;;;;;50;\nAktien;CHF;;;;5;8"
    review = upload(tab, "assets", "list.csv", content.encode())
    answer(tab, "1,25")
    expect(review).to_contain_text("converted at 1.25 USD for 1 EUR")
    use(tab, "assets", "1 bond")
