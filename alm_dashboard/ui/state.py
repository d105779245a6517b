"""What a browser tab remembers. Each store lives in the tab's session storage, so tabs never share edits.

DRAFT     the model as it is being edited, valid or not
MODEL     the last draft that was valid; every result on screen belongs to it
LOADED    a token that changes when the draft is replaced as a whole, which redraws the forms
SCENARIO  where the draft came from: `hash` of the model as loaded or saved; for a saved one `id` and `revision`
OPENED    the scenario as it was opened, packed
PINNED    a model that the user has pinned, packed, or empty. The base is this one, or else the one opened
LEVERS    the positions of the sliders that were moved
SESSION   a random name for the tab
"""

import base64
import json
import os
import secrets
import zlib
from functools import cache
from typing import Any, NamedTuple

from dash import Input, dcc, set_props

from alm_dashboard import uploads
from alm_dashboard.jobs.queue import JobQueue
from alm_dashboard.jobs.request import digest
from alm_engine import Model, load_model
from alm_engine.inputs.editing import Data
from alm_engine.inputs.limits import MAX_MODEL_BYTES
from alm_engine.inputs.model import parse_model

DRAFT, MODEL, LOADED, SCENARIO, SESSION = "draft", "model", "loaded", "scenario", "session"
OPENED, PINNED, LEVERS = "opened", "pinned", "levers"
BASE_INPUTS = [Input(OPENED, "data"), Input(PINNED, "data")]  # the arguments of `base_of`
FIRST_PRESET = "muster-leben-2025"
MODEL_VARIABLE = "SOLVENCY_LAB_MODEL"  # another preset or a model file for new tabs


@cache
def job_queue() -> JobQueue:
    return JobQueue()


def fingerprint(data: Any) -> str:
    """A hash of a model that survives the browser, which turns 1.0 into 1."""

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: plain(each) for key, each in value.items()}
        if isinstance(value, list):
            return [plain(each) for each in value]
        return int(value) if isinstance(value, float) and value.is_integer() else value

    return digest(plain(data))


def packed(model: Model) -> str:
    """A tab's storage holds a few MB, too little for four plain copies of a large model."""
    return base64.b64encode(zlib.compress(model.model_dump_json().encode())).decode()


class Base(NamedTuple):
    model: Model
    is_pinned: bool

    @property
    def title(self) -> str:
        return f"{self.model.name[:100]}, as {'pinned' if self.is_pinned else 'opened'}"


def base_of(opened: str, pinned: str) -> Base:
    text = zlib.decompressobj().decompress(base64.b64decode(pinned or opened), MAX_MODEL_BYTES)
    return Base(parse_model(json.loads(text)), bool(pinned))


def as_opened(model: Model, **origin: Any) -> dict[str, Any]:
    """The stores of a tab that has just opened this model."""
    data = model.model_dump()
    inputs = {DRAFT: data, MODEL: data, OPENED: packed(model), LEVERS: {}}
    return inputs | {LOADED: secrets.token_hex(4), SCENARIO: origin | {"hash": fingerprint(data)}}


def stores() -> list[Any]:
    first = as_opened(load_model(os.environ.get(MODEL_VARIABLE) or FIRST_PRESET))
    first |= {PINNED: "", SESSION: secrets.token_hex(8)}
    return [dcc.Store(name, data=data, storage_type="session") for name, data in first.items()]


def open_model(model: Model, **origin: Any) -> None:
    """From a callback: make this the tab's model, with nothing unsaved."""
    for name, data in as_opened(model, **origin).items():
        set_props(name, {"data": data})


def replace_draft(data: Data, *, run: bool = False) -> None:
    """From a callback: change the draft other than through a form. With `run` the caller knows it to be valid."""
    for name, value in ({DRAFT: data, LOADED: secrets.token_hex(4)} | ({MODEL: data} if run else {})).items():
        set_props(name, {"data": value})


def uploaded_bytes(contents: str) -> bytes:
    """From the `contents` of an upload, which is a token of `uploads`."""
    return uploads.content(contents)


def notify(message: str, title: str = "", *, failed: bool = False, seconds: int = 3) -> None:
    """From a callback: show a passing message. That of a failure stays longer."""
    note = {"action": "show", "id": secrets.token_hex(4), "title": title, "message": message}
    look = {"color": "red", "autoClose": 15000} if failed else {"color": "teal", "autoClose": 1000 * seconds}
    set_props("notifications", {"sendNotifications": [note | look]})
