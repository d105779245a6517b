"""Finished runs, with their inputs. The oldest are pruned once the store outgrows its limit."""

import json
from dataclasses import asdict
from datetime import datetime
from typing import Any

import diskcache
from pydantic import BaseModel, ConfigDict, field_validator

from alm_dashboard.home import folder
from alm_dashboard.jobs.cache import JsonCache
from alm_dashboard.jobs.request import Request, Run
from alm_dashboard.stored import checked, read_json
from alm_engine import Result, __version__
from alm_engine.analyses.result import Check, Figure
from alm_engine.errors import refuse
from alm_engine.execution.compiled import source_hash

RUN_FORMAT = 2  # adds the result's warnings
MEMO_BYTES = 50_000_000
SIZE_LIMIT = 500_000_000  # bytes of JSON, before compression


class _Info(BaseModel):
    model_config = ConfigDict(strict=True, extra="allow")
    key: str
    analysis: str
    name: str
    version: str
    engine: str
    paths: int
    seed: int
    seconds: float
    finished: str
    checks: int
    checks_failed: int

    @field_validator("finished")
    @classmethod
    def _is_time(cls, text: str) -> str:
        datetime.fromisoformat(text)
        return text


class _Result(BaseModel):
    figures: dict[str, Figure]
    tables: dict[str, dict[str, list[Any]]]
    checks: list[Check]
    notes: list[str]
    warnings: list[str] = []  # from format 2 on

    @field_validator("tables")
    @classmethod
    def _are_rectangular(cls, tables: dict[str, dict[str, list[Any]]]) -> Any:
        if any(len(set(map(len, table.values()))) > 1 for table in tables.values()):
            raise ValueError("a table's columns differ in length")
        return tables


class _File(BaseModel):
    """What a run from another version or another machine must look like."""

    request: Request
    result: _Result
    info: _Info


def run_to_dict(run: Run) -> dict[str, Any]:
    head = {"kind": "run", "format": RUN_FORMAT, "info": run.info}
    return head | {"request": asdict(run.request), "result": run.result.to_dict()}


def run_from_dict(data: dict[str, Any]) -> Run:
    return Run(Request(**data["request"]), Result.from_dict(data["result"]), data["info"])


def _checked_run(data: Any, source: str) -> Run:
    return run_from_dict(checked(data, source, "run", RUN_FORMAT, _File).model_dump())


def run_to_json(run: Run) -> str:
    return json.dumps(run_to_dict(run), allow_nan=False) + "\n"


def run_from_json(content: bytes, source: str) -> Run:
    return _checked_run(read_json(content, source), source)


def same_engine(run: Run) -> bool:
    return (run.info["version"], run.info["engine"]) == (__version__, source_hash())


def point_memo() -> JsonCache:
    """Finished points of sweeps and whole results, for later analyses to build on."""
    return JsonCache(folder("points"), MEMO_BYTES)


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

    def find(self, start: str) -> Run:
        """A run of any version, by its key or the start of it. Raises InputError where there is none to show."""
        keys = self._cache.use(lambda cache: [key for key in cache if key.startswith(f"run:{start}")])
        if len(keys) > 1:
            raise refuse(f"Run {start}", f"could be any of {len(keys)} runs; give more of its key")
        if not keys or (data := self._cache.get(keys[0])) is None:
            raise refuse(f"Run {start}", "is not in the history; it may have been pruned")
        return _checked_run(data, f"Run {start}")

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
