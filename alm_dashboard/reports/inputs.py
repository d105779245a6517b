"""A report's inputs, listed from the model's schema."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

from alm_dashboard.reports.report import Report, Scenario
from alm_dashboard.reports.text import shortened
from alm_dashboard.views.blocks import TEXT, Column, Table
from alm_dashboard.views.formats import MISSING
from alm_engine import Model
from alm_engine.analyses.registry import ANALYSES
from alm_engine.inputs.editing import applies
from alm_engine.inputs.fields import PERCENT, Section, Spec, specs
from alm_engine.inputs.typed import counted

LISTS = ("numbers", "integers", "texts", "rows")
MAIN = (
    "valuation_year", "regime", "market.model", "market.curve.name", "market.volatility_adjustment", "market.r0",
    "market.theta", "market.sigma_r", "market.sigma_s", "mortality.table.name", "mortality.best_estimate_factor",
    "tariffs", "cohorts", "portfolio.points", "assets.basis", "management.stock_ratio", "management.surplus",
    "management.target_return", "zzr.enabled", "lapse.level", "own_funds.going_concern_reserve",
    "own_funds.surplus_funds", "segmentation.method", "tax.rate", "target_ratio",
)  # fmt: skip


class Input(NamedTuple):
    key: str
    group: str
    spec: Spec
    value: Any

    @property
    def text(self) -> str:
        spec, value = self.spec, self.value
        if value is None or value in ("", []):
            return "None" if spec.kind in LISTS else "Not set"
        if spec.kind == "rows":
            return counted(len(value), "row")
        if spec.kind in LISTS:
            return "; ".join(_text(each, spec) for each in value) if len(value) <= 5 else f"{len(value):,} values"
        return _text(value, spec)


def _text(value: Any, spec: Spec) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, str):
        return (spec.options or {}).get(value, value)
    if spec.unit == PERCENT:
        return f"{value * 100:.6g}%"
    return f"{value:{',' if is_grouped(value, spec) else ''}.12g} {spec.unit}".strip()


def is_grouped(value: float, spec: Spec) -> bool:
    """Whether thousands are marked, as they are not in a year or a seed."""
    return abs(value) >= 1000 and "year" not in spec.name and spec.name != "seed"


def _walk(section: type[Section], data: dict[str, Any], prefix: str, group: str) -> Iterator[Input]:
    for name, spec in specs(section).items():
        if spec.kind == "section" and spec.section and data[name] is not None:
            yield from _walk(spec.section, data[name], f"{prefix}{name}.", f"{group}, {spec.title}".strip(", "))
        else:
            yield Input(prefix + name, group or "General", spec, data[name])


def inputs_of(scenario: Scenario) -> dict[str, Input]:
    """The inputs that bear on this scenario's analyses, by key."""

    def counts(key: str) -> bool:
        is_read = key != "format" and any(ANALYSES[each].reads(key, scenario.model) for each in scenario.runs)
        return is_read or key in ("name", "description", "valuation_year")

    data: dict[str, Any] = scenario.model.model_dump() | {"description": scenario.description}
    if data["portfolio"]["source"] == "Invented" and not scenario.is_preset:
        data["portfolio"]["source"] = ""
    return {each.key: each for each in _walk(Model, data, "", "") if counts(each.key) and applies(data, each.key)}


def side_by_side(report: Report) -> list[tuple[Input, list[Input | None]]]:
    """Each input that any scenario has, in the schema's order of groups, with its value in each scenario."""
    listed = [inputs_of(each) for each in report.scenarios]
    samples = {key: each for found in listed for key, each in found.items()}
    order = list(specs(Model))
    keys = sorted(samples, key=lambda key: order.index(key.partition(".")[0]) if "." in key else -1)
    return [(samples[key], [found.get(key) for found in listed]) for key in keys]


def _table(title: str, report: Report, lines: Sequence[tuple[Input, list[Input | None]]], most: int) -> Table:
    rows = pd.DataFrame(
        [
            [sample.spec.title, *(shortened(each.text, most) if each else MISSING for each in values)]
            for sample, values in lines
        ]
    ).rename(columns=str)
    labels = [each.label for each in report.scenarios] if report.is_comparison else ["Value"]
    return Table(title, rows, [Column(str(at), label, TEXT) for at, label in enumerate(["Input", *labels])])


def group_tables(report: Report) -> list[Table]:
    """Every input that is set, a table a group. Long lists are counted; the workbook holds their values."""
    groups: dict[str, list[tuple[Input, list[Input | None]]]] = {}
    for sample, values in side_by_side(report):
        is_set = any(each and each.value not in (None, "", []) for each in values)
        if is_set and sample.key not in ("name", "description"):
            groups.setdefault(sample.group, []).append((sample, values))
    return [_table(group, report, lines, 200) for group, lines in groups.items()]


def main_tables(report: Report) -> list[Table]:
    """What a slide has room for: one table for a comparison, and otherwise two halves."""
    lines = [line for line in side_by_side(report) if any(each and each.value is not None for each in line[1])]
    if any(each.model.is_participating for each in report.scenarios):
        lines = sorted((line for line in lines if line[0].key in MAIN), key=lambda line: MAIN.index(line[0].key))
    else:
        lines = [line for line in lines if not line[0].key.startswith(("name", "description", "stresses."))]
        lines = [line for line in lines if not line[0].key.startswith("simulation.")][:30]
    if report.is_comparison:
        return [_table("", report, lines[:22], 40)]
    half = (len(lines) + 1) // 2
    return [_table("", report, part, 45) for part in (lines[:half], lines[half:]) if part]


def runs_table(report: Report) -> Table:
    """What identifies each calculation, also on the Runs page."""
    rows = pd.DataFrame(
        {"scenario": label, "title": ANALYSES[run.request.analysis].title} | run.info for label, run in report.runs
    )
    names = {"scenario": "Scenario", "title": "Analysis", "paths": "Paths", "seed": "Seed", "version": "Version"}
    names |= {"inputs_hash": "Hash of the inputs", "key": "Run"}
    return Table("Calculations", rows, [Column(key, label, TEXT) for key, label in names.items()], wide=True)


def identities(report: Report) -> list[str]:
    """The same in a line for each scenario."""
    infos = {each.label: next(iter(each.runs.values())).info for each in report.scenarios}
    return [f"Made with {report.origin}. {report.verdict}."] + [
        f"{label}: {info['paths']:,} paths. Seed {info['seed']}. Hash of the inputs {info['inputs_hash']}."
        for label, info in infos.items()
    ]


def checks_table(report: Report) -> Table:
    """Failed checks come first."""
    checks = sorted(report.checks, key=lambda each: each[1].passed)
    lines = [("Passed" if check.passed else "FAILED", check.name, check.detail, place) for place, check in checks]
    labels = ["Result", "Self-check", "Detail", "Run of"]
    bold = range(len(report.failures))
    columns = [Column(label, label, TEXT) for label in labels]
    return Table("Self-checks", pd.DataFrame(lines, columns=labels), columns, bold=bold, wide=True)
