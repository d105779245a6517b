"""The Plan and Value at risk pages."""

from playwright.sync_api import expect

from alm_dashboard.views.formats import amount
from alm_engine import run, with_values
from tests.analyses.test_plan import PLANNED
from tests.analyses.test_value_at_risk import CASES

SHORT = with_values(PLANNED, {"plan.years": 2, "target_ratio": 1.5})


def test_a_plan_follows_its_scenarios_and_is_compared_with_the_base(tab):
    tab.start(SHORT, "/plan")
    expect(tab.result("plan").locator(".finding")).to_contain_text("first below the target of 150%")
    assert [trace["name"] for trace in tab.chart("Solvency ratio by scenario")] == [
        "Base",
        "Crash",
        "Target",
        "Required",
    ]
    tab.click("Crash", role="tab")
    expect(tab.page.get_by_role("heading", name="Crash: bridge of own funds by year")).to_be_visible()
    tab.type_into(tab.cell("plan.scenarios", 0, "equity"), "-20")
    tab.run()
    lowest = run("plan", with_values(SHORT, {"plan.scenarios.0.equity": -0.2}))["lowest_ratio"]
    expect(tab.result("plan").locator(".headline").nth(2)).to_contain_text(f"{lowest:.0%}".replace("-", "−"))
    tab.choose("#other-plan", "Base")
    expect(tab.result("two-plans").locator("tbody tr")).to_have_count(4)
    tab.type_into(tab.cell("plan.scenarios", 0, "year"), "11")
    expect(tab.page.locator('[data-grid="plan.scenarios"] .grid-errors')).to_contain_text("from 1 to 10")


def test_the_value_at_risk_follows_the_real_world(tab):
    model = with_values(CASES["yearly guarantee"][0], {"simulation.paths": 256})
    tab.start(model, "/value-at-risk")
    expect(tab.result("value-at-risk").locator(".finding")).to_contain_text("equities lose 37%")
    assert [trace["name"] for trace in tab.chart("Distribution of the loss")] == ["Other years", "Worst 0.5%"]
    tab.field("real_world.sigma_s").fill("30")
    tab.run()
    var = run("value-at-risk", with_values(model, {"real_world.sigma_s": 0.3}))["var"]
    expect(tab.result("value-at-risk").locator(".headline .value").first).to_have_text(amount(var))
