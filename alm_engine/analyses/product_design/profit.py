"""The key figures of a book (Reuß, Ruß and Wieland 2015, section 3.3), in EUR and as a share of its premiums."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from alm_engine.analyses.variations import with_lower_rates
from alm_engine.estimates import estimate, through
from alm_engine.execution.compiled import Array
from alm_engine.participating.company import Company
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import trace_paths, value, value_certain

NO_PREMIUMS = "No premiums are due any more, so profit is given in EUR only."
KEY_FIGURES = {
    "pvfp_ce": "Future profits, certainty equivalent",
    "pvfp": "Present value of future profits",
    "tvog": "Time value of options and guarantees",
    "pvfp_stress": "Future profits after the fall in rates",
    "delta_pvfp": "Loss from the fall in rates",
}


class Profit(NamedTuple):
    """Batches of a present value. Its share of the premiums' present value is NaN where none are due."""

    amount: Array
    share: Array

    def less(self, other: "Profit") -> "Profit":
        return Profit(self.amount - other.amount, self.share - other.share)


def _ratio(profits: Array, premiums: Array) -> Array:
    return profits / np.where(premiums > 0, premiums, np.nan)


def path_profits(company: Company, field: Callable[[str], Array]) -> Array:
    """The present value of each path's profits. Equity that flows back to shareholders is no profit."""
    return field("shareholders")[-1] - company.balance("equity")


def pvfp(company: Company) -> Profit:
    if company.model.product_design.measure == "mean-of-ratios":

        def by_path(field: Callable[[str], Array]) -> dict[str, Array]:
            profits = path_profits(company, field)
            return {"amount": profits, "share": _ratio(profits, field("premium_value")[-1])}

        return Profit(**{name: paths.mean(axis=-1) for name, paths in trace_paths(company, by_path).items()})
    values = value(company, [BASE])
    profits = values["shareholders"][0] - company.balance("equity")
    return Profit(profits, through(_ratio, profits, values["premium_value"][0]))


def key_figures(company: Company) -> dict[str, Profit]:
    """A share under the stress is of the premiums' value under that stress, as in the paper."""
    certain = value_certain(company, [BASE])
    profits = certain["shareholders"] - company.balance("equity")
    at_forward_rates, mean = Profit(profits, _ratio(profits, certain["premium_value"])), pvfp(company)
    stressed = pvfp(with_lower_rates(company, company.model.product_design.rate_stress))
    figures = at_forward_rates, mean, at_forward_rates.less(mean), stressed, mean.less(stressed)
    return dict(zip(KEY_FIGURES, figures, strict=True))


def key_row(figures: dict[str, Profit]) -> dict[str, float | None]:
    """Columns for a table: each figure, and with `_share` its share of premiums."""
    row: dict[str, float | None] = {name: float(each.amount.mean()) for name, each in figures.items()}
    row |= {f"{name}_share": float(each.share.mean()) for name, each in figures.items()}
    return row | {"se": estimate(figures["pvfp"].amount).se, "se_share": estimate(figures["pvfp"].share).se}
