"""The plan of the next years, and the real-world probabilities. A plan's years count from 1."""

from typing import Any, Literal, Self

from pydantic import model_validator

from alm_engine.inputs.business import Contract
from alm_engine.inputs.fields import EUR, PERCENT, YEARS, RuleError, Section, field, specs
from alm_engine.inputs.limits import MAX_AMOUNT, MAX_PATHS
from alm_engine.inputs.market import Market
from alm_engine.inputs.rules import Management
from alm_engine.inputs.shocks import Shock

BASE = "Base"
MAX_YEARS, MAX_SCENARIOS, MAX_SALES = 10, 12, 100
FEWEST_PATHS = 64


def _year(title: str, default: int | None, help: str) -> Any:
    return field(title, default, 1, MAX_YEARS, help=f"{help} The first year after the valuation date is 1.")


class Sale(Contract):
    """Policies sold as each year of a period starts."""

    first_year: int = _year("From plan year", 1, "The first year of these sales.")
    last_year: int | None = _year("Until plan year", None, "Empty: to the plan's end.")
    growth: float = field("Growth", 0.0, -0.5, 0.5, PERCENT, help="Of the sum insured or annuity, from year to year.")

    def sold_in(self, year: int) -> bool:
        return self.first_year <= year <= (self.last_year or year)

    @model_validator(mode="after")
    def _period(self) -> Self:
        if self.last_year is not None and self.last_year < self.first_year:
            raise RuleError("last_year", f"must not be before the first year of these sales, {self.first_year}")
        if self.premium_term == 0:
            raise RuleError("premium_term", "must be at least 1 for a new policy")
        return self


def _rule(name: str) -> Any:
    spec = specs(Management)[name]
    return field(
        spec.title, None, spec.low, spec.high, spec.unit, help=f"{spec.help} From this year on; empty: as before."
    )


class Action(Section):
    """What management decides in one year."""

    year: int = _year("Plan year", 1, "Rules change as it starts, and the dividend is paid as it ends.")
    dividend: float | None = field(
        "Dividend",
        None,
        -MAX_AMOUNT,
        MAX_AMOUNT,
        EUR,
        help="Of this year; negative is capital paid in. Empty: by rule.",
    )
    stock_ratio: float | None = _rule("stock_ratio")
    property_ratio: float | None = _rule("property_ratio")
    bond_term: int | None = _rule("bond_term")
    target_duration: float | None = _rule("target_duration")
    rfb_minimum: float | None = _rule("rfb_minimum")
    rfb_maximum: float | None = _rule("rfb_maximum")
    declaration_years: int | None = _rule("declaration_years")
    terminal_share: float | None = _rule("terminal_share")
    target_return: float | None = _rule("target_return")
    equity_ratio: float | None = _rule("equity_ratio")

    def rules(self) -> dict[str, Any]:
        return self.model_dump(exclude={"year", "dividend"}, exclude_none=True)


class Event(Shock):
    """What strikes as one year of a scenario starts. It lasts, unless a later row reverses it."""

    scenario: str = field("Scenario", most=60, help=f"Rows of one name belong together. Those of '{BASE}' hold in all.")
    year: int = _year("Plan year", 1, "The row strikes as it starts.")
    sales: float | None = field(
        "Sales", None, -1, 10, PERCENT, help="Against the plan, from this year on; -30% is fewer. Empty: as before."
    )

    @property
    def name(self) -> str:
        return BASE if self.scenario.strip().lower() == BASE.lower() else self.scenario.strip()

    @model_validator(mode="after")
    def _named(self) -> Self:
        if not self.name:
            raise RuleError("scenario", "must not be empty")
        return self


_LOW, _JUMP, _CRASH = "Low rates for long", "Rate jump and lapses", "Crash"
ADVERSE = [
    Event(scenario=_LOW, year=1, rates=-0.01),
    *(Event(scenario=_LOW, year=year, rates=-0.002) for year in (2, 3, 4, 5)),
    Event(scenario=_JUMP, year=1, rates=0.02, mass_lapse=0.1, costs=0.05, sales=-0.3),
    Event(scenario=_JUMP, year=2, mass_lapse=0.05),
    Event(scenario=_JUMP, year=4, sales=0.0),
    Event(scenario=_CRASH, year=1, equity=-0.35, property=-0.15, spread=0.01, rates=-0.005, sales=-0.2),
    Event(scenario=_CRASH, year=3, spread=-0.005, sales=0.0),
]


