"""The Validation page, from the click to the table of published figures."""

import csv

import pytest
from playwright.sync_api import expect

from alm_engine.validation.rows import MISS, PAPERS, PASS


@pytest.mark.slow
def test_published_figures_are_recomputed_listed_and_downloaded(tab):
    output = tab.open("/validation").result("validation")
    expect(output.locator('[row-index="0"] [col-id="verdict"]')).to_have_text(MISS)
    with tab.settle().page.expect_download() as started:
        output.get_by_title("Download the data of: Published figures").click()
    rows = list(csv.DictReader(started.value.path().read_text(encoding="utf-8-sig").splitlines()))
    assert {row["Paper"] for row in rows} == set(PAPERS.values())
    passed = sum(row["Verdict"] == PASS for row in rows)
    expect(output.locator(".finding")).to_contain_text(f"{passed:,} of ")
