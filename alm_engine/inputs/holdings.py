"""The investments at the valuation date."""

from typing import Literal, Self

from pydantic import model_validator

from alm_engine.inputs.exposures import CREDIT_CLASSES, Counterparty, CreditClass, NamedHolding, WithCurrency
from alm_engine.inputs.fields import EUR, PERCENT, YEARS, RuleError, Section, field
from alm_engine.inputs.limits import MAX_AMOUNT, MAX_BOND_TERM, MAX_BONDS

GENERATED = ("assets.basis", "generated")
ACTUAL = ("assets.basis", "actual")
ROUNDING = 1e-6  # of a total, by which its parts may exceed it


def _held(title: str, help: str, german: str = "") -> float:
    return field(title, 0.0, 0, MAX_AMOUNT, EUR, when=ACTUAL, help=help, german=german)


class Bond(WithCurrency):
    nominal: float = field("Nominal", ..., 0.01, MAX_AMOUNT, EUR, german="Nennwert", help="Repaid at maturity.")
    coupon: float = field("Coupon", ..., -0.05, 0.2, PERCENT, help="Paid at each year's end.")
    term: int = field("Term", ..., 1, MAX_BOND_TERM, YEARS, german="Restlaufzeit", help="Whole years to maturity.")
    book_value: float | None = field(
        "Book value", None, 0.01, MAX_AMOUNT, EUR, german="Buchwert", help="Empty: the nominal."
    )
    market_value: float | None = field(
        "Market value", None, 0.01, MAX_AMOUNT, EUR, german="Zeitwert", help="Empty: priced on the risk-free curve."
    )
    credit_class: CreditClass | None = field(
        "Credit class",
        None,
        options=CREDIT_CLASSES,
        help="For spread risk; B includes lower ratings. Empty: taken as government, with a warning.",
    )
    issuer: str = field("Issuer", "", most=120, german="Emittent", help="Its group, for concentration risk.")
    currency: str = field("Currency", "", most=3, help="Such as USD; amounts stay in EUR. Empty: the curve's.")


class Assets(Section):
    basis: Literal["generated", "actual"] = field(
        "Holdings are",
        "generated",
        options={"generated": "Scaled to the book liabilities", "actual": "Taken as they are"},
        help="Actual holdings never scale: equity takes the difference to the liabilities.",
    )
    bonds: list[Bond] = field("Bonds", [], most=MAX_BONDS, help="Where holdings are scaled, only proportions count.")
    stock_ratio: float = field(
        "Stocks today", 0.1, 0, 1, PERCENT, when=GENERATED, german="Aktienquote", help="Share of the market value."
    )
    stock_gains: float = field(
        "Unrealised stock gains",
        0.25,
        -0.9,
        5,
        PERCENT,
        when=GENERATED,
        german="stille Reserven",
        help="On the stocks' book value.",
    )
    reference_bond_price: float = field(
        "Bond price for the split",
        1.0,
        0.1,
        3,
        PERCENT,
        when=GENERATED,
        help="Market over book value on the curve that the holdings were split on, so that they stay when rates move.",
    )
    stock_book_value: float = _held("Stocks, book value", "With any property that is not held apart.")
    stock_market_value: float = _held("Stocks, market value", "With any property that is not held apart.")
    property_book_value: float = _held("Property, book value", "Held apart from the stocks.", "Immobilien")
    property_market_value: float = _held("Property, market value", "Held apart from the stocks.")
    cash: float = _held("Cash", "At banks. What no counterparty names lies with one unrated bank.")
    other_assets: float = _held("Other assets", "What no counterparty names is a receivable.", "sonstige Aktiva")
    other_liabilities: float = _held(
        "Other liabilities", "Without subordinated debt and deferred taxes.", "sonstige Passiva"
    )
    property_share: float = field(
        "Property among the stocks", 0.0, 0, 1, PERCENT, help="The part of the stock holding shocked as property."
    )
    type2_share: float = field(
        "Type 2 equities", 0.0, 0, 1, PERCENT, help="Unlisted or outside the OECD, as a part of the other stocks."
    )
    long_term_type1: float = field(
        "Long-term type 1 equities", 0.0, 0, 1, PERCENT, help="The part that meets the conditions of Article 171a."
    )
    long_term_type2: float = field("Long-term type 2 equities", 0.0, 0, 1, PERCENT, help="Likewise.")
    named: list[NamedHolding] = field(
        "Issuers and currencies of stocks and property",
        [],
        most=MAX_BONDS,
        help="What no row names is diversified, and in the curve's currency.",
    )
    counterparties: list[Counterparty] = field(
        "Counterparties", [], most=MAX_BONDS, when=ACTUAL, help="Who owes the cash and the other assets."
    )
    new_bond_class: CreditClass = field(
        "Credit class of new bonds", "government", options=CREDIT_CLASSES, help="For spread risk at future dates."
    )

    def unnamed(self, total: str) -> float:
        """The part of `cash` or `other_assets` that no counterparty names."""
        return getattr(self, total) - sum(each.amount for each in self.counterparties if each.part_of == total)

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        for kind in ("stock", "property"):
            if (share := sum(each.share for each in self.named if each.kind == kind)) > 1 + ROUNDING:
                raise RuleError("named", f"the shares of kind '{kind}' add up to {share:.2%}, more than the whole")
        for total in ("cash", "other_assets"):
            if self.basis == "actual" and (rest := self.unnamed(total)) < -ROUNDING * getattr(self, total):
                named = getattr(self, total) - rest
                raise RuleError(total, f"must be at least the {named:,.0f} EUR that its counterparties owe")
        return self
