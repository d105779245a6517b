"""The whole standard formula: from the sub-modules to the SCR, and from the assets to eligible own funds."""

from collections.abc import Iterator, Sequence

import pandas as pd

from alm_dashboard.views.blocks import TEXT, Block, Chart, Column, Headline, Table, View, headline, series
from alm_dashboard.views.formats import amount, coverage, share
from alm_engine import Result
from alm_engine.analyses.solvency.figures import RISKS
from alm_engine.capital.charges import WORST_OF
from alm_engine.inputs.fields import PERCENT

TREE = WORST_OF | {
    "basic": ("market", "default", "life", "health"),
    "market": ("interest", "equity", "property", "spread", "concentration", "currency"),
    "equity": ("equity_type1", "equity_type2"),
    "default": ("default_type1", "default_type2"),
    "life": ("lapse", "mortality", "longevity", "expense", "catastrophe"),
    "health": ("health_slt", "health_catastrophe"),
    "health_slt": ("health_disability", "health_lapse", "health_mortality", "health_longevity", "health_expense"),
}
MODULES = (*TREE["market"], "default", *TREE["life"], "health")  # what charts and findings rank
INDENT = "\u2003"
Line = tuple[str, float, float | None]  # a label, an amount and its standard error


def charged(result: Result) -> pd.DataFrame:
    """Those of MODULES that have a charge."""
    rows = result.tables["modules"].set_index("risk").loc[list(MODULES)]
    return rows[(rows["gross"] > 0) | (rows["net"] > 0)]


def items(result: Result, table: str) -> pd.Series:
    return result.tables[table].set_index("item")["value"]


def waterfall(result: Result) -> Chart:
    gross = charged(result).query("gross > 0")["gross"]
    steps = {RISKS[risk].removesuffix(" risk").removesuffix(" underwriting"): each for risk, each in gross.items()}
    steps |= {"Diversification": result["bscr"] - gross.sum(), "Basic SCR": result["bscr"]}
    steps |= {"Future bonuses": -result["loss_absorption"], "Operational": result["operational"]}
    steps |= {"Deferred taxes": -result["tax_absorption"]} if result["tax_absorption"] else {}
    return Chart(
        "From the gross modules to the SCR",
        "waterfall",
        [*steps, "SCR"],
        [series("Amount", [*steps.values(), result["scr"]])],
        totals=(len(gross) + 1, len(steps)),
        caption="After a loss, future bonuses and deferred taxes would be lower: they absorb a part of it.",
        wide=True,
    )


def _branch(charges: pd.DataFrame, risk: str, depth: int, deepest: int) -> Iterator[tuple[str, int]]:
    """A risk without a charge is listed without its parts."""
    yield risk, depth
    if depth < deepest and charges.loc[risk, ["gross", "net"]].any():
        for part in TREE.get(risk, ()):
            yield from _branch(charges, part, depth + 1, deepest)


def modules_table(
    result: Result, roots: Sequence[str] = TREE["basic"], title: str = "Capital by module", deepest: int = 1
) -> Table:
    charges = result.tables["modules"].set_index("risk")
    nodes = [node for root in roots for node in _branch(charges, root, 0, deepest)]
    rows = charges.loc[[risk for risk, _ in nodes]].reset_index()
    rows["risk"] = [INDENT * depth + RISKS[risk] for risk, depth in nodes]
    rows["absorbed"] = (1 - rows["net"] / rows["gross"]).where(rows["gross"] > rows["net"])
    columns = [Column("risk", "Risk", TEXT), Column("gross", "Gross"), Column("net", "Net")]
    columns += [Column("net_se", "Standard error"), Column("absorbed", "Absorbed", PERCENT, 0)]
    return Table(title, rows, columns, bold=[row for row, (_, depth) in enumerate(nodes) if not depth])


def line(result: Result, key: str, sign: int = 1) -> Line:
    figure = result.figures[key]
    return figure.label, sign * result[key], figure.se


def ledger(title: str, parts: Sequence[Sequence[Line]], caption: str = "") -> Table:
    """The last line of each part is a total."""
    rows = pd.DataFrame([each for part in parts for each in part], columns=["item", "value", "se"])
    columns = [Column("item", "Item", TEXT), Column("value", "Amount"), Column("se", "Standard error")]
    totals = pd.Series([len(part) for part in parts]).cumsum() - 1
    return Table(title, rows.astype({"se": float}), columns, caption, totals.tolist())


def scr_lines(result: Result) -> list[Line]:
    signs = {"loss_absorption": -1, "operational": 1, "tax_absorption": -1, "scr": 1}
    return [line(result, key, sign) for key, sign in signs.items()]


