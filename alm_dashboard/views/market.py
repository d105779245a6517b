"""The capital market."""

from alm_dashboard.views import palette
from alm_dashboard.views.balance_sheet import fan_chart
from alm_dashboard.views.blocks import Chart, View, series
from alm_engine import Model, Result
from alm_engine.inputs.fields import PERCENT
from alm_engine.market.curves import forward_rates, spot_rates
from alm_engine.market.martingale import ASSETS
from alm_engine.participating.opening import opening_market
from alm_engine.regulation.regime import regime_of

CURVE_YEARS = 50


def curve_chart(model: Model) -> Chart:
    curves, _ = opening_market(model, regime_of(model))
    lines = [
        series("Spot rate", spot_rates(curves.basic)[:CURVE_YEARS], palette.BLUE),
        series("One-year forward rate", forward_rates(curves.basic)[:CURVE_YEARS], palette.GREY, dashed=True),
    ]
    market = model.market
    given = market.curve if market.model == "hull-white" else None
    if given and market.volatility_adjustment:
        lines.append(series("With volatility adjustment", spot_rates(curves.valuation)[:CURVE_YEARS], palette.ORANGE))
    caption = f"{given.name if given else 'Vasicek'}, annually compounded."
    return Chart(
        "Yield curve", "lines", list(range(1, CURVE_YEARS + 1)), lines, PERCENT, "Term (years)", caption=caption
    )


def view(result: Result) -> View:
    fans, tests = result.tables["fans"], result.tables["martingales"]
    lines = [
        series(ASSETS[asset], rows["ratio"] - 1, errors=rows["se"])
        for asset, rows in tests.groupby("asset", sort=False)
    ]
    blocks = [
        fan_chart(fans, "one_year_rate", "One-year rate", PERCENT),
        fan_chart(fans, "ten_year_rate", "Ten-year rate", PERCENT),
        fan_chart(fans, "stock_index", "Stock index", ""),
        Chart(
            "Martingale tests",
            "lines",
            tests["year"].unique().tolist(),
            lines,
            PERCENT,
            "Years from today",
            caption="Mean discounted value against today's price: zero within a few standard errors (bars).",
        ),
    ]
    return View(blocks=blocks, checks=result.checks)
