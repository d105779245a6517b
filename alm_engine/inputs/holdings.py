"""The investments at the valuation date."""

from typing import Literal

from alm_engine.inputs.fields import EUR, PERCENT, YEARS, Section, field
from alm_engine.inputs.limits import MAX_AMOUNT, MAX_BOND_TERM, MAX_BONDS

CreditClass = Literal["government", "covered-AAA", "covered-AA", "AAA", "AA", "A", "BBB", "BB", "B", "unrated"]
CREDIT_CLASSES = {name: name for name in CreditClass.__args__}  # type: ignore[attr-defined]
GENERATED = ("assets.basis", "generated")
ACTUAL = ("assets.basis", "actual")


class Bond(Section):
    nominal: float = field("Nominal", ..., 0.01, MAX_AMOUNT, EUR, german="Nennwert", help="Repaid at maturity.")
    coupon: float = field("Coupon", ..., -0.05, 0.2, PERCENT, help="Paid at each year's end.")
    term: int = field("Term", ..., 1, MAX_BOND_TERM, YEARS, german="Restlaufzeit", help="Whole years to maturity.")
    book_value: float | None = field(
        "Book value", None, 0.01, MAX_AMOUNT, EUR, german="Buchwert", help="Empty: the nominal."
    )
    market_value: float | None = field(
        "Market value", None, 0.01, MAX_AMOUNT, EUR, german="Zeitwert", help="Empty: priced on the risk-free curve."
    )
    credit_class: CreditClass = field(
        "Credit class", "government", options=CREDIT_CLASSES, help="For spread risk; B includes lower ratings."
    )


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
    stock_book_value: float = field("Stocks, book value", 0.0, 0, MAX_AMOUNT, EUR, when=ACTUAL, help="With property.")
    stock_market_value: float = field(
        "Stocks, market value", 0.0, 0, MAX_AMOUNT, EUR, when=ACTUAL, help="With property."
    )
    property_share: float = field(
        "Property", 0.0, 0, 1, PERCENT, german="Immobilien", help="The part of the stock holding shocked as property."
    )
    type2_share: float = field(
        "Type 2 equities", 0.0, 0, 1, PERCENT, help="Unlisted or outside the OECD, as a part of the other stocks."
    )
    new_bond_class: CreditClass = field(
        "Credit class of new bonds", "government", options=CREDIT_CLASSES, help="For spread risk at future dates."
    )
