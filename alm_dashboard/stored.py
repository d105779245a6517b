"""Reading the versioned JSON files of scenarios and runs."""

import json
from datetime import datetime
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from alm_engine.errors import refuse

MAX_STORED_BYTES = 50_000_000
Record = TypeVar("Record", bound=BaseModel)


def _no_constant(name: str) -> Any:
    raise ValueError(f"{name} is not a number")


def read_json(content: bytes, source: str) -> Any:
    if len(content) > MAX_STORED_BYTES:
        raise refuse(source, f"is larger than the {MAX_STORED_BYTES // 1_000_000} MB that such a file may have")
    try:
        return json.loads(content, parse_constant=_no_constant)
    except (ValueError, RecursionError) as error:
        raise refuse(source, f"is damaged, or is not a JSON file: {error}") from None


def checked(data: Any, source: str, kind: str, newest: int, shape: type[Record]) -> Record:
    """The version is looked at first, since a newer file may differ in everything else."""
    if not isinstance(data, dict) or data.get("kind") != kind or type(version := data.get("format")) is not int:
        raise refuse(source, f"is not a {kind} file of Solvency Lab")
    if version > newest:
        raise refuse(
            source,
            f"has {kind} format {version}, from a newer Solvency Lab; this one reads up to {newest}",
        )
    try:
        return shape.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        raise refuse(source, f"is damaged at {'.'.join(map(str, first['loc']))}: {first['msg']}") from None


def local_time(moment: datetime) -> str:
    """A stored time on this machine's clock; as it was stored, where it lies outside that clock's range."""
    try:
        return f"{moment.astimezone():%Y-%m-%d %H:%M:%S %Z}"
    except (OverflowError, ValueError, OSError):
        return moment.isoformat(" ", "seconds")
