"""Published figures beside ours. The tests, the Validation page and `solvency-lab validate` all use this table.

`published/NAME.csv` holds a paper's figures, and the module of the same name has `figures(load)`, which returns
ours by (table, case, quantity). `load(preset, values)` gives a preset with the mortality table in use. Flags:

input        the figure went into the preset, so agreeing with it proves little
wide         the tolerance is wide because of a known gap
needs-table  it holds only with the real DAV 2008 T
miss         a documented miss
"""

from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any, Protocol

import pandas as pd

from alm_engine.inputs.editing import with_values
from alm_engine.inputs.model import Model
from alm_engine.readers.model_files import load_preset

PAPERS = {
    "surrender-2018": "Burkhart (2018)",
    "going-concern-2014": "Burkhart, Reuß and Zwiesler (2014)",
    "capital-efficiency-2015": "Reuß, Ruß and Wieland (2015)",
    "unit-linked-2010": "Kochanski (2010)",
    "policyholder-run-2015": "Feodoria and Förstemann (2015)",
}
PUBLISHED = Path(__file__).parent / "published"
KEY = ["table", "case", "quantity"]
PASS, FAIL, MISS, NEEDS_TABLE, NOT_TESTED = "pass", "FAIL", "miss", "needs the real table", "no tolerance"

Figures = dict[tuple[str, str, str], float]


class Loader(Protocol):
    def __call__(self, preset: str, values: Mapping[str, Any] | None = None) -> Model: ...


def published_rows(paper: str) -> pd.DataFrame:
    text = dict.fromkeys([*KEY, "unit", "flags", "remark"], str)
    rows = pd.read_csv(PUBLISHED / f"{paper}.csv", dtype=text, encoding="utf-8")
    return rows.fillna({"flags": "", "remark": ""})


def _verdict(row: Any, real_table: bool) -> str:
    if pd.isna(row.tolerance):
        return NOT_TESTED
    if abs(row.difference) <= row.tolerance:
        return PASS
    flags = row["flags"].split()
    return MISS if "miss" in flags else NEEDS_TABLE if "needs-table" in flags and not real_table else FAIL


def compare(paper: str, mortality_table: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """The paper's rows with `ours`, `difference` and `verdict`."""

    def load(preset: str, values: Mapping[str, Any] | None = None) -> Model:
        return with_values(load_preset(preset), {"mortality.table": mortality_table, **(values or {})})

    figures: Callable[[Loader], Figures] = import_module(f"alm_engine.validation.{paper.replace('-', '_')}").figures
    ours, rows = figures(load), published_rows(paper)
    rows["ours"] = [float(ours[key]) for key in rows[KEY].itertuples(index=False, name=None)]
    rows["difference"] = rows["ours"] - rows["published"]
    rows["verdict"] = [_verdict(row, mortality_table is not None) for _, row in rows.iterrows()]
    return rows
