"""Columns that no field has claimed. Each is judged by its header and by its cells, and asked about if it may count."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from alm_engine.readers.tables.columns import Column, split_unit
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.likeness import ALIKE, SAME, likeness, words_of
from alm_engine.readers.tables.options import UNUSED, Options, Question
from alm_engine.readers.tables.samples import Sample
from alm_engine.readers.tables.sheets import listed, shown

LEAVE_OUT = {UNUSED: "leave it out"}
_MOST_CHOICES = 8
# Headers of columns that say who, where or when, and not how much.
_LABELS = re.compile(
    r"(?:nummer|number|nr|schluessel|name|ort|datei)$|^(?:vertrag|police|policy|contract|isin|wkn|index|zeile|row)$|plz"
    r"|postleit|postcode|postal|zipcode|adress|address|telefon|phone|iban|bemerk|comment|komment|stichtag|version"
)
_LABEL_WORDS = frozenset(("id", "no", "nr", "key", "ref", "zip", "note", "notes", "notiz", "pos"))


def is_label(header: str, harmless: str = "") -> bool:
    """`harmless` is a reader's own pattern for plain headers that never bear on a valuation."""
    text, parts = split_unit(header)[0], words_of(header)
    return bool(_LABELS.search(text) or _LABEL_WORDS & set(parts[-1:]) or (harmless and re.search(harmless, text)))


def unclaimed(layout: Layout, options: Options) -> list[int]:
    """Not read, not named like a field, and not left out by the user."""
    taken = {index for found in layout.candidates.values() for index in found} | layout.dismissed
    return [] if options.unknown else [k for k in range(len(layout.headers)) if k not in taken]


def _vacant(layout: Layout, options: Options) -> list[Column]:
    return [
        each for each in layout.columns if not layout.candidates.get(each.name) and each.name not in options.columns
    ]


def recognised(layout: Layout, options: Options, harmless: str = "") -> Layout:
    """With the columns whose header is a field's name in another spelling, and whose cells fit that field."""
    for index in unclaimed(layout, replace(options, unknown=None)):
        header = layout.headers[index]
        same = [each for each in layout.columns if not is_label(header, harmless) and likeness(header, each) == SAME]
        if len(same) == 1 and same[0] in _vacant(layout, options) and Sample(layout, index).fits(same[0]):
            note = f"Column '{header}' is read as the field {same[0].name}."
            layout = layout.with_columns(note, **{same[0].name: [index]})
    return layout


def _suspicion(sample: Sample, column: Column, is_harmless: bool) -> float:
    """0 for none. A field that has a column already is suspected by likeness alone, where the two differ."""
    if not sample.fits(column):
        return 0.0
    score = 0.0 if is_harmless else likeness(sample.header, column)
    if rival := sample.beside(column.name):
        return score * (score >= ALIKE and not np.array_equal(rival.by_row, sample.by_row, equal_nan=True))
    if column.kind == "text":
        if column.sign(sample) if column.sign else column.choices is not None and sample.meanings(column):
            return SAME + score
        return score * (score >= ALIKE and (column.choices is not None or column.sign is None))
    if score >= ALIKE:
        return score
    return (1 + score / 2) * bool(not is_harmless and column.sign and column.sign(sample))


def _question(sample: Sample, suspects: Sequence[Column]) -> Question:
    layout, cells = sample.layout, listed(map(shown, sample.texts[:3]))
    choices = {each.name: f"read it as: {each.label}" for each in suspects} | LEAVE_OUT
    message = f"is not known, and could change the valuation; it holds {cells}. What is it?"
    return Question(layout.place(sample.index), message, layout.option_of(sample.index), choices)


def screened(
    layout: Layout,
    options: Options,
    fields: Collection[str] | None = None,
    harmless: str = "",
    also: Collection[str] = (),
) -> Layout:
    """With a question on each unknown column that may hold one of `fields`; `extract` asks them.

    `fields` are those for which a column would change the result: by default, all that have none. A column is
    suspected if its cells fit the field, and either its header is alike or its cells give it away: as words among the
    field's choices, or by the field's `sign`. Every other column is left out with a note. `also` are fields that
    change nothing, but are offered where a column is asked about anyway.
    """
    layout = recognised(layout, options, harmless)
    vacant = _vacant(layout, options)
    wanted = [each for each in layout.columns if each.name in fields] if fields is not None else vacant
    wanted = [each for each in wanted if each in vacant or each.name not in {*options.columns, *layout.settled}]
    asked, questions = {each.option for each in layout.questions}, list(layout.questions)
    for index in unclaimed(layout, options):
        sample, is_harmless = Sample(layout, index), is_label(layout.headers[index], harmless)
        scores = [(_suspicion(sample, each, is_harmless), each) for each in wanted if sample.texts]
        suspects = [each for score, each in sorted(scores, key=lambda pair: -pair[0]) if score]
        extra = [each for each in vacant if each.name in also and _suspicion(sample, each, is_harmless)]
        if suspects and layout.option_of(index) not in asked:
            questions.append(_question(sample, suspects[:_MOST_CHOICES] + extra))
    return replace(layout, questions=tuple(questions))
