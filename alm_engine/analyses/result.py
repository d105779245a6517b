"""What every analysis returns."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from alm_engine.analyses import display
from alm_engine.errors import refuse
from alm_engine.estimates import estimate
from alm_engine.execution.compiled import Array
from alm_engine.inputs.fields import EUR
from alm_engine.inputs.model import Model


@dataclass(frozen=True)
class Figure:
    """A headline number: an amount in EUR, or a plain fraction where the unit is "%"."""

    label: str
    value: float | None  # None: not defined for this model; a note says why
    se: float | None = None  # the standard error; None without sampling error
    unit: str = EUR


def sampled(label: str, batches: Array, unit: str = EUR) -> Figure:
    if not np.isfinite(batches).all():
        raise refuse("market", f"the simulation gives no finite value for '{label}'; the inputs are too extreme")
    return Figure(label, *estimate(batches), unit)


def exact(label: str, value: Any, unit: str = EUR) -> Figure:
    return Figure(label, None if value is None else float(value), None, unit)


@dataclass(frozen=True)
class Check:
    """A self-check of one run."""

    name: str
    passed: bool
    detail: str


def _plain(value: Any) -> Any:
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Source(NamedTuple):
    """What a result was calculated from."""

    analysis: str
    model: Model
    options: dict[str, Any]


@dataclass(frozen=True)
class Result:
    figures: dict[str, Figure]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # limits and remarks that belong with these numbers
    warnings: list[str] = field(default_factory=list)  # what undermines them; shown beside the headline
    source: Source | None = field(default=None, compare=False)  # set by the public functions, and not stored

    def __repr__(self) -> str:
        return display.as_text(self)

    def _repr_html_(self) -> str:
        return display.as_html(self)

    def __getitem__(self, name: str) -> float:
        """A figure's value; NaN where it is not defined."""
        value = self.figures[name].value
        return math.nan if value is None else value

    @property
    def summary(self) -> pd.DataFrame:
        """The figures, one a row."""
        return pd.DataFrame([asdict(figure) for figure in self.figures.values()], index=list(self.figures))

    def to_dict(self) -> dict[str, Any]:
        """Plain data that is valid JSON."""
        return {
            "figures": {name: {k: _plain(v) for k, v in asdict(each).items()} for name, each in self.figures.items()},
            "tables": {
                name: {str(column): [_plain(value) for value in table[column].tolist()] for column in table.columns}
                for name, table in self.tables.items()
            },
            "checks": [{key: _plain(value) for key, value in asdict(check).items()} for check in self.checks],
            "notes": self.notes,
            "warnings": self.warnings,
        }

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False)

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Result":
        def column(values: list[Any]) -> list[Any]:
            return [math.nan] * len(values) if all(value is None for value in values) else values

        return cls(
            {name: Figure(**figure) for name, figure in data["figures"].items()},
            {name: pd.DataFrame({k: column(v) for k, v in table.items()}) for name, table in data["tables"].items()},
            [Check(**check) for check in data["checks"]],
            list(data["notes"]),
            list(data.get("warnings", [])),
        )


def attributed(remarks: Mapping[str, Sequence[str]]) -> list[str]:
    """Each remark of the named scenarios once. One that holds for only some of them names those."""
    holders: dict[str, dict[str, None]] = {}
    for name, texts in remarks.items():
        for text in texts:
            holders.setdefault(text, {})[name] = None
    return [text if len(names) == len(remarks) else f"{', '.join(names)}: {text}" for text, names in holders.items()]
