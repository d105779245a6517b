"""The folder of the user's scenarios and runs."""

import logging
import os
import stat
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_data_path

log = logging.getLogger(__name__)


@cache
def _point_out(literal: Path, home: Path) -> None:
    """Release 1 took a ~ to the letter for scenarios alone."""
    if literal.resolve() != home.resolve() and any(literal.glob("scenarios/*.json")):
        log.warning("Scenarios lie in %s. Move them to %s to see them", literal / "scenarios", home / "scenarios")


def _expanded(named: str) -> Path:
    """Absolute, with ~ and variables expanded, so that no library and no other process reads it differently."""
    path = Path(os.path.abspath(os.path.expanduser(os.path.expandvars(named))))
    _point_out(Path(named).absolute(), path)
    return path


def folder(name: str) -> Path:
    """A subfolder that only the user can read, created on demand. SOLVENCY_LAB_HOME moves them all."""
    home = _expanded(os.environ.get("SOLVENCY_LAB_HOME") or str(user_data_path("solvency-lab", appauthor=False)))
    path = home / name
    for each in (home, path):
        each.mkdir(mode=0o700, parents=True, exist_ok=True)
    if path.stat().st_mode & stat.S_IRWXO:
        with suppress(OSError):  # it is somebody else's
            path.chmod(0o700)
    return path
