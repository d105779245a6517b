"""What a model remembers of the files that it was read from. None of it enters a valuation."""

from alm_engine.inputs.fields import EUR, Section, field
from alm_engine.inputs.limits import MAX_MODEL_POINTS, MAX_TARIFFS

MOST_REMARKS, LONGEST_REMARK = 200, 1_000
_LARGEST = 1e21


class Remark(Section):
    kind: str = field("Kind of file", most=60, help="The next file of this kind replaces the remark.")
    text: str = field("Remark", most=LONGEST_REMARK, help="What was left out or simplified.")


class Reserves(Section):
    """Without bonus accounts; of unit-linked policies, the fund."""

    tariff: str = field("Tariff", most=60, help="Its name.")
    policies: float = field("Policies", ..., 0, _LARGEST, help="Those for which the file gives a reserve.")
    file_reserve: float = field("In the file", ..., -_LARGEST, _LARGEST, EUR, help="For all of these policies.")
    model_reserve: float = field(
        "From the tariff", ..., -_LARGEST, _LARGEST, EUR, help="For the same policies, one by one, before grouping."
    )


class RowReserves(Reserves):
    row: int = field("Row", ..., 1, 1e9, help="Of the file.")
    policy: str = field("Policy", "", most=60, help="Its number in the file, if that has one.")


class Reconciliation(Section):
    """The reserves of a policy file beside those that the tariffs gave when it was read."""

    tariffs: list[Reserves] = field("By tariff", [], most=MAX_TARIFFS, help="Totals of the rows with a reserve.")
    largest: list[RowReserves] = field(
        "Largest differences", [], most=MAX_MODEL_POINTS, help="The rows that differ most, in that order."
    )
