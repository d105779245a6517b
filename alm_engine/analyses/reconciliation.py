"""The model's opening balance sheet beside the annual report, and its reserves beside those of the policy file."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from alm_engine.analyses.result import Result, exact
from alm_engine.inputs.annual_report import Scaling
from alm_engine.inputs.differences import value_in_words
from alm_engine.inputs.editing import applies, get_value
from alm_engine.inputs.fields import PERCENT, specs
from alm_engine.inputs.model import Model
from alm_engine.inputs.records import Reconciliation, Reserves, RowReserves
from alm_engine.participating.company import Company
from alm_engine.participating.opening import opening_company
from alm_engine.participating.statutory import ASSETS, LIABILITIES, opening_items
from alm_engine.readers.company.checklist import leftovers
from alm_engine.readers.company.presets import NEW_COMPANY

PREMIUM_TOLERANCE = 0.1  # next year's premiums are set beside last year's
_SCALED_BY = {"surrender_values": "policies"} | {name: name for name in specs(Scaling)}
_LABELS = {"stocks": "Stocks and property", "surrender_values": "Reserves, without the additional interest reserve"}


def _reported(model: Model, name: str) -> float | None:
    report = model.annual_report
    if name == "surrender_values":
        return None if report.reserves is None else report.reserves - (report.zzr or 0.0)
    return getattr(report, "unit_funds" if name == "unit_reserves" else name, None)


def _factor(model: Model, name: str, ours: float, theirs: float | None) -> float | None:
    """The scaling that would close a gap, where there is one within its range."""
    spec = specs(Scaling).get(name)
    if not (spec and ours > 0 and theirs) or (name in ("bonds", "stocks") and model.assets.basis != "actual"):
        return None
    factor = round(getattr(model.scaling, name) * theirs / ours, 8)
    return factor if (spec.low or 0) <= factor <= (spec.high or 0) else None


def balance_lines(company: Company) -> pd.DataFrame:
    """A line for each item that either side has. A `gap` is the model's amount less the reported one."""
    model, items = company.model, opening_items(company)
    items["stocks"] += items.pop("property")
    limit = model.annual_report.tolerance * sum(items.get(name, 0.0) for name in ASSETS)
    rows = []
    for name, label in (ASSETS | LIABILITIES).items():
        ours, theirs = items.get(name, 0.0), _reported(model, name)
        if name == "surrender_values" and theirs is not None and model.annual_report.zzr is None:
            theirs -= items["zzr"]
        if ours or theirs:
            gap, scaling = np.nan if theirs is None else ours - theirs, _SCALED_BY.get(name, "")
            rows.append(
                {"item": name, "label": _LABELS.get(name, label), "side": "assets" if name in ASSETS else "liabilities"}
                | {"model": ours, "reported": np.nan if theirs is None else theirs, "gap": gap}
                | {"material": bool(abs(gap) > max(limit, 0.5)) and name != "unit_reserves", "scaling": scaling}
                | {"factor": _factor(model, scaling, ours, theirs) or np.nan}
            )
    return pd.DataFrame(rows)


def _with_gap(rows: list[Reserves] | list[RowReserves], columns: type[Reserves]) -> pd.DataFrame:
    table = pd.DataFrame([each.model_dump() for each in rows], columns=list(specs(columns)))
    return table.assign(gap=(table["model_reserve"] - table["file_reserve"]).astype(float))


def _file_reserves(model: Model) -> Reconciliation:
    return (model.portfolio.basis == "in-force" and model.portfolio.reconciliation) or Reconciliation()


def tariff_lines(model: Model, total: float) -> pd.DataFrame:
    """With a last line for all tariffs. A scaling of the policies closes a gap if it was meant to, and opens none."""
    table = _with_gap(_file_reserves(model).tariffs, Reserves)
    if len(table) > 1:
        table.loc[len(table)] = table.drop(columns="tariff").sum().to_dict() | {"tariff": "All tariffs"}
    scaled = table["model_reserve"] * model.scaling.policies - table["file_reserve"]
    gap = np.minimum(table["gap"].abs(), scaled.abs())
    return table.assign(material=gap > max(model.annual_report.tolerance * total, 0.5))


def _total(lines: pd.DataFrame) -> float:
    return float(lines.query("side == 'assets'")["model"].sum())


