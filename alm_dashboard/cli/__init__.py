"""The `solvency-lab` command. Each module of this package adds its commands to `app`."""

import pkgutil
import sys
from importlib import import_module

from alm_dashboard.cli.common import app
from alm_dashboard.cli.encoding import spell_out_what_is_missing
from alm_engine import InputError


def main() -> None:
    """Bad input exits with status 2 and a message that names its place."""
    spell_out_what_is_missing()
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    try:
        app(prog_name="solvency-lab")
    except InputError as error:
        for problem in error.problems:
            print(f"Error: {problem}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        sys.exit(f"Error: {error}")
