"""What the pages Own funds and Product design calculate, at the presets' own number of paths."""

from collections.abc import Iterator
from functools import partial

from alm_dashboard.views.catalogue import STUDIES
from alm_engine import load_model
from alm_engine.analyses.registry import ANALYSES
from benchmarks.timing import Row, seconds

PRESETS = {"own-funds": "surrender-2018", "product-design": "capital-efficiency-2015"}


def measure() -> Iterator[Row]:
    runs = [(name, preset) for name, own in PRESETS.items() for preset in (own, "sample-2025")]
    runs += [(name, PRESETS["own-funds" if name.startswith("own-funds") else "product-design"]) for name in STUDIES]
    for name, preset in runs:
        model = load_model(preset)
        taken = seconds(partial(ANALYSES[name].function, model), repeats=1 if ANALYSES[name].long else 3)
        yield f"`{name}` on {preset}, {model.simulation.paths:,} paths", f"{taken:.2f} s"
