"""A job's inputs, and a finished run."""

import hashlib
import json
import time
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

from alm_engine import Model, Result, __version__
from alm_engine.analyses.cost import Work, work_of
from alm_engine.analyses.memo import memo_key, remember
from alm_engine.analyses.registry import ANALYSES
from alm_engine.execution.compiled import source_hash
from alm_engine.inputs.model import parse_model


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:24]


@dataclass(frozen=True)
class Request:
    analysis: str  # a name in ANALYSES
    model: dict[str, Any]
    options: dict[str, Any] = field(default_factory=dict)  # the analysis's keyword arguments, as JSON data

    @classmethod
    def of(cls, analysis: str, model: Model, **options: Any) -> "Request":
        return cls(analysis, model.model_dump(), options)

    @cached_property
    def inputs_hash(self) -> str:
        """Without the target ratio. A page therefore takes the target from its tab, and never from a run."""
        model = {key: value for key, value in self.model.items() if key != "target_ratio"}
        return digest({"analysis": self.analysis, "model": model, "options": self.options})

    @property
    def key(self) -> str:
        """Equal for equal inputs on the same engine."""
        return digest([self.inputs_hash, __version__, source_hash()])

    @cached_property
    def work(self) -> Work:
        return work_of(self.analysis, parse_model(self.model), self.options)

    def execute(self) -> "Run":
        """Compute here and now, under the current `alm_engine.execution.runtime` settings."""
        model, analysis, started = parse_model(self.model), ANALYSES[self.analysis], time.perf_counter()
        result = analysis.function(model, **self.options)
        if analysis.public and not self.options:
            remember(memo_key(self.analysis, model), result)
        info = {
            "key": self.key,
            "analysis": self.analysis,
            "name": model.name,
            "inputs_hash": self.inputs_hash,
            "version": __version__,
            "engine": source_hash(),
            "paths": model.simulation.paths,
            "future_paths": model.simulation.paths_later,
            "seed": model.simulation.seed,
            "seconds": round(time.perf_counter() - started, 3),
            "finished": datetime.now(UTC).isoformat(timespec="milliseconds"),
            "checks": len(result.checks),
            "checks_failed": sum(not check.passed for check in result.checks),
        }
        return Run(self, result, info)


@dataclass(frozen=True)
class Run:
    request: Request
    result: Result
    info: dict[str, Any]

    @cached_property
    def model(self) -> Model:
        return parse_model(self.request.model)
