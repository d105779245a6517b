"""The answers that a file needed, kept with the model so that the next file of its kind needs none."""

from collections.abc import Mapping
from contextlib import suppress

from alm_engine.errors import InputError
from alm_engine.inputs.editing import Data, get_value, put_value
from alm_engine.inputs.provenance import LONGEST_TEXT, MOST_ANSWERS
from alm_engine.readers.kinds import KINDS
from alm_engine.readers.tables.columns import plain
from alm_engine.readers.tables.documents import Document
from alm_engine.readers.tables.options import Options, options_from
from alm_engine.readers.tables.sheets import letter

ANSWERS, SEEN = "provenance.answers", "seen."  # an option of that prefix names a header that the file had
ALIKE = 0.8  # the part of its headers that a file must share with the last one to count as the same export


def _headers(kind: str, document: Document, answers: Mapping[str, str]) -> list[str]:
    known = {name: text for name, text in answers.items() if name.partition(".")[0] in Options.__dataclass_fields__}
    return list(KINDS[kind].locate(document, options_from(known, kind)).headers)


def _kept(data: Data, kind: str) -> dict[str, str]:
    return {each["option"]: each.get("answer", "") for each in get_value(data, ANSWERS) or [] if each["file"] == kind}


def has_answers(data: Data, kind: str) -> bool:
    return bool(_kept(data, kind))


def _is_mapping(option: str) -> bool:
    """Whether it names a header or a cell, and so means nothing in a file without that."""
    return option.startswith(("headers.", "values.")) and not option.startswith("headers.column")


def keep_answers(data: Data, kind: str, document: Document, answers: Mapping[str, str]) -> None:
    """In `data`, in place of the last file's. A column is kept by its header, as its letter may change."""
    headers = _headers(kind, document, answers) if answers else []
    by_letter = {letter(k): header for k, header in enumerate(headers) if header and headers.count(header) == 1}
    own = {
        option: by_letter.get(answer, answer) if option.startswith("columns.") else answer
        for option, answer in answers.items()
        if option != "date" and not option.startswith("fx.")  # these hold for one date
    }
    seen = {f"{SEEN}{k}": plain(header) for k, header in enumerate(headers)} if own else {}
    own = {option: answer for option, answer in _kept(data, kind).items() if _is_mapping(option)} | own | seen
    rows = [each for each in get_value(data, ANSWERS) or [] if each["file"] != kind]
    rows += [{"file": kind, "option": o, "answer": a} for o, a in own.items() if max(len(o), len(a)) <= LONGEST_TEXT]
    put_value(data, ANSWERS, rows[-MOST_ANSWERS:])


def recalled_answers(data: Data, kind: str, document: Document, given: Mapping[str, str]) -> dict[str, str]:
    """The kept answers that fit this file, under those that are `given`.

    Mappings always fit. Units and other settings need the same export, and whatever goes by a column's position or
    passes over unknown columns needs the very same headers.
    """
    kept = _kept(data, kind)
    seen = [kept.pop(option) for option in list(kept) if option.startswith(SEEN)]
    for tried in (kept, {option: answer for option, answer in kept.items() if option != "sheet"}) if kept else ():
        with suppress(InputError):
            headers = [plain(header) for header in _headers(kind, document, {**tried, **given})]
            if headers == seen:
                return {**tried, **given}
            if len(set(headers) & set(seen)) >= ALIKE * len({*headers, *seen}):
                return {o: a for o, a in tried.items() if not _needs_same_headers(o, a, seen)} | dict(given)
    return {option: answer for option, answer in kept.items() if _is_mapping(option)} | dict(given)


def _needs_same_headers(option: str, answer: str, seen: list[str]) -> bool:
    by_position = option.startswith("columns.") and bool(answer) and plain(answer) not in seen
    return by_position or option == "unknown" or option.startswith("headers.column")
