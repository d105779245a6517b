"""Management rules and best-estimate assumptions, for the future and for the company's past."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from alm_engine.inputs.exposures import CREDIT_CLASSES, CreditClass
from alm_engine.inputs.fields import EUR, PERCENT, YEARS, RuleError, Section, between, field
from alm_engine.inputs.limits import MAX_AMOUNT, MAX_TERM

LapseRates = list[Annotated[float, between(0, 1)]]
BUFFERED = (".surplus", "buffered")  # a leading point: relative to the field's own section
BY_RATE = ("costs.basis", "premium-rate")
BY_POLICY = ("costs.basis", "per-policy")
WITH_ZZR = ("zzr.enabled", True)


class CreditShare(Section):
    credit_class: CreditClass = field("Credit class", options=CREDIT_CLASSES, help="As for the bonds held today.")
    share: float = field("Share", ..., 0, 1, PERCENT, help="Of each year's purchases.")


class Management(Section):
    stock_ratio: float = field(
        "Stock ratio", 0.1, 0, 1, PERCENT, german="Aktienquote", help="Restored each year, by market value."
    )
    property_ratio: float | None = field(
        "Property ratio", None, 0, 1, PERCENT, german="Immobilienquote", help="Likewise. Empty: as it is today."
    )
    dividend_yield: float = field(
        "Dividend yield", 0.0, 0, 0.2, PERCENT, help="The part of the stocks paid out a year."
    )
    rent_yield: float = field("Rent", 0.0, 0, 0.2, PERCENT, german="Mietrendite", help="Net, on the property's value.")
    bond_term: int = field("Term of new bonds", 12, 1, 50, YEARS, help="New bonds are bought at par.")
    cap_bond_term: bool = field("Cap the term at the horizon", False, help="No new bond outlives the last policy.")
    target_duration: float | None = field(
        "Target duration",
        None,
        1,
        40,
        YEARS,
        help="Of all bonds: purchases are split between the term of new bonds and one year. Empty: all at that term.",
    )
    new_bond_mix: list[CreditShare] = field(
        "Credit mix of new bonds",
        [],
        most=len(CREDIT_CLASSES),
        help="For spread risk at future dates. Empty: one class.",
    )
    gain_threshold: float = field("Gain threshold", 0.15, 0, 10, PERCENT, help="Stock gains up to it stay unrealised.")
    gain_share: float = field("Gains realised", 0.5, 0, 1, PERCENT, help="A year, of the gain above the threshold.")
    loss_threshold: float = field("Loss threshold", 0.15, 0, 1, PERCENT, help="Stock losses up to it stay unrealised.")
    loss_share: float = field("Losses realised", 0.5, 0, 1, PERCENT, help="A year, of the whole loss once beyond it.")
    top_up: bool = field("Cover the guarantee from gains", True, help="Realise further stock gains where needed.")
    write_ups: bool = field(
        "Reverse write-downs", False, german="Zuschreibung", help="Stocks that recover are written up again, to cost."
    )
    realise_bond_gains: bool = field(
        "Cover it from bond gains too", False, help="Sell and rebuy bonds where the return still falls short."
    )
    surplus: Literal["buffered", "direct"] = field(
        "Surplus rule",
        "buffered",
        options={"buffered": "Buffered in the RfB", "direct": "Credited directly"},
        german="Überschussbeteiligung",
        help="Direct crediting also hands out any free RfB in the first year.",
    )
    investment_share: float = field(
        "Share of the investment return", 0.9, 0, 1, PERCENT, german="MindZV", help="Policyholders get at least this."
    )
    equity_return_excluded: bool = field(
        "Leave out the return on equity", False, german="§ 3 MindZV", help="That share is of the rest of the return."
    )
    risk_share: float = field("Share of the risk surplus", 0.9, 0, 1, PERCENT, help="Policyholders get at least this.")
    other_share: float = field("Share of the other surplus", 0.5, 0, 1, PERCENT, help="Cost and surrender surplus.")
    equity_ratio: float = field(
        "Equity", 0.02, 0, 0.5, PERCENT, german="Eigenkapital", help="Kept at this share of the actuarial reserves."
    )
    target_return: float = field(
        "Target return on equity", 0.1, 0, 1, PERCENT, when=BUFFERED, help="Surplus beyond it goes to the RfB."
    )
    declaration_years: int = field(
        "Declaration window", 5, 1, 30, YEARS, when=BUFFERED, german="Deklaration", help="Bonuses follow this mean."
    )
    declares_ahead: bool = field(
        "Declare a year ahead",
        False,
        when=BUFFERED,
        german="festgelegte RfB",
        help="Next year's bonuses are locked in: neither Surplus Funds nor cover for losses.",
    )
    rfb_minimum: float = field(
        "Free RfB, minimum", 0.01, 0, 0.5, PERCENT, when=BUFFERED, help="Of the accounts; below it bonuses are cut."
    )
    rfb_maximum: float = field(
        "Free RfB, maximum", 0.04, 0, 0.5, PERCENT, when=BUFFERED, help="Of the accounts; the excess is declared."
    )
    terminal_share: float = field(
        "Terminal bonuses",
        1 / 3,
        0,
        1,
        PERCENT,
        when=BUFFERED,
        german="Schlussüberschuss",
        help="The part of each declaration that goes to the terminal bonus fund.",
    )
    emergency_withdrawals: bool = field(
        "Emergency withdrawals", True, when=BUFFERED, german="§ 140 VAG", help="The RfB bears a part of any loss."
    )
    emergency_trigger: float = field(
        "An emergency is a loss above",
        0.0,
        0,
        10,
        PERCENT,
        when=BUFFERED,
        german="Notstand",
        help="Of statutory equity; shareholders alone bear the loss up to it. At 0 every loss is shared.",
    )
    emergency_years: int = field(
        "Loss-sharing window", 10, 1, 30, YEARS, when=BUFFERED, help="Losses are split as surplus was in these years."
    )
    valuation_reserves: bool = field(
        "Share the valuation reserves",
        False,
        when=BUFFERED,
        german="Bewertungsreserven, Sicherungsbedarf",
        help="Contracts that end get half of theirs; gains on bonds count only beyond the Sicherungsbedarf.",
    )
    dividend_block: bool = field(
        "Dividend block", False, german="Ausschüttungssperre", help="Profit up to the Sicherungsbedarf stays in equity."
    )
    current_factor_rate: float = field(
        "Rate of current annuity factors",
        0.6,
        0,
        1,
        PERCENT,
        german="aktueller Rentenfaktor",
        help="As a share of the market rate that policyholders compare, and never below 0. The default is our choice.",
    )

    @model_validator(mode="after")
    def _corridor(self) -> Self:
        if self.rfb_minimum > self.rfb_maximum:
            raise RuleError("rfb_minimum", f"must not exceed the corridor's maximum of {self.rfb_maximum * 100:g}%")
        if self.stock_ratio + (self.property_ratio or 0) > 1:
            raise RuleError("property_ratio", f"must leave room for the stock ratio of {self.stock_ratio * 100:g}%")
        if (self.target_duration or 0) > self.bond_term:
            raise RuleError("target_duration", f"cannot be reached with new bonds of {self.bond_term} years")
        if self.new_bond_mix and abs(sum(each.share for each in self.new_bond_mix) - 1) > 1e-6:
            raise RuleError("new_bond_mix", "needs shares that add up to 100%")
        return self


class Lapse(Section):
    rates: LapseRates = field(
        "Lapse rates",
        [],
        0,
        1,
        PERCENT,
        most=MAX_TERM,
        german="Stornoquoten",
        help="For policy years 1, 2, 3, ...; the last one continues. Empty: no lapses.",
    )
    level: float = field("Lapse level", 1.0, 0, 10, PERCENT, help="Multiplies every rate.")
    reference_term: int = field("Market rate compared", 5, 1, 30, YEARS, help="The term of the spot rate watched.")
    threshold: float = field(
        "Tolerated spread", 0.015, 0, 0.2, PERCENT, help="Between that rate and the last total yield."
    )
    sensitivity: float = field(
        "Sensitivity",
        15.0,
        0,
        200,
        german="dynamisches Storno",
        help="Per cent more lapses for each point of spread beyond the tolerance; 0 switches it off.",
    )
    paid_up_rates: LapseRates = field(
        "Paid-up rates",
        [],
        0,
        1,
        PERCENT,
        most=MAX_TERM,
        german="Beitragsfreistellung",
        help="Who stops paying after policy years 1, 2, 3, ...; the last one continues. Empty: no such option.",
    )
    paid_up_minimum: float = field(
        "Least value to go paid-up", 0.0, 0, 1e6, EUR, help="A policy with a smaller surrender value is paid out."
    )
    lump_sum_sensitivity: float = field(
        "Lump-sum sensitivity",
        0.0,
        0,
        50,
        german="Kapitalwahlrecht",
        help="Points more take-up for each point by which the market rate exceeds the tariff's.",
    )


class Costs(Section):
    basis: Literal["premium-rate", "per-policy", "charges"] = field(
        "Administration costs are",
        "premium-rate",
        german="Verwaltungskosten",
        options={"premium-rate": "Set from a cost rate", "per-policy": "Amounts", "charges": "Equal to the charges"},
        help="A cost rate is turned into a cost per policy on the first year of a going concern.",
    )
    administration_rate: float = field(
        "Administration cost rate", 0.023, 0, 0.5, PERCENT, when=BY_RATE, help="Of premiums, with claims costs."
    )
    overhead_share: float = field(
        "Overhead", 0.0, 0, 1, PERCENT, when=BY_RATE, german="Fixkosten", help="The part that stays as policies leave."
    )
    per_policy: float = field("Cost per policy", 25.0, 0, 1e5, EUR, when=BY_POLICY, help="A year, paid in advance.")
    overhead: float = field("Overhead a year", 0.0, 0, MAX_AMOUNT, EUR, when=BY_POLICY, help="Until the last policy.")
    per_claim: float = field(
        "Cost per exit", 0.0, 0, 1e5, EUR, german="Regulierungskosten", help="For a death, surrender or maturity."
    )
    inflation: float = field("Cost inflation", 0.0, -0.05, 0.2, PERCENT, help="A year, on all costs but commission.")
    acquisition_rate: float = field(
        "Acquisition cost rate",
        0.048,
        0,
        0.2,
        PERCENT,
        german="Abschlusskosten",
        help="Of the premium sum of new business, with commission.",
    )
    commission: float = field("Commission", 0.04, 0, 0.2, PERCENT, german="Provision", help="Of the premium sum.")
    clawback_years: int = field(
        "Commission liability", 5, 1, 20, YEARS, german="Stornohaftung", help="Refunds fall to zero over these years."
    )
    spread_years: int = field(
        "Acquisition charge spread over",
        5,
        1,
        20,
        YEARS,
        german="§ 169 VVG",
        help="In surrender values, and in the account of a savings contract.",
    )

    @model_validator(mode="after")
    def _commission_included(self) -> Self:
        if self.commission > self.acquisition_rate:
            raise RuleError("acquisition_rate", f"includes the commission, so it is at least {self.commission:.2%}")
        return self


class Zzr(Section):
    """The additional interest reserve of section 5 DeckRV."""

    enabled: bool = field(
        "Additional interest reserve", False, german="Zinszusatzreserve", help="With the corridor method."
    )
    reference_rate: float = field(
        "Reference rate today",
        0.0157,
        -0.02,
        0.1,
        PERCENT,
        when=WITH_ZZR,
        german="Referenzzins",
        help="Tariffs above it need the reserve.",
    )
    past_rates: list[Annotated[float, between(-0.05, 0.2)]] = field(
        "Past ten-year rates",
        [],
        -0.05,
        0.2,
        PERCENT,
        most=30,
        when=WITH_ZZR,
        help="Zero swap rates, oldest first, ending with the valuation year. The last nine enter the next mean.",
    )
    corridor: float = field("Corridor", 0.09, 0, 1, PERCENT, when=WITH_ZZR, help="Limits the yearly move.")
    years: int = field("Reserved for", 15, 1, 30, YEARS, when=WITH_ZZR, help="Years discounted at the reference rate.")

    @model_validator(mode="after")
    def _has_past(self) -> Self:
        if self.enabled and len(self.past_rates) < 9:
            raise RuleError("past_rates", "needs the rates of the last nine years")
        return self


class PastYear(Section):
    year: int = field("From year", ..., 1900, 2200, help="The row holds until the next; the first also before.")
    net_return: float = field("Net return", ..., -0.1, 0.3, PERCENT, german="Nettoverzinsung", help="On the assets.")
    administration_rate: float = field("Administration costs", ..., 0, 0.5, PERCENT, help="Of premiums.")
    acquisition_rate: float = field("Acquisition costs", ..., 0, 0.2, PERCENT, help="Of the new premium sum.")


class History(Section):
    """The past, which turns past sales into today's accounts. Assumptions about the future never change it."""

    years: list[PastYear] = field("Past years", [], most=300, help="Returns and cost rates of the past.")
    returns: Literal["book", "market"] = field(
        "Past returns are",
        "book",
        options={"book": "Book returns", "market": "Market rates"},
        help="Market rates reach the books through the asset rules of the past.",
    )
    costs_equal_charges: bool = field("Past costs equal the charges", False, help="The cost rates are then unused.")
    lapse_rates: LapseRates = field("Past lapse rates", [], 0, 1, PERCENT, most=MAX_TERM, help="By policy year.")
    mortality_factor: float = field("Past mortality", 1.0, 0, 3, PERCENT, help="Of the table's rates.")
    commission: float = field("Past commission", 0.04, 0, 0.2, PERCENT, help="Refunded in part on early surrender.")
    bonus_scale: float = field("Scale of the bonus reserves", 1.0, 0, 10, PERCENT, help="Applied to the result.")
    terminal_scale: float = field("Scale of the terminal bonus fund", 1.0, 0, 10, PERCENT, help="Likewise.")
    management: Management = field("Past management rules", Management(), help="The rules that built the accounts.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for row, (before, after) in enumerate(zip(self.years, self.years[1:], strict=False), start=1):
            if after.year <= before.year:
                raise RuleError(f"years.{row}.year", f"must be after {before.year}, the year of the row above")
        return self
