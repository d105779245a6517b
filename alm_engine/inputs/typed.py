"""Values as people type them into a form or after `--set`, and back."""

import re
from decimal import Decimal
from typing import Any

from alm_engine.inputs.fields import EUR, PERCENT, Spec

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.IGNORECASE | re.ASCII)
_FLAGS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


def _grouped(mark: str, least: int) -> str:
    return rf"[+-]?[1-9]\d{{0,2}}(?:{re.escape(mark)}\d{{3}}){{{least},}}"


def is_ambiguous(text: str) -> bool:
    """Whether the text is like 20,000: twenty to a German, twenty thousand to a Briton."""
    return re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", text.strip()) is not None


def _decimal(text: str) -> Decimal | None:
    text = re.sub(r"(?<=\d)[\s'’_](?=\d{3}(\D|$))", "", text.strip().replace("−", "-"))
    for group, point in ((",", "."), (".", ",")):
        if re.fullmatch(rf"{_grouped(group, 2)}|{_grouped(group, 1)}{re.escape(point)}\d*", text):
            text = text.replace(group, "")
            break
    text = text.replace(",", ".")
    return Decimal(text) if _PLAIN.fullmatch(text) else None


def _number(text: str, spec: Spec, in_percent: bool) -> Any:
    signed = spec.unit == PERCENT and text.endswith("%")
    bare = text.removesuffix("%") if signed else text.strip("€ ") if spec.unit == EUR else text
    large = (spec.high or 0) >= 1000  # only there could a lone mark group thousands
    if (number := _decimal(bare)) is None or (large and is_ambiguous(bare)):
        return text
    if signed or (in_percent and spec.unit == PERCENT):
        number /= 100
    return int(number) if spec.kind.startswith("integer") and number == int(number) else float(number)


def from_text(text: str, spec: Spec, *, in_percent: bool) -> Any:
    """The value that the text stands for, or the text itself for validation to refuse.

    With `in_percent`, 1.5 in a rate's field is 1.5%; without, only 1.5% is.
    """
    text = text.strip()
    if spec.kind in ("numbers", "integers", "texts"):
        if spec.kind == "texts":
            return [item.strip() for item in re.split("[;,]", text) if item.strip()]
        items = re.sub(r"\s+%", "%", text.strip("[]"))
        commas_separate = spec.kind == "integers" or ("." in items and ";" not in items)
        parts = re.split(r"[;,\s]+" if commas_separate else r"(?:,\s|[;\s])+", items)
        return [_number(part, spec, in_percent) for part in parts if part]
    if not text:
        return "" if spec.kind == "text" and not spec.optional else None
    if spec.kind in ("number", "integer"):
        return _number(text, spec, in_percent)
    if spec.kind == "choice":
        return next((option for option in spec.options or () if option.lower() == text.lower()), text)
    return _FLAGS.get(text.lower(), text) if spec.kind == "flag" else text


def to_text(value: Any, spec: Spec) -> str:
    """What a form shows for a value: rates in per cent, and text that is no number as it was typed."""
    if isinstance(value, list):
        return "; ".join(to_text(item, spec) for item in value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    text = f"{value * 100:.8g}" if spec.unit == PERCENT else f"{value:.14g}"
    return text + "0" if (spec.high or 0) >= 1000 and is_ambiguous(text) else text


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{count:,.0f} {noun if count == 1 else plural or noun + 's'}"
