"""Uploads are streamed to disk, where they wait while the user answers questions about them.

assets/uploads.js sends the files of every `dcc.Upload` here, and sets its `contents` to the token that it gets back.
"""

import re
import secrets
import shutil
import threading
import time
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

from dash import get_relative_path, html
from flask import Response, request

from alm_dashboard.home import folder
from alm_engine.errors import InputError, refuse
from alm_engine.inputs.limits import MAX_FILE_BYTES
from alm_engine.readers.tables.documents import Document

ROUTE = "/_upload"
KEPT_SECONDS, KEPT_BYTES = 6 * 3600, 1_000_000_000
PARSED_SECONDS = 120  # for which a parsed file stays in memory after its last use
_forgetting: list[threading.Timer] = []


def _path(token: str) -> Path:
    """The token comes from the browser, and must not lead out of the folder."""
    if not re.fullmatch("[0-9a-f]{32}", token):
        raise refuse("The upload", "is unknown; choose the file again")
    return folder("uploads") / token


def _prune(room: int) -> None:
    with suppress(FileNotFoundError):  # another request is pruning too
        for path in sorted(folder("uploads").iterdir(), key=lambda path: -path.stat().st_mtime):
            room -= path.stat().st_size
            if room < 0 or time.time() - path.stat().st_mtime > KEPT_SECONDS:
                path.unlink()


def store(stream: IO[bytes], size: int, name: str) -> str:
    if size > MAX_FILE_BYTES:
        raise refuse(name, f"is larger than the {MAX_FILE_BYTES // 1_000_000} MB that a file may have")
    token = secrets.token_hex(16)
    try:
        _prune(KEPT_BYTES - size)
        with _path(token).open("wb") as file:
            shutil.copyfileobj(stream, file)
    except OSError as error:
        discard(token)
        raise refuse(name, f"cannot be stored on the server: {error.strerror}") from None
    return token


def receive() -> Response:
    """Answers ROUTE. The body is the file itself."""
    try:
        token = store(request.stream, request.content_length or 0, request.args.get("name", "The file"))
    except InputError as error:
        return Response(str(error), 422, mimetype="text/plain")
    return Response(token, mimetype="text/plain")


def tray() -> Any:
    """Where the page shows the progress of its uploads."""
    marks: dict[str, Any] = {"data-url": get_relative_path(ROUTE), "data-most-bytes": MAX_FILE_BYTES}
    return html.Div(id="uploads", **marks)


def content(token: str, name: str = "The upload") -> bytes:
    try:
        return _path(token).read_bytes()
    except OSError:
        raise refuse(name, "is no longer on the server; choose the file again") from None


@lru_cache(maxsize=1)
def _parsed(token: str, name: str) -> Document:
    return Document(content(token, name), name)


def document(token: str, name: str) -> Document:
    """The latest file stays parsed for a while."""
    timer = threading.Timer(PARSED_SECONDS, _parsed.cache_clear)
    timer.daemon = True
    timer.start()
    earlier, _forgetting[:] = list(_forgetting), [timer]
    for each in earlier:
        each.cancel()
    return _parsed(token, name)


def discard(token: str) -> None:
    _parsed.cache_clear()
    with suppress(OSError):
        _path(token).unlink()
