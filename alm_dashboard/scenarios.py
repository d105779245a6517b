"""Saved scenarios: the user's own data, one JSON file each, never pruned.

A file is named by a random id and replaced in one step, so a failed write leaves the last one whole. Every change
names the revision that it started from, under a lock, so nobody overwrites a version that they have not seen.
"""

import json
import os
import re
import secrets
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock
from pydantic import AwareDatetime, BaseModel, Field

from alm_dashboard.home import folder
from alm_dashboard.stored import MAX_STORED_BYTES, checked, local_time, read_json
from alm_engine import InputError, Model, __version__
from alm_engine.errors import Problem, refuse
from alm_engine.inputs.model import parse_model
from alm_engine.readers.model_files import read_bytes

SCENARIO_FORMAT = 2  # holds a model of format 2
MAX_NAME, MAX_NOTE = 120, 5_000
LOCK_SECONDS = 10
PAUSES = (0.01, 0.03, 0.1, 0.3, 1.0, 2.0)  # seconds between attempts to replace a file
_ID = re.compile(r"[0-9a-f]{16}")


class ConflictError(InputError):
    """The stored scenario is no longer the one that the change started from."""


@dataclass(frozen=True)
class Scenario:
    id: str
    revision: int
    saved: datetime
    note: str
    model: Model

    @property
    def name(self) -> str:
        return self.model.name

    def to_json(self) -> str:
        """The stored file, which is also the export. Every input is written, so a changed default changes nothing."""
        head = {"kind": "scenario", "format": SCENARIO_FORMAT, "version": __version__, "revision": self.revision}
        body = {"saved": self.saved.isoformat(), "note": self.note, "model": self.model.model_dump()}
        return json.dumps(head | body, indent=1) + "\n"


class _File(BaseModel):
    revision: int
    saved: AwareDatetime
    note: str = Field(max_length=MAX_NOTE)
    model: dict[str, Any]


def scenario_from_json(content: bytes, source: str, identity: str = "") -> Scenario:
    file = checked(read_json(content, source), source, "scenario", SCENARIO_FORMAT, _File)
    try:
        return Scenario(identity, file.revision, file.saved, file.note, parse_model(file.model))
    except InputError as error:
        raise InputError(*(Problem(f"{source}, {each.place}", each.message) for each in error.problems)) from None


def _load(path: Path) -> Scenario:
    if not _ID.fullmatch(path.stem):
        raise refuse(path.name, "was not saved here; import it, and take it out of the scenarios' folder")
    return scenario_from_json(read_bytes(path, MAX_STORED_BYTES), path.name, path.stem)


def _read_all(directory: Path) -> tuple[list[Scenario], list[Problem]]:
    found, problems = list[Scenario](), list[Problem]()
    for path in sorted(directory.glob("*.json")):
        try:
            found.append(_load(path))
        except InputError as error:
            problems += error.problems[: path.exists()]  # unless somebody has just deleted it
    return sorted(found, key=lambda each: each.saved, reverse=True), problems


def _moved(source: Path, target: Path) -> Path:
    """Windows refuses while a reader, a backup or a virus scanner has either file open, which is seldom for long."""
    for pause in PAUSES:
        try:
            return source.replace(target)
        except PermissionError:
            time.sleep(pause)
    return source.replace(target)


def _write_whole(path: Path, text: str) -> None:
    partial = path.with_suffix(".partial")
    try:
        with partial.open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        _moved(partial, path)
    finally:
        partial.unlink(missing_ok=True)


