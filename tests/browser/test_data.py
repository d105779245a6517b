"""Uploading files and seeing them valued."""

import re

import pytest
from playwright.sync_api import expect

from alm_engine.inputs.limits import MAX_FILE_BYTES
from alm_engine.readers.templates import template
from tests.exports import german_csv, policy_export, tariff_export
from tests.uploads import eiopa_workbook, policy_list


def chooser(tab, kind):
    return tab.page.locator(f'[data-kind="{kind}"] input[type=file]')


def upload(tab, kind, name, content):
    chooser(tab, kind).set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})
    expect(tab.page.locator("#data-review h2")).to_contain_text(name)
    return tab.page.locator("#data-review")


def choose(tab, label, option):
    tab.settle()
    tab.choose(f'#data-review .mantine-Select-root:has(label:text-is("{label}")) input:visible', option)


def use(tab, kind, text):
    tab.settle().click("Use this file")
    expect(tab.page.locator(f'[data-kind="{kind}"]')).to_contain_text(text)
    expect(tab.page.locator("#data-review")).to_be_empty()


def expect_ratio(capital):
    expect(capital.locator("tr", has_text="As reported").locator("td").last).to_have_text(re.compile(r"^[\d,.]+%$"))


def test_an_uploaded_curve_and_portfolio_give_a_solvency_ratio(tab):
    tab.start("sample-2025", "/data", {"simulation.paths": 256})
    review = upload(tab, "curve", "eiopa.xlsx", eiopa_workbook())
    choose(tab, "Country or currency", "Sweden")
    expect(review).to_contain_text("Sweden, one of 2 curves")
    choose(tab, "Volatility adjustment", "with")
    use(tab, "curve", "eiopa.xlsx, Sweden, with volatility adjustment")

    policies = policy_list(400).assign(policies=250).rename(columns={"sum_insured": "VSUM"})
    review = upload(
        tab, "portfolio", "bestand.csv", policies.to_csv(index=False, sep=";", decimal=",").encode("utf-16")
    )
    expect(review).to_contain_text("lacks a column for sum insured")
    expect(tab.page.locator("#data-apply")).to_be_disabled()
    choose(tab, "Sum insured", "F: VSUM")
    expect(review).to_contain_text("100,000 policies in 400 rows, grouped into 200 model points")
    choose(tab, "Most model points", "100")
    expect(review).to_contain_text("grouped into 100 model points")
    expect(review.locator("tr", has_text="Sums insured")).to_contain_text("0.00%")
    use(tab, "portfolio", "100 model points (bestand.csv")

    expect_ratio(tab.go("Capital").result("capital"))


def answer(tab, question, option):
    tab.settle()
    tab.choose(f'.question:has-text("{question}") input:visible', option)
    expect(tab.page.locator(".question", has_text=question)).to_have_count(0)


@pytest.mark.slow
def test_a_mixed_export_gives_a_solvency_ratio_with_a_longevity_charge(tab):
    tab.start("sample-2025", "/data", {"simulation.paths": 256})
    upload(tab, "curve", "eiopa.xlsx", eiopa_workbook())
    use(tab, "curve", "eiopa.xlsx, Euro")
    upload(tab, "tariffs", "tarife.csv", tariff_export().encode("cp1252"))
    use(tab, "tariffs", "18 tariff generations")

    export = (
        policy_export(3000).replace({"Geschlecht": {"M": 1, "W": 2}}).rename(columns={"Ansammlungsguthaben": "ÜGH"})
    )
    review = upload(tab, "portfolio", "bestand.csv", german_csv(export).encode("cp1252"))
    expect(review).to_contain_text("The file leaves 3 questions open")
    answer(tab, "ÜGH", "read it as: Bonus reserve")
    answer(tab, "'1' is not", "male")
    answer(tab, "'2' is not", "male")
    choose(tab, "Geschlecht: 2", "female")
    choose(tab, "Most model points", "100")
    expect(review).to_contain_text("3,000 policies in 3,000 rows, grouped into 100 model points")
    expect(review.locator("tr", has_text="Annuities a year")).to_contain_text("0.00%")
    assert len(tab.chart("Run-off before and after grouping")) == 4
    tab.click("Measure the error of grouping")
    expect(tab.result("data-grouping")).to_contain_text(re.compile(r"% with 100 model points, and [\d,.]+% with 400"))
    use(tab, "portfolio", "100 model points (bestand.csv")

    capital = tab.go("Capital").result("capital")
    expect_ratio(capital)
    expect(capital.locator("tr", has_text="Longevity").first.locator("td").nth(1)).to_have_text(re.compile("[1-9]"))


def test_questions_refusals_and_the_way_back(tab, tmp_path):
    tab.open("/data").settle()
    mortality = tab.page.locator('[data-kind="mortality"]')
    with tab.page.expect_download() as download:
        mortality.get_by_role("link", name="Template").click()
    assert download.value.path().read_text() == template("mortality")

    review = upload(tab, "mortality", "gap.csv", b"age,male\n20,0.001\n22,0.002\n")
    expect(review).to_contain_text("gap.csv, row 3, column A 'age': age 21 is missing")
    expect(mortality).to_contain_text("built in")
    review = upload(tab, "mortality", "mille.csv", "Alter;Männer;Frauen\n40;1,3;0,9\n41;1,5;1,1\n".encode("cp1252"))
    expect(review).to_contain_text("'1,3' has no per-cent sign")
    choose(tab, "Your answer", "per mille")
    expect(review).to_contain_text("1.300")
    use(tab, "mortality", "mille.csv")
    tab.click("Back to the built-in table")
    expect(mortality).to_contain_text("built in")
    tab.click("Undo the last change")
    expect(mortality).to_contain_text("mille.csv")

    with open(tmp_path / "huge.csv", "wb") as huge:
        huge.truncate(MAX_FILE_BYTES + 1)
    chooser(tab, "portfolio").set_input_files(tmp_path / "huge.csv")
    expect(tab.page.get_by_text("huge.csv: is larger than")).to_be_visible()
