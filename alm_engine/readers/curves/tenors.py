"""Terms as markets and central banks write them, and the words that tell one kind of rate from another."""

import re
from typing import Any

from alm_engine.readers.tables.sheets import text_of

_NUMBER = r"(\d{1,4}(?:[.,]\d{1,3})?)"
_UNITS = {
    "y|j|yrs?|years?|jahre?n?": 1,
    "m|mo|mths?|months?|monate?n?": 12,
    "w|weeks?|wochen?": 52,
    "d|days?|tage?": 365,
}
_PART = re.compile(rf"{_NUMBER}[ -]?({'|'.join(_UNITS)})(?![a-z]) ?")
_ECB = re.compile(r"\b(SR|PY|IF)_((?:\d{1,2}Y)?(?:\d{1,2}M)?)(?<=[YM])\b")
_BUNDESBANK = re.compile(r"\.(ZST|ZAR)\.[\w.]*?\.R(\d\d)(XX|\d)\b")
_IN_WORDS = re.compile(r"(?i)(?:residual maturity of|restlaufzeit(?: von)?|RLZ) ([\d.,]+ \w+)|([\d.,]+ Jahre?) RLZ")
KINDS = {  # the first that fits counts
    "other": r"sc?hock|stress|\b(up|down)\b|inflation|spread|weight|gewicht|\bvol(a|atility)?$|instant|momentan",
    "discount": r"discount fac|diskont(ierungs)?fak|abzinsungsfak|^(df|disco\w*|diskont|abzins\w*)$|fa[ck]tor",
    "spot": r"spot|zero|kassa|nullkupon|\brfr\b",
    "forward": r"forward|\bfwd?s?\b|termin",
    "swap": r"swap|\bpar\b|\birs\b",
}
CONTINUOUS = re.compile(r"(?i)continuous|\bcont\b|stetig|\.SV_C_")


def years_in(cell: Any) -> Any:
    """`10Y` and `10 Jahre` are 10, `3M` is 0.25 and `1Y6M` is 1.5. Any other cell stays as it is."""
    text = text_of(cell)[:40].lower()
    if text in ("on", "o/n"):
        return 1 / 365
    if not text or _PART.sub("", text):
        return cell
    parts = _PART.findall(text)
    return sum(
        float(n.replace(",", ".")) / per for n, unit in parts for u, per in _UNITS.items() if re.fullmatch(u, unit)
    )


def series_in(text: str) -> tuple[float, bool, str] | None:
    """Of a central bank's series: its term, whether it holds spot rates, and what its key has in common with others."""
    key = max(re.findall(r"[\w.]+", text), key=lambda word: word.count("."), default="")
    if found := _ECB.search(text):
        return years_in(found[2]), found[1] == "SR", _ECB.sub("", key).strip(".") * (key.count(".") > 2)
    if found := _BUNDESBANK.search(key):
        return (
            int(found[2]) + (0 if found[3] == "XX" else int(found[3]) / 10),
            found[1] == "ZST",
            key[: found.start(2) - 2],
        )
    if (found := _IN_WORDS.search(text)) and isinstance(term := years_in(found[1] or found[2]), float):
        return (term, not re.search("(?i)coupon|kupon", text), "") if "svensson" in text.lower() else None
    return None


def kind_in(text: str) -> str | None:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text[:400]).lower()
    return next((name for name, pattern in KINDS.items() if re.search(pattern, text)), None)
