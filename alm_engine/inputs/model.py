"""The model: everything that a valuation depends on, validated."""

import difflib
from collections.abc import Mapping
from html import escape
from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import ValidationError, field_validator, model_validator
from pydantic_core import ErrorDetails

from alm_engine.errors import InputError, Problem, refuse
from alm_engine.inputs.annual_report import AnnualReport, Scaling
from alm_engine.inputs.business import PAST_SALES, Cohort, Contract, NewBusiness, Portfolio
from alm_engine.inputs.capital import OwnFunds, Segmentation, Stresses, Tax
from alm_engine.inputs.cash_flows import CashFlowClass
from alm_engine.inputs.designs import ProductDesign
from alm_engine.inputs.fields import PERCENT, RuleError, Section, field, specs, specs_along
from alm_engine.inputs.holdings import Assets
from alm_engine.inputs.limits import MAX_CLASSES, MAX_MODEL_POINTS, MAX_TARIFFS
from alm_engine.inputs.market import Market, Simulation
from alm_engine.inputs.mortality import Mortality
from alm_engine.inputs.plan import Plan, RealWorld
from alm_engine.inputs.provenance import Provenance
from alm_engine.inputs.rules import Costs, History, Lapse, Management, Zzr
from alm_engine.inputs.run_risk import RunRisk
from alm_engine.inputs.shocks import MAX_STRESS_TESTS, Shock, StressTest
from alm_engine.inputs.tariffs import Tariff
from alm_engine.inputs.unit_linked import UnitLinked

FORMAT = 2
LABELS = frozenset({"name", "description", "target_ratio"})  # for pages and reports; no calculation reads them


