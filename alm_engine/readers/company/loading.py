"""What a model file and the values given with it mean for origins and for the derived ratios."""

from collections.abc import Collection

from alm_engine.inputs.editing import Data
from alm_engine.inputs.model import Model, parse_model
from alm_engine.readers.company.checklist import TOPICS
from alm_engine.readers.company.derivation import with_derived
from alm_engine.readers.company.origins import Origins, Source, record
from alm_engine.readers.company.presets import NONE


def completed(data: Data, source: str, stated: Collection[str], typed: Collection[str], has_files: bool) -> Model:
    """`stated` are the keys in the file, and `typed` those given with it. Neither is replaced by a derived value.

    A file with a `provenance` was written by the program, and its ratios are settled.
    """
    origins = Origins(data)
    keep = [*typed, *(key for key in stated if key not in origins.records and origins.of(key).kind == "typed")]
    if origins.records:
        listed = [key for topic in TOPICS for key in topic.keys if not origins.of(key).is_own]
        record(data, [key for key in listed if key in stated and origins.preset == NONE], Source("file", source))
        record(data, [key for key in listed if key in typed], Source("typed"))
    is_settled = "provenance.preset" in stated and not has_files
    if not is_settled or any(key.startswith("annual_report") for key in typed):
        data = with_derived(data, keep)
    return parse_model(data)
