"""How the cells of a column with an unknown header give away a field of a policy list."""

import re
from collections.abc import Callable

import numpy as np

from alm_engine.readers.policies.products import is_other_product, product_of, state_of
from alm_engine.readers.tables import samples
from alm_engine.readers.tables.columns import plain
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.samples import Sample
from alm_engine.readers.tables.sheets import text_of

_NUMBER = re.compile(r"(vertrag|police|policy|contract|versicherung(sschein)?|vs|pol)[sn]?(nummer|nr|number|no|id)?")
_NO_COUNT = re.compile(
    "alter|age$|^age|dauer|term|duration|jahr|year|zeit|monat|month|tag|day|gruppe|group|verband|[kc]lass|code"
)
_KIND_OF_CONTRACT = re.compile("type|typ$|art$|produ|tarif|plan|sparte|kind|cover|business|^lob$|categor|kategor")
_OWN_RATE = re.compile("zins|garant|guar|interest|techn|intrate|^rate$|^i$|^rz$")


def number_column(layout: Layout) -> int | None:
    """The column with each policy's number."""
    free = (k for k in range(len(layout.headers)) if k not in layout.mapping.values())
    return next(
        (k for k in free if plain(layout.headers[k]) != "vs" and _NUMBER.fullmatch(plain(layout.headers[k]))), None
    )


def _meanings(sample: Sample, name: str) -> set[str]:
    column = next(each for each in sample.layout.columns if each.name == name)
    return set(map(column.meaning, sample.texts))


def policy_counts(sample: Sample) -> bool:
    """A row with a policy's number or a date of birth is one policy."""
    birth = sample.beside("birth")
    is_single = number_column(sample.layout) is not None or (birth and not birth.are_whole)
    return samples.counts(sample) and not is_single and not _NO_COUNT.search(plain(sample.header))


def products(sample: Sample) -> bool:
    """A word in a name or a comment is no product, so under another header most different cells must be."""
    named = [product_of(text) or "other" * is_other_product(text) for text in map(plain, sample.texts)]
    is_kind = bool(_KIND_OF_CONTRACT.search(plain(sample.header)))
    return bool(set(named) - {"", "endowment"}) and (is_kind or 2 * sum(map(bool, named)) > len(named))


def sexes(sample: Sample) -> bool:
    return _meanings(sample, "sex") <= {"male", "female", "unisex"}


def frequencies(sample: Sample) -> bool:
    """Words, or the numbers of payments a year with a 12 among them."""
    if sample.are_whole:
        return "" not in (said := _meanings(sample, "frequency")) and "monthly" in said
    column = next(each for each in sample.layout.columns if each.name == "frequency")
    return bool(sample.meanings(column) - {"none"})


def in_state(*states: str) -> Callable[[Sample], bool]:
    return lambda sample: any(state_of(plain(text)) in states for text in sample.texts)


def premium_terms(sample: Sample) -> bool:
    """Never above the term, and often but not always equal to it."""
    if not (term := sample.beside("term")):
        return False
    gap = (term.by_row - sample.by_row)[~np.isnan(term.by_row - sample.by_row)]
    return bool(len(gap) and gap.min() == 0 and gap.any() and np.mean(gap == 0) >= 0.25)


def events(sample: Sample) -> bool:
    """Dates that only some policies have."""
    return (
        bool(len(sample.dates))
        and not sample.are_whole
        and 2 * sum(not text_of(each) for each in sample.cells) >= len(sample.cells)
    )


def premium_ends(sample: Sample) -> bool:
    """Such dates, or those that often but not always are the maturity's."""
    end = sample.beside("maturity")
    return events(sample) or bool(end and len(sample.dates) and 0.25 <= np.mean(end.cells == sample.cells) < 1)


def own_rates(sample: Sample) -> bool:
    named = _OWN_RATE.search(plain(sample.header)) and np.abs(sample.numbers).max() < 10
    return bool(named or (samples.interest_rates(sample) and (sample.are_rates or sample.numbers.max() < 0.1)))
