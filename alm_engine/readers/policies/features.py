"""Columns that stand for what the engine does not model. They are left out only if the user says so."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from alm_engine.readers.policies.products import NO, YES
from alm_engine.readers.tables.columns import code, plain, words
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.options import Options, Question
from alm_engine.readers.tables.sheets import more_like_it, shown, text_of
from alm_engine.readers.tables.unknown import LEAVE_OUT, unclaimed


class Feature(NamedTuple):
    """A column that changes the contract, unless its cells are empty or `neutral`."""

    header: str  # a pattern in the plain header
    name: str
    neutral: str = NO


FEATURES = (
    Feature(
        "(death|todesfall).*(ratio|factor|faktor|quote|pct)", "a death benefit other than the sum insured", "1, 100"
    ),
    Feature("ratingfactor|mortalityfactor", "an extra mortality", "1, 100"),
    Feature("extramortality|risikozuschlag|uebersterblichkeit", "an extra mortality"),
    Feature("rider|disabilit|^buz|^burente|^uzv|berufsunf|zusatzversicherung", "a rider"),
    Feature("witwe|waise|hinterblieb|spouse|survivors|reversion", "a survivor's annuity"),
    Feature("^bonussi|bonussum|bonusrente", "a bonus benefit (give its reserve as the bonus reserve)"),
    Feature("^(einheit|unit)$", "a unit in a column of its own (put it in the amounts' headers)", "EUR, Euro, €, 1"),
    Feature(
        "^(beitragspflichtig|paying)$", "premiums that are marked by a flag (use the field paid_up)", f"yes, {YES}"
    ),
    Feature("^bfz|paidupyear", "a planned end of premiums (give paid-up policies a premium of 0)"),
    Feature("dynami|indexation|premiumincrease|rentensteigerung|escalation", "a rising premium or annuity"),
    Feature("^zillmer(on|ed|ised|ized)$|gezillmert", "a contract without Zillmerisation", f"yes, {YES}"),
    Feature(
        "surplususe|ueberschussverwendung",
        "a use of surplus other than accumulation",
        "Ansammlung, verzinsliche Ansammlung, accumulation",
    ),
)
# Where no column names a policy's product or tariff.
PRODUCT_FLAGS = (
    Feature("^(is|ist)?(annuity|rente|rentenversicherung|pension)(flag|kz)?$", "an annuity without a product column"),
    Feature("unitlinked|fondsgebunden|^units$", "a unit-linked contract without a product column"),
    Feature("termcover|terminsurance|termlife|risikoleben|risikoversicherung", "term cover without a product column"),
)


def with_features(layout: Layout, options: Options, features: tuple[Feature, ...]) -> Layout:
    """With a question at the first row of each such column that is not neutral. The others are left out."""
    questions, known = [], set()
    for index in unclaimed(layout, options):
        if feature := next((each for each in features if re.search(each.header, plain(layout.headers[index]))), None):
            known.add(index)
            codes, cells = pd.factorize(layout.sheet.cells[layout.first_row :, index], use_na_sentinel=False)
            neutral = {"", *map(code, words(feature.neutral))}
            departs = np.array([code(text_of(cell).rstrip(" %€")) not in neutral for cell in cells], dtype=bool)
            if len(rows := np.flatnonzero(departs[codes])):
                cell, place = shown(cells[codes[rows[0]]]), layout.place(index, layout.first_row + int(rows[0]))
                message = f"{cell} stands for {feature.name}, which the engine cannot value{more_like_it(len(rows))}."
                message += " Shall the column be left out?"
                questions.append(Question(place, message, layout.option_of(index), LEAVE_OUT))
    return replace(layout, questions=tuple(questions), dismissed=layout.dismissed | known)