class Plan(Section):
    years: int = field("Planning period", 5, 1, MAX_YEARS, YEARS, help="Rows for later years are not used.")
    rules: Literal["by-date", "fixed"] = field(
        "Solvency rules",
        "by-date",
        options={"by-date": "Those in force on each date", "fixed": "Today's throughout"},
        help="By date, the rules of 2027 apply from the end of 2027 at the latest.",
    )
    sells: bool = field("Sell new business", True, german="Neugeschäft", help="Off: the book runs off.")
    risk_premiums: bool = field(
        "Earn the risk premiums", False, help="Those of the real world. Off: all assets earn the forward rates."
    )
    payout: float = field(
        "Payout", 1.0, 0, 1, PERCENT, german="Ausschüttung", help="Of what the equity ratio leaves. The rest is kept."
    )
    capital_calls: bool = field(
        "Shareholders make up shortfalls", False, help="They restore the equity ratio each year, as in a valuation."
    )
    paths: int | None = field(
        "Paths at each year's end", None, FEWEST_PATHS, MAX_PATHS, help="Empty: as many as the risk margin takes."
    )
    sales: list[Sale] = field(
        "Sales", [], most=MAX_SALES, help="Policies a year, by tariff. Empty: the model's new business."
    )
    actions: list[Action] = field(
        "Management actions", [], most=MAX_YEARS, help="Dividends, and rules that change from a year on."
    )
    scenarios: list[Event] = field(
        "Scenarios by year",
        ADVERSE,
        most=MAX_SCENARIOS * MAX_YEARS,
        help="Changes against the forward curve, with their sign. Each lasts. The shipped ones are our own choice.",
    )

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([BASE, *(each.name for each in self.scenarios if each.year <= self.years)]))

    def events(self, scenario: str) -> list[Event]:
        """In the order in which they strike."""
        own = [each for each in self.scenarios if each.name in (BASE, scenario)]
        return sorted(own, key=lambda each: (each.year, each.name != BASE))

    @model_validator(mode="after")
    def _one_row_a_year(self) -> Self:
        dates: dict[str, list[Any]] = {"actions": [each.year for each in self.actions]}
        dates["scenarios"] = [(each.name, each.year) for each in self.scenarios]
        for key, seen in dates.items():
            for row, each in enumerate(seen):
                if (first := seen.index(each)) < row:
                    raise RuleError(f"{key}.{row}.year", f"repeats row {first + 1}: put both changes in one row")
        for row, event in enumerate(self.scenarios):
            if event.name in self.names[MAX_SCENARIOS:]:
                raise RuleError(f"scenarios.{row}.scenario", f"is one too many: a plan has {MAX_SCENARIOS} at most")
        if (self.paths or 0) % FEWEST_PATHS:
            raise RuleError("paths", f"must be a multiple of {FEWEST_PATHS}")
        return self


class RealWorld(Section):
    """Rates follow the forwards, with the valuation's volatility."""

    stock_premium: float = field(
        "Stock premium", 0.04, -0.1, 0.2, PERCENT, help="Expected return above the short rate, continuously compounded."
    )
    sigma_s: float | None = field("Real-world stock volatility", None, 0, 1, PERCENT, help="Empty: the valuation's.")
    property_premium: float | None = field(
        "Property premium", None, -0.1, 0.2, PERCENT, help="Empty: the stock premium times property's beta, at most 1."
    )
    tail_scenarios: int = field(
        "Scenarios revalued", 192, 64, 1024, help="From the worst 1%, for the value at risk. More lower its error."
    )

    def stock_volatility(self, market: Market) -> float:
        return market.sigma_s if self.sigma_s is None else self.sigma_s

    def premium_on_property(self, market: Market) -> float:
        if self.property_premium is not None:
            return self.property_premium
        shared, volatility = market.rho_p * market.sigma_p, self.stock_volatility(market)
        return self.stock_premium * shared / max(volatility, abs(shared)) if shared else 0.0
