"""Files that a release has written must open whole in every later one."""

import json
import tomllib

import pytest

from alm_dashboard.jobs.reproduce import recompute
from alm_dashboard.jobs.runs import RUN_FORMAT, run_from_json
from alm_dashboard.scenarios import SCENARIO_FORMAT, ScenarioStore, scenario_from_json
from alm_dashboard.views.runs import plain_view
from alm_engine import load_model, run, with_values
from alm_engine.inputs.model import FORMAT
from tests.stored.write import STORED

RELEASE_1 = {  # what that release gave on 256 paths
    "model-1.toml": {"assets": 116323073.17, "bel": 115178649.73, "fdb": 14140620.96, "bof": 1144423.44},
    "scenario-1.json": {"assets": 5740926448.15, "bel": 5373293984.72, "fdb": 775492090.91, "bof": 367632463.43},
}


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
    stored, opened = json.loads(content), run_from_json(content, "run.json")
    assert (opened.result.to_dict(), opened.info) == ({"warnings": []} | stored["result"], stored["info"])
    assert_whole(stored["request"]["model"], opened.model)
    assert len(plain_view(opened.result).blocks) == 1 + len(stored["result"]["tables"])


@pytest.mark.parametrize("version", range(1, RUN_FORMAT + 1))
def test_a_stored_run_gives_its_figures_again(version):
    stored = run_from_json((STORED / f"run-{version}.json").read_bytes(), "run.json")
    again = recompute(stored).result
    for name, figure in stored.result.figures.items():
        assert again[name] == pytest.approx(figure.value, rel=1e-7, abs=1e-2), name


@pytest.mark.parametrize("sample", RELEASE_1)
def test_a_stored_model_gives_the_figures_of_its_release(sample):
    path = STORED / sample
    model = load_model(path) if path.suffix == ".toml" else scenario_from_json(path.read_bytes(), sample).model
    result = run("balance-sheet", with_values(model, {"simulation.paths": 256}))
    assert {name: result[name] for name in RELEASE_1[sample]} == pytest.approx(RELEASE_1[sample], rel=1e-7)
