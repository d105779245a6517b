"""The policies: past sales, model points in force, and new business."""

from typing import Literal, Self

from pydantic import model_validator

from alm_engine.inputs.fields import EUR, PERCENT, YEARS, RuleError, Section, field, specs
from alm_engine.inputs.limits import MAX_AGE, MAX_AMOUNT, MAX_MODEL_POINTS, MAX_TERM
from alm_engine.inputs.records import MOST_REMARKS, Reconciliation, Remark
from alm_engine.inputs.tariffs import Tariff

Sex = Literal["male", "female"]
SEXES = {"male": "male", "female": "female"}
LONGEST_GUARANTEE = 40  # years of an annuity's guarantee period
PAST_SALES = ("portfolio.basis", "past-sales")
IN_FORCE = ("portfolio.basis", "in-force")


class Contract(Section):
    policies: float = field("Policies", ..., 0, 1e9, help="The number of policies.")
    age: int = field("Entry age", ..., 0, 100, YEARS, german="Eintrittsalter", help="Age at the contract's start.")
    sex: Literal["male", "female", "unisex"] = field(
        "Sex", "male", options=SEXES | {"unisex": "unisex"}, help="Of the insured; unisex is the tariff's mix."
    )
    term: int = field(
        "Term",
        ...,
        0,
        MAX_TERM,
        YEARS,
        german="Versicherungsdauer",
        help="From start to maturity, or to the first annuity; 0 is an immediate annuity.",
    )
    premium_term: int | None = field(
        "Premium term",
        None,
        0,
        MAX_TERM,
        YEARS,
        german="Beitragszahlungsdauer",
        help="1 is a single premium. Empty: the whole term.",
    )
    sum_insured: float | None = field(
        "Sum insured",
        None,
        1,
        1e9,
        EUR,
        german="Versicherungssumme",
        help="For one policy: guaranteed at maturity, or on death for term life and unit-linked. Empty for annuities.",
    )
    annuity: float | None = field(
        "Annuity a year", None, 0.01, 1e9, EUR, german="Jahresrente", help="Guaranteed, for one policy."
    )
    monthly: bool = field("Paid monthly", False, help="The annuity is valued as the equal yearly one in advance.")
    guarantee_years: int = field(
        "Guarantee period",
        0,
        0,
        LONGEST_GUARANTEE,
        YEARS,
        german="Rentengarantiezeit",
        help="From the first annuity; paid even after death.",
    )
    tariff: str | None = field("Tariff", None, most=60, help="Empty: the tariff of the year of sale.")

    def scaled(self, factor: float) -> Self:
        """With its sum insured or annuity multiplied."""
        sizes = {name: size * factor for name in ("sum_insured", "annuity") if (size := getattr(self, name))}
        return self.model_copy(update=sizes)

    def check_product(self, tariff: Tariff) -> None:
        """Raise a RuleError where an amount that the tariff's product needs is missing, or one is given in vain."""
        has = f"tariff '{tariff.name}' is {tariff.product}"
        if tariff.product == "annuity":
            if self.annuity is None:
                raise RuleError("annuity", f"is empty, and {has}: give the guaranteed annuity a year")
            if self.sum_insured is not None:
                raise RuleError("sum_insured", f"must be empty, as {has}")
        else:
            for name in ("annuity", "monthly", "guarantee_years"):
                if getattr(self, name):
                    raise RuleError(name, f"applies to annuities only, and {has}")
            if self.sum_insured is None and not (tariff.product == "unit-linked" and isinstance(self, ModelPoint)):
                raise RuleError("sum_insured", f"is empty and must be {specs(Contract)['sum_insured'].allowed}")
        if self.term == 0 and not (tariff.product == "annuity" and isinstance(self, ModelPoint)):
            raise RuleError("term", "must be at least 1, unless the policy is an immediate annuity in force")
        if self.sex == "unisex" and tariff.male_share is None:
            raise RuleError("sex", f"cannot be unisex: tariff '{tariff.name}' has no male share")

    @model_validator(mode="after")
    def _terms(self) -> Self:
        if (self.premium_term or 0) > max(self.term, 1):
            raise RuleError("premium_term", f"must not exceed the term of {self.term} years")
        if self.age + self.term > MAX_AGE:
            raise RuleError("term", f"must end by age {MAX_AGE}")
        return self


class Cohort(Contract):
    """The policies sold at the start of one past year."""

    year: int = field("Year of sale", ..., 1900, 2200, help="The policies start on 1 January.")

    @model_validator(mode="after")
    def _pays(self) -> Self:
        if self.premium_term == 0:
            raise RuleError("premium_term", "must be at least 1 for policies as they were sold")
        return self