class ScenarioStore:
    """Whatever goes wrong, a full disk included, raises InputError with a message for the user."""

    def __init__(self) -> None:
        self.folder = folder("scenarios")
        self._deleted = self.folder / "deleted"

    def list(self) -> Sequence[Scenario]:
        """The readable scenarios, the last saved first."""
        return _read_all(self.folder)[0]

    def problems(self) -> Sequence[Problem]:
        """Why each of the other files cannot be read. They are left as they are."""
        return _read_all(self.folder)[1]

    def deleted(self) -> Sequence[Scenario]:
        return _read_all(self._deleted)[0]

    def get(self, identity: str) -> Scenario:
        return _load(self._existing(self.folder, identity))

    def create(self, model: Model, name: str | None = None, note: str = "") -> Scenario:
        with self._changing():
            return self._put(Scenario(secrets.token_hex(8), 0, datetime.now(UTC), note, model), name)

    def update(
        self, identity: str, revision: int, model: Model | None = None, name: str | None = None, note: str | None = None
    ) -> Scenario:
        """Replace what is given. Raises ConflictError unless the stored scenario is still at `revision`."""
        with self._changing():
            old = self._unchanged(identity, revision)
            return self._put(replace(old, model=model or old.model, note=old.note if note is None else note), name)

    def duplicate(self, identity: str) -> Scenario:
        original = self.get(identity)
        return self.create(original.model, note=original.note)

    def import_file(self, content: bytes, source: str) -> Scenario:
        """Always as a new scenario, so that an import replaces nothing."""
        given = scenario_from_json(content, source)
        return self.create(given.model, given.name.strip() or "Unnamed", given.note)

    def delete(self, identity: str, revision: int) -> Scenario:
        """Set the file aside, for `restore`."""
        with self._changing():
            scenario = self._unchanged(identity, revision)
            self._deleted.mkdir(mode=0o700, exist_ok=True)
            _moved(self._existing(self.folder, identity), self._deleted / f"{identity}.json")
            return scenario

    def restore(self, identity: str) -> Scenario:
        with self._changing():
            path = self._existing(self._deleted, identity)
            scenario = _load(_moved(path, self.folder / path.name))
            return scenario if self._free_name(scenario.name, identity) == scenario.name else self._put(scenario, None)

    @contextmanager
    def _changing(self) -> Iterator[None]:
        try:
            with FileLock(self.folder / "lock", timeout=LOCK_SECONDS):
                yield
        except OSError as error:
            cause = error.strerror or "somebody else is saving"
            raise refuse(str(self.folder), f"cannot be written ({cause}). No saved scenario was harmed") from None

    @staticmethod
    def _existing(directory: Path, identity: str) -> Path:
        if not (_ID.fullmatch(str(identity)) and (path := directory / f"{identity}.json").exists()):
            raise refuse("Scenario", "is no longer there; somebody may have deleted or restored it")
        return path

    def _unchanged(self, identity: str, revision: int) -> Scenario:
        try:
            stored = self.get(identity)
        except InputError as error:
            raise ConflictError(*error.problems) from None
        if stored.revision != revision:
            when = local_time(stored.saved)
            raise ConflictError(Problem(stored.name, f"was changed in another tab or by somebody else, at {when}"))
        return stored

    def _free_name(self, name: str, identity: str) -> str:
        """A name that another scenario has gets a number, so that any list of them is clear."""
        taken = {each.name for each in self.list() if each.id != identity}
        stem = re.sub(r" \(\d+\)$", "", name)[: MAX_NAME - 8]
        return next(each for n in count(1) if (each := name if n == 1 else f"{stem} ({n})") not in taken)

    def _put(self, scenario: Scenario, name: str | None) -> Scenario:
        name = " ".join((scenario.name if name is None else name).split())
        if not 0 < len(name) <= MAX_NAME or not name.isprintable():
            raise refuse("Name", f"must have 1 to {MAX_NAME} printable characters")
        if len(scenario.note) > MAX_NOTE:
            raise refuse("Note", f"must have at most {MAX_NOTE:,} characters")
        model = scenario.model.model_copy(update={"name": self._free_name(name, scenario.id)})
        scenario = replace(scenario, model=model, revision=scenario.revision + 1, saved=datetime.now(UTC))
        text = scenario.to_json()
        scenario_from_json(text.encode(), scenario.name)  # never store what could not be opened again
        _write_whole(self.folder / f"{scenario.id}.json", text)
        return scenario
