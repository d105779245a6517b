"""Results as short text and as HTML, for a terminal or a notebook."""

from html import escape
from typing import TYPE_CHECKING

from alm_engine.inputs.fields import EUR, PERCENT

if TYPE_CHECKING:
    from alm_engine.analyses.result import Figure, Result

MOST_FIGURES = 8  # in the text


def _number(value: float | None, unit: str) -> str:
    if value is None:
        return "not defined"
    if unit == PERCENT:
        return f"{value:z.1%}" if abs(value) >= 0.1 else f"{value:z.2%}"
    return f"{value:z,.0f} EUR" if unit == EUR and abs(value) >= 100 else f"{value:z,.4g} {unit}".strip()


def _cells(name: str, figure: "Figure") -> tuple[str, str, str]:
    return name, _number(figure.value, figure.unit), f"± {_number(figure.se, figure.unit)}" if figure.se else ""


def _alerts(result: "Result") -> list[str]:
    failed = [f"A self-check failed: {check.name}." for check in result.checks if not check.passed]
    return failed + result.warnings


def _rest(result: "Result") -> str:
    tables = f"Tables: {', '.join(result.tables)}. " * bool(result.tables)
    passed = f"{sum(each.passed for each in result.checks)} of {len(result.checks)} self-checks passed. "
    return f"{tables}{passed * bool(result.checks)}Notes: {len(result.notes)}."


def _title(result: "Result") -> str:
    return f"Result of {result.source.analysis} for {result.source.model.name}" if result.source else "Result"


def as_text(result: "Result") -> str:
    rows = [_cells(*each) for each in result.figures.items()]
    names, values = (max((len(row[column]) for row in rows[:MOST_FIGURES]), default=0) for column in (0, 1))
    lines = [f"  {name:<{names}}  {value:>{values}}  {error}".rstrip() for name, value, error in rows[:MOST_FIGURES]]
    lines += [f"  and {len(rows) - MOST_FIGURES} more in .summary"] * (len(rows) > MOST_FIGURES)
    return "\n".join([_title(result), *lines, *(f"Warning: {each}" for each in _alerts(result)), _rest(result)])


def as_html(result: "Result") -> str:
    rows = "".join(
        f"<tr><td style='text-align:left'>{escape(figure.label)}</td><td>{escape(value)}</td><td>{escape(error)}</td>"
        f"<td style='text-align:left'><code>{escape(name)}</code></td></tr>"
        for key, figure in result.figures.items()
        for name, value, error in [_cells(key, figure)]
    )
    alerts = "".join(f"<p><strong>Warning:</strong> {escape(each)}</p>" for each in _alerts(result))
    notes = "".join(f"<li>{escape(note)}</li>" for note in result.notes)
    rest = f"<details><summary>{escape(_rest(result))}</summary><ul>{notes}</ul></details>"
    return f"<div><p><strong>{escape(_title(result))}</strong></p>{alerts}<table>{rows}</table>{rest}</div>"
