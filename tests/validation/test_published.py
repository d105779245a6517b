"""Every published figure with a tolerance: with the built-in mortality, apart from those that need the real table."""

from functools import cache

import pandas as pd
import pytest

from alm_engine.validation import rows as validation

PAPERS = list(validation.PAPERS)
ROWS = [
    pytest.param(paper, position, id=f"{paper}|{row.table}|{row.case}|{row.quantity}")
    for paper in PAPERS
    for position, row in validation.published_rows(paper).dropna(subset="tolerance").iterrows()
]


@pytest.fixture(scope="module")
def approximated():
    return cache(validation.compare)


@pytest.fixture(scope="module")
def real(dav_table):
    return cache(lambda paper: validation.compare(paper, dav_table))


@pytest.mark.parametrize(("paper", "position"), ROWS)
def test_published_figure(request, approximated, paper, position):
    row = approximated(paper).loc[position]
    if row.verdict == validation.NEEDS_TABLE:
        row = request.getfixturevalue("real")(paper).loc[position]
    report = f"published {row.published}, ours {row.ours:.4f}, tolerance {row.tolerance} ({row.unit})"
    if "miss" in row["flags"].split():
        assert row.verdict == validation.MISS, f"documented as a miss, but it passes: {report}"
        pytest.xfail(f"documented miss: {report}")
    assert abs(row.ours - row.published) <= row.tolerance, report


@pytest.mark.slow
@pytest.mark.parametrize("paper", PAPERS)
def test_nothing_fails_with_the_real_table(real, paper):
    failed = real(paper).query("verdict == @validation.FAIL")
    assert failed.empty, failed[[*validation.KEY, "published", "ours", "tolerance"]].to_string()


@pytest.mark.parametrize("paper", PAPERS)
def test_figures_and_tolerances_are_those_of_the_source(shared, paper):
    columns = [*validation.KEY, "published", "tolerance"]
    source = pd.read_csv(shared / "published" / f"{paper}.csv", dtype=dict.fromkeys(validation.KEY, str))
    pd.testing.assert_frame_equal(validation.published_rows(paper)[columns], source[columns], check_dtype=False)
