"""Write samples of the current formats: `python -m tests.stored.write`. Those of a released format never change."""

from datetime import UTC, datetime
from pathlib import Path

from alm_dashboard.jobs.request import Request
from alm_dashboard.jobs.runs import RUN_FORMAT, run_to_json
from alm_dashboard.scenarios import SCENARIO_FORMAT, Scenario
from alm_engine import load_model, with_values
from alm_engine.inputs.model import FORMAT
from alm_engine.readers.insurers import EXAMPLE, read_insurers
from alm_engine.readers.model_files import model_to_toml

STORED = Path(__file__).parent


def write():
    """Between them the samples hold model points and past sales, both markets, and a table of insurers."""
    insurers = read_insurers(b"".join(EXAMPLE.read_bytes().splitlines(keepends=True)[:3]), EXAMPLE.name).values
    model = with_values(load_model("sample-2025"), {"name": "Münchner Plan", "simulation.paths": 256} | insurers)
    scenario = Scenario("", 3, datetime.now(UTC), "Für den Vorstand.\nSecond line.", model)
    run = Request.of("balance-sheet", load_model("going-concern-2014", {"simulation.paths": 256})).execute()
    for name, text in {
        f"scenario-{SCENARIO_FORMAT}.json": scenario.to_json(),
        f"model-{FORMAT}.toml": model_to_toml(load_model("surrender-2018")),
        f"run-{RUN_FORMAT}.json": run_to_json(run),
    }.items():
        (STORED / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    write()
