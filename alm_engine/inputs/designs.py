"""Product designs to compare."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from alm_engine.inputs.fields import PERCENT, YEARS, RuleError, Section, between, field
from alm_engine.inputs.limits import MAX_TERM
from alm_engine.inputs.tariffs import Guarantee

MAX_DESIGNS = 5
ADVERSE_RETURNS = [0.03] * 6 + [0.025, 0.02, 0.015, 0.01, 0.015, 0.02, 0.025, 0.03]


class Design(Guarantee):
    """Three rates that take the place of a tariff's. Its product and charges stay."""


class ProductDesign(Section):
    designs: list[Design] = field(
        "Designs",
        [
            Design(name="Traditional", pricing_rate=0.0175),
            Design(name="Alternative 1", pricing_rate=0.0175, guaranteed_rate=0.0),
            Design(name="Alternative 2", pricing_rate=0.0175, guaranteed_rate=-1.0),
        ],
        most=MAX_DESIGNS,
        help="Up to five. The first is the yardstick for the others.",
    )
    sales_years: int | None = field(
        "Designs sold for the last",
        None,
        1,
        MAX_TERM,
        YEARS,
        help="Older policies keep their tariffs, in the same fund. Empty: the whole book has the design.",
    )
    measure: Literal["ratio-of-means", "mean-of-ratios"] = field(
        "Profit on premiums is the",
        "ratio-of-means",
        options={"ratio-of-means": "Ratio of the means", "mean-of-ratios": "Mean of the paths' ratios"},
        help="The first is market-consistent; Reuß, Ruß and Wieland (2015) print the second.",
    )
    rate_stress: float = field(
        "Fall in interest rates", 0.01, 0, 0.05, PERCENT, help="Of all continuously compounded rates, at once."
    )
    returns: list[Annotated[float, between(-0.5, 0.5)]] = field(
        "Book returns for one contract",
        ADVERSE_RETURNS,
        -0.5,
        0.5,
        PERCENT,
        most=MAX_TERM,
        help="For policy years 1, 2, 3, ...; the last one continues.",
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.designs:
            raise RuleError("designs", "needs at least one design")
        if not self.returns:
            raise RuleError("returns", "needs at least one return")
        names = [design.name for design in self.designs]
        if repeated := [row for row, name in enumerate(names) if name in names[:row]]:
            raise RuleError(f"designs.{repeated[0]}.name", f"must be unique, and '{names[repeated[0]]}' is taken")
        return self
