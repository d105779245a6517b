"""Uploaded files wait on the server while the user answers questions about them, so each is sent only once."""

import re
import secrets
import time
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from alm_dashboard.home import folder
from alm_engine.errors import refuse
from alm_engine.readers.tables.documents import Document

KEPT_SECONDS, KEPT_BYTES = 6 * 3600, 1_000_000_000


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


def keep(content: bytes, name: str) -> str:
    token = secrets.token_hex(16)
    try:
        _prune(KEPT_BYTES - len(content))
        _path(token).write_bytes(content)
    except OSError as error:
        discard(token)
        raise refuse(name, f"cannot be stored on the server: {error.strerror}") from None
    return token


@lru_cache(maxsize=1)
def document(token: str, name: str) -> Document:
    """The latest file stays parsed."""
    try:
        return Document(_path(token).read_bytes(), name)
    except OSError:
        raise refuse(name, "is no longer on the server; choose the file again") from None


def discard(token: str) -> None:
    document.cache_clear()
    with suppress(OSError):
        _path(token).unlink()
