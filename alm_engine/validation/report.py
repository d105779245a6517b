"""All five papers as one result."""

import pandas as pd

from alm_engine.analyses.result import Check, Result
from alm_engine.execution.runtime import stage
from alm_engine.inputs.model import Model
from alm_engine.validation.rows import FAIL, PAPERS, compare

RECONSTRUCTION = (
    "Where a paper leaves a point open, the reading was chosen by comparing with these same tables, and the tolerances "
    "were set knowing the gaps. This is a reconstruction, not a blind test."
)


def validation(model: Model, papers: list[str] | None = None) -> Result:
    """Of the model only the mortality table is used: each paper runs on its own presets."""
    table, names, frames = model.mortality.table, papers or list(PAPERS), []
    for position, paper in enumerate(names):
        with stage(position / len(names), (position + 1) / len(names), f"Recomputing {PAPERS[paper]}"):
            frames.append(compare(paper, table.model_dump() if table else None).assign(paper=paper))
    rows = pd.concat(frames, ignore_index=True)
    failed = int((rows["verdict"] == FAIL).sum())
    check = Check("No published figure fails, other than the documented misses", not failed, f"{failed} failed")
    columns = ["paper", "table", "case", "quantity", "unit", "published", "ours", "difference", "tolerance", "verdict"]
    notes = [f"Mortality: {model.mortality.source}.", RECONSTRUCTION]
    return Result({}, {"rows": rows[[*columns, "flags", "remark"]]}, [check], notes)
