"""What the words above a column of a life table say: its sex, its order, and whether it holds death rates at all."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

SEXES = ("male", "female")
JOINT = " / "  # between the rows of a header
SEX_WORDS = {
    "male": r"\b(males?|m[ae]n|m|mann|m(ä|ae)nner|m(ä|ae)nnlich|herren|qx?(m|male))\b",
    "female": r"\b(females?|wom[ae]n|f|w|frau|frauen|weiblich|damen|(q|qbar|trend) ?\(?y|qx?(f|w|female))\b",
    "unisex": r"\b(unisex|q ?u|trend u|total|(ins)?gesamt|both)\b",
}
ORDER_WORDS = {
    "first": r"(\b1( st)?|first|erste[r]?|\bi)\W*(order|ord\b|ordnung)",
    "second": r"(\b2( nd)?|second|zweite[r]?|\bii)\W*(order|ord\b|ordnung)|best\W*estimate",
    "in-force": r"\bbestand\b|\bb 20\b",
}
_QUANTITIES = {  # the first that fits counts
    "start_trend": r"(start|starting|initial|anfangs)\W*trend",
    "target_trend": r"(ziel|target|long\W*(run|term)|langfrist\w*)\W*trend",
    "trend": r"trend|improvement|verbesserung",
    "rate": r"\bq(bar)?(\b|[xyumfw]\b)|sterbewahrsch|(death|mortality) (rate|prob)|prob\w* of d|\bbasis(tafel)?\b",
    "other": r"\b[lpdteaäm] ?\(?[xy]\b|(ü|ue)berleb|surviv|lebenserw|expectan|gestorben|deaths|exposure|anteil|share"
    r"|faktor|factor|(ü|ue)bersterb|verschiebung|age shift|storno|lapse|invalid",
}
_BY_LETTER = r"\b(q|qbar|trend) ?\(?x\b"  # is for men where it stands beside q(y)
_BASE_YEAR = re.compile(r"(?:\bq(?:bar)? ?\(?[xyu]?|basis(?:jahr)?|base(?: year)?|\()\W*((?:19|20)\d\d)\b(?! ?[rt/]\b)")


def wording(text: str) -> str:
    """In lower case, with words and numbers apart, and with the actuaries' F(x), F1(x) and F2(x) spelt out."""
    text = unicodedata.normalize("NFC", text[:200])
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|_|(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)", " ", text).lower()
    text = re.sub(r"trend(?=[mfwuxy]\b|male|female|m(ä|ae)nner|frauen)", "trend ", text)
    text = re.sub(r"\b(mit|ohne|inkl|incl|with|without|und|and)\W+trends?\b", "", text)
    names = {"": "trend", "1": "start trend", "2": "target trend"}
    return re.sub(r"\bf(?:bar)? ?([12]?) ?\(?([xy])\b\)?", lambda found: f"{names[found[1]]} {found[2]}", text)


def said(header: str, patterns: Mapping[str, str]) -> str | None:
    """What the lowest row of a header that names just one of the alternatives says."""
    for text in map(wording, reversed(header.split(JOINT))):
        if len(found := [name for name, pattern in patterns.items() if re.search(pattern, text)]) == 1:
            return found[0]
    return None


def quantity_of(header: str) -> str | None:
    texts = list(map(wording, reversed(header.split(JOINT))))
    found = [name for text in texts for name, pattern in _QUANTITIES.items() if re.search(pattern, text)]
    if found[:1] == ["trend"]:
        return next((name for name in found if name.endswith("_trend")), "trend")
    return next(iter(found), None)


def base_year_in(header: str) -> int | None:
    """As in q(1999) or `Basisjahr 1999`. The year in a name such as DAV 2004 R is not one."""
    found = (_BASE_YEAR.search(wording(part)) for part in reversed(header.split(JOINT)))
    return next((int(each[1]) for each in found if each), None)


def distance(one: str, other: str) -> int:
    """The number of words in which two headers differ, apart from those for sex and order."""
    known = "|".join((r"\b(q?[xyu])\b", *ORDER_WORDS.values()))
    sexes = re.compile("|".join(SEX_WORDS.values()))
    first, second = (
        {word for part in header.split(JOINT) for word in re.findall(r"\w+", re.sub(known, " ", wording(part)))}
        for header in (one, other)
    )
    return sum(not sexes.fullmatch(word) for word in first ^ second)


def stacked(rows: Sequence[list[str]]) -> list[str]:
    """One header a column. A cell of an upper row also covers the empty ones to its right, as if merged,
    until a coarser row above it starts anew."""
    counts = [sum(map(bool, row)) for row in rows]
    headers, current = [], [""] * len(rows)
    for cells in zip(*rows, strict=True):
        for level, cell in enumerate(cells):
            ends = any(cells[above] and counts[above] <= counts[level] for above in range(level))
            if cell or ends or level == len(rows) - 1:
                current[level] = cell
        headers.append(JOINT.join(cell[:80] for cell in current if cell))
    return headers


class Heading(NamedTuple):
    sex: str | None
    order: str | None
    quantity: str
    is_named: bool  # whether the header itself says the quantity


def headings(headers: Mapping[int, str], own: Mapping[int, str], titles: str, usual: str) -> dict[int, Heading]:
    """`own` are the headers without the `titles`, which speak only where no column does; `usual` is
    the quantity where neither does."""
    sex = {k: said(header, SEX_WORDS) for k, header in headers.items()}
    if "female" in sex.values():
        sex |= {k: "male" for k in sex if not sex[k] and re.search(_BY_LETTER, wording(own[k]))}
    elif not any(sex.values()):
        sex = dict.fromkeys(sex, said(titles, SEX_WORDS))
    quantity = {k: quantity_of(own[k]) for k in headers}
    silent = not any("trend" in (each or "") for each in quantity.values())
    usual = titled if silent and "trend" in (titled := quantity_of(titles) or "") else usual
    order = said(titles, ORDER_WORDS)
    return {
        k: Heading(sex[k], said(headers[k], ORDER_WORDS) or order, quantity[k] or usual, bool(quantity[k]))
        for k in headers
    }
