"""Tariff generations and the policies written on them."""

from typing import Literal, Self

from pydantic import model_validator

from alm_engine.inputs.fields import EUR, PERCENT, YEARS, RuleError, Section, field
from alm_engine.inputs.limits import MAX_AGE, MAX_AMOUNT, MAX_MODEL_POINTS, MAX_TERM

Sex = Literal["male", "female"]
SEXES = {"male": "male", "female": "female"}
PAST_SALES = ("portfolio.basis", "past-sales")
IN_FORCE = ("portfolio.basis", "in-force")


class Guarantee(Section):
    """The three roles of the guaranteed rate (Reuß, Ruß and Wieland 2015)."""

    name: str = field("Name", most=60, help="A unique name.")
    pricing_rate: float = field(
        "Pricing rate", ..., -0.02, 0.1, PERCENT, german="Rechnungszins", help="Links premium and sum insured."
    )
    reserving_rate: float | None = field(
        "Reserving rate", None, -0.02, 0.1, PERCENT, german="Reservierungszins", help="Empty: the pricing rate."
    )
    guaranteed_rate: float | None = field(
        "Yearly guarantee",
        None,
        -1,
        0.1,
        PERCENT,
        german="Garantiezins",
        help="The least yield on the account each year; -100% is none. Empty: the pricing rate.",
    )

    @property
    def reserving(self) -> float:
        return self.pricing_rate if self.reserving_rate is None else self.reserving_rate

    @property
    def guaranteed(self) -> float:
        return self.pricing_rate if self.guaranteed_rate is None else self.guaranteed_rate

    @model_validator(mode="after")
    def _suitable(self) -> Self:
        if not self.name.strip():
            raise RuleError("name", "must not be empty")
        if self.guaranteed > self.pricing_rate:
            raise RuleError(
                "guaranteed_rate",
                f"must not exceed the pricing rate of {self.pricing_rate:.2%}: "
                "the yearly guarantee would promise more than the sum insured that was priced",
            )
        if self.pricing_rate > self.reserving:
            raise RuleError(
                "reserving_rate",
                f"must not be below the pricing rate of {self.pricing_rate:.2%}: "
                "a new contract would need a larger reserve than its premium pays for",
            )
        return self


class Tariff(Guarantee):
    first_year: int | None = field("Sold from", None, 1900, 2200, help="Empty: used by name only.")
    last_year: int | None = field("Sold until", None, 1900, 2200, help="Empty: still on sale.")
    product: Literal["endowment", "savings"] = field(
        "Product",
        "endowment",
        options={"endowment": "endowment", "savings": "savings"},
        help="A Zillmerised endowment, or a savings contract whose death benefit is the account.",
    )
    alpha: float = field(
        "Acquisition α", ..., 0, 0.1, PERCENT, german="Zillmersatz", help="Initial charge on the premium sum."
    )
    alpha_gamma: float = field(
        "Amortisation αγ",
        0.0,
        0,
        0.02,
        PERCENT,
        german="Amortisationszuschlag",
        help="Yearly charge on the sum insured while premiums are paid.",
    )
    beta: float = field("Administration β", ..., 0, 0.3, PERCENT, help="Charge on each premium.")
    gamma: float = field("Administration γ", 0.0, 0, 0.02, PERCENT, help="Yearly charge on the sum insured.")
    male_share: float | None = field(
        "Unisex male share", None, 0, 1, PERCENT, help="The sex mix for pricing. Empty: priced by the insured's sex."
    )

    def sold_in(self, year: int) -> bool:
        return self.first_year is not None and self.first_year <= year <= (self.last_year or year)

    @model_validator(mode="after")
    def _years(self) -> Self:
        if self.last_year is not None and self.first_year is None:
            raise RuleError("first_year", "is needed where the last year of sale is given")
        if self.last_year is not None and self.first_year is not None and self.last_year < self.first_year:
            raise RuleError("last_year", f"must not be before the first year of sale, {self.first_year}")
        return self


class Contract(Section):
    policies: float = field("Policies", ..., 0, 1e9, help="The number of policies.")
    age: int = field("Entry age", ..., 0, 100, YEARS, german="Eintrittsalter", help="Age at the contract's start.")
    sex: Sex = field("Sex", "male", options=SEXES, help="Of the insured.")
    term: int = field("Term", ..., 1, MAX_TERM, YEARS, german="Versicherungsdauer", help="From start to maturity.")
    premium_term: int | None = field(
        "Premium term",
        None,
        0,
        MAX_TERM,
        YEARS,
        german="Beitragszahlungsdauer",
        help="1 is a single premium. Empty: the whole term.",
    )
    sum_insured: float = field(
        "Sum insured", ..., 1, 1e9, EUR, german="Versicherungssumme", help="Guaranteed at maturity, for one policy."
    )
    tariff: str | None = field("Tariff", None, most=60, help="Empty: the tariff of the year of sale.")

    @model_validator(mode="after")
    def _terms(self) -> Self:
        if (self.premium_term or 0) > self.term:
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

    elapsed: int = field("Elapsed", ..., 0, MAX_TERM, YEARS, help="Whole policy years behind the contract.")
    premium: float | None = field(
        "Annual premium", None, 0, 1e9, EUR, german="Jahresbeitrag", help="0 is paid-up. Empty: the tariff's premium."
    )
    bonus_reserve: float = field(
        "Bonus reserve", 0.0, 0, 1e9, EUR, german="Ansammlungsguthaben", help="Bonuses credited so far."
    )
    terminal_bonus: float = field(
        "Terminal bonus fund", 0.0, 0, 1e9, EUR, german="Schlussüberschussanteilfonds", help="Not yet guaranteed."
    )

    @model_validator(mode="after")
    def _in_force(self) -> Self:
        if self.elapsed >= self.term:
            raise RuleError("elapsed", f"must be below the term of {self.term} years, or the policy has matured")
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
    free_rfb_ratio: float = field(
        "Free RfB", 0.025, 0, 0.5, PERCENT, german="freie RfB", help="Today, on actuarial and bonus reserves."
    )
    free_rfb: float | None = field(
        "Free RfB as an amount", None, 0, MAX_AMOUNT, EUR, help="Replaces the ratio where it is given."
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
