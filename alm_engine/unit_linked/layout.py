"""The records of the monthly kernel. Amounts are in EUR; `fund` is that of one policy, the accounts are of all."""

from alm_engine.execution.compiled import lane_record, scalar_record

SOURCES = ("risk", "charges", "lapse_fees", "kickbacks")  # the last three make up the expense result

MARKET = lane_record(  # one month, before any stress
    "short_rate",  # at the month's end
    "bank",  # the growth of the bank account
    "growth",  # of the unit price, after the fund fee
    "price",  # of a unit at the month's end; 1 at the start of the first month
    "performance",  # that price over the one at the start of the window that policyholders watch
    "discount",  # from the month's end to 0
)

MONTH = scalar_record(  # one month of one valuation: everything that is equal on all paths
    "invested",  # the premium less the acquisition charge
    "acquisition_margin",  # acquisition charge less acquisition expense
    "fixed_expense",
    "variable_expense",
    "risk_premium_rate",  # of the sum at risk
    "death_rate",
    "lapse_rate",
    "good_lapse_rate",  # where the market's performance is above `good_performance`
    "bad_lapse_rate",
    "good_performance",
    "bad_performance",
    "lapse_fee",
    "bank",  # the stresses' factors on the market's fields of these names
    "growth",
    "discount",
)

VALUATION = scalar_record(
    "policies",  # at the start, after an immediate mass lapse
    "charges",  # what that lapse has put in these accounts
    "lapse_fees",
    "risk_sharing",  # policyholders' shares
    "expense_sharing",
)

BOOK = lane_record(
    "fund",
    "policies",
    *SOURCES,  # this year's profits, with interest
    *(f"{source}_value" for source in SOURCES),  # the present value of the insurer's part so far
)

TRACE = lane_record(  # one policy year of the first valuation, summed over blocks
    "policies",  # these three at the year's start, after the premium
    "funds",
    "sum_at_risk",
    "exhausted",  # policies that end because their fund cannot pay the charges
    "premiums",  # this and the next three are present values; premiums are after acquisition expenses
    "benefits",
    "expenses",
    "fund_fees",  # less kickbacks
)
