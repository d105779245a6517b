"""A book of equal unit-linked policies, sold today. The defaults are the single-premium policy of Kochanski (2010)."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from alm_engine.inputs.business import SEXES, Sex
from alm_engine.inputs.fields import EUR, PERCENT, YEARS, RuleError, Section, between, field
from alm_engine.inputs.limits import MAX_AGE, MAX_TERM

Rates = list[Annotated[float, between(0, 1)]]
SINGLE, REGULAR = ("unit_linked.premium_type", "single"), ("unit_linked.premium_type", "regular")
_AS_IN_RULES = "Empty: as in the rules."


class FundMarket(Section):
    """A Cox-Ingersoll-Ross short rate, and a lognormal fund with its fee."""

    r0: float = field(
        "Short rate today", 0.04, 0, 0.2, PERCENT, help="Continuously compounded; CIR has no negative rates."
    )
    theta: float = field(
        "Long-run short rate", 0.045, 0, 0.2, PERCENT, help="The level that the short rate reverts to."
    )
    kappa: float = field("Mean reversion", 0.3, 0.001, 3, PERCENT, help="How fast the short rate returns, a year.")
    sigma_r: float = field("Rate volatility", 0.025, 0, 0.3, PERCENT, help="Multiplies the root of the short rate.")
    sigma_s: float = field("Fund volatility", 0.2, 0, 0.6, PERCENT, help="Of the unit price, a year.")
    rho: float = field("Correlation", 0.0, -1, 1, PERCENT, help="Between the short rate and the fund.")
    fund_fee: float = field("Fund fee", 0.015, 0, 0.1, PERCENT, help="What the fund manager takes, a year.")
    kickback: float = field(
        "Kickback", 0.005, 0, 0.1, PERCENT, german="Rückvergütung", help="Paid to the insurer out of the fee, a year."
    )

    @model_validator(mode="after")
    def _kickback_within_fee(self) -> Self:
        if self.kickback > self.fund_fee:
            raise RuleError("kickback", f"must not exceed the fund fee of {self.fund_fee * 100:g}%, which pays for it")
        return self


class FundLapse(Section):
    rates: Rates = field(
        "Lapse rates",
        [0.1, 0.09, 0.08, 0.07, 0.06, 0.05, 0.04, 0.03, 0.02],
        0,
        1,
        PERCENT,
        german="Stornoquoten",
        most=MAX_TERM,
        help="A year, by policy year; the last one continues.",
    )
    fees: Rates = field(
        "Lapse fees",
        [0.05, 0.045, 0.04, 0.035, 0.03, 0.025, 0.02, 0.015, 0.01, 0.005, 0.0],
        0,
        1,
        PERCENT,
        german="Stornoabzug",
        most=MAX_TERM,
        help="Of the fund, by policy year; the last one continues.",
    )
    level: float = field("Lapse level", 1.0, 0, 10, PERCENT, help="Multiplies the monthly lapse rates.")
    dynamic: bool = field(
        "Dynamic lapses",
        False,
        help="Lapses follow the fund's performance. The study of dynamic lapses always turns this on.",
    )
    window: int = field(
        "Performance is measured over", 12, 1, 120, "months", help="Or since the start, if that is shorter."
    )
    good_performance: float = field(
        "Good performance", 1.5, 0, 10, PERCENT, help="The unit price is above this share of the earlier one."
    )
    good_multiplier: float = field("Lapses after good performance", 0.5, 0, 10, PERCENT, help="Of the usual rate.")
    bad_performance: float = field(
        "Bad performance", 0.9, 0, 10, PERCENT, help="The unit price is below this share of the earlier one."
    )
    bad_multiplier: float = field("Lapses after bad performance", 1.5, 0, 10, PERCENT, help="Of the usual rate.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for name in ("rates", "fees"):
            if not getattr(self, name):
                raise RuleError(name, "needs at least one rate")
        if self.bad_performance > self.good_performance:
            raise RuleError("bad_performance", f"must not exceed good performance, {self.good_performance * 100:g}%")
        return self


class FundStresses(Section):
    mass_lapse_timing: Literal["by-rules", "first-year", "immediate"] = field(
        "Mass lapse happens",
        "by-rules",
        options={"by-rules": "By the rules chosen", "first-year": "Over year 1 (paper)", "immediate": "At once"},
        help="The paper's replaces the first year's lapses and goes with QIS4. Today's rules have it at once, on top.",
    )
    equity: float | None = field("Equity shock", None, 0, 0.99, PERCENT, help=f"Fall of the unit price. {_AS_IN_RULES}")
    mortality: float | None = field("Mortality shock", None, 0, 1, PERCENT, help=f"Relative rise. {_AS_IN_RULES}")
    lapse_up: float | None = field("Lapse up", None, 0, 5, PERCENT, help=f"Relative rise. {_AS_IN_RULES}")
    lapse_down: float | None = field("Lapse down", None, 0, 1, PERCENT, help=f"Relative fall. {_AS_IN_RULES}")
    mass_lapse: float | None = field("Mass lapse", None, 0, 1, PERCENT, help=f"Share of policies. {_AS_IN_RULES}")
    expense: float | None = field("Expense shock", None, 0, 1, PERCENT, help=f"Relative rise. {_AS_IN_RULES}")
    expense_inflation: float | None = field(
        "Inflation shock", None, 0, 0.1, PERCENT, help=f"Added, a year. {_AS_IN_RULES}"
    )


class UnitLinked(Section):
    policies: int = field("Policies", 10_000, 1, 100_000_000, help="All alike, and sold at the valuation date.")
    age: int = field("Age", 30, 0, MAX_AGE - 1, YEARS, german="Eintrittsalter", help="At the start.")
    sex: Sex = field("Sex", "male", options=SEXES, help="Of the insured.")
    term: int = field("Term", 30, 1, MAX_TERM, YEARS, german="Versicherungsdauer", help="From start to maturity.")
    premium_type: Literal["single", "regular"] = field(
        "Premium", "single", options={"single": "Single", "regular": "Regular, monthly"}, help="Paid in advance."
    )
    single_premium: float = field(
        "Single premium", 100_000.0, 1, 1e9, EUR, german="Einmalbeitrag", when=SINGLE, help="Of one policy."
    )
    monthly_premium: float = field("Monthly premium", 305.0, 1, 1e9, EUR, when=REGULAR, help="Of one policy.")
    death_benefit_fund: float = field(
        "Death benefit, of the fund",
        1.1,
        1,
        5,
        PERCENT,
        german="Todesfallleistung",
        help="The larger of the two death benefits is paid.",
    )
    death_benefit_premiums: float = field(
        "Death benefit, of total premiums",
        1.0,
        0,
        10,
        PERCENT,
        help="The guarantee, on the premiums of the whole term.",
    )
    mortality_factor: float = field(
        "Best-estimate mortality", 0.6, 0, 3, PERCENT, german="2. Ordnung", help="As a share of the table's rates."
    )
    acquisition_charge: float = field(
        "Acquisition charge", 0.06, 0, 0.5, PERCENT, german="Abschlusskosten", help="Of total premiums."
    )
    acquisition_months: int = field(
        "Acquisition charge is spread over", 60, 1, 12 * MAX_TERM, "months", when=REGULAR, help="At most the term."
    )
    fixed_charge: float = field("Fixed charge", 4.0, 0, 10_000, EUR, german="Stückkosten", help="A policy and month.")
    variable_charge: float = field("Variable charge", 0.0, 0, 0.02, PERCENT, help="Of the fund, a month.")
    acquisition_expense: float | None = field(
        "Acquisition expense",
        None,
        0,
        0.5,
        PERCENT,
        help="Of total premiums, paid as the charge comes in. Empty: equal to it.",
    )
    fixed_expense: float = field("Fixed expense", 4.0, 0, 10_000, EUR, help="A policy and month, at today's prices.")
    variable_expense: float = field("Variable expense", 0.0, 0, 0.02, PERCENT, help="Of the fund, a month.")
    expense_inflation: float = field(
        "Expense inflation", 0.02, -0.05, 0.2, PERCENT, help="Of the fixed expense, a year."
    )
    risk_sharing: float = field(
        "Policyholders' share of risk profit", 0.75, 0, 1, PERCENT, german="Risikoergebnis", help="Credited yearly."
    )
    expense_sharing: float = field(
        "Policyholders' share of expense profit",
        0.5,
        0,
        1,
        PERCENT,
        german="übriges Ergebnis",
        help="Lapse fees and kickbacks included.",
    )
    regime: Literal["qis4", "2016", "2027"] = field(
        "Rules",
        "qis4",
        options={"qis4": "QIS4 (2008)", "2016": "Until 29 January 2027", "2027": "From 30 January 2027"},
        help="The shocks and correlations. The interest table of QIS4 is unverified.",
    )
    market: FundMarket = field("Fund and interest rates", FundMarket(), help="Risk-neutral, in monthly steps.")
    lapse: FundLapse = field("Lapses", FundLapse(), help="Rates, fees and the response to the fund.")
    stresses: FundStresses = field("Stresses", FundStresses(), help="Departures from the rules.")

    @property
    def months(self) -> int:
        return 12 * self.term

    @property
    def total_premiums(self) -> float:
        return self.single_premium if self.premium_type == "single" else self.monthly_premium * self.months

    @property
    def mass_lapse_is_immediate(self) -> bool:
        timing = self.stresses.mass_lapse_timing
        return self.regime != "qis4" if timing == "by-rules" else timing == "immediate"

    @model_validator(mode="after")
    def _within_life(self) -> Self:
        if self.age + self.term > MAX_AGE:
            raise RuleError("term", f"must end by age {MAX_AGE}")
        return self
