"""Where a model's inputs came from, and how its files were read. None of it changes a figure."""

from typing import Literal

from alm_engine.inputs.fields import Section, field

MOST_ORIGINS, MOST_ANSWERS, LONGEST_TEXT = 1_000, 5_000, 300
ORIGINS = {
    "file": "From a file",
    "typed": "Typed",
    "derived": "Derived",
    "preset": "Still the preset's",
    "default": "Still the default",
}


class Origin(Section):
    key: str = field("Input", most=LONGEST_TEXT, help="Its dotted key.")
    kind: Literal["file", "typed", "derived", "preset", "default"] = field("Origin", options=ORIGINS, help="Its kind.")
    source: str = field("Source", "", most=LONGEST_TEXT, help="The file's name, or the formula.")
    digest: str = field("Digest", "", most=32, help="Of the value. The origin holds only while the value is the same.")


class Answer(Section):
    file: str = field("Kind of file", most=60, help="The next file of this kind is read with it.")
    option: str = field("Option", most=LONGEST_TEXT, help="Such as headers.vs or values.sex.1.")
    answer: str = field("Answer", "", most=LONGEST_TEXT, help="What the user chose.")


class Provenance(Section):
    preset: str = field("Started from", "", most=120, help="A preset's name, or none. Empty: the inputs tell.")
    origins: list[Origin] = field("Origins", [], most=MOST_ORIGINS, help="Of what was not simply typed.")
    answers: list[Answer] = field("Kept answers", [], most=MOST_ANSWERS, help="Column and value mappings.")

    def __eq__(self, other: object) -> bool:
        """Models with the same inputs are equal, wherever those came from."""
        return isinstance(other, Provenance)

    def __hash__(self) -> int:
        return 0
