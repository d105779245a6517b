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

# The state of one model point. A unit is a policy, or the benefit that one was sold with.
PER_UNIT = (
    "bonus_reserve",
    "terminal_bonus",
    "heads",  # policies, which is what costs go by
    "unit_fund",
)
CARRIED = (
    "policies",  # units
    *PER_UNIT,
    "total_yield",  # of the last year
    "blend",  # the weight of an annuity's second basis
)
OPENING_POINT = scalar_record(*CARRIED)

# Here PER_UNIT and the rest are totals for all units, so that policies move between points by addition.
# `heads` is kept up where it differs from the units, and `total_yield` where it differs from the fund's level.
POINT = lane_record(
    *CARRIED,
    # The parts of the bonus reserve from Surplus Funds, from cost surplus, and locked in at t = 0.
    # For an annuity in payment they are units.
    "funds_bonus",
    "cost_bonus",
    "guaranteed_bonus",
    "guaranteed_value",  # present value of the guaranteed cash flows
    "risk_premium",  # of unit-linked policies
    scalars=("death_rate", "owed"),  # owed: last year's interest and bonus are still to be credited
)

# The accounts at the start of the year, after the premium, and their guaranteed interest. Then the accounts whose
# bonus goes to policies that left, is paid in cash, or raises annuities.
POOL = lane_record("accounts", "interest", "left_accounts", "cash_accounts", "annuity_accounts", scalars=("used",))

# Bond holdings by the year in which they pay. The income of that year is cash_flow - book_release.
LADDER = lane_record("cash_flow", "book_release")
OPENING_LADDER = scalar_record("cash_flow", "book_release")

# Running totals of past policyholders' shares by source, and of positive raw surplus.
MEMORY = lane_record("investment", "risk", "other", "raw")
OPENING_MEMORY = scalar_record("investment", "risk", "other", "raw")

# The company as a whole, in groups by the steps that write them: see WRITERS.
HELD = ("cash", "stocks", "stock_book", "written_down", "property", "property_book", "bond_book")
DECLARED = ("declared_investment", "declared_risk", "declared_other")  # the bonuses locked in for the next year
BALANCES = (*HELD, "zzr", "free_rfb", "equity", *DECLARED)
OPENING_FUND = scalar_record(*BALANCES)

# Present values that a valuation returns: of the company's flows, and of parts that are followed by model point.
FLOW_VALUES = (
    "shareholders",  # of the shareholder flows: equity and future profits
    "best_estimate",
    "premium_value",
    "prefinancing",  # of the acquisition costs of new business that the policies bear
    "administration_relief",  # of the administration costs that new business takes off them
    "cost_profit",  # of the shareholders' part of the cost and surrender surplus
)
FOLLOWED_VALUES = (
    "guaranteed",  # the part of the best estimate locked in at t = 0
    "cost_benefits",  # of the benefits from the policyholders' part of the cost and surrender surplus
    "funds_benefits",  # of the benefits from today's undeclared RfB
    "first_terminal_bonuses",  # paid in the first year; not discounted
)
VALUES = (*FLOW_VALUES, *FOLLOWED_VALUES)

POLICY_FLOWS = (
    "policies",
    "premiums",
    "charges",
    "amortisation",
    "paid_out",  # at the start of the year: annuities, lump sums, purchases of fund units, an instant mass lapse
    "claims",  # at its end: benefits and claims costs less refunded commission, without the late bonuses
    "accounts",
    "terminal_fund",  # of the policies that stay, before this year's bonuses
    "risk_surplus",
    "linked_funds",  # at the year's end, of all who started it
    "left_keys",  # these five are split as a pool's accounts are
    "cash_keys",
    "annuity_keys",
    "left_premiums",
    "cash_premiums",
    "ending_accounts",  # of the contracts and deferments that end with this year
)
BONUS_BASES = ("pooled_accounts", "pooled_interest", "risk_keys", "reserves")
# Cleared as each year starts. The safety need is the Sicherungsbedarf of section 139(4) VAG.
POLICY_SUMS = (*POLICY_FLOWS, *BONUS_BASES, "guaranteed_interest", "other_surplus", "terminal_paid", "safety_need")
# Of the model point that is taking its step. Shared, so that they stay in the processor's first cache.
AT_HAND = ("exit_rate", "take_up", "price")
COSTS = ("administration", "acquisition", "cost_margin")  # the margin: charges less the costs at the year's start
INTEREST_RESERVE = (
    "reference_discount",  # for one year at the reference rate, and at the ten-year rate
    "swap_discount",
    "strengthened",  # what one unit's reserve lacks at these rates
    "secured",
    "on_second_basis",
)
INVESTMENTS = (
    "bonds",  # market value, like `stocks`
    "invested",  # book value at the start of the year, after premiums and costs
    "book_return",
    "bonds_kept",  # the fraction not sold
    "bonds_bought",
    "short_share",  # of these, the part that runs for one year
    "bond_duration",  # market value times duration
)
SURPLUS = (
    "raw_surplus",
    "policyholder_share",
    "other_share",  # its part from the cost and surrender surplus
    "withdrawal",  # under section 140 VAG
    "participation",  # in the valuation reserves, of the policies that left
    "terminal_kept",  # the fraction of the terminal bonus fund not withdrawn
    "shareholder_flow",  # fixed at the year's end and paid, like the late bonuses, as the next year starts
)
BONUSES = (
    "investment_bonus",
    "risk_bonus",
    "other_bonus",
    "late_bonuses",  # this year's bonuses on the policies that left, the cash bonuses, and at last the participation
)
ALLOCATION = (
    "risk_rate",  # risk bonus on the risk key
    "other_rate",  # other bonus on the premium
    "fund_rate",  # bonus on the unit funds, where nothing else can take it
    "level",  # the total yield of the policies that get an investment bonus
    "cash_bonuses",  # set against premiums or paid into unit funds; they have no terminal part
    "annuity_bonuses",  # which raise annuities in payment; nor have they
)
SURPLUS_FUNDS = ("funds_left", "funds_share")  # of today's undeclared RfB; their part of the year's withdrawals
TRACED = ("booked_reserves", "bonus_reserves", "terminal_bonuses", "unit_funds", "discount")
LOWEST_RATES = ("lowest_reference_rate", "lowest_swap_rate")  # one number for the block
FUND = lane_record(
    *(*BALANCES, *VALUES, *POLICY_SUMS, *AT_HAND, *COSTS, *INTEREST_RESERVE, *INVESTMENTS),
    *(*SURPLUS, *BONUSES, *ALLOCATION, *SURPLUS_FUNDS, *TRACED),
    scalars=LOWEST_RATES,
)

