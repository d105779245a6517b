"""The scenario set on its own: fans of rates and stocks, the martingale tests, and swaptions."""

from itertools import product

import numpy as np

from alm_engine.analyses.checks import martingale_check, repriced_swaptions, swaption_check
from alm_engine.analyses.quantiles import fan_table
from alm_engine.analyses.result import Figure, Result, exact
from alm_engine.inputs.fields import PERCENT
from alm_engine.inputs.market import Market
from alm_engine.inputs.model import Model
from alm_engine.market.curves import quoted_curves
from alm_engine.market.martingale import martingale_table, scenario_paths
from alm_engine.market.swaptions import best_fit, misfit, normal_volatilities, quotes
from alm_engine.participating.opening import opening_company
from alm_engine.participating.valuation import sampler_for

UNQUOTED = [(expiry, tenor) for expiry, tenor in product((5, 10, 20), repeat=2)]  # shown where no swaption is given


def _fit(used: Market) -> dict[str, Figure]:
    """The parameters in use beside the best ones, where there are enough quotes."""
    markets = {"": used} | ({"best_": best_fit(used)} if used.given_curve and len(used.swaptions) > 1 else {})
    figures = {}
    for prefix, each in markets.items():
        which = ", best fit" * bool(prefix)
        figures[f"{prefix}kappa"] = exact(f"Mean reversion{which}", each.kappa, PERCENT)
        figures[f"{prefix}sigma_r"] = exact(f"Rate volatility{which}", each.sigma_r, PERCENT)
        error = misfit(each) if each.swaptions else None
        figures[f"{prefix}misfit"] = exact(f"Root-mean-square error of the volatilities{which}", error, PERCENT)
    return figures


def market(model: Model) -> Result:
    """In the table `swaptions`, `model` is on the quoted curve, and `formula` on that of the valuation."""
    company = opening_company(model)
    used = company.model.market
    paths = scenario_paths(used, company.curves.valuation, sampler_for(company), company.horizon)
    fans = fan_table(
        {name: paths[name] for name in ("one_year_rate", "ten_year_rate", "stock_index")}, model.valuation_year
    )
    terms, quoted = quotes(used) if used.swaptions else (UNQUOTED, np.full(len(UNQUOTED), np.nan))
    own = normal_volatilities(quoted_curves(used).basic, used.kappa, used.sigma_r, terms)
    swaptions = repriced_swaptions(company, terms).assign(quoted=quoted, model=own)
    tables = {"fans": fans, "martingales": martingale_table(paths), "swaptions": swaptions}
    return Result(_fit(used), tables, [martingale_check(company), swaption_check(swaptions)])