class Model(Section):
    """A life insurer with its market and its rules. Immutable: `alm_engine.with_values` makes a changed copy."""

    format: int = field("Format version", FORMAT, 1, FORMAT, help="Of the model file.")
    name: str = field("Name", "Unnamed", most=120, help="Shown on pages and in reports.")
    description: str = field("Description", "", most=2000, help="Sources and assumptions worth knowing.")
    valuation_year: int = field("Valuation year", 2025, 1950, 2150, help="The valuation date is its 31 December.")
    regime: Literal["2016", "2027"] = field(
        "Rules",
        "2016",
        options={"2016": "Until 29 January 2027", "2027": "From 30 January 2027"},
        help="The dated parameters of the standard formula.",
    )
    target_ratio: float | None = field(
        "Target ratio",
        None,
        1,
        10,
        PERCENT,
        german="Zielquote",
        help="The solvency ratio that the company wants to hold. Results are judged against it.",
    )
    market: Market = field("Capital market", Market(), help="Risk-neutral interest rates and stocks.")
    mortality: Mortality = field("Mortality", Mortality(), help="For pricing and for the best estimate.")
    tariffs: list[Tariff] = field("Tariff generations", [], most=MAX_TARIFFS, help="Guarantees and charges.")
    cohorts: list[Cohort] = field(
        "Cohorts", [], most=MAX_MODEL_POINTS, when=PAST_SALES, help="Each year's sales, matured ones included."
    )
    portfolio: Portfolio = field("Portfolio", Portfolio(), help="The business in force.")
    cash_flows: list[CashFlowClass] = field(
        "Cash-flow classes", [], most=MAX_CLASSES, help="Business that your own system projects, such as disability."
    )
    history: History = field("History", History(), when=PAST_SALES, help="How past sales became today's accounts.")
    assets: Assets = field("Investments", Assets(), help="Bonds and stocks at the valuation date.")
    management: Management = field("Management rules", Management(), help="Investing and sharing surplus.")
    zzr: Zzr = field("Additional interest reserve", Zzr(), help="Section 5 DeckRV.")
    lapse: Lapse = field("Lapses", Lapse(), help="Surrender rates and their response to market rates.")
    costs: Costs = field("Costs", Costs(), help="Best-estimate expenses.")
    new_business: NewBusiness | None = field("New business", None, help="What a going concern sells each year.")
    own_funds: OwnFunds = field("Own funds", OwnFunds(), help="Items counted beside equity and future profits.")
    tax: Tax = field("Deferred taxes", Tax(), help="On the gap between the solvency and the statutory values.")
    segmentation: Segmentation = field("Segmentation", Segmentation(), help="Which policies a lapse stress hits.")
    stresses: Stresses = field("Stresses", Stresses(), help="Choices within the standard formula.")
    shock: Shock = field("Instant shocks", Shock(), help="They strike today's company before it is valued.")
    stress_tests: list[StressTest] = field(
        "Own stress tests", [], most=MAX_STRESS_TESTS, help="Each row's shocks strike together, with their sign."
    )
    plan: Plan = field("Plan", Plan(), help="Sales, dividends, actions and scenarios of the next years.")
    real_world: RealWorld = field("Real world", RealWorld(), help="For the value at risk, and a plan with premiums.")
    product_design: ProductDesign = field("Product design", ProductDesign(), help="Guarantee designs to compare.")
    unit_linked: UnitLinked = field("Unit-linked", UnitLinked(), help="A unit-linked book, valued on its own.")
    run_risk: RunRisk = field("Policyholder run", RunRisk(), help="Balance sheets tested against a rise in rates.")
    annual_report: AnnualReport = field("Annual report", AnnualReport(), help="What the model is reconciled with.")
    scaling: Scaling = field("Scaling", Scaling(), help="Factors that close gaps to the annual report.")
    provenance: Provenance = field("Origins and mappings", Provenance(), help="Kept by the program.")
    simulation: Simulation = field("Simulation", Simulation(), help="Monte Carlo settings.")

    @field_validator("format")
    @classmethod
    def _migrated(cls, _version: int) -> int:
        """Format 2 only adds inputs, and each is off where it is not named."""
        return FORMAT

    def _facts(self) -> list[str]:
        book, rolled = self.portfolio, self.portfolio.basis == "past-sales"
        contracts = self.cohorts if rolled else book.points
        held = f"{sum(each.policies for each in contracts):,.0f} policies {'sold' if rolled else 'in force'}"
        held += f" in {len(contracts)} {'cohorts' if rolled else 'model points'}, under {len(self.tariffs)} tariffs"
        held += f"; cash-flow classes: {len(self.cash_flows)}" * bool(self.cash_flows)
        return [
            f"Model {self.name}, at the end of {self.valuation_year}, under the rules of {self.regime}",
            held if self.is_participating else "No participating policies",
            f"Market: {self.market.model}, on {self.simulation.paths:,} paths",
        ]

    def __repr__(self) -> str:
        return "\n  ".join(self._facts())

    __str__ = __repr__

    def _repr_html_(self) -> str:
        title, *facts = map(escape, filter(None, [*self._facts(), self.description]))
        return f"<div><p><strong>{title}</strong></p><ul>{''.join(f'<li>{each}</li>' for each in facts)}</ul></div>"

    @property
    def is_participating(self) -> bool:
        """Whether the model holds any participating policies."""
        return bool(
            self.cash_flows or (self.cohorts if self.portfolio.basis == "past-sales" else self.portfolio.points)
        )

    def tariffs_for(self, contract: Contract, year_of_sale: int) -> list[Tariff]:
        """The named tariff, or those of the year of sale that fit the contract's amounts. January's come first."""
        if contract.tariff is not None:
            return [tariff for tariff in self.tariffs if tariff.name == contract.tariff]
        on_sale = [tariff for tariff in self.tariffs if tariff.sold_in(year_of_sale)]
        linked = getattr(contract, "fund", None) is not None
        products = ("annuity",) if contract.annuity else ("unit-linked",) if linked else ("endowment", "savings")
        fitting = [tariff for tariff in on_sale if tariff.product in products] or on_sale
        return [tariff for tariff in fitting if tariff.sold_on(year_of_sale, 1)] or fitting

    def tariff_of(self, contract: Contract, year_of_sale: int) -> Tariff | None:
        return next(iter(self.tariffs_for(contract, year_of_sale)), None)

    def check_contract(self, key: str, column: str, contract: Contract, year: int) -> None:
        """Raise a RuleError unless it fits exactly one tariff. `column` is to blame where none is sold that year."""
        found = self.tariffs_for(contract, year)
        if not found and contract.tariff is None:
            raise RuleError(f"{key}.{column}", f"no tariff generation is sold in {year}")
        if not found:
            known = ", ".join(tariff.name for tariff in self.tariffs)
            raise RuleError(f"{key}.tariff", f"'{contract.tariff}' is not one of the tariffs: {known}")
        if len(found) > 1:
            known = ", ".join(tariff.name for tariff in found)
            raise RuleError(f"{key}.tariff", f"is empty, and several are sold in {year}; name one of {known}")
        try:
            contract.check_product(found[0])
        except RuleError as error:
            raise RuleError(f"{key}.{error.at}", str(error)) from None

    @model_validator(mode="after")
    def _distinct_tariffs(self) -> Self:
        names: list[str] = []
        for key in ("tariffs", "cash_flows"):
            for row, each in enumerate(getattr(self, key)):
                if each.name in names:
                    raise RuleError(f"{key}.{row}.name", f"must be unique, and '{each.name}' is taken")
                names.append(each.name)
        dated = sorted((each.product, each.period, row) for row, each in enumerate(self.tariffs) if each.period)
        for (product, _, earlier), (following, (start, _), row) in pairwise(dated):
            if product == following and (other := self.tariffs[earlier]).sold_on(*start):
                until = f"is sold until {other.last_year}" if other.last_year else "is still on sale"
                raise RuleError(f"tariffs.{row}.first_year", f"years of sale must not overlap: '{other.name}' {until}")
        return self

    @model_validator(mode="after")
    def _contracts_have_tariffs(self) -> Self:
        next_year = self.valuation_year + 1
        sales: list[tuple[str, str, Contract, int]]
        if self.portfolio.basis == "past-sales":
            sales = [(f"cohorts.{row}", "year", each, each.year) for row, each in enumerate(self.cohorts)]
            if late := [key for key, _, _, year in sales if year > self.valuation_year]:
                raise RuleError(f"{late[0]}.year", f"must not be after the valuation year, {self.valuation_year}")
            if sales and not self.history.years:
                raise RuleError("history.years", "past sales need at least one row of past returns and costs")
        else:
            points = enumerate(self.portfolio.points)
            sales = [(f"portfolio.points.{row}", "tariff", each, next_year - each.elapsed) for row, each in points]
        if self.new_business:
            sales.append(("new_business", "tariff", self.new_business, next_year))
        for key, column, contract, year in sales:
            self.check_contract(key, column, contract, year)
        if self.own_funds.going_concern_reserve and self.new_business is None:
            raise RuleError("own_funds.going_concern_reserve", "needs assumptions about new business")
        return self


