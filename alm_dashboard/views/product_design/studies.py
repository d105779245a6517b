"""The studies of product designs."""

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import COUNT, TEXT, Block, Chart, Column, Table, View, series
from alm_dashboard.views.formats import amount, is_missing, share
from alm_dashboard.views.product_design.designs import DESIGN, KEY_LABELS, by_design, key_columns
from alm_engine import Result
from alm_engine.analyses.product_design.studies import CASES
from alm_engine.inputs.fields import EUR, PERCENT

_RULES = {"buffered": "Buffered in the RfB", "direct": "Credited directly"}


def _measure(rows: pd.DataFrame) -> tuple[str, str]:
    """The columns' suffix and unit: shares of premiums where premiums are due."""
    return ("_share", PERCENT) if "pvfp_share" in rows and rows["pvfp_share"].notna().all() else ("", EUR)


def _scale(unit: str) -> str:
    return "As a share of the premiums' present value." * (unit == PERCENT)


def _contract_chart(name: str, years: pd.DataFrame) -> Chart:
    lines = [
        series("Book return", years["book_return"], palette.GREY),
        series("Client's yield", years["client_yield"], palette.BLUE),
        series("Required yield", years["required_yield"], palette.NAVY, dashed=True),
        series("Insurer's yield", years["insurer_yield"], palette.OWN_FUNDS),
    ]
    return Chart(f"One contract: {name}", "lines", years["year"].tolist(), lines, PERCENT, x_title="Policy year")


def contract_view(result: Result) -> View:
    contracts, years = result.tables["contracts"], result.tables["years"]
    short = [f"{amount(row.shortfall)} for {row.design}" for row in contracts.itertuples() if row.shortfall_years]
    finding = (
        f"On this path the insurer makes up a shortfall of {', '.join(short)}."
        if short
        else "On this path the return covers the required yield of every design in every year."
    )
    if 0 < len(short) < len(contracts):
        finding += f" There is none for {', '.join(contracts['design'][contracts['shortfall_years'] == 0])}."
    columns = [
        DESIGN,
        Column("premium", "Premium, EUR", EUR, 2),
        Column("maturity_benefit", "Maturity benefit, EUR", EUR, 0),
        Column("insurer_result", "Insurer's interest margin, EUR", EUR, 0),
        Column("shortfall_years", "Years with a shortfall", COUNT),
        Column("shortfall", "Shortfall, EUR", EUR, 0),
    ]
    blocks: list[Block] = [_contract_chart(str(name), rows) for name, rows in years.groupby("design", sort=False)]
    margins = by_design(years.assign(total=years.groupby("design")["insurer_result"].cumsum()), "total")
    blocks.append(
        Chart(
            "The insurer's interest margin so far",
            "lines",
            years["year"].unique().tolist(),
            margins,
            x_title="Policy year",
        )
    )
    blocks.append(Table("What the contract pays", contracts, columns, "Sums are not discounted.", wide=True))
    return View(finding, blocks=blocks, notes=result.notes)


def sensitivities_view(result: Result) -> View:
    cases = result.tables["cases"]
    suffix, unit = _measure(cases)
    lowest = cases.loc[cases.groupby("design", sort=False)[f"pvfp{suffix}"].idxmin()]
    worst = "; ".join(
        f"{amount(row[f'pvfp{suffix}'], unit)} for {row['design']} ({CASES[row['case']].lower()})"
        for _, row in lowest.iterrows()
    )
    charts: list[Block] = [
        Chart(
            KEY_LABELS[name], "bars", list(CASES.values()), by_design(cases, name + suffix), unit, caption=_scale(unit)
        )
        for name in ("pvfp", "delta_pvfp")
    ]
    rows = pd.concat([cases[cases["case"] == case].assign(case=label) for case, label in CASES.items()])
    columns = [
        Column("case", "Case", TEXT),
        DESIGN,
        Column("premiums", "Next year's premiums"),
        *key_columns(unit, suffix),
    ]
    caption = f"{_scale(unit)} A lower pricing rate leaves the reserving rate as it is, except in a traditional design."
    table = Table("Each design in each case", rows, columns, caption.strip(), wide=True)
    subject = "future profits" + " as a share of premiums" * (unit == PERCENT)
    return View(f"At their lowest, {subject} are {worst}.", blocks=[*charts, table])


