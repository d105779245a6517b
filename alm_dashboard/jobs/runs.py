"""Finished runs, with their inputs. The oldest are pruned once the store outgrows its limit."""

import json
from dataclasses import asdict
from typing import Any

import diskcache

from alm_dashboard.home import folder
from alm_dashboard.jobs.cache import JsonCache
from alm_dashboard.jobs.request import Request, Run
from alm_engine import Result

RUN_FORMAT = 1
SIZE_LIMIT = 500_000_000  # bytes of JSON, before compression


def run_to_dict(run: Run) -> dict[str, Any]:
    return {"format": RUN_FORMAT, "request": asdict(run.request), "result": run.result.to_dict(), "info": run.info}


def run_from_dict(data: dict[str, Any]) -> Run:
    return Run(Request(**data["request"]), Result.from_dict(data["result"]), data["info"])


class RunStore:
    def __init__(self, size_limit: int = SIZE_LIMIT) -> None:
        self._cache = JsonCache(folder("runs"))
        self._size_limit = size_limit

    def __contains__(self, key: str) -> bool:
        return self._cache.get(f"info:{key}") is not None

    def get(self, key: str) -> Run | None:
        """None for a run that was pruned or damaged; asking for it again computes it anew."""
        data = self._cache.get(f"run:{key}")
        if data is None:
            self._cache.use(lambda cache: cache.delete(f"info:{key}"))
        return None if data is None else run_from_dict(data)

    def history(self) -> list[dict[str, Any]]:
        """Each run's `info`, newest first."""
        found = self._cache.use(lambda cache: [cache.get(key) for key in cache if key.startswith("info:")])
        return sorted(filter(None, found), key=lambda info: info["finished"], reverse=True)

    def put(self, run: Run) -> None:
        record, key = run_to_dict(run), run.info["key"]
        size = len(json.dumps(record))

        def write(cache: diskcache.Cache) -> int:
            with cache.transact():
                cache.set(f"run:{key}", record)
                cache.set(f"info:{key}", run.info | {"bytes": size})
                cache.set("bytes", total := cache.get("bytes", 0) + size)
            return total

        if self._cache.use(write) > self._size_limit:
            self._cache.use(self._prune)

    def _prune(self, cache: diskcache.Cache) -> None:
        """Down to nine tenths of the limit, so that pruning is rare. The newest run always stays."""
        kept, full = 0, False
        for info in self.history():
            full = full or (kept > 0 and kept + info["bytes"] > 0.9 * self._size_limit)
            if full:
                cache.delete(f"info:{info['key']}")
                cache.delete(f"run:{info['key']}")
            else:
                kept += info["bytes"]
        cache.set("bytes", kept)