class ModelPoint(Contract):
    """Policies in force at the valuation date. Amounts are for one policy."""

    elapsed: int = field(
        "Elapsed",
        ...,
        0,
        MAX_AGE,
        YEARS,
        help="Whole policy years behind the contract. An annuity is in payment from its term on.",
    )
    premium: float | None = field(
        "Annual premium", None, 0, 1e9, EUR, german="Jahresbeitrag", help="0 is paid-up. Empty: the tariff's premium."
    )
    bonus_reserve: float = field(
        "Bonus reserve", 0.0, 0, 1e9, EUR, german="Ansammlungsguthaben", help="Bonuses credited so far."
    )
    terminal_bonus: float = field(
        "Terminal bonus fund", 0.0, 0, 1e9, EUR, german="Schlussüberschussanteilfonds", help="Not yet guaranteed."
    )
    fund: float | None = field("Fund", None, 0, 1e9, EUR, german="Fondsguthaben", help="Of a unit-linked policy.")

    def check_product(self, tariff: Tariff) -> None:
        super().check_product(tariff)
        has = f"tariff '{tariff.name}' is {tariff.product}"
        if (self.fund is None) == (tariff.product == "unit-linked"):
            raise RuleError("fund", f"is empty, and {has}" if self.fund is None else f"must be empty, as {has}")
        if tariff.product == "unit-linked" and self.premium is None and self.sum_insured is None:
            raise RuleError("premium", f"is empty, and {has}: give the premium, or 0 if paid-up")
        if tariff.product != "annuity" and self.elapsed >= self.term:
            raise RuleError("elapsed", f"must be below the term of {self.term} years, or the policy has matured")
        for name in ("bonus_reserve", "terminal_bonus"):
            if getattr(self, name) and tariff.product in ("term", "unit-linked"):
                raise RuleError(name, f"must be 0, as {has}: its bonuses lower the premium or join the fund")

    @model_validator(mode="after")
    def _in_force(self) -> Self:
        if self.elapsed >= self.term > 0 and self.annuity is None and self.sum_insured is not None:
            raise RuleError("elapsed", f"must be below the term of {self.term} years, or the policy has matured")
        if self.age + self.elapsed > MAX_AGE:
            raise RuleError("elapsed", f"gives an age above {MAX_AGE}")
        return self


class Portfolio(Section):
    basis: Literal["past-sales", "in-force"] = field(
        "The book is given as",
        "past-sales",
        options={"past-sales": "Past sales, rolled forward", "in-force": "Policies in force today"},
        help="Past sales are projected through the company's history to give today's accounts.",
    )
    source: str = field("Source", "", most=200, when=IN_FORCE, help="Where the model points come from.")
    points: list[ModelPoint] = field(
        "Model points", [], most=MAX_MODEL_POINTS, when=IN_FORCE, help="Amounts are for one policy."
    )
    remarks: list[Remark] = field("Left out of the files", [], most=MOST_REMARKS, help="Said with every result.")
    reconciliation: Reconciliation | None = field(
        "Reserves of the policy file", None, when=IN_FORCE, help="Beside the model's, if the file has any."
    )
    free_rfb_ratio: float = field(
        "Free RfB", 0.025, 0, 0.5, PERCENT, german="freie RfB", help="Today, on actuarial and bonus reserves."
    )
    free_rfb: float | None = field(
        "Free RfB as an amount", None, 0, MAX_AMOUNT, EUR, help="Replaces the ratio where it is given."
    )
    declared_bonuses: float | None = field(
        "Bonuses declared for next year",
        None,
        0,
        MAX_AMOUNT,
        EUR,
        when=("management.declares_ahead", True),
        german="festgelegte RfB",
        help="Beside the free RfB. Empty: the mean of the recent allocations, taken out of it.",
    )
    last_yield: float = field(
        "Last total yield",
        0.025,
        -0.1,
        0.2,
        PERCENT,
        when=IN_FORCE,
        german="laufende Verzinsung",
        help="Declared for last year; dynamic lapses compare it with the market.",
    )
    past_share: float = field(
        "Past allocations to the RfB",
        0.008,
        0,
        0.1,
        PERCENT,
        when=IN_FORCE,
        german="RfB-Zuführung",
        help="A year, on the reserves. The first declarations average over it.",
    )
    past_participation: float = field(
        "Past participation",
        0.9,
        0.01,
        1,
        PERCENT,
        when=IN_FORCE,
        help="Policyholders' part of past raw surplus; section 140 VAG shares losses in this ratio.",
    )


class NewBusiness(Contract):
    """What a going concern sells each year. Only the cost calibration and the Going Concern Reserve use it."""

    growth: float = field("Growth of the sum insured", 0.0, -0.1, 0.1, PERCENT, help="From one year to the next.")
    conclusion_rate: float = field(
        "Conclusion rate", 0.9, 0.5, 1, PERCENT, help="Prospects who sign; lapse up raises the share who do not."
    )
