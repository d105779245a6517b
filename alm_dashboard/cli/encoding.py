"""Output in a narrow code page, as Windows uses for a redirected command."""

import codecs
import io
import sys
import unicodedata

_PLAIN = {"−": "-", "–": "-", "—": "-", "≤": "<=", "≥": ">=", "≈": "~", "±": "+/-", "×": "x", "→": "->", "€": "EUR "}
_PLAIN |= {"·": "-", "’": "'", "‰": " per mille", "ß": "ss", "§": "section"}


def _plain(character: str) -> str:
    if character in _PLAIN:
        return _PLAIN[character]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower()
    return unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "?"


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_plain, error.object[error.start : error.end])), error.end


def spell_out_what_is_missing() -> None:
    """A character that the streams' encoding lacks is written in ASCII: a minus sign must never become a "?"."""
    codecs.register_error("spelled-out", _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spelled-out")
