"""How far a header is from the names of a field."""

import re

from rapidfuzz import fuzz
from rapidfuzz.distance import OSA, LCSseq

from alm_engine.readers.tables.columns import Column, plain, split_period, split_unit, words

SAME, ALIKE = 100.0, 78.0
_LEAST_PART = 5  # letters of a name that counts when it stands inside a longer word
_SLIP_FROM = 8  # letters of a name in which one wrong letter is a slip


def words_of(header: str) -> list[str]:
    """`PremTerm_2` has the words prem, term and 2."""
    return [plain(word) for word in re.findall(r"[A-ZÄÖÜ]+(?![a-zäöüß])|[^\W\d_][a-zäöüß]*|\d+", header[:200])]


def _shortens(short: str, name: str) -> bool:
    return short[:1] == name[:1] and LCSseq.similarity(short, name) == len(short)


def _abbreviates(text: str, parts: int, name: str) -> bool:
    """As Anz., RLZ and Beitr.-Dauer do. Many a short word is hidden in a long one by chance."""
    is_short_form = name.startswith(text) or parts > 1 or not set(text[1:]) & set("aeiou") or 2 * len(text) > len(name)
    return len(text) > 2 and is_short_form and _shortens(text, name)


def _is_reordered(text: str, name: str) -> bool:
    """Whether most of a long name's runs of three letters are there, as in Ende der Beitragszahlung."""
    runs = [name[k : k + 3] for k in range(len(name) - 2)]
    return len(name) >= _SLIP_FROM and sum(run in text for run in runs) >= 0.8 * len(runs)


def _is_respelt(text: str, name: str) -> bool:
    """With one slip, or a few letters dropped, as in Beitragszahldauer."""
    if len(name) < _SLIP_FROM or text[:2] != name[:2] or re.findall(r"\d", text) != re.findall(r"\d", name):
        return False
    return OSA.distance(text, name) <= 1 or (_shortens(text, name) and fuzz.ratio(text, name) >= 85)


def _likeness(text: str, parts: list[str], name: str) -> float:
    if text == name or _is_respelt(text, name):
        return SAME
    ratio = min(fuzz.ratio(text, name), SAME - 1) if len(name) > 3 else 0.0
    inside = name in parts or (len(name) >= _LEAST_PART and name in text)
    if (inside and len(name) > 1) or _abbreviates(text, len(parts), name) or _is_reordered(text, name):
        return max(ratio, ALIKE + ratio / 10)
    return ratio


def likeness(header: str, column: Column) -> float:
    """SAME for a name in another spelling; from ALIKE on for one that it holds, abbreviates or comes close to."""
    header = split_period(header)[0] if column.in_years else header
    text, parts = split_unit(header)[0], words_of(header)
    texts = {text, text.replace("praemien", "beitrags").replace("praemie", "beitrag")} - {""}
    hinted = any(
        hint in parts or (len(hint) >= _LEAST_PART and hint in text) for hint in map(plain, words(column.hints))
    )
    return max([ALIKE * hinted, *(_likeness(each, parts, name) for each in texts for name in column.spellings)])
