"""From one model to another in steps, each a full calculation of the ratio on the same random numbers."""

import copy
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from alm_engine.analyses.memo import reused
from alm_engine.analyses.result import Result
from alm_engine.errors import InputError
from alm_engine.execution.runtime import stage
from alm_engine.inputs.editing import get_value, put_value
from alm_engine.inputs.model import Model, parse_model


class Step(NamedTuple):
    names: list[str]  # several, where a model between them cannot be valued
    before: Result
    after: Result


def ratio_of(model: Model) -> Result:
    return reused("ratio", model)


def walk(
    start: Model, end: Model, changes: Mapping[str, Sequence[str]], value: Callable[[Model], Result] = ratio_of
) -> Iterator[Step]:
    """`changes` names each step's keys. One that cannot be made alone is made together with the next."""
    data, target = start.model_dump(), end.model_dump()
    with stage(0, 1 / (len(changes) + 1)):
        before = value(start)
    names: list[str] = []
    for position, (name, keys) in enumerate(changes.items(), start=1):
        for key in keys:
            put_value(data, key, copy.deepcopy(get_value(target, key)))
        names.append(name)
        is_last = position == len(changes)
        try:
            with stage(position / (len(changes) + 1), (position + 1) / (len(changes) + 1)):
                after = value(end if is_last else parse_model(data))
        except InputError:
            if is_last:
                raise
            continue
        yield Step(names, before, after)
        names, before = [], after
