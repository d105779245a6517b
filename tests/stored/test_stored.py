"""Files that a release has written must open whole in every later one."""

import json
import tomllib

import pytest

from alm_dashboard.jobs.runs import RUN_FORMAT, run_from_json
from alm_dashboard.scenarios import SCENARIO_FORMAT, ScenarioStore
from alm_dashboard.views.runs import plain_view
from alm_engine import load_model
from alm_engine.inputs.model import FORMAT
from tests.stored.write import STORED


def leaves(data, key=""):
    if not isinstance(data, dict | list):
        return {key: data}
    items = data.items() if isinstance(data, dict) else enumerate(data)
    return {inner: leaf for name, each in items for inner, leaf in leaves(each, f"{key}.{name}").items()}


def assert_whole(stored, model):
    """A later release may add inputs and raise the format, but drops and changes nothing."""
    opened, stored = leaves(model.model_dump()), leaves(stored | {"format": FORMAT})
    assert {key: opened.get(key) for key in stored} == stored


@pytest.mark.parametrize("version", range(1, SCENARIO_FORMAT + 1))
def test_a_stored_scenario(version):
    content, store = (STORED / f"scenario-{version}.json").read_bytes(), ScenarioStore()
    (store.folder / f"{'0' * 16}.json").write_bytes(content)
    (scenario,) = store.list()
    assert (scenario.name, scenario.note, scenario.revision) == ("Münchner Plan", "Für den Vorstand.\nSecond line.", 3)
    assert_whole(json.loads(content)["model"], scenario.model)


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_stored_model_file(version):
    path = STORED / f"model-{version}.toml"
    assert_whole(tomllib.loads(path.read_text(encoding="utf-8")), load_model(path))


@pytest.mark.parametrize("version", range(1, RUN_FORMAT + 1))
def test_a_stored_run(version):
    content = (STORED / f"run-{version}.json").read_bytes()
    stored, run = json.loads(content), run_from_json(content, "run.json")
    assert (run.result.to_dict(), run.info) == ({"warnings": []} | stored["result"], stored["info"])
    assert_whole(stored["request"]["model"], run.model)
    assert len(plain_view(run.result).blocks) == 1 + len(stored["result"]["tables"])
