"""The parts of a view. Pages, the HTML report and the deck each draw these in their own way."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from alm_dashboard.views.formats import amount, is_missing
from alm_engine.analyses.result import Check, Figure
from alm_engine.inputs.fields import EUR

TEXT = "text"  # a column's unit, beside EUR, "%", "" for plain numbers and COUNT
COUNT = "count"
FAILED = "A self-check failed, so treat these figures with care. More paths may help."
WARNED = "Read these figures with the following in mind"


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    detail: str = ""


def headline(figure: Figure, label: str = "", detail: str = "") -> Headline:
    """With the standard error, where the figure has one."""
    error = f"± {amount(figure.se, figure.unit, digits=2)} standard error" if figure.se else ""
    return Headline(label or figure.label, amount(figure.value, figure.unit), "\n".join(filter(None, [detail, error])))


@dataclass(frozen=True)
class Series:
    name: str
    values: list[float | None]
    colour: str = ""  # empty: the next of the palette
    errors: list[float | None] | None = None  # standard errors
    dashed: bool = False
    selects: bool = False  # in a heatmap: a row of marks, 1 or 0, that belongs to the row above

    @property
    def label(self) -> str:
        """A row of marks is named "Its row: what selects", and shown by the latter."""
        return self.name.rpartition(": ")[2] if self.selects else self.name


def numbers(values: Iterable[Any]) -> list[float | None]:
    return [None if is_missing(value) else float(value) for value in values]


def series(
    name: str, values: Iterable[Any], colour: str = "", errors: Iterable[Any] | None = None, *, dashed: bool = False
) -> Series:
    return Series(name, numbers(values), colour, None if errors is None else numbers(errors), dashed)


@dataclass(frozen=True)
class Chart:
    """Every series has one value for each x.

    lines, bars, stacked: as named. waterfall: one series of steps; those at `totals` are levels.
    fan, boxes: five series, the 5%, 25%, 50%, 75% and 95% quantiles. heatmap: one series a row, top first.
    """

    title: str
    kind: Literal["lines", "bars", "stacked", "waterfall", "fan", "boxes", "heatmap"]
    x: Sequence[Any]
    series: Sequence[Series]
    unit: str = EUR
    x_title: str = ""
    y_title: str = ""  # a heatmap's rows
    x_unit: str = ""  # "%" where x holds fractions
    caption: str = ""
    horizontal: bool = False  # bars and stacked
    overlaid: bool = False  # bars: two series share each row, as in a tornado
    totals: Sequence[int] = ()
    marks: Sequence[Sequence[str]] = ()  # text in a heatmap's cells
    legend: Sequence[tuple[str, str]] = ()  # a heatmap of classes 0, 1, 2, ...: the name and colour of each
    reach: float = 0.0  # the least that a heatmap's colours reach, so that neighbours can share a scale
    high_is_good: bool = False  # which way a heatmap's or waterfall's colours run
    wide: bool = False
    id: str = ""  # for a page that listens to clicks

    @property
    def data(self) -> pd.DataFrame:
        columns: dict[str, Any] = {self.x_title or "Item": list(self.x)}
        for each in self.series:
            name = f"{each.name} ({'fraction' if self.unit == '%' else self.unit})" if self.unit else each.name
            columns[each.name if each.selects else name] = each.values
            if each.errors:
                columns[f"{name}, standard error"] = each.errors
        return pd.DataFrame(columns)


@dataclass(frozen=True)
class Column:
    key: str
    label: str
    unit: str = EUR  # all EUR columns of a table share one scale
    decimals: int | None = None  # None: as the unit suggests

    @property
    def heading(self) -> str:
        """Above amounts that are not scaled."""
        return self.label + " (EUR)" * (self.unit == EUR and EUR not in self.label)


@dataclass(frozen=True)
class Table:
    title: str
    rows: pd.DataFrame
    columns: Sequence[Column]
    caption: str = ""
    bold: Sequence[int] = ()  # row positions
    wide: bool = False

    @property
    def data(self) -> pd.DataFrame:
        return pd.DataFrame(
            {each.heading + " (fraction)" * (each.unit == "%"): self.rows[each.key] for each in self.columns}
        )


Block = Chart | Table


@dataclass(frozen=True)
class View:
    """The answer first, as a sentence made from the numbers and a few figures; then charts; then tables."""

    finding: str = ""
    headlines: Sequence[Headline] = ()
    blocks: Sequence[Block] = ()
    notes: Sequence[str] = ()
    checks: Sequence[Check] = field(default_factory=list)
