"""The history of runs, their files, and reproducing them."""

import json
import math
from dataclasses import replace

import pytest

from alm_dashboard.jobs.request import Request
from alm_dashboard.jobs.runs import RunStore, run_to_dict
from alm_dashboard.scenarios import ScenarioStore
from alm_dashboard.ui import render
from alm_dashboard.views import runs as views
from alm_engine import load_model


@pytest.fixture(scope="module")
def run():
    return Request.of("balance-sheet", load_model("surrender-2018", {"simulation.paths": 256})).execute()


@pytest.fixture
def reproduce_changed(cli, run, tmp_path):
    def call(change):
        data = json.loads(json.dumps(run_to_dict(run)))
        change(data)
        (tmp_path / "run.json").write_text(json.dumps(data))
        return cli("reproduce", tmp_path / "run.json")

    return call


@pytest.mark.parametrize("analysis", ["balance-sheet", "lapse", "projection", "run-risk"])
def test_a_run_is_listed_shown_written_and_reproduced(cli, tmp_path, analysis):
    computed = json.loads(cli("run", analysis, "going-concern-2014", "--paths", 256, "--seed", 7, "--json")[1])
    key = computed["run"]["key"]
    (listed,) = json.loads(cli("runs", "--json")[1])["runs"]
    assert (listed["key"], listed["seed"], listed["checks_failed"]) == (key, 7, 0)
    assert key in cli("runs")[1]
    assert json.loads(cli("runs", key[:6], "--json")[1]) == computed
    assert cli("runs", key, "--out", tmp_path / "run.json")[0] == 0
    assert cli("runs", key, "--out", tmp_path / "run.json")[0] == 2
    for source in (key, tmp_path / "run.json"):
        status, output, _ = cli("reproduce", source, "--threads", 1)
        assert (status, "exactly equal" in output, "engine differs" in output) == (0, True, False)
    stored = RunStore().find(key)
    assert views.view(stored).finding
    assert render.view(views.plain_view(stored.result))


def test_a_difference_in_the_last_digit_is_found(reproduce_changed):
    def nudge(data):
        figure, column = data["result"]["figures"]["bof"], data["result"]["tables"]["years"]["equity"]
        figure["value"], column[2] = math.nextafter(figure["value"], 0), math.nextafter(column[2], 0)
        del data["result"]["figures"]["bel"]

    status, output, _ = reproduce_changed(nudge)
    assert status == 1
    for words in ("figure bof: stored", "table years, equity, row 3 (1 differ)", "figure bel: only in the new run"):
        assert words in output


def test_another_engine_is_named(reproduce_changed):
    status, output, _ = reproduce_changed(lambda data: data["info"].update(version="0.9.0"))
    assert (status, "The engine differs: the run is from version 0.9.0" in output) == (0, True)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda data: data.update(format=99, result=None), "run format 99, from a newer Solvency Lab"),
        (lambda data: data.update(kind="scenario"), "is not a run file"),
        (lambda data: data["info"].update(finished="once"), "damaged at info.finished"),
        (lambda data: data["result"]["tables"]["years"]["equity"].pop(), "columns differ in length"),
        (lambda data: data["result"]["figures"]["bof"].update(value="much"), "damaged at result.figures.bof.value"),
        (lambda data: data["request"].update(analysis="tarot"), "tarot: is not an analysis of this version"),
        (lambda data: data["request"].update(options={"x": 1}), "does not take the run's options"),
        (lambda data: data["request"]["model"]["market"].update(sigma_r=-1), "market.sigma_r"),
    ],
)
def test_a_bad_run_file_gets_a_message(reproduce_changed, change, words):
    status, _, error = reproduce_changed(change)
    assert (status, words in error) == (2, True), error


def test_old_runs_are_pruned_and_scenarios_are_not(cli, run):
    scenario = ScenarioStore().create(run.model, "Kept")
    store = RunStore(size_limit=int(2.5 * len(json.dumps(run_to_dict(run)))))
    for day in range(1, 6):
        store.put(replace(run, info=run.info | {"key": f"ab{day}", "finished": f"2026-01-0{day}T00:00:00+00:00"}))
    assert [info["key"] for info in store.history()] == ["ab5", "ab4"]
    assert ScenarioStore().list() == [scenario]
    assert "may have been pruned" in cli("reproduce", "ab1")[2]
    assert "any of 2 runs" in cli("reproduce", "ab")[2]
