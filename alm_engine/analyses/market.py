"""The scenario set on its own: fans of rates and stocks, and the martingale tests."""

from alm_engine.analyses.checks import martingale_check
from alm_engine.analyses.quantiles import fan_table
from alm_engine.analyses.result import Result
from alm_engine.inputs.model import Model
from alm_engine.market.martingale import martingale_table, scenario_paths
from alm_engine.participating.opening import opening_company
from alm_engine.participating.valuation import sampler_for


def market(model: Model) -> Result:
    company = opening_company(model)
    paths = scenario_paths(model.market, company.curves.valuation, sampler_for(company), company.horizon)
    fans = fan_table(
        {name: paths[name] for name in ("one_year_rate", "ten_year_rate", "stock_index")}, model.valuation_year
    )
    return Result({}, {"fans": fans, "martingales": martingale_table(paths)}, [martingale_check(company)])