# The modules that write each group of FUND, besides `state`, which opens and clears them all. A test holds this.
PRODUCT_STEPS = ("decrements", "annuities", "conversion", "linked", "paid_up")
WRITERS = {
    (*HELD, *INVESTMENTS): ("assets",),
    ("zzr", "safety_need", *INTEREST_RESERVE, *LOWEST_RATES): ("interest_reserve",),
    ("equity", *DECLARED, *SURPLUS): ("surplus",),
    ("free_rfb", *BONUSES): ("surplus", "allocation"),  # what cannot be allocated returns to the free RfB
    ALLOCATION: ("allocation",),
    (*FLOW_VALUES, *SURPLUS_FUNDS): ("present_values",),
    (*FOLLOWED_VALUES, "terminal_paid"): (*PRODUCT_STEPS, "present_values"),
    (*POLICY_FLOWS, *AT_HAND): PRODUCT_STEPS,
    BONUS_BASES: ("decrements", "annuities", "linked", "allocation"),
    ("guaranteed_interest",): ("decrements", "interest_reserve"),
    ("other_surplus",): (*PRODUCT_STEPS, "surplus"),  # direct crediting adds the return on the cost margin
    COSTS: ("decrements",),
    TRACED: ("state",),
}

# The model's rules as plain numbers; `inputs.rules` explains those that have no comment here.
RULES = scalar_record(
    *("stock_ratio", "property_ratio", "dividend_yield", "rent_yield", "target_duration"),
    *("gain_threshold", "gain_share", "loss_threshold", "loss_share"),
    *("investment_share", "risk_share", "other_share", "equity_ratio", "target_return"),
    *("rfb_minimum", "rfb_maximum", "terminal_share", "emergency_trigger"),
    *("lapse_threshold", "lapse_sensitivity", "lump_sum_sensitivity", "current_factor_rate"),
    integers=(
        *("top_up", "write_ups", "realise_bond_gains", "buffered", "declaration_years", "declares_ahead"),
        *("emergency_withdrawals", "emergency_years", "equity_return_excluded", "valuation_reserves", "dividend_block"),
        "with_zzr",
        "fixed_guarantees",  # whether every required yield is its tariff's rate; pools are in rising order of it
        "winds_up",  # whether the last year sells all assets and declares the whole RfB
        "tracks_guarantees",
        "tracks_cost_bonus",
        "tracks_surplus_funds",
    ),
)


class Book(NamedTuple):
    """The company at the valuation date, as the kernel reads it.

    `project` takes the last three fields with a first axis: one entry for all valuations, or one for each.
    """

    policy_years: Records  # [year, column]: one for each model point, then the stressed cash-flow classes
    zzr_flows: Array  # [year, column, term]: see `interest_reserve`; no terms where no rule needs them
    agenda: Records  # the model points that may be in force, year after year
    agenda_starts: Records  # by year, and one more
    bond_terms: Records  # of a new bond, by date
    held_terms: Records  # of the longest bond held, by date
    swap_levels: Array  # by date: the ten-year rate without volatility adjustment where x = 0, continuously compounded
    memory: Records
    points: Records
    balances: Array  # in the order of BALANCES
    ladder: Records


class Workspace(NamedTuple):
    """The state of one block of paths."""

    markets: Records
    prices: Array
    fund: Records  # one FUND
    fields: Array  # the same, seen as [field, lane]
    points: Records
    pools: Records
    ladder: Records
    memory: Records
