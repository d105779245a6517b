"""Run the benchmarks and print Markdown tables."""

import pkgutil
import platform
import sys
from importlib import import_module

import benchmarks
from alm_engine.execution.runtime import available_cores

NAMES = [
    module.name for module in pkgutil.iter_modules(benchmarks.__path__) if module.name not in ("__main__", "timing")
]

if __name__ == "__main__":
    print(f"{platform.machine()}, {available_cores()} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or NAMES:
        print(f"\n| {name} | measured |\n|---|---|")
        for what, figure in import_module(f"benchmarks.{name}").measure():
            print(f"| {what} | {figure} |", flush=True)
