"""How own funds and capital requirements are measured."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from alm_engine.inputs.fields import EUR, PERCENT, YEARS, RuleError, Section, between, field
from alm_engine.inputs.limits import MAX_AMOUNT, MAX_MODEL_POINTS, MAX_TERM

Method = Literal["all", "guaranteed", "ordered", "search"]
METHODS = {"all": "No segmentation", "guaranteed": "Guaranteed benefits", "ordered": "Ordered run", "search": "Search"}
WITH_NEW_BUSINESS = ("new_business", True)
FROM_REGIME = "Empty: the regulation's value."


class Segmentation(Section):
    method: Method = field(
        "Segmentation", "ordered", options=METHODS, help="How the SCR finds the policies that a lapse stress hits."
    )
    groups: Literal["cohort", "tariff"] = field(
        "Groups",
        "cohort",
        options={"cohort": "Cohorts", "tariff": "Tariff generations"},
        german="homogene Risikogruppen",
        help="A group is stressed whole or not at all.",
    )
    chosen: list[str] = field(
        "Own selection", [], most=MAX_MODEL_POINTS, help="Names of groups to value as a segmentation of your own."
    )
    grid_points: list[Annotated[int, between(0, MAX_TERM)]] = field(
        "Grid points",
        [0, 4, 12, 23],
        0,
        MAX_TERM,
        YEARS,
        most=MAX_TERM,
        german="Stützstellen",
        help="The future years between which the approximation interpolates the SCR.",
    )


class Stresses(Section):
    mass_lapse_timing: Literal["immediate", "year-end"] = field(
        "Mass lapse falls",
        "immediate",
        options={"immediate": "At once", "year-end": "At the first year's end"},
        help="At once in the regulation; with the year's other lapses in Burkhart (2018).",
    )
    mass_lapse: float | None = field("Mass lapse", None, 0, 1, PERCENT, german="Massenstorno", help=FROM_REGIME)
    lapse_up: float | None = field("Lapse up", None, 0, 5, PERCENT, help=FROM_REGIME)
    lapse_down: float | None = field("Lapse down", None, 0, 1, PERCENT, help=FROM_REGIME)
    expense: float | None = field("Expense stress", None, 0, 1, PERCENT, help=FROM_REGIME)
    expense_inflation: float | None = field("Extra cost inflation", None, 0, 0.1, PERCENT, help=FROM_REGIME)
    cost_of_capital: float | None = field("Cost of capital", None, 0, 0.3, PERCENT, help=FROM_REGIME)
    mcr_absolute_floor: float | None = field("Absolute floor of the MCR", None, 0, MAX_AMOUNT, EUR, help=FROM_REGIME)
    symmetric_adjustment: float = field(
        "Symmetric adjustment", 0.0, -0.5, 0.5, PERCENT, help="Added to the equity shocks, within the regime's limit."
    )
    earned_premiums: float | None = field(
        "Last year's premiums",
        None,
        0,
        MAX_AMOUNT,
        EUR,
        help="For operational risk, without unit-linked business. Empty: estimated from the policies.",
    )
    previous_premiums: float | None = field(
        "Premiums of the year before",
        None,
        0,
        MAX_AMOUNT,
        EUR,
        help="The twelve months before those. Empty: no growth.",
    )
    unit_linked_expenses: float | None = field(
        "Unit-linked expenses",
        None,
        0,
        MAX_AMOUNT,
        EUR,
        help="Of the last twelve months, for operational risk. Empty: those policies' administration costs.",
    )
    llfr_weights: list[Annotated[float, between(0, 1)]] = field(
        "Weights of the last liquid forward rate",
        [0.33, 0.12, 0.48, 0.04, 0.03],
        0,
        1,
        PERCENT,
        most=5,
        help="For 20, 25, 30, 40 and 50 years under the rules of 2027; the defaults are those of EIOPA's example.",
    )

    @model_validator(mode="after")
    def _weights(self) -> Self:
        if len(self.llfr_weights) != 5 or abs(sum(self.llfr_weights) - 1) > 1e-6:
            raise RuleError("llfr_weights", "needs five weights that add up to 100%")
        return self


class Tax(Section):
    rate: float = field(
        "Tax rate", 0.0, 0, 0.9, PERCENT, german="latente Steuern", help="Expected when the differences reverse."
    )
    provable_profit: float = field(
        "Provable future profit",
        0.0,
        0,
        MAX_AMOUNT,
        EUR,
        german="Werthaltigkeitsnachweis",
        help="Taxable, and probable even after the stress. Without it no tax asset counts.",
    )
    on_surplus_funds: bool = field(
        "Surplus Funds bear tax", False, help="The default is the practice as we remember it; check it."
    )
    on_transitional: bool = field(
        "The transitional bears tax", True, help="The default is the practice as we remember it; check it."
    )


class SubordinatedDebt(Section):
    name: str = field("Name", "", most=120, help="Of the instrument.")
    value: float = field("Value", ..., 0, MAX_AMOUNT, EUR, help="In the solvency balance sheet.")
    tier: Literal["tier-1", "tier-2", "tier-3"] = field(
        "Tier",
        "tier-2",
        options={"tier-1": "Restricted tier 1", "tier-2": "Tier 2", "tier-3": "Tier 3"},
        help="Tier 2 runs at least ten years from its issue, with no call before five.",
    )
    term: int | None = field(
        "Term",
        None,
        1,
        MAX_TERM,
        YEARS,
        german="Restlaufzeit",
        help="It counts until then. Empty: perpetual or renewed.",
    )


class OwnFunds(Section):
    going_concern_reserve: bool = field(
        "Count the Going Concern Reserve", False, help="Surplus that pre-finances future new business."
    )
    gcr_method: Literal["amortisation", "premium"] = field(
        "Pre-financing is shared by",
        "amortisation",
        options={"amortisation": "Amortisation charges (2018)", "premium": "Premiums (2014)"},
        when=WITH_NEW_BUSINESS,
        help="By premiums, new business also shares the administration costs.",
    )
    gcr_stress: Literal["unchanged", "in-force", "combined"] = field(
        "Pre-financing under a lapse stress",
        "in-force",
        options={"unchanged": "Unchanged", "in-force": "In-force stressed", "combined": "New business stressed too"},
        when=WITH_NEW_BUSINESS,
        help="The three treatments of Burkhart (2018).",
    )
    gdv_factor: float = field(
        "Factor of the GDV approximation",
        0.25,
        0,
        1,
        PERCENT,
        when=WITH_NEW_BUSINESS,
        help="The part of policyholders' cost surplus taken as the reserve; illustrative.",
    )
    surplus_funds: bool = field(
        "Count Surplus Funds", False, german="Überschussfonds", help="The value of today's undeclared RfB."
    )
    surplus_funds_stress: Literal["unchanged", "revalued", "reduced"] = field(
        "Surplus Funds under stress",
        "reduced",
        options={"unchanged": "Unchanged", "revalued": "Revalued", "reduced": "Revalued, less extra terminal bonuses"},
        help="The three variants of Burkhart (2018).",
    )
    subordinated: list[SubordinatedDebt] = field(
        "Subordinated debt",
        [],
        most=100,
        german="Nachrangdarlehen",
        help="A liability that counts as own funds. Actual holdings must include the money that it raised.",
    )
    foreseeable_dividends: float = field(
        "Foreseeable dividends", 0.0, 0, MAX_AMOUNT, EUR, help="Still within equity; deducted from today's own funds."
    )
    transitional: float = field(
        "Transitional deduction",
        0.0,
        0,
        MAX_AMOUNT,
        EUR,
        german="Rückstellungstransitional",
        help="From technical provisions during the valuation year (section 352 VAG). It falls evenly to 0 in 2032.",
    )
    transitional_steps_early: bool = field(
        "31 December takes the next step",
        False,
        help="The deduction of the coming year then counts at each year's end.",
    )
