"""Whom the company depends on: issuers, counterparties and currencies."""

from typing import Literal

from pydantic import field_validator

from alm_engine.inputs.fields import EUR, PERCENT, RuleError, Section, field
from alm_engine.inputs.limits import MAX_AMOUNT

CreditClass = Literal["government", "covered-AAA", "covered-AA", "AAA", "AA", "A", "BBB", "BB", "B", "unrated"]
CREDIT_CLASSES = {name: name for name in CreditClass.__args__}  # type: ignore[attr-defined]
Rating = Literal["AAA", "AA", "A", "BBB", "BB", "B", "unrated"]
RATINGS = {name: name for name in Rating.__args__}  # type: ignore[attr-defined]
COUNTERPARTY_KINDS = {
    "bank": "Bank balance",
    "reinsurer": "Reinsurance recoverable",
    "derivative": "Derivative",
    "receivable": "Receivable or mortgage",
    "overdue": "Intermediary, over three months late",
    "defaulted": "Defaulted or forborne loan",
}


class WithCurrency(Section):
    @field_validator("currency", check_fields=False)
    @classmethod
    def _code(cls, code: str) -> str:
        if code and not (len(code) == 3 and code.isascii() and code.isalpha()):
            raise RuleError("", "must be a code of three letters, such as USD, or empty")
        return code.upper()


class NamedHolding(WithCurrency):
    """A part of the stocks, or of the property. It keeps its share at future dates."""

    kind: Literal["stock", "property"] = field(
        "Kind", "stock", options={"stock": "stock", "property": "property"}, help="Which holding it is a part of."
    )
    share: float = field("Share", ..., 0, 1, PERCENT, help="Of the market value of all equities, or of all property.")
    issuer: str = field("Issuer", "", most=120, help="Its group, or the building. Empty: diversified.")
    credit_class: Rating = field("Credit class", "unrated", options=RATINGS, help="Of the issuer.")
    currency: str = field("Currency", "", most=3, help="Such as USD. Empty: the curve's.")


class Counterparty(WithCurrency):
    """Bank balances are a part of the cash; all other kinds are a part of the other assets."""

    name: str = field("Name", "", most=120, help="Rows of one name default together. Empty: a name of its own.")
    kind: Literal["bank", "reinsurer", "derivative", "receivable", "overdue", "defaulted"] = field(
        "Kind", "bank", options=COUNTERPARTY_KINDS, help="A bank holds cash; the others owe other assets."
    )
    amount: float = field("Amount", ..., 0, MAX_AMOUNT, EUR, help="Its value in the balance sheet.")
    credit_class: Rating = field(
        "Credit class", "unrated", options=RATINGS, help="Of a bank, a reinsurer or the other side of a derivative."
    )
    risk_mitigation: float = field(
        "Risk mitigation", 0.0, 0, MAX_AMOUNT, EUR, help="By which a reinsurer or a derivative lowers the SCR."
    )
    collateral: float = field(
        "Collateral", 0.0, 0, MAX_AMOUNT, EUR, help="As far as it counts: risk-adjusted, and times the factor F."
    )
    currency: str = field("Currency", "", most=3, help="Such as USD. Empty: the curve's.")

    @property
    def part_of(self) -> str:
        return "cash" if self.kind == "bank" else "other_assets"
