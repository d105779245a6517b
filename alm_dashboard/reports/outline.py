"""The sections that a user can pick, in the order of a report."""

from collections.abc import Sequence
from typing import NamedTuple

from alm_engine.errors import refuse


class Part(NamedTuple):
    title: str
    analysis: str = ""  # what it needs beside the solvency ratio and the balance sheets


OUTLINE = {
    "standing": Part("Where we stand"),
    "change": Part("What changed, and why"),
    "risks": Part("Where the risk is"),
    "stresses": Part("Stress tests", "stress-tests"),
    "segmentations": Part("Lapse segmentations", "lapse"),
    "rules-2027": Part("Rules of 2027", "regime-bridge"),
    "plan": Part("Plan", "plan"),
    "value-at-risk": Part("Value at risk", "value-at-risk"),
    "sensitivities": Part("Appendix: tornado of the ratio", "tornado"),
    "appendix": Part("Appendix: technical matter"),
}


def picked(names: Sequence[str] | str | None) -> list[str]:
    """None picks all. One text may hold several names, with commas between them."""
    if names is None:
        return list(OUTLINE)
    text = names if isinstance(names, str) else ",".join(map(str, names))
    names = [name.strip() for name in text.split(",") if name.strip()]
    if unknown := [name for name in names if name not in OUTLINE]:
        raise refuse("sections", f"'{unknown[0]}' is not a section; choose from " + ", ".join(OUTLINE))
    return [name for name in OUTLINE if name in names]
