"""The records that the projection reads and writes. Amounts are in EUR; a year runs from t to t + 1."""

from typing import NamedTuple

from alm_engine.execution.compiled import Array, Records, lane_record, scalar_record

# The step that a model point takes in a year; 0 where it is not in force.
SAVING, CONVERTING, PAYING, LINKED = 1, 2, 3, 4

# One policy of a model point in one year, before any bonus. The same on every path.
POLICY_YEAR = scalar_record(
    "entrants",  # policies sold at the start of this year
    "premium",
    "annuity",  # paid at the start of the year
    "charges",  # taken from the account at the start of the year
    "zillmer_charge",  # on each entrant
    "amortisation_charge",
    "reserve_start",  # actuarial reserve before the premium
    "tariff_account",  # reserve_start + premium - annuity - charges
    "reserve",  # actuarial reserve at the end of the year
    "reserving_rate",
    "guaranteed_rate",
    "bonus_floor",  # the least bonus reserve at the end of the year, which keeps the account from turning negative
    "death_benefit",
    "surrender_value_start",
    "surrender_value",  # at the end of the year; the sum insured in the last
    "refund_start",  # commission refunded on a surrender
    "refund",
    "priced_death_rate",
    "death_rate",
    "lapse_rate",
    "risk_key",  # what the risk bonus goes by
    "paid_up_rate",  # at the start of the year
    "paid_up_units",  # of the companion, which is the next model point, for each policy that goes paid-up
    "lump_sum",  # the take-up as deferment ends
    "price",  # of one unit of the annuity, at the guaranteed factor
    "expected_outgo",  # of one unit bought as deferment ended, in first order
    "risk_margin",  # of a cash-flow class
    "other_margin",
    "equity_share",  # of a unit-linked policy, like the next three
    "fund_charge",
    "fund_fee",
    "kickback",
    integers=(
        "step",
        "matures",
        "pool",  # model points of a pool always have the same required yield
        "rebates",  # whether bonuses are paid at once, against the premium
        "is_class",
        "counts_heads",  # whether a unit may differ from a policy
        "has_lump_sum",
        "to_annuity",  # how many model points further its annuity in payment is
        "to_second_basis",  # likewise; 0 where the annuity is on one basis
    ),
)

# What one valuation changes for one model point. `column` is the one that it reads of the policy years.
SHOCK = scalar_record(
    "lapse_factor",
    "lapse_relief_limit",
    "mass_now",
    "mass_year_end",
    "mass_paid_up",
    "death_factor",
    "death_extra",
    integers=("column",),
)

# The costs of one year in one valuation. The `new_` fields describe the later sales of a going concern.
COST_YEAR = scalar_record(
    "overhead",
    "per_policy",
    "per_premium",
    "per_charge",
    "per_claim",
    "acquisition",  # of this year's sales, shared with new business by `new_premiums` or `new_amortisation`
    "new_policies",
    "new_premiums",
    "new_amortisation",
)

# The state of one model point. Amounts are for one unit: a policy, or the benefit that one was sold with.
CARRIED = (
    "policies",  # units
    "bonus_reserve",
    "terminal_bonus",
    "total_yield",
    "heads",  # policies for each unit, which is what costs go by
    "unit_fund",
    "blend",  # the weight of an annuity's second basis
)
POINT = lane_record(
    *CARRIED,
    "opening_policies",  # at the start of the year
    "account",  # at the start of the year, after the premium; never below 0
    "interest",  # guaranteed on that account
    "bonus",  # allocated for the year
    "risk_premium",  # of a unit-linked policy
    # The parts of the bonus reserve from cost surplus, from Surplus Funds, and locked in at t = 0.
    # For an annuity in payment they are fractions of the unit.
    "cost_bonus",
    "funds_bonus",
    "guaranteed_bonus",
    "guaranteed_value",  # present value of the guaranteed cash flows, for all policies
    scalars=("death_rate",),
)
OPENING_POINT = scalar_record(*CARRIED)

POOL = lane_record("accounts", "interest")

# Bond holdings by the year in which they pay. The income of that year is cash_flow - book_release.
LADDER = lane_record("cash_flow", "book_release")
OPENING_LADDER = scalar_record("cash_flow", "book_release")

# Running totals of past policyholders' shares by source, and of positive raw surplus.
MEMORY = lane_record("investment", "risk", "other", "raw")
OPENING_MEMORY = scalar_record("investment", "risk", "other", "raw")

BALANCES = ("cash", "stocks", "stock_book", "bond_book", "equity", "free_rfb", "zzr")
OPENING_FUND = scalar_record(*BALANCES)

