"""A diskcache folder that holds JSON, never pickles, and is rebuilt when it is corrupt."""

import contextlib
import errno
import logging
import random
import shutil
import sqlite3
import threading
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import diskcache

Out = TypeVar("Out")
_CORRUPT = ("SQLITE_CORRUPT", "SQLITE_NOTADB")
LOCK_SECONDS = 10
NEARLY_FULL = 100_000  # bytes
log = logging.getLogger(__name__)


class StorageError(OSError):
    """A folder of the server cannot be used. The message says why, to a user."""


def storage_error(path: Path, error: Exception) -> StorageError:
    if isinstance(error, diskcache.Timeout) or getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY"):
        return StorageError(f"Another program keeps {path} locked. Try again in a moment.")
    full = getattr(error, "errno", None) == errno.ENOSPC or getattr(error, "sqlite_errorname", "") == "SQLITE_FULL"
    with contextlib.suppress(OSError):  # SQLite has many names for it
        full = full or shutil.disk_usage(path).free < NEARLY_FULL
    if full:
        return StorageError(f"The disk of {path} is full. Free some space, and try again.")
    return StorageError(f"{path} cannot be written: {error}")


class _JsonOnly(diskcache.JSONDisk):
    def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
        """A damaged or pickled entry counts as missing, which diskcache takes an OSError to mean."""
        if mode == diskcache.core.MODE_PICKLE:
            raise OSError("pickled entry")
        try:
            return super().fetch(mode, filename, value, read)
        except (zlib.error, ValueError, TypeError) as error:
            raise OSError("damaged entry") from error


class JsonCache:
    def __init__(self, path: Path, size_limit: int | None = None) -> None:
        """With a `size_limit` in bytes, the oldest entries make room for new ones."""
        self._path = path
        self._settings: dict[str, Any] = {"size_limit": size_limit} if size_limit else {"eviction_policy": "none"}
        self._lock = threading.Lock()
        self._cache: diskcache.Cache | None = None
        self._identity: str | None = None

    def _opened(self) -> diskcache.Cache:
        """Opens the folder anew when another process has rebuilt it, which its marker file shows."""
        marker = self._path / "identity"
        with self._lock:
            try:
                identity = marker.read_bytes().hex()
            except OSError:
                self._path.mkdir(mode=0o700, parents=True, exist_ok=True)
                marker.write_bytes(new := random.randbytes(8))
                identity = new.hex()
            if self._cache is None or identity != self._identity:
                self._cache = diskcache.Cache(str(self._path), LOCK_SECONDS, disk=_JsonOnly, **self._settings)
                self._identity = identity
            return self._cache

    def use(self, action: Callable[[diskcache.Cache], Out]) -> Out:
        """Raises StorageError, whatever it is that the folder lacks."""
        try:
            return self._rebuilding(action)
        except StorageError:  # of another cache
            raise
        except (OSError, sqlite3.DatabaseError, diskcache.Timeout) as error:
            raise storage_error(self._path, error) from error

    def _rebuilding(self, action: Callable[[diskcache.Cache], Out]) -> Out:
        try:
            return action(self._opened())
        except sqlite3.DatabaseError as error:
            if not getattr(error, "sqlite_errorname", "").startswith(_CORRUPT):
                raise
        log.warning("The cache in %s is corrupt and is being rebuilt", self._path)
        with self._lock:
            if self._cache is not None:
                with contextlib.suppress(sqlite3.Error):
                    self._cache.close()
            shutil.rmtree(self._path, ignore_errors=True)
        return action(self._opened())

    def get(self, key: str) -> Any:
        return self.use(lambda cache: cache.get(key))

    def set(self, key: str, value: Any) -> None:
        self.use(lambda cache: cache.set(key, value))
