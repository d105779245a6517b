"""Business that the user's own system projects: disability, hybrids, riders."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from alm_engine.execution.compiled import Array
from alm_engine.inputs.fields import EUR, PERCENT, RuleError, Section, between, field
from alm_engine.inputs.limits import MAX_AGE, MAX_AMOUNT

Amounts = list[Annotated[float, between(-MAX_AMOUNT, MAX_AMOUNT)]]
ClassStress = Literal["mortality", "longevity", "catastrophe", "disability", "expense", "up", "down", "mass"]
CLASS_STRESSES = {name: name for name in ClassStress.__args__}  # type: ignore[attr-defined]
COLUMNS = ("reserves", "premiums", "annuities", "costs", "benefits", "risk_surplus", "surplus")
STATED_TOLERANCE = 1e-3  # of a year's volume, where the surplus is stated
# Where it is not, the most that is believed: these shares of the larger reserve and of the premiums, and all costs.
RESERVE_TOLERANCE, PREMIUM_TOLERANCE = 0.1, 0.75


def _by_year(title: str, help: str, german: str = "") -> Amounts:
    return field(title, [], -MAX_AMOUNT, MAX_AMOUNT, EUR, most=MAX_AGE + 2, help=help, german=german)


class CashFlows(Section):
    """Totals for projection years 1, 2, 3, ..., without future bonuses. A column left empty is 0."""

    reserves: Amounts = _by_year("Reserves", "At the year's start; 0 after the last year.", "Deckungsrückstellung")
    premiums: Amounts = _by_year("Premiums", "At the year's start.", "Beiträge")
    annuities: Amounts = _by_year("Annuities", "Benefits paid at the year's start.", "Renten")
    costs: Amounts = _by_year("Costs", "At the year's start.", "Kosten")
    benefits: Amounts = _by_year("Benefits", "Guaranteed, at the year's end.", "Leistungen")
    risk_surplus: Amounts = _by_year("Risk surplus", "The rest is other surplus. Empty: all is risk surplus.")
    surplus: Amounts = _by_year("Technical surplus", "At the year's end. Only checks that the reserves roll forward.")

    @property
    def years(self) -> int:
        return len(self.reserves)

    def column(self, name: str) -> Array:
        return np.array(getattr(self, name) or np.zeros(self.years), dtype=float)

    def margins(self, rate: float) -> Array:
        """The technical surplus at each year's end: what the flows leave beyond the next reserve."""
        reserves = self.column("reserves")
        invested = reserves + self.column("premiums") - self.column("annuities") - self.column("costs")
        return invested * (1 + rate) - self.column("benefits") - np.append(reserves[1:], 0.0)

    def check_roll_forward(self, rate: float, at: str = "", *, stressed: bool = False) -> None:
        """A stress may cause any loss, so stressed flows are checked only against a stated surplus."""
        size = {name: np.abs(self.column(name)) for name in COLUMNS}
        reserve = np.maximum(size["reserves"], np.append(size["reserves"][1:], 0.0))
        gap = self.margins(rate) - self.column("surplus")
        if self.surplus:
            allowed = STATED_TOLERANCE * (reserve + size["premiums"] + size["benefits"] + size["annuities"])
        else:
            allowed = RESERVE_TOLERANCE * reserve + PREMIUM_TOLERANCE * size["premiums"] + size["costs"]
        for year in np.flatnonzero((np.abs(gap) > allowed + 1) & (bool(self.surplus) or not stressed))[:1]:
            closing = self.reserves[year + 1] if year + 1 < self.years else 0.0
            raise RuleError(
                f"{at}reserves.{year}",
                f"does not roll forward: the flows of year {year + 1} at {rate:.2%} leave "
                f"{closing + gap[year]:,.0f} EUR, and the next reserve is {closing:,.0f} EUR"
                + ("" if self.surplus else ". If that is the year's surplus or loss, state it as `surplus`"),
            )

    @model_validator(mode="after")
    def _same_years(self) -> Self:
        if not self.reserves:
            raise RuleError("reserves", "needs an amount for each year, even if that is 0")
        for name in COLUMNS:
            if len(getattr(self, name)) not in (0, self.years):
                raise RuleError(name, f"needs {self.years} amounts, one for each reserve")
        return self


class StressedFlows(CashFlows):
    stress: ClassStress = field("Stress", options=CLASS_STRESSES, help="Up, down and mass are the lapse stresses.")


class CashFlowClass(CashFlows):
    name: str = field("Name", most=60, help="A unique name.")
    guaranteed_rate: float = field(
        "Guaranteed rate", ..., -0.02, 0.1, PERCENT, german="Rechnungszins", help="What the reserves earn."
    )
    health: bool = field(
        "Health risk", False, german="Berufsunfähigkeit", help="Such as disability: it needs that stress as well."
    )
    bonus_reserve: float = field("Bonus reserve", 0.0, 0, MAX_AMOUNT, EUR, help="Credited so far, in total.")
    terminal_bonus: float = field("Terminal bonus fund", 0.0, 0, MAX_AMOUNT, EUR, help="Not yet guaranteed, in total.")
    stressed: list[StressedFlows] = field(
        "Stressed versions", [], most=len(CLASS_STRESSES), help="From the same opening reserve."
    )

    def under(self, stress: str) -> StressedFlows | None:
        return next((flows for flows in self.stressed if flows.stress == stress), None)

    @property
    def missing_stresses(self) -> list[str]:
        needed = [name for name in CLASS_STRESSES if name != "disability" or self.health]
        return [name for name in needed if self.under(name) is None]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.name.strip():
            raise RuleError("name", "must not be empty")
        self.check_roll_forward(self.guaranteed_rate)
        for row, flows in enumerate(self.stressed):
            at = f"stressed.{row}."
            if self.under(flows.stress) is not flows:
                raise RuleError(f"{at}stress", f"'{flows.stress}' is given twice")
            if flows.stress == "disability" and not self.health:
                raise RuleError("health", "must be on for a class with a disability stress")
            if abs(flows.reserves[0] - self.reserves[0]) > 1 + 1e-6 * abs(self.reserves[0]):
                raise RuleError(f"{at}reserves.0", f"must be the class's opening reserve, {self.reserves[0]:,.0f} EUR")
            flows.check_roll_forward(self.guaranteed_rate, at, stressed=True)
        return self
