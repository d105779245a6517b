"""Other people's machines: Windows' code page and open files, a home written with ~, and odd clocks."""

import io
import json
import stat
import sys
from pathlib import Path

import pytest

from alm_dashboard import scenarios
from alm_dashboard.cli import main
from alm_dashboard.home import folder
from alm_dashboard.jobs.runs import RunStore, point_memo
from alm_dashboard.scenarios import ConflictError, ScenarioStore
from alm_dashboard.stored import local_time
from alm_dashboard.views.runs import history_row
from alm_engine import InputError, Model
from tests.stored.write import STORED


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "ascii"])
def test_redirected_output_is_spelled_out_in_a_narrow_code_page(monkeypatch, encoding):
    file = io.TextIOWrapper(io.BytesIO(), encoding)
    command = ["solvency-lab", "run", "run-risk", "policyholder-run-2015", "--set", "name=β ≤ −5 Łódź"]
    monkeypatch.setattr(sys, "argv", command)
    monkeypatch.setattr(sys, "stdout", file)
    with pytest.raises(SystemExit) as exited:
        main()
    file.flush()
    assert not exited.value.code
    assert "beta <= -5 ?" in file.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("named", ["~/lab", "$HOME/lab", "../user/lab"])
def test_a_home_is_one_private_folder_however_it_is_written(tmp_path, monkeypatch, named):
    for name in ("user", "work"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setenv("HOME", str(tmp_path / "user"))
    monkeypatch.setenv("SOLVENCY_LAB_HOME", named)
    ScenarioStore().create(Model(), "Base")
    point_memo().set("key", 1)
    assert RunStore().history() == []
    lab = tmp_path / "user" / "lab"
    assert not list((tmp_path / "work").iterdir())
    modes = {each.name: stat.S_IMODE(each.stat().st_mode) for each in (lab, *lab.iterdir())}
    assert modes == dict.fromkeys(["lab", "scenarios", "points", "runs"], 0o700)


def test_a_home_that_was_split_is_closed_and_its_scenarios_are_pointed_out(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("SOLVENCY_LAB_HOME", "~/split")
    (tmp_path / "split" / "runs").mkdir(mode=0o755, parents=True)
    (stray := tmp_path / "~" / "split" / "scenarios").mkdir(parents=True)
    (stray / "0.json").touch()
    assert stat.S_IMODE(folder("runs").stat().st_mode) == 0o700
    assert str(stray) in caplog.text


def held_open(monkeypatch, attempts):
    """As on Windows, every replacing fails until it was tried so many times."""
    replace, tried = Path.replace, []

    def refusing(source, target):
        tried.append(target)
        if len(tried) % attempts:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(scenarios, "PAUSES", (0, 0, 0))


def test_saving_deleting_and_restoring_wait_for_an_open_file(monkeypatch):
    held_open(monkeypatch, 3)
    store = ScenarioStore()
    saved = store.update(store.create(Model(), "Base").id, 1, name="Plan")
    store.delete(saved.id, saved.revision)
    assert store.restore(saved.id) == saved
    held_open(monkeypatch, 100)
    with pytest.raises(InputError, match="Access is denied"):
        store.update(saved.id, saved.revision, name="Lost")
    assert store.list() == [saved]


@pytest.mark.parametrize("moment", ["0001-01-01T00:00:00Z", "0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-12:00"])
def test_a_time_at_the_end_of_the_calendar_is_shown_and_costs_nothing(moment):
    store = ScenarioStore()
    path = store.folder / f"{store.create(Model(), 'Odd').id}.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"saved": moment}))
    store.create(Model(), "Usual")
    times = {each.name: local_time(each.saved) for each in store.list()}
    assert set(times) == {"Odd", "Usual"}
    assert moment[3:10] in times["Odd"]
    with pytest.raises(ConflictError, match="changed in another tab"):
        store.delete(path.stem, 0)
    info = json.loads((STORED / "run-1.json").read_text())["info"]
    assert moment[3:10] in history_row(info | {"finished": moment})["finished"]
