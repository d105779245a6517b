"""The policyholder run (Feodoria and Förstemann 2015): statutory balance sheets, and the model of section 3."""

from typing import Any, Literal, Self

from pydantic import model_validator

from alm_engine.inputs.fields import EUR, PERCENT, YEARS, RuleError, Section, field
from alm_engine.inputs.limits import MAX_AMOUNT, MAX_TERM

MAX_INSURER_ROWS = 2_000
MAX_CHARACTERISTICS = 16_000  # values, over all insurers and years
MAX_REGRESSORS = 30
BALANCE_TOLERANCE = 5e-4  # of the total: room for items that were rounded for publication
SCALES = {"EUR": 1.0, "thousand": 1e3, "million": 1e6, "billion": 1e9}
SIZE = "Size"  # the regressor that every table has: the log of the premium reserve
OWN_TABLE = ("run_risk.example", False)


def _item(title: str, german: str, text: str, default: Any = ..., low: float = 0) -> Any:
    return field(title, default, low, MAX_AMOUNT, german=german, help=text)


class Sheet(Section):
    """Table 1 of the paper, without business at the policyholders' own risk."""

    amounts_in: Literal["EUR", "thousand", "million", "billion"] = field(
        "Amounts in",
        "EUR",
        options={name: name if name == EUR else f"EUR {name}" for name in SCALES},
        help="The unit of this balance sheet's items.",
    )
    investments: float = _item("Investments", "Kapitalanlagen", "At book value.")
    other_assets: float = _item("Other assets", "übrige Aktiva", "Taken to be worth their book value.")
    hidden_reserves: float = _item(
        "Net hidden reserves", "Bewertungsreserven", "Market less book value; negative for losses.", low=-MAX_AMOUNT
    )
    premium_reserve: float = _item("Premium reserve", "Deckungsrückstellung", "With the interest provision.")
    interest_provision: float = _item(
        "Additional interest provision", "Zinszusatzreserve", "The part of the premium reserve not owed on surrender."
    )
    bonus_provision: float = _item("Bonus provision", "RfB", "The whole provision for bonuses and rebates.")
    eligible_bonus_provision: float = _item(
        "Eligible bonus provision", "eigenmittelfähige RfB", "The part of the RfB that counts as own funds."
    )
    other_liabilities: float = _item("Other liabilities", "übrige Passiva", "Everything else that is owed.")
    equity: float = _item("Equity", "Eigenkapital", "With subordinated and participation capital.", low=-MAX_AMOUNT)
    ineligible_equity: float = _item("Ineligible equity", "", "The part of equity that is not own funds.", 0.0)
    duration: float = field(
        "Modified duration", ..., 0.01, 60, help="Of all assets: the per cent they lose if rates rise by one point."
    )
    rate: float = field("Ten-year rate", ..., -0.05, 0.3, PERCENT, help="The Bund yield on the balance sheet's date.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for part, whole, name in (
            ("interest_provision", self.premium_reserve, "the premium reserve"),
            ("eligible_bonus_provision", self.bonus_provision, "the bonus provision"),
            ("ineligible_equity", max(self.equity, 0.0), "equity"),
        ):
            if getattr(self, part) > whole:
                raise RuleError(part, f"must not exceed {name}, of which it is a part")
        if self.investments + self.hidden_reserves <= 0:
            at = "hidden_reserves" if self.investments else "investments"
            raise RuleError(at, "must leave the investments a market value above zero")
        assets = self.investments + self.other_assets
        liabilities = self.premium_reserve + self.bonus_provision + self.other_liabilities + self.equity
        if abs(assets - liabilities) > BALANCE_TOLERANCE * assets:
            closing = round(self.equity + assets - liabilities, 6)
            raise RuleError(
                "equity",
                f"the balance sheet does not balance: assets are {assets:,.12g} and liabilities {liabilities:,.12g};"
                f" equity of {closing:,.12g} would balance it",
            )
        return self


class Insurer(Sheet):
    insurer: str = field("Insurer", most=120, help="Any name or code.")
    year: int = field("Year", ..., 1900, 2150, help="Of the balance sheet.")


class Characteristic(Section):
    insurer: str = field("Insurer", most=120, help="As in the table of insurers.")
    year: int = field("Year", ..., 1900, 2150, help="As in the table of insurers.")
    name: str = field("Characteristic", most=120, help="Such as the return on investment or the legal form.")
    value: float = field("Value", ..., -1e15, 1e15, help="1 or 0 for yes or no.")