def requirement_table(result: Result) -> Table:
    gross, mcr = result.tables["modules"].set_index("risk")["gross"][list(TREE["basic"])], items(result, "mcr")
    modules: list[Line] = [(RISKS[risk], each, None) for risk, each in gross.items()]
    modules += [("Diversification", result["bscr"] - gross.sum(), None), line(result, "bscr")]
    steps = {"linear": "Linear MCR", "combined": "Within its corridor of the SCR", "absolute_floor": "Absolute floor"}
    minimum = [*((label, mcr[key], None) for key, label in steps.items()), line(result, "mcr")]
    return ledger("From the modules to the SCR and the MCR", [modules, scr_lines(result), minimum])


def own_funds_steps(result: Result) -> dict[str, float]:
    """From the assets less the best estimate to own funds."""
    held = items(result, "balance")
    steps = {"Risk margin": -result["risk_margin"], "Transitional": held["transitional"]}
    steps |= {"Deferred taxes": -result["deferred_tax"], "Subordinated debt": held["subordinated"]}
    return steps | {"Foreseeable dividends": -held["dividends"]}


def own_funds_table(result: Result) -> Table:
    before = ("Own funds before the risk margin", result["assets"] - result["bel"], result.figures["bel"].se)
    steps = [(label, each, None) for label, each in own_funds_steps(result).items()]
    beyond = ("Beyond the limits of the tiers", result["eligible_own_funds"] - result["own_funds"], None)
    parts = [
        [line(result, "assets"), line(result, "bel", -1), before],
        [*steps, line(result, "own_funds")],
        [beyond, line(result, "eligible_own_funds")],
    ]
    funds = items(result, "balance")["surplus_funds"]
    caption = "The assets are net of other liabilities and subordinated debt."
    caption += f" Own funds include Surplus Funds of {amount(funds)}." * bool(funds)
    return ledger("From the assets to eligible own funds", parts, caption)


def tiers_table(result: Result) -> Table:
    tiers = result.tables["tiers"]
    rows = pd.concat([tiers, pd.DataFrame([tiers.drop(columns="tier").sum().to_dict() | {"tier": "Total"}])])
    columns = [Column("tier", "Tier", TEXT), Column("available", "Available")]
    columns += [Column("for_scr", "Eligible for the SCR"), Column("for_mcr", "Eligible for the MCR")]
    caption = "Restricted items beyond their share of tier 1 count as tier 2. A net tax asset is tier 3."
    return Table("Own funds by tier", rows.reset_index(drop=True), columns, caption, bold=[len(tiers)])


def measures_table(result: Result) -> Table:
    columns = [Column("step", "Basis", TEXT), Column("eligible_own_funds", "Eligible"), Column("scr", "SCR")]
    title = "With and without the long-term measures"
    return Table(title, result.tables["measures"], [*columns, Column("ratio", "Ratio", PERCENT, 0)], bold=[0])


def blocks(result: Result) -> list[Block]:
    return [
        waterfall(result),
        modules_table(result, ("market", "default"), "Market and default risk", deepest=2),
        modules_table(result, ("life", "health"), "Underwriting risk", deepest=3),
        requirement_table(result),
        own_funds_table(result),
        tiers_table(result),
        *([measures_table(result)] if "measures" in result.tables else []),
    ]


def finding(result: Result) -> str:
    if result["bscr"] <= 0:
        return f"No stress gives a gross charge, and the SCR is {amount(result['scr'])}."
    taxes = f" and {amount(result['tax_absorption'])} absorbed by deferred taxes" * bool(result["tax_absorption"])
    return (
        f"Lower future bonuses would absorb {share(result['loss_absorption'] / result['bscr'])} of the basic SCR of "
        f"{amount(result['bscr'])}. With {amount(result['operational'])} for operational risk{taxes}, the SCR is "
        f"{amount(result['scr'])}."
    )


def view(result: Result) -> View:
    figures, first_tier = result.figures, result.tables["tiers"]["for_scr"].iloc[:2].sum()
    absorbed, taxes = result["loss_absorption"], result["tax_absorption"]
    tiles = [
        headline(figures["bscr"], detail=f"{amount(result['net_bscr'])} net of future bonuses"),
        Headline("Loss absorption", amount(absorbed + taxes), f"Bonuses {amount(absorbed)}\nTaxes {amount(taxes)}"),
        headline(figures["eligible_own_funds"], detail=f"{amount(first_tier)} in tier 1"),
    ]
    if "ratio_without_measures" in figures:
        detail = f"No volatility adjustment or transitional\n{coverage(result['ratio'])} as reported"
        tiles.append(Headline("Ratio without measures", coverage(result["ratio_without_measures"]), detail))
    return View(finding(result), tiles, blocks(result), result.notes, result.checks)
