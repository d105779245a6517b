"""Users' text, made fit for any file."""

import re

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_SENTENCE = re.compile(r"(.{25,}?)\.(?: (?=[A-Z€])|$)(.*)", re.DOTALL)


def plain(text: object) -> str:
    """One line. What XML forbids, or what would turn the direction of writing, becomes a space."""
    return _UNPRINTABLE.sub(" ", str(text))


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def unbroken_end(text: str) -> str:
    """The last three words stay together, so that a title never wraps to a lone figure."""
    return "\u00a0".join(text.rsplit(" ", 2))


def first_sentence(text: str) -> tuple[str, str]:
    """The first sentence without its full stop, and the rest."""
    found = _SENTENCE.match(text)
    return (found[1], found[2]) if found else (text.removesuffix("."), "")
