"""The four studies of the unit-linked book."""

from collections.abc import Callable

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import COUNT, TEXT, Block, Chart, Column, Table, View, headline, series
from alm_dashboard.views.formats import amount, share
from alm_dashboard.views.unit_linked.book import BASIS_NAMES, MODULE_NAMES, RISK_NAMES, stresses_table
from alm_engine import Result
from alm_engine.inputs.fields import PERCENT
from alm_engine.unit_linked.capital import STRESS_NAMES

_FIGURE_NAMES = {"scr": "SCR", "pvfp": "PVFP", "ratio": "Solvency ratio"} | MODULE_NAMES


def _against(value: float, base: float) -> str:
    """Such as "4.5% less than"."""
    if base <= 0:
        return f"{amount(value)}, against"
    change = value / base - 1
    return "the same as" if abs(change) < 0.0005 else f"{share(abs(change), 1)} {'more' if change > 0 else 'less'} than"


def equivalent_scenario(result: Result) -> View:
    factors = result.tables["factors"]
    names = [STRESS_NAMES[stress] for stress in factors["stress"]]
    charges = [
        series("On its own", factors["charge"], palette.GROSS),
        series("Reduced", factors["allocated"], palette.NAVY),
    ]
    blocks: list[Block] = [
        Chart("Charges and their part in the basic SCR", "bars", names, charges),
        Table(
            "Reduction factors",
            factors.assign(stress=names),
            [
                Column("stress", "Stress", TEXT),
                Column("charge", "Charge"),
                Column("factor", "Factor", "", 3),
                Column("allocated", "Reduced charge"),
            ],
            "From the charges without profit sharing. The reduced charges add up to the basic SCR.",
        ),
        *(stresses_table(result.tables["stresses"], basis) for basis in BASIS_NAMES),
    ]
    gross, net = (
        f"{_against(result[f'{name}_scenario'], result[name])} the formula's {amount(result[name])}"
        for name in ("bscr", "nscr")
    )
    finding = f"All reduced shocks at once cost {gross} without profit sharing, and {net} with it."
    shown = ("bscr_scenario", "bscr_deviation", "nscr_scenario", "nscr_deviation")
    return View(finding, [headline(result.figures[name]) for name in shown], blocks, result.notes)


def _growing_shock(title: str, rows: pd.DataFrame, valued: tuple[str, str], assumed: tuple[str, str]) -> Chart:
    lines = [
        series(valued[1], [0, *rows[valued[0]]], palette.BLUE),
        series(assumed[1], [0, *rows[assumed[0]]], palette.GREY, dashed=True),
    ]
    return Chart(title, "lines", [0, *rows["size"]], lines, x_title="Share of the full shock", x_unit=PERCENT)


def linearity(result: Result) -> View:
    within = result.tables["within"]
    full = within[within["size"] == 1].sort_values("loss", ascending=False)
    blocks = [
        _growing_shock(
            "Between risks",
            result.tables["between"],
            ("together", "All reduced shocks at once"),
            ("formula", "Each alone, aggregated"),
        )
    ]
    for stress in full["stress"]:
        rows = within[within["stress"] == stress]
        blocks.append(
            _growing_shock(
                f"Within a risk: {STRESS_NAMES[stress].lower()}",
                rows,
                ("loss", "Loss of PVFP"),
                ("linear", "If linear"),
            )
        )
    gaps = (within["loss"] - within["linear"]).abs()
    worst = within.loc[gaps.idxmax()]
    comparison = f"{_against(result['together'], result['formula'])} the aggregated {amount(result['formula'])}"
    finding = f"With profit sharing, all reduced shocks at once cost {comparison}."
    if gaps.max() >= 1:
        finding += (
            f" Furthest from a straight line is the loss from {STRESS_NAMES[worst['stress']].lower()}, "
            f"by {amount(gaps.max())} at {share(worst['size'])} of its shock."
        )
    return View(finding, [], blocks, result.notes)


def dynamic_lapses(result: Result) -> View:
    years, rows = result.tables["lapse_rates"], result.tables["comparison"]
    lines = [
        series("Usual rate", years["usual"], palette.GREY, dashed=True),
        series("Mean with dynamic lapses", years["mean"], palette.BLUE),
    ]
    columns = [
        Column("figure", "Figure", TEXT),
        Column("dynamic", "Run 1: dynamic"),
        Column("fixed", "Run 2: fixed"),
        Column("change", "Change", PERCENT, 2),
        Column("se", "Standard error", PERCENT, 2),
    ]
    amounts = rows[rows["figure"] != "ratio"]
    blocks: list[Block] = [
        Chart("Yearly lapse rates", "lines", years["year"].tolist(), lines, PERCENT, "Policy year"),
        Table(
            "The two runs",
            amounts.assign(figure=amounts["figure"].map(_FIGURE_NAMES)),
            columns,
            "Run 2 has the mean lapse rates of run 1. The change is from 1 to 2. Charges are with profit sharing.",
        ),
    ]
    finding = (
        f"When lapses follow the fund, the SCR is {_against(result['scr_dynamic'], result['scr_fixed'])} "
        f"the {amount(result['scr_fixed'])} of fixed lapses at the same mean rates. "
        f"The PVFP is {amount(result['pvfp_dynamic'])} against {amount(result['pvfp_fixed'])}."
    )
    shown = ("scr_dynamic", "scr_fixed", "ratio_dynamic", "ratio_fixed")
    return View(finding, [headline(result.figures[name]) for name in shown], blocks, result.notes)


def sweeps(result: Result) -> View:
    table = result.tables["sweeps"]
    axes = {
        "term": ("term", Column("term", "Term, years", COUNT), ""),
        "lapse": ("lapse rates", Column("multiple", "Lapse rates, of today's", PERCENT, 0), PERCENT),
    }
    columns = [Column("scr", "SCR"), Column("pvfp", "PVFP"), Column("ratio", "Solvency ratio", PERCENT, 1)]
    columns += [Column(risk, name) for risk, name in RISK_NAMES.items() if risk in table]
    charts: list[Block] = []
    tables: list[Block] = []
    spans = []
    for sweep, (name, axis, unit) in axes.items():
        rows = table[table["sweep"] == sweep]
        lines = [series("PVFP", rows["pvfp"], palette.OWN_FUNDS), series("SCR", rows["scr"], palette.NAVY)]
        charts.append(
            Chart(f"PVFP and SCR by {name}", "lines", rows[axis.key].tolist(), lines, x_title=axis.label, x_unit=unit)
        )
        bold = [row for row, multiple in enumerate(rows["multiple"]) if multiple == 1]
        tables.append(
            Table(f"Sweep of the {name}", rows, [axis, *columns], "Charges are with profit sharing.", bold, wide=True)
        )
        spans.append(f"from {amount(rows['scr'].min())} to {amount(rows['scr'].max())} with the {name}")
    return View(f"The SCR ranges {spans[0]}, and {spans[1]}.", [], charts + tables, result.notes)


STUDY_VIEWS: dict[str, tuple[str, Callable[[Result], View]]] = {
    "equivalent-scenario": ("Single equivalent scenario", equivalent_scenario),
    "linearity": ("Linearity", linearity),
    "dynamic-lapses": ("Dynamic lapses", dynamic_lapses),
    "sweeps": ("Term and lapse sweeps", sweeps),
}
