"""The folder of the user's scenarios and runs."""

import os
from pathlib import Path

from platformdirs import user_data_path


def folder(name: str) -> Path:
    """A subfolder that only the user can read, created on demand. SOLVENCY_LAB_HOME moves them all."""
    path = Path(os.environ.get("SOLVENCY_LAB_HOME") or user_data_path("solvency-lab", appauthor=False)) / name
    path.mkdir(mode=0o700, parents=True, exist_ok=True)
    return path