class Game(Section):
    """One insurer, one zero bond and two single premiums. Rates are continuously compounded."""

    maturity: float = field("Maturity T", 20.0, 1, MAX_TERM, YEARS, help="Of the bonds and both policies.")
    shock_time: float = field("Rates change at t", 8.0, 0, MAX_TERM, YEARS, help="After the first sale.")
    equity: float = field("Equity E₀", 5_000.0, 0, MAX_AMOUNT, EUR, help="Paid in at the start; all that can be lost.")
    commission: float = field("Commission β", 0.04, 0, 0.5, PERCENT, help="Taken from each premium.")
    first_premium: float = field("First premium", 100_000.0, 1, MAX_AMOUNT, EUR, help="Paid once, at the start.")
    first_rate: float = field("Yield at the first sale", 0.035, 0, 0.2, PERCENT, help="Continuous, until T.")
    first_share: float = field("First participation λ₁", 0.9, 0, 1, PERCENT, help="The share of that yield credited.")
    second_time: float = field("Second sale at t₂", 5.0, 0, MAX_TERM, YEARS, help="After the first sale.")
    second_premium: float = field("Second premium", 100_000.0, 1, MAX_AMOUNT, EUR, help="Paid once, at t₂.")
    second_rate: float = field("Yield at the second sale", 0.02, 0, 0.2, PERCENT, help="Continuous, until T.")
    second_share: float = field("Second participation λ₂", 0.9, 0, 1, PERCENT, help="The share of that yield credited.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.shock_time > self.maturity - 0.25:
            raise RuleError("shock_time", f"must be at least a quarter before the maturity, {self.maturity:g} years")
        if self.second_time > self.shock_time:
            raise RuleError("second_time", f"must not be after the change of rates, at {self.shock_time:g} years")
        return self


# The paper prints whole billions. The decimals lie within that rounding and give the three totals of its footnote 30.
GERMANY_2013 = Sheet(
    amounts_in="billion",
    investments=793.7,
    other_assets=52.3,
    hidden_reserves=71.6,
    premium_reserve=709.7,
    interest_provision=13.4,
    bonus_provision=51.0,
    eligible_bonus_provision=41.2,
    other_liabilities=70.0,
    equity=15.3,
    ineligible_equity=1.2,
    duration=7.2,
    rate=0.0196,
)


class RunRisk(Section):
    sheet: Sheet = field(
        "Statutory balance sheet", GERMANY_2013, help="Unless changed, all German life insurers at the end of 2013."
    )
    terminal_bonus_owed: bool = field(
        "Leavers get the terminal bonus",
        True,
        german="Schlussüberschussanteil",
        help="For the participating company. Off: that fund is part of the buffer, as in the paper.",
    )
    example: bool = field("Show the invented example", False, help="Made-up insurers in place of your own table.")
    insurers: list[Insurer] = field(
        "Insurers", [], most=MAX_INSURER_ROWS, when=OWN_TABLE, help="One balance sheet for each insurer and year."
    )
    characteristics: list[Characteristic] = field(
        "Characteristics",
        [],
        most=MAX_CHARACTERISTICS,
        when=OWN_TABLE,
        help="For the regression. An uploaded table's extra columns arrive here.",
    )
    regressors: list[str] = field(
        "Regressors", [], most=MAX_REGRESSORS, help=f"Characteristics, or {SIZE}. Empty: all of them."
    )
    game: Game = field("Stay or leave", Game(), help="The paper gives no numbers for it; these are an illustration.")

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        seen: set[tuple[object, ...]] = set()
        for row, each in enumerate(self.insurers):
            if not each.insurer.strip():
                raise RuleError(f"insurers.{row}.insurer", "is empty and must be a name")
            if (each.insurer, each.year) in seen:
                raise RuleError(f"insurers.{row}.year", f"'{each.insurer}' already has a row for {each.year}")
            seen.add((each.insurer, each.year))
        for row, known in enumerate(self.characteristics):
            if (key := (known.insurer, known.year, known.name)) in seen:
                raise RuleError(f"characteristics.{row}.name", f"is given twice for '{known.insurer}' in {known.year}")
            seen.add(key)
        return self
