"""The capital market."""

from alm_dashboard.views import palette
from alm_dashboard.views.balance_sheet import fan_chart
from alm_dashboard.views.blocks import COUNT, Block, Chart, Column, Table, View, series
from alm_dashboard.views.formats import fixed, is_missing, share
from alm_engine import Model, Result
from alm_engine.inputs.fields import PERCENT
from alm_engine.market.curves import forward_rates, spot_rates
from alm_engine.market.martingale import ASSETS
from alm_engine.participating.adjustment import reference_portfolio
from alm_engine.participating.opening import opening_market
from alm_engine.regulation.regime import regime_of

CURVE_YEARS = 50
BASIS_POINTS = 1e4


def curve_chart(model: Model) -> Chart:
    curves, _ = opening_market(model, regime_of(model))
    lines = [
        series("Spot rate", spot_rates(curves.basic)[:CURVE_YEARS], palette.BLUE),
        series("One-year forward rate", forward_rates(curves.basic)[:CURVE_YEARS], palette.GREY, dashed=True),
    ]
    market = model.market
    given = market.given_curve
    if given and market.volatility_adjustment:
        lines.append(series("With volatility adjustment", spot_rates(curves.valuation)[:CURVE_YEARS], palette.ORANGE))
    dated = f", of {given.date}" if given and given.date else ""
    caption = f"{given.name if given else 'Vasicek'}{dated}, annually compounded."
    if (held := reference_portfolio(model, regime_of(model))) and held.sensitivity_ratio is None:
        caption += " The adjustment is drawn in full; the company's sensitivity ratio may lower it."
    return Chart(
        "Yield curve", "lines", list(range(1, CURVE_YEARS + 1)), lines, PERCENT, "Term (years)", caption=caption
    )


def swaption_blocks(result: Result) -> list[Block]:
    rows = result.tables["swaptions"].sort_values(["expiry", "tenor"], ignore_index=True)
    volatilities = {"quoted": "Quoted", "model": "Model", "formula": "On the valuation's curve"}
    volatilities |= {"scenarios": "Scenarios", "se": "Standard error"}
    rows[list(volatilities)] *= BASIS_POINTS
    lines = [series("Quoted", rows["quoted"], palette.GREY)] * bool(rows["quoted"].notna().any())
    lines += [
        series("Model", rows["model"], palette.BLUE),
        series("Scenarios", rows["scenarios"], palette.SKY, rows["se"]),
    ]
    labels = [f"{expiry} x {tenor}" for expiry, tenor in zip(rows["expiry"], rows["tenor"], strict=True)]
    columns = [Column("expiry", "Expiry", COUNT), Column("tenor", "Tenor", COUNT)]
    columns += [Column(key, label, "", 1) for key, label in volatilities.items()]
    caption = "In basis points. The valuation's curve includes any shift and volatility adjustment."
    return [
        Chart("Swaption volatilities", "bars", labels, lines, "bp", "Expiry x tenor (years)"),
        Table("The fit, swaption by swaption", rows, columns, caption),
    ]


def finding(result: Result) -> str:
    def parameters(prefix: str) -> str:
        kappa, sigma = result[f"{prefix}kappa"], result[f"{prefix}sigma_r"]
        return f"mean reversion of {share(kappa, 2)} and a rate volatility of {share(sigma, 3)}"

    def error(prefix: str) -> str:
        return f"{fixed(BASIS_POINTS * result[f'{prefix}misfit'], 1)} basis points"

    if is_missing(result["misfit"]):
        return "No swaption is given, so the rate volatility is untested. Type or upload quotes to fit the model to."
    used = f"A {parameters('')} miss the quoted volatilities by {error('')} (root mean square)."
    if "best_misfit" not in result.figures:
        return used
    if error("") == error("best_"):
        return f"{used} That is the best fit."
    return f"{used} The best fit, a {parameters('best_')}, misses by {error('best_')}: switch on Fit to the swaptions."


def view(result: Result) -> View:
    fans, tests = result.tables["fans"], result.tables["martingales"]
    lines = [
        series(ASSETS[asset], rows["ratio"] - 1, errors=rows["se"])
        for asset, rows in tests.groupby("asset", sort=False)
    ]
    blocks = [
        *swaption_blocks(result),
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
    return View(finding(result), blocks=blocks, checks=result.checks)
