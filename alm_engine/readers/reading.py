"""What a reader makes of a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from alm_engine.inputs.editing import Data, get_value
from alm_engine.inputs.records import LONGEST_REMARK, MOST_REMARKS

REMARKS = "portfolio.remarks"


class Omission(str):
    """A note on what a reader left out or simplified. The model keeps it, for the notes of every result."""


@dataclass(frozen=True)
class Reading:
    values: Mapping[str, Any]  # the model's new values, by dotted key
    summary: str  # one sentence on what was read
    notes: Sequence[str]  # every choice that was made, and everything that was not used
    comparison: pd.DataFrame | None = None  # of a portfolio: totals by tariff, before and after grouping
    run_off: pd.DataFrame | None = None  # of a grouped portfolio: payments by year, before and after
    overview: pd.DataFrame | None = None  # as texts, shown in place of values that are too nested for a table

    def remembered(self, kind: str, source: str, data: Data) -> "Reading":
        """With its omissions among the values, in place of those of the model's last file of this kind."""
        before = get_value(data, REMARKS) or []
        own = [f"{source[-100:]}: {note}"[:LONGEST_REMARK] for note in self.notes if isinstance(note, Omission)]
        remarks = [each for each in before if get_value(each, "kind") != kind]
        remarks += [{"kind": kind, "text": text} for text in own]
        return self if remarks == before else replace(self, values={**self.values, REMARKS: remarks[-MOST_REMARKS:]})

    def lists(self) -> dict[str, list[Data]]:
        """The tables of the model that the file fills, by key."""
        return {key: rows for key, rows in self.values.items() if isinstance(rows, list) and rows and key != REMARKS}

    def totals(self) -> pd.DataFrame:
        """A portfolio's totals `before` and `after` grouping, one `item` a row."""
        assert self.comparison is not None
        sums = self.comparison.drop(columns="tariff").sum()
        items = [name.removesuffix("_before") for name in sums.index if name.endswith("_before")]
        return pd.DataFrame([{"item": n, "before": sums[f"{n}_before"], "after": sums[f"{n}_after"]} for n in items])

    def tables(self) -> dict[str, pd.DataFrame]:
        """What the model will hold, by key."""
        if self.overview is not None:
            return {"overview": self.overview}
        tables = {key: pd.DataFrame(rows).dropna(axis=1, how="all") for key, rows in self.lists().items()}
        for key, index, names in (
            ("market.curve", "term", ("spot", "spot_with_va")),
            ("mortality.table", "age", ("male", "female")),
        ):
            if given := self.values.get(key):
                frame = pd.DataFrame({name: pd.Series(given[name]) for name in names if given[name]})
                tables[key] = frame.set_axis(frame.index + given.get("first_age", 1)).reset_index(names=index)
        if stocks := {key: value for key, value in self.values.items() if isinstance(value, float)}:
            tables["stocks"] = pd.DataFrame([stocks])
        return tables | ({} if self.comparison is None else {"grouping": self.totals()})
