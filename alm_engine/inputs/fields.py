"""Field declarations: each input's name, unit, range and help stand once, for validation, forms and reports."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field

REQUIRED: Any = ...
PERCENT = "%"  # stored as a plain fraction, shown and typed in per cent
EUR = "EUR"
YEARS = "years"

Condition = tuple[str, Any]  # the field applies where the value at this key equals this; True: where it is on or given


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class RuleError(ValueError):
    """Raised by a validator that compares fields; `at` is the key to mark, relative to the validated section."""

    def __init__(self, at: str, message: str) -> None:
        super().__init__(message)
        self.at = at


def field(
    title: str,
    default: Any = REQUIRED,
    low: float | None = None,
    high: float | None = None,
    unit: str = "",
    *,
    help: str,
    german: str = "",
    when: Condition | None = None,
    options: Mapping[str, str] | None = None,
    most: int | None = None,
) -> Any:
    """Declare an input. `low` and `high` bound a number, or each number of a list; `most` bounds a length."""
    extra: dict[str, Any] = {"unit": unit, "german": german, "when": when, "options": options}
    extra |= {"low": low, "high": high, "most": most}
    bounds: dict[str, Any] = {"max_length": most} if most else {"ge": low, "le": high}
    return Field(default, title=title, description=help, json_schema_extra=extra, **bounds)


def between(low: float, high: float) -> Any:
    """The bounds of a list's numbers, for use in `Annotated`."""
    return Field(ge=low, le=high)


Kind = Literal["number", "integer", "text", "flag", "choice", "numbers", "integers", "texts", "rows", "section"]
_SCALARS: dict[Any, Kind] = {float: "number", int: "integer", str: "text", bool: "flag"}
_LISTS: dict[Any, Kind] = {float: "numbers", int: "integers", str: "texts"}


@dataclass(frozen=True)
class Spec:
    """What the schema says about one field."""

    name: str
    kind: Kind
    title: str
    help: str
    optional: bool
    required: bool
    default: Any  # None where required
    unit: str = ""
    german: str = ""
    low: float | None = None
    high: float | None = None
    most: int | None = None
    when: Condition | None = None
    options: Mapping[str, str] | None = None
    section: type[Section] | None = None  # the type of a section, or of a table's rows

    @property
    def range(self) -> str:
        if self.low is None or self.high is None:
            return ""
        if self.unit == PERCENT:
            return f"{self.low * 100:g}% to {self.high * 100:g}%"
        if self.high >= 1e9 and self.kind == "number":
            low = f"{self.low / 1e9:,.0f} billion" if self.low <= -1e9 else f"{self.low:g}"
            return f"{low} to {self.high / 1e9:,.0f} billion {self.unit}".strip()
        grouping = "," if self.high >= 10_000 else ""
        return f"{self.low:{grouping}.15g} to {self.high:{grouping}.15g} {self.unit}".strip()

    @property
    def allowed(self) -> str:
        """What may be entered, in words."""
        span = f" from {self.range}" if self.range else ""
        return {
            "number": f"a number{span}",
            "integer": f"a whole number{span}",
            "text": f"text of at most {self.most} characters",
            "flag": "true or false",
            "choice": "one of " + ", ".join(self.options or ()),
            "numbers": f"a list of at most {self.most} numbers{span}",
            "integers": f"a list of at most {self.most} whole numbers{span}",
            "texts": f"a list of at most {self.most} names",
            "rows": f"a table of at most {self.most} rows",
            "section": "a section of settings",
        }[self.kind]


def _kind(annotation: Any) -> tuple[Kind, type[Section] | None]:
    if get_origin(annotation) is Literal:
        return "choice", None
    if get_origin(annotation) is list:
        (item,) = get_args(annotation)
        item = get_args(item)[0] if get_origin(item) is Annotated else item
        return (_LISTS[item], None) if item in _LISTS else ("rows", item)
    return (_SCALARS[annotation], None) if annotation in _SCALARS else ("section", annotation)


@cache
def specs(section: type[Section]) -> dict[str, Spec]:
    found = {}
    for name, info in section.model_fields.items():
        annotation: Any = info.annotation
        members = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
        kind, inner = _kind(members[0])
        extra: dict[str, Any] = info.json_schema_extra if isinstance(info.json_schema_extra, dict) else {}
        title, text = info.title or name, info.description or ""
        required = info.is_required()
        default = None if required else info.default
        found[name] = Spec(name, kind, title, text, NoneType in members, required, default, section=inner, **extra)
    return found


def specs_along(root: type[Section], key: str) -> list[Spec]:
    """The specs on the way to a dotted key such as `tariffs.3.beta`; empty if there is no such field."""
    chain: list[Spec] = []
    section: type[Section] | None = root
    for before, part in pairwise(["", *key.split(".")]):
        if part.isdecimal() and not before.isdecimal() and chain and chain[-1].kind in ("rows", *_LISTS.values()):
            continue
        if section is None or part not in specs(section):
            return []
        chain.append(specs(section)[part])
        section = chain[-1].section
    return chain