# Present values that a valuation returns.
VALUES = (
    "shareholders",  # of the shareholder flows: equity and future profits
    "best_estimate",
    "guaranteed",  # the part of the best estimate locked in at t = 0
    "premium_value",
    "prefinancing",  # of the acquisition costs of new business that the policies bear
    "administration_relief",  # of the administration costs that new business takes off them
    "cost_profit",  # of the shareholders' part of the cost and surrender surplus
    "cost_benefits",  # of the benefits from the policyholders' part
    "funds_benefits",  # of the benefits from today's undeclared RfB
    "first_terminal_bonuses",  # paid in the first year; not discounted
)

# The company as a whole, in groups by the steps that write them. `projection` opens and clears every group.
POLICY_SUMS = (
    "policies",
    "premiums",
    "charges",
    "amortisation",
    "paid_out",  # at the start of the year: annuities, lump sums, purchases of fund units, an instant mass lapse
    "claims",  # at its end: benefits and claims costs less refunded commission, without the late bonuses
    "accounts",
    "guaranteed_interest",
    "pooled_accounts",
    "pooled_interest",
    "reserves",
    "terminal_fund",  # of the policies that stay, before this year's bonuses
    "terminal_paid",
    "risk_keys",
    "risk_surplus",
    "other_surplus",
)
COSTS = ("administration", "acquisition", "cost_margin")  # the margin: charges less the costs at the year's start
INTEREST_RESERVE = ("reference_discount", "strengthened", "second_strengthened")  # one policy's, at the reference rate
INVESTMENTS = (
    "bonds",  # market value, like `stocks`
    "invested",  # book value at the start of the year, after premiums and costs
    "book_return",
    "bonds_kept",  # the fraction not sold
    "bonds_bought",
)
SURPLUS = (
    "raw_surplus",
    "policyholder_share",
    "other_share",  # its part from the cost and surrender surplus
    "withdrawal",  # under section 140 VAG
    "terminal_kept",  # the fraction of the terminal bonus fund not withdrawn
    "investment_bonus",
    "risk_bonus",
    "other_bonus",
    "shareholder_flow",  # fixed at the year's end and paid, like the late bonuses, as the next year starts
)
ALLOCATION = (
    "risk_rate",  # risk bonus on the risk key
    "other_rate",  # other bonus on the premium
    "level",  # the total yield of the policies that get an investment bonus
    "late_bonuses",  # this year's bonuses on the policies that left, and the cash bonuses
    "cash_bonuses",  # set against premiums or paid into unit funds; they have no terminal part
    "annuity_bonuses",  # which raise annuities in payment; nor have they
)
SURPLUS_FUNDS = (
    "funds_left",
    "funds_share",
)  # of today's undeclared RfB; their part of the year's withdrawals
TRACED = ("booked_reserves", "bonus_reserves", "terminal_bonuses", "unit_funds", "discount")
FUND = lane_record(
    *BALANCES,
    *VALUES,
    *POLICY_SUMS,
    *COSTS,
    *INTEREST_RESERVE,
    *INVESTMENTS,
    *SURPLUS,
    *ALLOCATION,
    *SURPLUS_FUNDS,
    *TRACED,
    scalars=("lowest_reference_rate",),
)


class Rules(NamedTuple):
    """The model's rules as plain numbers; `inputs.rules` explains each."""

    stock_ratio: float
    gain_threshold: float
    gain_share: float
    loss_threshold: float
    loss_share: float
    top_up: bool
    buffered: bool
    investment_share: float
    risk_share: float
    other_share: float
    equity_ratio: float
    target_return: float
    declaration_years: int
    rfb_minimum: float
    rfb_maximum: float
    terminal_share: float
    emergency_withdrawals: bool
    emergency_years: int
    lapse_threshold: float
    lapse_sensitivity: float
    lump_sum_sensitivity: float
    current_factor_rate: float
    fixed_guarantees: bool  # whether every required yield is its tariff's rate; pools are in rising order of it
    winds_up: bool  # whether the last year sells all assets and declares the whole RfB
    tracks_guarantees: bool
    tracks_cost_bonus: bool
    tracks_surplus_funds: bool


class Book(NamedTuple):
    """The company at the valuation date, as the kernel reads it."""

    policy_years: Records  # [year, column]: one for each model point, then the stressed cash-flow classes
    zzr_flows: Array  # [year, column, term]: see `interest_reserve`; no terms without the reserve
    bond_terms: Records  # of a new bond, by date
    held_terms: Records  # of the longest bond held, by date
    points: Records
    fund: Records  # one OPENING_FUND
    ladder: Records
    memory: Records


class Workspace(NamedTuple):
    """The state of one block of paths."""

    markets: Records
    prices: Array
    swap_rates: Array
    fund: Records  # one FUND
    values: Array  # its VALUES, seen as [value, lane]
    points: Records
    pools: Records
    ladder: Records
    memory: Records
