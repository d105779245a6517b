"""Where each input came from: a file, the keyboard, the annual report, or still a preset.

Nothing watches the forms. A record holds while its input keeps the recorded value, and whatever differs from both the
record and the preset was typed. So an edit that is undone has its old origin again.
"""

import copy
import hashlib
import re
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any, NamedTuple

from alm_engine.inputs.editing import Data, get_value, put_value, spec_of
from alm_engine.inputs.provenance import LONGEST_TEXT, MOST_ORIGINS, ORIGINS
from alm_engine.readers.company.presets import NEW_COMPANY, NONE, essence, preset_data, preset_of

BOOK, RECORDS = "portfolio.points", "provenance.origins"
_NO_INPUTS = ("portfolio.remarks", "portfolio.reconciliation")


class Source(NamedTuple):
    kind: str  # a key of ORIGINS
    name: str = ""  # of the file or the preset, or the formula

    @property
    def is_own(self) -> bool:
        return self.kind not in ("preset", "default")

    def __str__(self) -> str:
        return ORIGINS[self.kind] + (f": {self.name}" if self.name and self.is_own else "")


def digest(key: str, value: Any) -> str:
    return hashlib.sha256(repr(essence(value, spec_of(key).section)).encode()).hexdigest()[:12]


class Origins:
    """Those of one model, given as complete plain data, valid or not."""

    def __init__(self, data: Data) -> None:
        self.data, self.preset = data, preset_of(data)
        self.records = {each["key"]: each for each in get_value(data, RECORDS) or []}

    def of(self, key: str) -> Source:
        """A part of a table or a curve has the origin of the whole."""
        parts = key.split(".")
        for whole in (".".join(parts[:depth]) for depth in range(len(parts), 0, -1)):
            record = self.records.get(whole)
            if record and record.get("digest") == digest(whole, get_value(self.data, whole)):
                return Source(record["kind"], record.get("source", ""))
        section = spec_of(key).section
        if essence(get_value(self.data, key), section) != essence(get_value(preset_data(self.preset), key), section):
            return Source("typed")
        return Source("default") if self.preset == NONE else Source("preset", self.preset)

    @property
    def has_own_book(self) -> bool:
        """Changing a few of a preset's policies does not make them the user's."""
        if self.preset == NEW_COMPANY or BOOK in self.records:
            return self.of(BOOK).is_own
        named = get_value(self.data, "portfolio.basis") == "in-force" and get_value(self.data, "portfolio.source")
        return bool(self.preset != NONE and named and self.of("portfolio.source").is_own and self.of(BOOK).is_own)


def record(data: Data, keys: Iterable[str], source: Source) -> None:
    """Note in `data` that the present values at these keys come from this source."""
    put_value(data, "provenance.preset", preset_of(data))
    stated = {"kind": source.kind, "source": source.name[-LONGEST_TEXT:]}
    new = {key: {"key": key, **stated, "digest": digest(key, get_value(data, key))} for key in keys}
    kept = [each for each in get_value(data, RECORDS) or [] if each["key"] not in new]
    put_value(data, RECORDS, [*kept, *new.values()][-MOST_ORIGINS:])


def _drop_presets_labels(data: Data, source: str) -> None:
    preset = preset_of(data)
    if preset in (NONE, NEW_COMPANY):
        return
    labels = preset_data(preset)
    if re.fullmatch(re.escape(labels["name"]) + r"( \(\d+\))?", str(data.get("name"))):
        data["name"] = PurePath(source.partition(",")[0]).stem[:120] or "Own company"
    if data.get("description") == labels["description"]:
        data["description"] = ""


def _drop_orphaned_sales(data: Data, tariffs: list[Data]) -> None:
    """Derived new business whose tariff goes would keep the new policies out. It is derived again from those."""
    is_orphan = get_value(data, "new_business.tariff") not in (None, *(each["name"] for each in tariffs))
    is_needed = get_value(data, "own_funds.going_concern_reserve")
    if is_orphan and not is_needed and Origins(data).of("new_business").kind == "derived":
        data["new_business"] = None
        put_value(data, RECORDS, [each for each in get_value(data, RECORDS) if each["key"] != "new_business"])


def with_file(data: Data, source: str, values: Mapping[str, Any]) -> Data:
    """A copy with the values that a file gave. With its own policies, a company loses a preset's name."""
    data = copy.deepcopy(data)
    put_value(data, "provenance.preset", preset_of(data))
    tariffs = Origins(data).of("tariffs") if BOOK in values and "tariffs" in values else None
    if "tariffs" in values:
        _drop_orphaned_sales(data, values["tariffs"])
    for key, value in values.items():
        put_value(data, key, value)
    record(data, [key for key in values if not key.startswith(_NO_INPUTS)], Source("file", source))
    if tariffs:  # copies at other rates were added to them
        record(data, ["tariffs"], tariffs)
    if BOOK in values:
        _drop_presets_labels(data, source)
    return data