def _against(ours: float, theirs: float) -> str:
    thousands = ", which may be in thousands" * bool(theirs and 500 < ours / theirs < 2000)
    return f"{ours:,.0f} EUR against {theirs:,.0f}{thousands}"


def _gap_warnings(company: Company, lines: pd.DataFrame, tariffs: pd.DataFrame) -> Iterator[str]:
    if len(apart := lines[lines["material"]]):
        gaps = "; ".join(f"{row.label} {_against(row.model, row.reported)}" for row in apart.itertuples())
        yield f"The opening balance sheet differs from the annual report: {gaps}."
    if len(apart := tariffs[tariffs["material"]]):
        worst = apart.loc[apart["gap"].abs().nlargest(3).index].sort_index()
        gaps = "; ".join(f"{row.tariff} {_against(row.model_reserve, row.file_reserve)}" for row in worst.itertuples())
        yield f"The tariffs' reserves differ from those in the policy file: {gaps}" + (
            f"; and {len(apart) - 3} more." if len(apart) > 3 else "."
        )
    ours, theirs = company.total("premium"), company.model.annual_report.regular_premiums
    if theirs is not None and abs(ours - theirs) > PREMIUM_TOLERANCE * theirs:
        yield f"Next year's premiums differ from last year's regular ones: {_against(ours, theirs)}."


def leftover_warnings(model: Model) -> list[str]:
    if not (model.provenance.origins or model.provenance.preset or model.portfolio.source):
        return []
    data = model.model_dump()
    if not (items := leftovers(data)):
        return []

    def named(key: str, title: str) -> str:
        title, value = title[0].lower() + title[1:], get_value(data, key)
        if key == "new_business":
            return f"{title} ({value['policies']:,.0f} policies a year)"
        if type(value) is not float:
            return title
        return f"{title} ({f'{value:,.0f} EUR' if value >= 1000 else value_in_words(data, key)})"

    preset = items[0].source.name
    whose = "a typical insurer's" if preset == NEW_COMPANY else f"those of {preset}" if preset else "the defaults"
    listed = ", ".join(named(item.key, item.topic.title) for item in items)
    return [f"The policies are yours, but these inputs are still {whose}: {listed}."]


def scaling_notes(model: Model) -> list[str]:
    rules = {"assets": {"basis": model.assets.basis}, "scaling": {}}
    factors = [
        f"{spec.title.lower()} to {factor:.2%}"
        for name, spec in specs(Scaling).items()
        if (factor := getattr(model.scaling, name)) != 1 and applies(rules, f"scaling.{name}")
    ]
    return [f"Scaled at the user's request: {', '.join(factors)}."] * bool(factors)


def _as_reported(model: Model) -> Company:
    """Before any shock."""
    return opening_company(model.model_copy(update={"shock": type(model.shock)()}))


def reconciliation_warnings(company: Company) -> list[str]:
    """What is left over from a preset, and every material gap."""
    model = company.model
    if model.annual_report == type(model.annual_report)() and not _file_reserves(model).tariffs:
        return leftover_warnings(model)
    company = _as_reported(model) if company.date or model.shock.mass_lapse else company
    lines = balance_lines(company)
    return [*leftover_warnings(model), *_gap_warnings(company, lines, tariff_lines(model, _total(lines)))]


def reconciliation(model: Model) -> Result:
    company = _as_reported(model)
    lines, report = balance_lines(company), model.annual_report
    tariffs, equity = tariff_lines(model, _total(lines)), opening_items(company)["equity"]
    figures = {
        "total": exact("Balance sheet total", _total(lines)),
        "equity": exact("Equity in the model", equity),
        "equity_gap": exact("Equity, less the reported", None if report.equity is None else equity - report.equity),
        "reserve_gap": exact("Reserves, less the policy file's", tariffs["gap"].iloc[-1] if len(tariffs) else None),
        "premiums": exact("Next year's premiums", company.total("premium")),
        "reported_premiums": exact("Last year's regular premiums", report.regular_premiums),
        "tolerance": exact("A gap is material from", report.tolerance, PERCENT),
    }
    tables = {"lines": lines, "tariffs": tariffs, "policies": _with_gap(_file_reserves(model).largest, RowReserves)}
    return Result(figures, tables, notes=scaling_notes(model), warnings=reconciliation_warnings(company))