def guarantee_view(result: Result) -> View:
    solved, curve = result.tables["guarantees"], result.tables["traditional"]
    suffix, unit = _measure(solved)
    profit, rates = f"pvfp{suffix}", curve["rate"].tolist()
    matches = [
        f"{share(row.equivalent_rate, 2)} for {row.design}"
        for row in solved.itertuples()
        if not is_missing(row.equivalent_rate)
    ]
    finding = f"The traditional guarantee with the same profit is {', '.join(matches)}." if matches else ""
    if unmatched := ", ".join(solved["design"][solved["equivalent_rate"].isna()]):
        finding += f" No traditional guarantee from {share(rates[0], 1)} to {share(rates[-1], 1)} matches {unmatched}."
    lines = [
        series(row["design"], [row[profit]] * len(rates), colour, dashed=True)
        for (_, row), colour in zip(solved.iterrows(), palette.SEQUENCE, strict=False)
    ]
    lines.append(series("One rate in all three roles", curve[profit], palette.INK))
    title = "Future profits by traditional guarantee"
    chart = Chart(title, "lines", rates, lines, unit, x_title="Guaranteed rate", x_unit=PERCENT, caption=_scale(unit))
    columns = [
        DESIGN,
        Column(profit, KEY_LABELS["pvfp"], unit, 2 if unit == PERCENT else None),
        Column("equivalent_rate", "Traditional guarantee", PERCENT, 2),
        Column("se", "Standard error", PERCENT, 3),
    ]
    return View(finding.strip(), blocks=[chart, Table("Equally profitable guarantees", solved, columns)])


def mix_view(result: Result) -> View:
    funds = result.tables["funds"]
    spans, blocks, sentences = funds["sales_years"].unique().astype(float).tolist(), [], []
    middle = spans[len(spans) // 2]
    for rule, label in _RULES.items():
        rows = funds[funds["surplus"] == rule]
        best = rows.loc[rows[rows["sales_years"] == middle]["pvfp"].idxmax()]
        gain = amount(best["pvfp"] - rows["pvfp"].iloc[0], signed=True)
        sentences.append(f"{gain} where surplus is {label[0].lower()}{label[1:]} ({best['design']})")
        for name in ("pvfp", "delta_pvfp"):
            lines = by_design(rows, name)
            blocks.append(
                Chart(f"{KEY_LABELS[name]}: {label}", "lines", spans, lines, x_title="Years of sale in the design")
            )
    years = "year" if middle == 1 else f"{middle:g} years"
    finding = f"On the last {years} of sale, the best design changes future profits by {' and by '.join(sentences)}."
    columns = [
        DESIGN,
        Column("sales_years", "Years of sale", COUNT),
        Column("surplus", "Surplus", TEXT),
        *key_columns(EUR),
    ]
    caption = "With 0 years of sale the fund holds the model's own tariffs alone."
    table = Table("Each mixed fund", funds.assign(surplus=funds["surplus"].map(_RULES)), columns, caption, wide=True)
    return View(finding, blocks=[*blocks, table], notes=result.notes)


def efficiency_view(result: Result) -> View:
    designs, scr = result.tables["designs"], result.tables["scr"]
    ratios = ", ".join(
        f"{amount(row.efficiency, '')} for {row.design}"
        for row in designs.itertuples()
        if not is_missing(row.efficiency)
    )
    finding = f"Future profits over the cost of capital are {ratios}." if ratios else "Capital costs nothing here."
    columns = [
        DESIGN,
        Column("pvfp", KEY_LABELS["pvfp"]),
        Column("scr", "SCR today"),
        Column("cost_of_capital", "Cost of capital"),
        Column("efficiency", "Ratio", ""),
    ]
    blocks: list[Block] = [
        Chart("SCR over time", "lines", scr["year"].unique().tolist(), by_design(scr, "scr"), x_title="Year"),
        Table("Profit over the cost of capital", designs, columns, "Above 1, a design earns its cost of capital."),
    ]
    return View(finding, blocks=blocks, notes=result.notes)
