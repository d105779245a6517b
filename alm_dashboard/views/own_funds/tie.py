"""From the amounts of the Own funds page, which stand before the risk margin, to the ratio's eligible own funds."""

from alm_dashboard.views.blocks import Chart, View, series
from alm_dashboard.views.capital import items, own_funds_steps
from alm_dashboard.views.formats import amount
from alm_engine import Model, Result

_COUNTED = {
    (False, False): "neither the Going Concern Reserve nor Surplus Funds",
    (False, True): "Surplus Funds, but not the Going Concern Reserve",
    (True, False): "the Going Concern Reserve, but not Surplus Funds",
    (True, True): "the Going Concern Reserve and Surplus Funds",
}


def view(result: Result, model: Model) -> View:
    """`result` holds the figures of `solvency`."""
    counted, funds = model.own_funds, items(result, "balance")["surplus_funds"]
    before, eligible = result["assets"] - result["bel"], result["eligible_own_funds"]
    start = "With the reserve" if counted.going_concern_reserve else "Run-off"
    changes = {"Surplus Funds": funds} | own_funds_steps(result)
    changes["Beyond the limits of the tiers"] = eligible - result["own_funds"]
    steps = {start: before - funds} | {name: step for name, step in changes.items() if abs(step) >= 1}
    chart = Chart(
        "From the amounts on this page to the headline",
        "waterfall",
        [*steps, "Eligible own funds"],
        [series("Own funds", [*steps.values(), eligible])],
        totals=(0, len(steps)),
        high_is_good=True,
        wide=True,
    )
    finding = (
        f"The solvency ratio rests on eligible own funds of {amount(eligible)}. They count "
        f"{_COUNTED[counted.going_concern_reserve, counted.surplus_funds]}, and start from {amount(before)} "
        "before the risk margin."
    )
    return View(finding, blocks=[chart])
