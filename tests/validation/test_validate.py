"""The command, with the built-in mortality. test_published.py holds each row."""

import json

import pytest

from alm_engine import Result
from alm_engine.validation import rows as validation


@pytest.mark.slow
def test_nothing_fails_with_the_built_in_mortality(cli):
    status, printed, _ = cli("validate", "--json")
    rows = Result.from_dict(json.loads(printed)).tables["rows"]
    failed = rows[rows["verdict"] == validation.FAIL]
    assert failed.empty, failed[[*validation.KEY, "published", "ours", "tolerance"]].to_string()
    assert status == 0
    assert set(rows["paper"]) == set(validation.PAPERS)
    assert {validation.MISS, validation.NEEDS_TABLE} <= set(rows["verdict"])


def test_a_failing_row_gives_status_1(cli, monkeypatch):
    published = validation.published_rows
    monkeypatch.setattr(validation, "published_rows", lambda paper: published(paper).assign(published=1.0))
    status, printed, _ = cli("validate", "--paper", "policyholder-run-2015")
    assert status == 1
    assert "0 of 4 published figures" in printed
