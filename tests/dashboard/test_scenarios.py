"""The store of saved scenarios."""

import errno
import json
import os
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alm_dashboard.scenarios import ConflictError, ScenarioStore, scenario_from_json
from alm_engine import InputError, load_model, with_values

MODEL = load_model("going-concern-2014")


@pytest.fixture
def store():
    return ScenarioStore()


def names(scenarios):
    return sorted(each.name for each in scenarios)


def test_a_scenario_survives_a_restart_a_rename_and_an_export(store):
    first = store.create(MODEL, "Base", "Für den Vorstand")
    assert ScenarioStore().get(first.id) == first
    assert first.model == with_values(MODEL, {"name": "Base"})
    renamed = store.update(first.id, first.revision, name="Plan")
    imported = store.import_file(renamed.to_json().encode("utf-8-sig"), "plan.json")
    assert (imported.name, imported.note) == ("Plan (2)", "Für den Vorstand")
    assert store.duplicate(imported.id).name == "Plan (3)"
    assert names(store.list()) == ["Plan", "Plan (2)", "Plan (3)"]


@pytest.mark.parametrize("name", ["../x", "=1+1", "<b>x</b>", "CON", "x" * 120])
def test_a_name_is_only_text(store, home, name):
    saved = store.create(MODEL, name)
    assert store.get(saved.id).name == name
    assert list(home.rglob("*.json")) == [store.folder / f"{saved.id}.json"]
    assert store.duplicate(saved.id).name.endswith(" (2)")
    with pytest.raises(InputError, match="no longer there"):
        store.get(name)


def test_an_empty_name_is_refused(store):
    with pytest.raises(InputError, match="Name: must have 1 to 120"):
        store.create(MODEL, "  ")


def test_of_simultaneous_saves_one_wins_and_the_others_are_told(store):
    saved = store.create(MODEL, "Shared")

    def save(seed):
        try:
            return ScenarioStore().update(saved.id, saved.revision, with_values(MODEL, {"simulation.seed": seed}))
        except ConflictError:
            return None

    with ThreadPoolExecutor(8) as pool:
        assert list(filter(None, pool.map(save, range(8)))) == [store.get(saved.id)]
    with pytest.raises(ConflictError, match="changed in another tab"):
        store.delete(saved.id, saved.revision)


def test_a_delete_can_be_undone_after_a_restart(store):
    saved = store.create(MODEL, "Base")
    store.delete(saved.id, saved.revision)
    assert (store.list(), store.deleted()) == ([], [saved])
    with pytest.raises(ConflictError, match="no longer there"):
        store.update(saved.id, saved.revision, MODEL)
    assert ScenarioStore().restore(saved.id) == saved
    store.delete(saved.id, saved.revision)
    store.create(MODEL, "Base")
    store.restore(saved.id)
    assert (names(store.list()), store.deleted()) == (["Base", "Base (2)"], [])


def test_a_full_disk_gets_a_message_and_costs_nothing(store, monkeypatch):
    kept = [store.create(MODEL, name) for name in "AB"]

    def full(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    for change in (lambda: store.update(kept[0].id, 1, name="C"), lambda: store.create(MODEL, "D")):
        with pytest.raises(InputError, match="No space left on device"):
            change()
    assert store.list() == kept[::-1]
    assert not list(store.folder.glob("*.partial"))


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[:500], "is damaged"),
        (lambda text: "[]", "is not a scenario file"),
        (lambda text: text.replace('"format": 2', '"format": 99', 1), "format 99, from a newer Solvency Lab"),
        (lambda text: text.replace('"sigma_r": 0.02', '"sigma_r": -1'), "market.sigma_r"),
    ],
)
def test_an_unreadable_file_is_reported_kept_and_costs_no_other(store, damage, words):
    good, bad = store.create(MODEL, "Good"), store.create(MODEL, "Bad")
    path = store.folder / f"{bad.id}.json"
    path.write_text(text := damage(path.read_text()))
    assert store.list() == [good]
    assert [words in str(problem) for problem in store.problems()] == [True]
    for action in (lambda: store.get(bad.id), lambda: store.update(bad.id, 1, MODEL)):
        with pytest.raises(InputError, match=words):
            action()
    assert path.read_text() == text


@given(
    st.sampled_from(["kind", "format", "revision", "saved", "model"]),
    st.none() | st.text(max_size=3, alphabet="ab") | st.lists(st.integers(), max_size=2) | st.just({"x": 1}),
)
def test_a_file_with_a_wrong_entry_gets_a_message(key, value):
    whole = {"kind": "scenario", "format": 1, "revision": 1, "saved": "2026-01-01T00:00Z", "note": "", "model": {}}
    assert scenario_from_json(json.dumps(whole).encode(), "s.json").name == "Unnamed"
    with pytest.raises(InputError, match=r"s\.json"):
        scenario_from_json(json.dumps(whole | {key: value}).encode(), "s.json")
