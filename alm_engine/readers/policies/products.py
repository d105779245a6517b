"""Telling the products that the engine values from those that it does not."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from alm_engine.errors import Problem
from alm_engine.readers.tables.columns import Column, meanings, plain, words
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.numbers import read_numbers
from alm_engine.readers.tables.sheets import Cells, more_like_it, shown, text_of
from alm_engine.readers.tables.table import data_rows

PRODUCT = Column("product", "text", words("product type, Produkt, Produktart, Versicherungsart, Vertragsart"))
PRODUCTS = meanings(
    {
        "endowment": "endw, endowment insurance, endowment assurance, KLV, Kapital, Kapitalleben, Kapitalversicherung, "
        "Kapitallebensversicherung, kapitalbildend, gemischt, gemischte Versicherung",
        "savings": "saving, savings contract, Sparvertrag, Sparprodukt, Kapitalisierung",
        "annuity": "Rente, aufgeschobene Rente, Sofortrente",
        "term": "Risikolebensversicherung",
        "unit-linked": "Fondsgebundene Lebensversicherung",
    }
)
NO = "0, no, n, false, none, nein, falsch, keine, ohne, -"
_ONLY = "give it as a cash-flow class"
_KIND_OF_CONTRACT = re.compile("type|typ$|art$|produ|plan|sparte|kind|cover|lineofbusiness|^lob$|categor|kategor")
_OTHER_PRODUCT = re.compile(
    "annuit|rente|pension|riester|unitlinked|indexlinked|fonds|^term(life|insurance|assurance|cover)?$|risiko|wholelife"
    "|sterbegeld|disabilit|berufsunf|pureendowment|termfix|^(wl|rlv|flv|frv|bu)$"
)


class Feature(NamedTuple):
    """A column that changes the contract, unless its cells are empty or `neutral`."""

    header: str  # a pattern in the plain header
    name: str
    neutral: str = NO


CURRENCY = Feature("^(currency|ccy|waehrung)(code)?$", "a currency other than the euro", "EUR, Euro, €")
FEATURES = (
    Feature("annuit|^rente|rente$|renten|pension", "an annuity"),
    Feature("unitlinked|fondsgebunden|^fonds|^fund|^units$", "a unit-linked contract"),
    Feature("termcover|terminsurance|termlife|risikoleben|risikoversicherung", "term cover"),
    Feature("(death|todesfall).*(ratio|factor|faktor|quote|pct)", "a death benefit other than the sum insured", "1"),
    Feature("ratingfactor|mortalityfactor", "an extra mortality", "1"),
    Feature("extramortality|risikozuschlag|uebersterblichkeit", "an extra mortality"),
    Feature("rider|disabilit|^buz|^uzv|berufsunf|zusatzversicherung", "a rider"),
    Feature("^bonussi|bonussum", "a bonus sum insured (give its reserve as the bonus reserve)"),
    Feature("^bfz|paidupyear", "a planned end of premiums (give paid-up policies a premium of 0)"),
    Feature("dynami|indexation|premiumincrease", "a rising premium"),
    Feature(
        "^zillmer(on|ed|ised|ized)$|gezillmert", "a contract without Zillmerisation", "1, yes, y, true, ja, j, wahr"
    ),
    Feature(
        "surplususe|ueberschussverwendung",
        "a use of surplus other than accumulation",
        "Ansammlung, verzinsliche Ansammlung, accumulation",
    ),
    CURRENCY,
)


def _distinct(layout: Layout, rows: Cells, index: int) -> tuple[Cells, Cells]:
    return pd.factorize(layout.sheet.cells[rows, index], use_na_sentinel=False)


def _refusal(layout: Layout, rows: Cells, index: int, wrong: Cells, reason: str) -> list[Problem]:
    if not len(found := rows[wrong]):
        return []
    more = more_like_it(len(found))
    return [Problem(layout.place(index, found[0]), f"{shown(layout.sheet.cells[found[0], index])} {reason}{more}")]


def _departs(cells: Cells, feature: Feature) -> Cells:
    neutral = words(feature.neutral)
    numbers = read_numbers(cells)
    values = np.fmax(numbers.point, numbers.comma) / numbers.divisor
    allowed = {"", *map(plain, neutral)}
    is_neutral_word = np.array([plain(text_of(cell)) in allowed for cell in cells])
    return np.where(np.isnan(values), ~is_neutral_word, ~np.isin(values, [int(w) for w in neutral if w.isdecimal()]))


def feature_problems(layout: Layout, features: tuple[Feature, ...] = FEATURES) -> list[Problem]:
    """The first row of each unmapped column that asks for something the engine does not model."""
    rows, problems = data_rows(layout), []
    for index, header in enumerate(layout.headers):
        feature = next((each for each in features if re.search(each.header, plain(header))), None)
        if feature and index not in layout.mapping.values():
            codes, cells = _distinct(layout, rows, index)
            reason = f"stands for {feature.name}, which the engine cannot value"
            problems += _refusal(layout, rows, index, _departs(cells, feature)[codes], reason)
    return problems


def product_problems(layout: Layout) -> list[Problem]:
    """Each product that cannot be valued, by name: in the product's column, or in another that looks like one."""
    rows, problems = data_rows(layout), list[Problem]()
    for index, header in enumerate(layout.headers):
        mapped = index == layout.mapping.get("product")
        if mapped or (index not in layout.mapping.values() and _KIND_OF_CONTRACT.search(plain(header))):
            codes, cells = _distinct(layout, rows, index)
            names = [plain(text_of(cell)) for cell in cells]
            other = [
                k for k, n in enumerate(names) if (n and n not in PRODUCTS if mapped else _OTHER_PRODUCT.search(n))
            ]
            for code in other[:5]:
                problems += _refusal(layout, rows, index, codes == code, f"cannot be valued: {_ONLY}")
    return problems + feature_problems(layout)
