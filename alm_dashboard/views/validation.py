"""Published figures beside ours."""

import pandas as pd

from alm_dashboard.views.blocks import COUNT, TEXT, Column, Headline, Table, View
from alm_engine import Result
from alm_engine.validation.rows import FAIL, MISS, NEEDS_TABLE, NOT_TESTED, PAPERS, PASS

VERDICTS = {
    PASS: "Within tolerance",
    MISS: "Documented misses",
    NEEDS_TABLE: "Need the real table",
    NOT_TESTED: "No tolerance",
    FAIL: "Failed",
}
FLAGS = {"input": "Was an input", "wide": "Wide tolerance", "needs-table": "Needs the real DAV table"}


def described(rows: pd.DataFrame) -> pd.DataFrame:
    """With the flags and the remark as one note."""
    flags = ["".join(f"{FLAGS[flag]}. " for flag in each.split() if flag in FLAGS) for each in rows["flags"]]
    return rows.assign(paper=rows["paper"].map(PAPERS), note=(flags + rows["remark"]).str.strip())


def summary_table(result: Result) -> Table:
    rows = result.tables["rows"]
    counts = pd.crosstab(rows["paper"], rows["verdict"]).reindex(
        rows["paper"].unique(), columns=list(VERDICTS), fill_value=0
    )
    for flag in ("input", "wide"):
        counts[flag] = (rows["flags"].str.contains(flag) & (rows["verdict"] == PASS)).groupby(rows["paper"]).sum()
    columns = [
        Column("paper", "Paper", TEXT),
        Column(PASS, VERDICTS[PASS], COUNT),
        Column("input", "Of these, inputs", COUNT),
    ]
    columns += [
        Column("wide", "Of these, wide tolerance", COUNT),
        *(Column(key, label, COUNT) for key, label in VERDICTS.items() if key != PASS),
    ]
    return Table("By paper", counts.rename(index=PAPERS).reset_index(names="paper"), columns, wide=True)


def rows_table(rows: pd.DataFrame, title: str) -> Table:
    names = ["paper"] * (rows["paper"].nunique() > 1) + ["table", "case", "quantity", "unit"]
    columns = [Column(key, key.capitalize(), TEXT) for key in names]
    columns += [Column(key, key.capitalize(), "", 3) for key in ("published", "ours", "tolerance")]
    return Table(
        title, described(rows), [*columns, Column("verdict", "Verdict", TEXT), Column("note", "Note", TEXT)], wide=True
    )


def finding(result: Result) -> str:
    verdicts = result.tables["rows"]["verdict"]
    count = verdicts.value_counts().reindex(list(VERDICTS), fill_value=0)
    tested = len(verdicts) - count[NOT_TESTED]
    text = f"{count[PASS]:,} of {tested:,} published figures with a tolerance are reproduced within it."
    rest = {FAIL: "failed", MISS: "documented as a miss", NEEDS_TABLE: "in need of the real DAV 2008 T"}
    others = ", ".join(f"{count[verdict]} {words}" for verdict, words in rest.items() if count[verdict])
    return f"{text} The others: {others}." if others else text


def view(result: Result) -> View:
    verdicts = result.tables["rows"]["verdict"]
    headlines = [Headline(label, f"{(verdicts == verdict).sum():,}") for verdict, label in VERDICTS.items()]
    return View(finding(result), headlines, [summary_table(result)], result.notes)
