"""Tariff generations: a product with its guarantees, charges and period of sale."""

from typing import Literal, Self

from pydantic import model_validator

from alm_engine.inputs.fields import EUR, PERCENT, RuleError, Section, field

Product = Literal["endowment", "savings", "annuity", "term", "unit-linked"]
PRODUCTS = {name: name for name in Product.__args__}  # type: ignore[attr-defined]
Month = tuple[int, int]  # year and month
# The inputs that one product alone reads.
OWN_INPUTS = {
    "annuity": ("death_benefit", "lump_sum", "conversion", "guaranteed_factor", "gamma_annuity"),
    "unit-linked": ("equity_share", "fund_charge", "fund_fee", "kickback"),
}


class Guarantee(Section):
    """The three roles of the guaranteed rate (Reuß, Ruß and Wieland 2015)."""

    name: str = field("Name", most=60, help="A unique name.")
    pricing_rate: float = field(
        "Pricing rate",
        ...,
        -0.02,
        0.1,
        PERCENT,
        german="Rechnungszins",
        help="Links premium and sum insured. It is the guarantee of a traditional tariff.",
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
                "the yearly guarantee would promise more than the sum insured that was priced. "
                "To raise the guarantee, raise the pricing rate",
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
    first_month: int = field("First month", 1, 1, 12, help="Of the first year of sale.")
    last_year: int | None = field("Sold until", None, 1900, 2200, help="Empty: still on sale.")
    last_month: int = field("Last month", 12, 1, 12, help="Of the last year of sale.")
    product: Product = field(
        "Product",
        "endowment",
        options=PRODUCTS,
        german="Produkt",
        help="A savings contract pays its account on death. An annuity is deferred or in payment.",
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
    gamma: float = field(
        "Administration γ", 0.0, 0, 0.02, PERCENT, help="Yearly charge on the sum insured, or on a deferred annuity."
    )
    gamma_after: float | None = field("γ after the premiums", None, 0, 0.02, PERCENT, help="Empty: as before.")
    gamma_paid_up: float | None = field(
        "γ when paid-up", None, 0, 0.02, PERCENT, german="beitragsfreie Verwaltungskosten", help="Empty: as after them."
    )
    male_share: float | None = field(
        "Unisex male share", None, 0, 1, PERCENT, help="The sex mix for pricing. Empty: priced by the insured's sex."
    )
    gamma_annuity: float = field("γ on annuities", 0.0, 0, 0.1, PERCENT, help="Charge on each annuity payment.")
    death_benefit: Literal["premiums", "account", "none"] = field(
        "Death in deferment",
        "premiums",
        options={"premiums": "premiums", "account": "account", "none": "none"},
        german="Beitragsrückgewähr",
        help="What a deferred annuity pays on death, beside its bonuses.",
    )
    lump_sum: float | None = field(
        "Lump-sum take-up",
        None,
        0,
        1,
        PERCENT,
        german="Kapitalwahlrecht",
        help="The share that takes the capital when deferment ends. Empty: no such option.",
    )
    conversion: Literal["original", "better-factor"] = field(
        "Conversion",
        "original",
        options={"original": "original", "better-factor": "better-factor"},
        german="Verrentung",
        help="Capital buys the annuity on the tariff's basis, or at the better of a guaranteed and a current factor.",
    )
    guaranteed_factor: float | None = field(
        "Guaranteed factor",
        None,
        5,
        100,
        EUR,
        german="Rentenfaktor",
        help="The monthly annuity for 10,000 of capital. Empty: that of the tariff's basis.",
    )
    equity_share: float = field(
        "Equities in the fund", 1.0, 0, 1, PERCENT, help="Unit-linked. The rest earns the one-year rate."
    )
    fund_charge: float = field("Charge on the fund", 0.0, 0, 0.05, PERCENT, help="Unit-linked, a year, in advance.")
    fund_fee: float = field("Fund fee", 0.0, 0, 0.1, PERCENT, help="Unit-linked: what the fund manager takes, a year.")
    kickback: float = field(
        "Kickback", 0.0, 0, 0.1, PERCENT, german="Rückvergütung", help="Paid to the insurer out of the fee, a year."
    )

    @property
    def period(self) -> tuple[Month, Month] | None:
        """The first and the last month of sale; None for a tariff that is used by name only."""
        if self.first_year is None:
            return None
        return (self.first_year, self.first_month), (self.last_year or 9999, self.last_month)

    def sold_in(self, year: int) -> bool:
        return self.first_year is not None and self.first_year <= year <= (self.last_year or year)

    def sold_on(self, year: int, month: int) -> bool:
        return self.period is not None and self.period[0] <= (year, month) <= self.period[1]

    @model_validator(mode="after")
    def _years(self) -> Self:
        if self.last_year is not None and self.first_year is None:
            raise RuleError("first_year", "is needed where the last year of sale is given")
        if self.last_year is not None and self.first_year is not None and self.last_year < self.first_year:
            raise RuleError("last_year", f"must not be before the first year of sale, {self.first_year}")
        if self.period and self.period[1] < self.period[0]:
            raise RuleError("last_month", f"must not be before the first month of sale, {self.first_month}")
        return self

    @model_validator(mode="after")
    def _inputs_are_read(self) -> Self:
        for product, names in OWN_INPUTS.items():
            for name in names:
                if self.product != product and getattr(self, name) != Tariff.model_fields[name].default:
                    raise RuleError(name, f"applies to {product} tariffs only, and this one is {self.product}")
        if self.guaranteed_factor is not None and self.conversion == "original":
            raise RuleError("guaranteed_factor", "has no effect unless the conversion is 'better-factor'")
        if self.kickback > self.fund_fee:
            raise RuleError("kickback", f"is a part of the fund fee, so it is at most {self.fund_fee:.2%}")
        return self
