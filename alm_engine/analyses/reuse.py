"""Results of whole analyses, kept for later runs that need them again."""

import hashlib
import json

from alm_engine import runtime
from alm_engine.analyses.registry import ANALYSES
from alm_engine.analyses.result import Result
from alm_engine.compiled import source_hash
from alm_engine.inputs.model import Model


def _key(analysis: str, model: Model) -> str:
    inputs = model.model_dump_json(exclude={"name", "description"})
    return hashlib.sha256(f"{analysis} {source_hash()} {inputs}".encode()).hexdigest()


def keep(analysis: str, model: Model, result: Result) -> None:
    if memo := runtime.current().memo:
        memo.set(_key(analysis, model), result.to_json())


def reused(analysis: str, model: Model) -> Result:
    """The analysis without options, from the runtime's memo where that has it."""
    memo = runtime.current().memo
    if memo and (text := memo.get(_key(analysis, model))):
        return Result.from_dict(json.loads(text))
    result = ANALYSES[analysis].function(model)
    keep(analysis, model, result)
    return result
