import os
import sys
from functools import cache
from pathlib import Path

import numba
import numpy as np
import pytest
from hypothesis import settings

from alm_dashboard.cli import main

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def unavailable(reason, required):
    """Skip, or fail where `.ci/run` has set the variable that says the thing must be there."""
    if os.environ.get(required):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's files, which is no part of the project."""
    if not (SHARED / "data").is_dir():
        unavailable("the folder ../shared with the outside test files is absent", "REQUIRE_SHARED")
    return SHARED


@pytest.fixture(scope="session")
def dav_table(shared):
    """The real DAV 2008 T, as a value for `mortality.table`."""
    rates = np.genfromtxt(shared / "data" / "dav2008t.csv", delimiter=",", skip_header=1)
    return {"name": "DAV 2008 T", "male": rates[:, 1].tolist(), "female": rates[:, 2].tolist()}


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test touches the user's own scenarios and runs."""
    monkeypatch.setenv("SOLVENCY_LAB_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def cli(monkeypatch, capsys):
    """Call the command line in this process; returns status, standard output and standard error."""

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["solvency-lab", *map(str, arguments)])
        with pytest.raises(SystemExit) as exited:
            main()
        return (exited.value.code or 0, *capsys.readouterr())

    return call


def call_step(step, *arguments):
    """A compiled step has no entry from Python of its own."""
    return _caller(step)(*arguments)


@cache
def _caller(step):
    return numba.njit(lambda *arguments: step(*arguments))
