"""Computing a stored run again, and comparing the two to the last digit."""

import inspect
from typing import Any

from alm_dashboard.jobs.request import Run
from alm_engine import Result
from alm_engine.analyses.registry import ANALYSES
from alm_engine.errors import refuse


def recompute(run: Run) -> Run:
    request = run.request
    if request.analysis not in ANALYSES:
        raise refuse(request.analysis, f"is not an analysis of this version; the run is from {run.info['version']}")
    try:
        inspect.signature(ANALYSES[request.analysis].function).bind(None, **request.options)
    except TypeError as error:
        raise refuse(request.analysis, f"does not take the run's options in this version: {error}") from None
    return request.execute()


def _values(result: Result) -> dict[str, list[Any]]:
    data = result.to_dict()
    figures = {f"figure {name}": [each["value"], each["se"]] for name, each in data["figures"].items()}
    tables = data["tables"].items()
    return figures | {f"table {name}, {key}": cells for name, table in tables for key, cells in table.items()}


def _difference(place: str, old: list[Any] | None, new: list[Any] | None) -> str:
    if old is None or new is None:
        return f"{place}: only in the {'new' if old is None else 'stored'} run"
    if len(old) != len(new):
        return f"{place}: {len(old)} rows stored, {len(new)} now"
    rows = [row for row, (was, now) in enumerate(zip(old, new, strict=True)) if was != now]
    first = rows[0]
    where = f", row {first + 1} ({len(rows)} differ)" if place.startswith("table") else ", standard error" * first
    return f"{place}{where}: stored {old[first]!r}, now {new[first]!r}"


def differences(stored: Result, new: Result) -> list[str]:
    """A line for each figure and each table's column that is not exactly equal."""
    old, now = _values(stored), _values(new)
    return [_difference(key, old.get(key), now.get(key)) for key in old | now if old.get(key) != now.get(key)]
