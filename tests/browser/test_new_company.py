"""The guided start, as a new user with an invented company would take it."""

import re

import pytest
from playwright.sync_api import expect

from alm_engine import load_model, run
from tests.browser.driver import JOB_MS
from tests.own_company import ACCOUNTS, BALANCE_SHEET, policies, write_files
from tests.readers.test_company_workbook import edited

pytestmark = pytest.mark.slow


def use(tab, kind, path):
    tab.page.locator(f'[data-kind="{kind}"] input[type=file]').set_input_files(path)
    tab.click("Use this file")
    expect(tab.page.locator("#data-review")).to_be_empty()


def onward(tab, title):
    tab.click(f"Next: {title}")
    expect(tab.page.locator("#guide > section:visible > h2")).to_have_text(title)


def fill(tab, figures):
    for key, value in figures.items():
        tab.field(key).fill(f"{100 * value:g}" if 0 < value < 1 else f"{value:.0f}")
    tab.page.keyboard.press("Tab")


def origin(tab, key):
    return tab.page.locator(".mantine-InputWrapper-root", has=tab.field(key)).locator(".origin")


def test_an_invented_company_from_the_start_to_a_reconciled_ratio(tab, tmp_path):
    files, page = write_files(tmp_path), tab.page
    page.set_default_timeout(JOB_MS)
    sheet = BALANCE_SHEET | {"annual_report.bonds": 5_670_000}  # a twentieth of the bonds is missing from the file
    expected = load_model("new-company", files | sheet | ACCOUNTS | {"scaling.bonds": 1.05})
    sheet["annual_report.equity"] = round(run("reconciliation", expected)["equity"], -3)
    tab.start("policyholder-run-2015", "/new-company").click("Start with an empty company")
    tab.field("name").fill("Nordlicht Leben")
    for title, kind, key in [
        ("Curve", "curve", "market.curve"),
        ("Tariffs", "tariffs", "tariffs.file"),
        ("Policies", "portfolio", "portfolio.file"),
        ("Holdings", "assets", "assets.file"),
    ]:
        onward(tab, title)
        use(tab, kind, files[key])
    onward(tab, "Balance sheet")
    expect(origin(tab, "zzr.reference_rate")).to_have_text("preset")
    fill(tab, {"annual_report.equity": 900_000_000})
    expect(page.locator("#draft-banner")).to_contain_text("not in thousands")
    fill(tab, sheet)
    expect(origin(tab, "portfolio.free_rfb")).to_have_text("typed")
    onward(tab, "Accounts")
    onward(tab, "Management rules")
    onward(tab, "Check")
    warnings = tab.result("guide-ratio").locator(".result-warnings")
    expect(warnings).to_contain_text(re.compile("still a typical insurer's: administration costs.*Bonds 5,400,000 EUR"))

    tab.click("Go to Accounts")
    fill(tab, ACCOUNTS)
    expect(page.locator("#guide-derived")).to_contain_text("15 policies a year")
    tab.click("9 Check")
    tab.click("Scale bonds to 105.00%")
    expect(origin(tab, "scaling.bonds")).to_have_text("typed")
    for topic in ("Lapse rates", "Stock ratio", "Surplus rules"):
        item = page.get_by_role("group", name=topic)
        item.get_by_role("button", name="It fits us").click()
        expect(item).to_be_hidden()
    expect(page.locator("#guide-checklist")).to_contain_text("Every input that matters is yours")
    expect(tab.settle().result("guide-gaps")).to_contain_text("agrees with yours in the 3 lines")
    answer = tab.result("guide-ratio")
    expect(answer).not_to_contain_text(re.compile("annual report|policy file|still"))

    with page.expect_download() as download:
        tab.click("Download as a workbook")
    download.value.save_as(saved := tmp_path / "saved.xlsx")
    model = load_model(saved)
    assert (model.portfolio, model.costs, model.assets) == (expected.portfolio, expected.costs, expected.assets)
    expect(answer).to_contain_text(f"ratio of Nordlicht Leben is {run('solvency', model)['ratio']:,.0%}")


def test_a_workbook_asks_once_and_the_next_file_not_at_all(tab, tmp_path):
    files, page = write_files(tmp_path), tab.page
    page.set_default_timeout(JOB_MS)
    coded = policies().replace({"sex": {"F": "Z"}})
    coded.iloc[:100].to_csv(following := tmp_path / "next.csv", index=False)
    company = load_model("new-company", files | {"name": "Nordlicht Leben", "simulation.paths": 256})
    (file := tmp_path / "company.xlsx").write_bytes(edited(company, {}, Policies=coded))
    tab.start("policyholder-run-2015", "/new-company")
    page.locator("#workbook-upload input[type=file]").set_input_files(file)
    tab.choose("#workbook-review input:visible", "female")
    tab.click("Read it again")
    tab.click("Open this company")
    expect(tab.result("guide-gaps")).to_contain_text("Reserves by tariff")
    tab.click("✓ Policies")
    use(tab, "portfolio", following)
    expect(page.locator('[data-kind="portfolio"]')).to_contain_text("next.csv")
    tab.go("Model")
    expect(page.locator('[data-grid="portfolio.points"] .origin')).to_have_attribute("title", "From a file: next.csv")
