"""A small file of each kind, to fill in. The figures are invented."""

from alm_engine.inputs.annuity_table import approximation
from alm_engine.inputs.mortality import Mortality

_TARIFFS = """\
name,first_year,last_year,product,pricing_rate,reserving_rate,guaranteed_rate,alpha,alpha_gamma,beta,gamma,male_share
K87,1987,1999,endowment,3.50%,,,3.50%,0.10%,5.00%,0.10%,
K00,2000,2012,endowment,2.75%,,,4.00%,0.10%,3.50%,0.10%,
K13,2013,2021,endowment,1.25%,,,2.50%,0.20%,3.00%,0.10%,60%
K22,2022,,endowment,0.25%,,,2.50%,0.20%,2.50%,0.10%,60%
"""
_PORTFOLIO = """\
policies,entry_age,sex,term,elapsed,sum_insured,annual_premium,premium_term,bonus_reserve,terminal_bonus,tariff,\
product,annual_annuity,guarantee_years,fund,reserve
1200,32,male,30,22,40000,1080.50,30,2900,750,,,,,,
900,41,female,25,12,55000,2050.00,25,1400,420,,,,,,
650,38,male,25,6,60000,,20,150,40,,,,,,
300,52,female,12,5,30000,28400.00,1,900,260,,,,,,
450,35,male,30,18,14000,0,,1100,300,,,,,,
"""
_ASSETS = """\
type,nominal,coupon,term,book_value,market_value,credit_class
bond,30000000,2.50%,6,30000000,29400000,government
bond,20000000,1.25%,12,19800000,16500000,covered-AAA
bond,15000000,3.75%,8,15000000,15300000,A
stock,,,,5000000,6200000,
stock type 2,,,,800000,900000,
property,,,,2500000,3100000,
"""
_CASH_FLOWS = """\
class,stress,year,guaranteed_rate,reserves,premiums,annuities,costs,benefits,health
Disability,base,1,1.00%,900000,400000,0,30000,560000,yes
Disability,base,2,1.00%,680000,350000,0,27000,610000,
Disability,base,3,1.00%,370000,300000,0,24000,620000,
Disability,disability,1,1.00%,900000,400000,0,30000,690000,
Disability,disability,2,1.00%,710000,340000,0,27000,720000,
Disability,disability,3,1.00%,400000,285000,0,24000,740000,
"""
_TRENDS = {
    "trend": "trend first order",
    "start_trend": "starting trend second order",
    "target_trend": "long-run trend second order",
}


def _annuity_columns(headers: dict[str, str]) -> str:
    """Of the built-in approximation; `headers` go by the end of a field's name."""
    table = approximation()
    columns = {
        f"{sex} {header}": getattr(table, f"{sex}_{name}".rstrip("_"))
        for name, header in headers.items()
        for sex in ("male", "female")
    }
    rows = enumerate(zip(*columns.values(), strict=True))
    lines = [",".join([str(age), *(f"{value:.8f}" for value in row)]) for age, row in rows]
    return "\n".join([",".join(["age", *columns]), *lines, ""])


def template(kind: str) -> str:
    if kind == "annuity-table":
        return _annuity_columns({"": "q(1999) first order", "second": "q(1999) second order"} | _TRENDS)
    if kind == "annuity-trend":
        return _annuity_columns(_TRENDS)
    if kind == "curve":
        return "term,spot\n" + "".join(f"{term},{3.2 - 1.1 * 0.88**term:.3f}%\n" for term in range(1, 61))
    if kind == "swaptions":
        return "expiry,5Y,10Y,20Y\n5Y,0.75%,0.72%,0.66%\n10Y,0.72%,0.68%,0.62%\n20Y,0.64%,0.60%,0.56%\n"
    if kind == "mortality":
        rates = enumerate(zip(Mortality().rates("male"), Mortality().rates("female"), strict=True))
        return "age,male,female\n" + "".join(f"{age},{male:.6f},{female:.6f}\n" for age, (male, female) in rates)
    return {"tariffs": _TARIFFS, "portfolio": _PORTFOLIO, "assets": _ASSETS, "cash-flows": _CASH_FLOWS}[kind]
