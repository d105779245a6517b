"""The rise in interest rates from which a policyholder run is rational (Feodoria and Förstemann 2015).

`buffer` and `critical_shock` are the participating company's where the model has one, and otherwise those of the
given balance sheet. The `sheet_` figures are always the given balance sheet's.
"""

import pandas as pd

from alm_engine.analyses.remarks import with_remarks
from alm_engine.analyses.result import Figure, Result, exact
from alm_engine.analyses.run_risk.company import company_check, company_table
from alm_engine.analyses.run_risk.game import equilibrium_check, payoff_table, run_rate
from alm_engine.analyses.run_risk.regression import characteristic_table, regression_table
from alm_engine.analyses.run_risk.sheets import (
    EXPOSED,
    LARGEST_RISE,
    NEGATIVE,
    NEVER,
    aggregate_table,
    insurer_table,
    sheet_table,
    sources_check,
)
from alm_engine.inputs.fields import PERCENT
from alm_engine.inputs.model import Model
from alm_engine.inputs.run_risk import GERMANY_2013
from alm_engine.participating.opening import opening_company
from alm_engine.readers.insurers import example_insurers

INVENTED = "The insurers in the table are invented. Their figures say nothing about any real company or market."
BOUND = (
    "Annuities in payment, term life and cash-flow classes count as other liabilities, at book value. Their market "
    "value would fall as rates rise, so the critical rise is on the safe side."
)
LINKED = "Unit-linked policies are left out with their funds, as they take only those when they leave."
NO_SHOCK = {
    NEGATIVE: "the buffer is already negative, so a run is rational without any rise in rates",
    NEVER: f"no rise in rates, up to {100 * LARGEST_RISE:.0f} percentage points, exhausts the buffer",
}


def sheet_name(model: Model) -> str:
    return "German market 2013" if model.run_risk.sheet == GERMANY_2013 else "Given balance sheet"


def _figures(row: pd.Series, subject: str, method: str) -> dict[str, Figure]:
    shock, level = (row["critical_shock"], row["critical_level"]) if row["status"] == EXPOSED else (None, None)
    ratio = None if pd.isna(row["buffer_ratio"]) else row["buffer_ratio"]
    return {
        "buffer": exact(f"{subject}: buffer against a run", row["buffer"]),
        "buffer_ratio": exact(f"{subject}: buffer over assets at market value", ratio, PERCENT),
        "critical_shock": exact(f"{subject}: critical rise in rates, {method}", shock, PERCENT),
        "critical_level": exact(f"{subject}: critical ten-year rate, {method}", level, PERCENT),
    }


def _why_undefined(row: pd.Series, subject: str) -> list[str]:
    return [] if row["status"] == EXPOSED else [f"{subject}: {NO_SHOCK[row['status']]}."]


def _company(model: Model) -> Result:
    company = opening_company(model)
    table = company_table(company)
    today, estimate = table.iloc[0], table["duration_shock"].iloc[0]
    label = "Company: critical rise in rates, duration estimate"
    figures = _figures(today, "Company", "by revaluation")
    figures["duration_shock"] = exact(label, None if pd.isna(estimate) else estimate, PERCENT)
    notes = [
        *_why_undefined(today, "Company"),
        "The company's bonds are revalued after a parallel rise in spot rates; its stocks keep their value.",
        *[BOUND] * bool(table["other_liabilities"].any()),
        *[LINKED] * ("unit-linked" in company.products),
    ]
    return with_remarks(company, Result(figures, {"company": table}, [company_check(table)], notes))


def _sheet(model: Model) -> Result:
    table, name = sheet_table([model.run_risk.sheet]), sheet_name(model)
    figures = _figures(table.iloc[0], name, "duration estimate")
    prefixed = {f"sheet_{key}": figure for key, figure in figures.items()}
    check = sources_check([model.run_risk.sheet], "the given balance sheet")
    return Result(prefixed, {"sheet": table.assign(name=name)}, [check], _why_undefined(table.iloc[0], name))


def _insurers(model: Model) -> Result:
    """The table of insurers and years, with its aggregate and regression; an empty result where there is none."""
    given = model.run_risk
    rows, characteristics = example_insurers() if given.example else (given.insurers, given.characteristics)
    if not rows:
        return Result({})
    insurers = insurer_table(rows)
    columns = characteristic_table(insurers, characteristics)
    tables = {
        "insurers": insurers,
        "aggregate": aggregate_table(insurers),
        "regression": regression_table(insurers, columns, given.regressors),
    }
    return Result({}, tables, [sources_check(rows, "each insurer")], [INVENTED] * given.example)


def _game(model: Model) -> Result:
    game = model.run_risk.game
    table = payoff_table(game)
    figures = {
        "run_rate_one": exact("Stay or leave: run rate, one policyholder", run_rate(game, 1), PERCENT),
        "run_rate_two": exact("Stay or leave: run rate, two policyholders", run_rate(game, 2), PERCENT),
    }
    return Result(figures, {"payoffs": table}, [equilibrium_check(game, table)])


def run_risk(model: Model) -> Result:
    sheet = _sheet(model)
    unprefixed = Result({key.removeprefix("sheet_"): figure for key, figure in sheet.figures.items()})
    parts = [_company(model) if model.is_participating else unprefixed, sheet, _insurers(model), _game(model)]
    return Result(
        {name: figure for part in parts for name, figure in part.figures.items()},
        {name: table for part in parts for name, table in part.tables.items()},
        [check for part in parts for check in part.checks],
        [note for part in parts for note in part.notes],
        parts[0].warnings,
    )
