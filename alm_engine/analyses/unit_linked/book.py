"""The value and the capital requirement of the unit-linked book (Kochanski 2010, sections 2 to 4)."""

import numpy as np
import pandas as pd

from alm_engine.analyses.checks import ROUNDING, STANDARD_ERRORS
from alm_engine.analyses.result import Check, Figure, Result, exact, sampled
from alm_engine.estimates import estimate, standard_error
from alm_engine.execution.compiled import Array
from alm_engine.execution.runtime import stage
from alm_engine.inputs.editing import with_values
from alm_engine.inputs.fields import PERCENT
from alm_engine.inputs.limits import PATH_MULTIPLE
from alm_engine.inputs.model import Model
from alm_engine.inputs.unit_linked import UnitLinked
from alm_engine.unit_linked.capital import SOLVENCY_1_OF_FUNDS, SOLVENCY_1_OF_SUM_AT_RISK, Capital, capital
from alm_engine.unit_linked.layout import SOURCES
from alm_engine.unit_linked.schedule import shocks_of
from alm_engine.unit_linked.valuation import BASE, Values, value

NOTICEABLE = 0.001  # share of policies


def fraction(label: str, batches: Array | None) -> Figure:
    return exact(label, None, PERCENT) if batches is None else sampled(label, batches, PERCENT)


def source_row(sources: Array) -> dict[str, float]:
    """From [source, batch]: the PVFP with its error, its sources, and the expense result that three of them make."""
    parts = dict(zip(SOURCES, sources.mean(axis=-1), strict=True))
    total = sources.sum(axis=0)
    return {"pvfp": total.mean(), "se": float(standard_error(total)), "expenses": total.mean() - parts["risk"]} | parts


def _stress_table(found: Capital) -> pd.DataFrame:
    return pd.DataFrame(
        {"basis": basis, "stress": stress, **source_row(sources)}
        | dict(zip(("loss", "loss_se"), estimate(side.loss(stress)), strict=True))
        | {"binding": stress in side.worst.values() and side.loss(stress).mean() > 0}
        for basis, side in found.sides.items()
        for stress, sources in side.sources.items()
    )


def _module_table(found: Capital) -> pd.DataFrame:
    """The paper's Table 6."""
    columns = {}
    for basis, side in found.sides.items():
        amounts = side.charges | {part: side.total(part) for part in ("market", "life", "basic")}
        columns[basis] = {name: each.mean() for name, each in amounts.items()}
        columns[f"{basis}_se"] = {name: float(standard_error(each)) for name, each in amounts.items()}
    table = pd.DataFrame(columns).rename_axis("module").reset_index()
    return table.assign(mitigation=1 - table["net"] / table["gross"].where(table["gross"] > 0))


def _year_table(values: Values) -> pd.DataFrame:
    """Risk-neutral means at the start of each policy year, not discounted."""
    table = pd.DataFrame({name: values.years[name].mean(axis=-1) for name in ("policies", "funds", "sum_at_risk")})
    table.insert(0, "year", np.arange(1, len(table) + 1))
    table["solvency_1_funds"] = SOLVENCY_1_OF_FUNDS * table["funds"]
    table["solvency_1_risk"] = SOLVENCY_1_OF_SUM_AT_RISK * table["sum_at_risk"]
    return table.assign(solvency_1=table["solvency_1_funds"] + table["solvency_1_risk"])


def _leak(values: Values) -> Array:
    flows = {name: each.sum(axis=0) for name, each in values.years.items()}
    return flows["premiums"] - flows["benefits"] - flows["expenses"] - flows["fund_fees"] - values.pvfp[0]


def _checks(model: Model, values: Values) -> list[Check]:
    """A fund without volatility earns the bank's rate, so that nothing may leak on any path."""
    calm = with_values(model, {"unit_linked.market.sigma_s": 0.0, "simulation.paths": PATH_MULTIPLE})
    leak = float(np.abs(_leak(value(calm, [BASE], traced=True))).max())
    gap, error = estimate(_leak(values))
    rounding = ROUNDING * model.unit_linked.policies * model.unit_linked.total_premiums
    name = "Premiums equal benefits, expenses, fund fees and profits"
    return [
        Check(f"{name}, without fund volatility", leak <= rounding, f"Difference {leak:.1e} EUR"),
        Check(
            f"{name}, all paths",
            abs(gap) <= STANDARD_ERRORS * (error or 0.0) + rounding,
            f"Difference {gap:,.0f} EUR, with a standard error of {error:,.0f} EUR",
        ),
    ]


def model_notes(model: Model) -> list[str]:
    """The limits that belong with any figure of this book."""
    policy, regime, market = model.unit_linked, shocks_of(model), model.unit_linked.market
    notes = [f"Shocks and correlations: {regime.title}. The ratio is PVFP over SCR, without risk margin or tax."]
    if model.unit_linked == UnitLinked():
        notes.insert(0, "This book is the single-premium example of Kochanski (2010), which every model starts with.")
    if not regime.interest.verified:
        notes.append(
            f"The interest shocks of {regime.title} are unverified: they have not been compared with their source."
        )
    if not policy.mass_lapse_is_immediate:
        notes.append(
            "The mass lapse replaces the first year's lapses, as in the paper. An immediate one can cost more."
        )
    if policy.premium_type == "regular":
        notes.append(
            "Acquisition expenses are paid as their charge comes in, so an early lapse leaves none unrecovered."
        )
    if market.sigma_r**2 > 2 * market.kappa * market.theta:
        notes.append("At this volatility the short rate reaches zero, where the monthly steps overstate it.")
    if model.mortality.table is None:
        notes.append("Mortality is a smooth approximation of DAV 2008 T. Load your own table for exact risk premiums.")
    return notes


def _notes(model: Model, found: Capital) -> list[str]:
    notes = model_notes(model)
    exhausted = found.values.years["exhausted"].sum(axis=0).mean() / model.unit_linked.policies
    if exhausted >= NOTICEABLE:
        notes.append(f"{exhausted:.1%} of the policies end early because their fund cannot pay the charges.")
    if (found.gross.total() - found.net.total() - found.fdb).mean() >= 1:
        notes.append("The adjustment for profit sharing is capped at the value of future bonuses.")
    if found.ratio is None:
        notes.append("The solvency ratio is not defined, because the SCR is zero.")
    return notes


def unit_linked(model: Model) -> Result:
    with stage(0, 0.95, "Valuing every stress"):
        found = capital(model, traced=True)
    years = _year_table(found.values)
    figures = {
        "pvfp": sampled("Present value of future profits", found.net.pvfp()),
        "pvfp_gross": sampled("PVFP without profit sharing", found.gross.pvfp()),
        "fdb": sampled("Future discretionary benefits", found.fdb),
        "bscr": sampled("Basic SCR", found.gross.total()),
        "nscr": sampled("Net basic SCR", found.net.total()),
        "adjustment": sampled("Absorbed by profit sharing", found.adjustment),
        "operational": exact("Operational risk", found.operational),
        "scr": sampled("SCR", found.scr),
        "ratio": fraction("Solvency ratio", found.ratio),
        "solvency_1": exact("Solvency I requirement", years["solvency_1"][0]),
    }
    tables = {"modules": _module_table(found), "stresses": _stress_table(found), "years": years}
    with stage(0.95, 1, "Self-checks"):
        return Result(figures, tables, _checks(model, found.values), _notes(model, found))
