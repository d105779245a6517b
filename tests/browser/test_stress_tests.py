"""The Stress tests page."""

from playwright.sync_api import expect

from alm_engine import run, with_values
from tests.analyses.test_stress_tests import SMALL


def test_an_own_row_joins_the_table_and_stays_with_the_scenario(tab):
    tab.start(with_values(SMALL, {"stress_tests": []}), "/stress-tests")
    expect(tab.result("stresses").locator("tbody tr")).to_have_count(15)
    tab.click("Add row")
    tab.type_into(tab.cell("stress_tests", 0, "name"), "Crash")
    tab.type_into(tab.cell("stress_tests", 0, "equity"), "-40")
    tab.run()
    ratio = run("solvency", with_values(SMALL, {"shock.equity": -0.4}))["ratio"]
    expect(tab.result("stresses").locator("tbody tr").last).to_contain_text(f"Crash{ratio:.1%}")
    tab.go("Runs").go("Stress tests")
    expect(tab.cell("stress_tests", 0, "equity")).to_have_text("-40")
