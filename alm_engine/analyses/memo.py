"""Results kept in the runtime's memo, for sweeps and comparisons to reuse."""

import contextlib
import hashlib
import json

from alm_engine.analyses.registry import ANALYSES
from alm_engine.analyses.result import Result
from alm_engine.execution import runtime
from alm_engine.execution.compiled import source_hash
from alm_engine.inputs.model import LABELS, Model

_READ_BY = {"stress_tests": ("stress-tests",), "plan": ("plan",), "real_world": ("plan", "value-at-risk")}


def memo_key(kind: str, *models: Model) -> str:
    """Equal for the same kind of result from the same inputs on the same engine."""
    unread = {*LABELS, *(section for section, kinds in _READ_BY.items() if not any(each in kind for each in kinds))}
    parts = [source_hash(), kind, *(model.model_dump_json(exclude=unread) for model in models)]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


def recall(key: str) -> Result | None:
    memo = runtime.current().memo
    with contextlib.suppress(OSError):
        if memo is not None and (text := memo.get(key)):
            return Result.from_dict(json.loads(text))
    return None


def remember(key: str, result: Result) -> Result:
    """A memo that cannot be written costs time later, and nothing now."""
    if (memo := runtime.current().memo) is not None:
        with contextlib.suppress(OSError):
            memo.set(key, result.to_json())
    return result


def reused(analysis: str, model: Model) -> Result:
    """An analysis without options, from an earlier run where there is one."""
    key = memo_key(analysis, model)
    return recall(key) or remember(key, ANALYSES[analysis].function(model))
