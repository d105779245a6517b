"""Model files and presets, in TOML."""

import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import tomli_w

from alm_engine.errors import InputError, Problem, refuse
from alm_engine.inputs.editing import applies, with_values
from alm_engine.inputs.limits import MAX_MODEL_BYTES
from alm_engine.inputs.model import Model, parse_model

_PRESETS = Path(__file__).parent / "presets"


def preset_names() -> list[str]:
    return sorted(path.stem for path in _PRESETS.glob("*.toml"))


def preset_text(name: str) -> str:
    if name not in preset_names():
        raise refuse(name, "is not a preset; choose one of " + ", ".join(preset_names()))
    return (_PRESETS / f"{name}.toml").read_text(encoding="utf-8")


def load_preset(name: str) -> Model:
    return model_from_toml(preset_text(name).encode(), name)


def model_from_toml(content: bytes, source: str) -> Model:
    """Read a model file's content. It never opens another file, so it is safe for uploads."""
    if len(content) > MAX_MODEL_BYTES:
        raise refuse(source, f"is larger than the {MAX_MODEL_BYTES // 1_000_000} MB that a model file may have")
    try:
        data = tomllib.loads(content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except UnicodeDecodeError:
        raise refuse(source, "is not a UTF-8 text file; save it as UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise refuse(source, f"is not valid TOML: {error}") from None
    if not data:
        raise refuse(source, "is empty")
    try:
        return parse_model(data)
    except InputError as error:
        raise InputError(*(Problem(f"{source}, {p.place}", p.message, p.hint) for p in error.problems)) from None


def model_to_toml(model: Model) -> str:
    return tomli_w.dumps(model.model_dump(exclude_none=True))


def read_bytes(path: str | PathLike[str], most: int) -> bytes:
    """A file's content, up to one byte more than `most` so that the caller can refuse it."""
    try:
        with open(path, "rb") as file:
            return file.read(most + 1)
    except OSError as error:
        raise refuse(str(path), f"cannot be read: {error.strerror}") from None


def load_model(source: str | PathLike[str], values: Mapping[str, Any] | None = None) -> Model:
    """Load a preset by name or a TOML file, and replace the `values` at their dotted keys.

    A value that the chosen rules would ignore is refused.
    """
    if str(source) in preset_names():
        model = load_preset(str(source))
    elif Path(source).exists():
        model = model_from_toml(read_bytes(source, MAX_MODEL_BYTES), str(source))
    else:
        raise refuse(str(source), "is neither a file nor one of the presets " + ", ".join(preset_names()))
    values = dict(values or {})
    model = with_values(model, values)
    data = model.model_dump()
    if idle := [key for key in values if not applies(data, key)]:
        raise InputError(*(Problem(key, "has no effect under the rules that this model uses") for key in idle))
    return model
