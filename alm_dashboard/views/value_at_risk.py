"""The one-year value at risk beside the standard formula."""

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import TEXT, Chart, Column, Headline, Table, View, headline, series
from alm_dashboard.views.formats import amount, fixed, is_missing, share
from alm_engine import Result
from alm_engine.inputs.fields import EUR, PERCENT

SAME = 2  # standard errors within which two figures count as alike


def _counts_surplus_funds(result: Result) -> bool:
    return result["var"] != result["var_without_surplus_funds"]


def _against_formula(result: Result) -> str:
    var, formula = result.figures["var"], result.figures["standard_formula_comparable"]
    gap, charge = result["standard_formula_comparable"] - result["var"], amount(formula.value)
    text = f"The standard formula charges {charge} for the same risks"
    if abs(gap) <= SAME * ((var.se or 0) ** 2 + (formula.se or 0) ** 2) ** 0.5:
        return f"{text}, which is the same within the error."
    size = share(abs(gap) / result["var"]) if result["var"] > abs(gap) / 2 else amount(abs(gap))
    return f"{text}, {size} {'more' if gap > 0 else 'less'}."


def typical_year(result: Result) -> str:
    parts = []
    if not is_missing(rate := result["typical_rate"]):
        moves = f"{'rises' if rate > 0 else 'falls'} by {fixed(100 * abs(rate), 1)} points"
        parts.append(f"the ten-year rate {moves if round(100 * rate, 1) else 'hardly moves'}")
    for name, words in (
        ("equity", ("equities gain", "equities lose")),
        ("property", ("property gains", "property loses")),
    ):
        if not is_missing(move := result[f"typical_{name}"]):
            parts.append(f"{words[move < 0]} {share(abs(move))}")
    listed = " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
    return f"In a typical year of that kind {listed}." if parts else ""


def finding(result: Result) -> str:
    lead = f"Once in 200 years, rates, equities and property take {amount(result['var'])} of own funds or more."
    if result["var"] <= 0:
        lead = f"Even in the worst of 200 years own funds do not fall: the value at risk is {amount(result['var'])}."
    return " ".join(filter(None, [lead, _against_formula(result), typical_year(result)]))


def headlines(result: Result) -> list[Headline]:
    figures = result.figures
    found = [headline(figures["var"], detail="99.5%, one year")]
    found += [headline(figures["var_without_surplus_funds"], "Without Surplus Funds")] * _counts_surplus_funds(result)
    mean = headline(figures["mean_loss"], detail="Negative: a gain" * (result["mean_loss"] < 0))
    return [*found, headline(figures["standard_formula_comparable"]), mean]


def distribution(result: Result) -> Chart:
    rows = result.tables["distribution"]
    bars = [
        series("Other years", rows["share"] - rows["tail_share"], palette.SKY),
        series("Worst 0.5%", rows["tail_share"], palette.BAD),
    ]
    caption = "The shape is the regression's; the value at risk is not. The outermost bars hold all beyond them."
    return Chart(
        "Distribution of the loss",
        "stacked",
        rows["loss"].tolist(),
        bars,
        PERCENT,
        "Loss",
        x_unit=EUR,
        caption=caption,
        wide=True,
    )


def by_move(result: Result) -> Chart:
    cells = result.tables["moves"]
    loss, beyond = (cells.pivot_table(name, "equity", "rate").iloc[::-1] for name in ("loss", "beyond"))
    rows = [
        series(share(equity, 0 if len(loss) < 2 or abs(loss.index[0] - loss.index[1]) >= 0.01 else 1), values)
        for equity, values in loss.iterrows()
    ]
    marks = [[f"● {count:.0f}" if count > 0 else "" for count in counts] for counts in beyond.to_numpy()]
    caption = "Colour is a cell's mean loss by the regression. ● counts revalued scenarios beyond the quantile."
    axes = "Change of the ten-year rate", "Return on equities"
    return Chart(
        "Loss by rate and equity move",
        "heatmap",
        loss.columns.tolist(),
        rows,
        EUR,
        *axes,
        PERCENT,
        caption,
        marks=marks,
        wide=True,
    )


def table(result: Result) -> Table:
    charges, total = result.tables["formula"], result.figures["standard_formula_comparable"]
    rows: list[tuple[str, float | None, float | None]]
    rows = [(risk, net, None) for risk, net in zip(charges["risk"], charges["net"], strict=True)]
    rows.append(("Diversification", result["standard_formula_comparable"] - charges["net"].sum(), None))
    names = ["var", "mean_loss"] + [
        "var_without_surplus_funds",
        "mean_loss_without_surplus_funds",
    ] * _counts_surplus_funds(result)
    rows += [(each.label, each.value, each.se) for each in (total, *map(result.figures.__getitem__, names))]
    columns = [Column("item", "Item", TEXT), Column("value", "Amount"), Column("se", "± standard error")]
    caption = "The formula's charges are net of future bonuses, before tax, and aggregated without spread risk."
    caption += (
        " Its shocks are instant, while over a year the allocation to the RfB adds Surplus Funds."
        * _counts_surplus_funds(result)
    )
    frame = pd.DataFrame(rows, columns=["item", "value", "se"])
    return Table(
        "The formula beside the simulation",
        frame,
        columns,
        caption,
        bold=(len(charges) + 1, len(charges) + 2),
        wide=True,
    )


def view(result: Result) -> View:
    blocks: list[Chart | Table] = [distribution(result), by_move(result), table(result)]
    return View(finding(result), headlines(result), blocks, result.notes, result.checks)