def unknown_key(key: str) -> Problem:
    parent, _, name = key.rpartition(".")
    chain = specs_along(Model, parent) if parent else []
    section = (chain[-1].section if chain else None) if parent else Model
    close = difflib.get_close_matches(name, list(specs(section)) if section else [], n=1)
    return Problem(key, "is not a setting of the model" + (f"; did you mean '{close[0]}'?" if close else ""))


def _problem(error: ErrorDetails) -> Problem:
    key = ".".join(map(str, error["loc"]))
    if isinstance(rule := error.get("ctx", {}).get("error"), RuleError):
        return Problem(f"{key}.{rule.at}".strip("."), str(rule))
    if not (chain := specs_along(Model, key)):
        return unknown_key(key)
    spec = chain[-1]
    empty = error["type"] == "missing" or error["input"] is None
    hint = f"as a fraction, {spec.low:g} to {spec.high:g}" if spec.unit == PERCENT else ""
    place = key.rpartition(".")[0] if isinstance(error["loc"][-1], int) and spec.kind != "rows" else key
    return Problem(place, f"{'is empty and ' if empty else ''}must be {spec.allowed}", hint)


def parse_model(data: Mapping[str, Any]) -> Model:
    """Validate plain data, as read from TOML or JSON; raises InputError with every problem found."""
    if isinstance(version := data.get("format"), int) and version > FORMAT:
        raise refuse("format", f"version {version} comes from a newer Solvency Lab; this one reads up to {FORMAT}")
    try:
        return Model.model_validate(dict(data))
    except ValidationError as error:
        raise InputError(*dict.fromkeys(map(_problem, error.errors()))) from None
