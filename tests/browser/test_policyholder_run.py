"""The Policyholder run page, from the paper's market to a user's own files."""

import pytest
from playwright.sync_api import expect

from alm_engine.readers.insurers import EXAMPLE
from tests.analyses.test_run_risk import SHEET


def upload(tab, button, name, text):
    with tab.page.expect_file_chooser() as chooser:
        tab.click(button)
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})


@pytest.mark.slow
def test_from_the_market_to_own_balance_sheets(tab):
    page = tab.open("/policyholder-run").page
    expect(tab.result("run-lead")).to_contain_text("This scenario's company")
    expect(tab.result("run-sheet")).to_contain_text("German market 2013")
    lead = tab.load_preset("policyholder-run-2015").go("Policyholder run").result("run-lead")
    expect(lead).to_contain_text("German market 2013: a run becomes rational if rates rise by 2.12 points")

    tab.field("run_risk.sheet.equity").fill("20")
    expect(page.locator(".sheet-form")).to_contain_text("The balance sheet does not balance")
    tab.field("run_risk.sheet.equity").fill("15,3")
    tab.field("run_risk.sheet.hidden_reserves").fill("-100")
    tab.run()
    expect(lead).to_contain_text("the buffer is already negative")

    upload(tab, "Upload a balance sheet", "bilanz.csv", SHEET.replace("kapital;50", "kapital;viel"))
    expect(page.get_by_text("row 11, column B 'Eigenkapital': 'viel' is not a number")).to_be_visible()
    upload(tab, "Upload a balance sheet", "bilanz.csv", SHEET)
    expect(lead).to_contain_text("the buffer of €700m")
    expect(tab.field("run_risk.sheet.premium_reserve")).to_have_value("1700")

    tab.click("Several insurers", "tab")
    insurers = tab.result("run-insurers")
    expect(insurers).to_contain_text("Invented example.")
    own = EXAMPLE.read_text().replace("Invented", "Leben").replace("%", "")
    upload(tab, "Upload a table of insurers", "panel.csv", own)
    page.get_by_role("combobox", name="Answer").or_(page.get_by_role("textbox", name="Answer")).click()
    tab.click("per cent", "option")
    expect(insurers).to_contain_text("The weakest, Leben J")
    expect(insurers).not_to_contain_text("nvented")
    assert len(tab.chart("Critical level by insurer")[0]["median"]) == 5
    tab.choose("#run-regressors", "Size")
    expect(insurers).not_to_contain_text("Public sector")
    expect(page.locator("#draft-banner")).to_be_empty()

    tab.click("Stay or leave", "tab")
    expect(tab.result("run-game")).to_contain_text("4.16% with one policyholder")
    tab.field("run_risk.game.equity").fill("0")
    tab.run()
    expect(tab.result("run-game")).to_contain_text("3.73% with one policyholder")
