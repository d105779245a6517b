"""Instant shocks to the company as it stands, and the user's own rows of the stress tests."""

from typing import Self

from pydantic import model_validator

from alm_engine.inputs.fields import PERCENT, RuleError, Section, field, specs

MAX_STRESS_TESTS = 50
_RELATIVE = ("equity", "property", "lapses", "mortality", "annuity_mortality", "costs")


class Shock(Section):
    """Each with its sign. The standard formula is applied to the company that they leave."""

    equity: float = field(
        "Equity shock", 0.0, -1, 1, PERCENT, help="On market values, unit-linked funds too; -25% is a fall."
    )
    property: float = field("Property shock", 0.0, -1, 1, PERCENT, help="On market values; -25% is a fall.")
    rates: float = field(
        "Rate shock",
        0.0,
        -0.05,
        0.05,
        PERCENT,
        help="Added to the liquid rates; 0.5% is 50 bp up. The ultimate forward rate holds.",
    )
    spread: float = field(
        "Spread shock",
        0.0,
        -0.02,
        0.1,
        PERCENT,
        help="Added to the yield of all but government bonds. The volatility adjustment holds.",
    )
    government_spread: float = field(
        "Government spread shock", 0.0, -0.02, 0.1, PERCENT, help="Added to the yield of government bonds."
    )
    ufr: float = field("UFR shock", 0.0, -0.02, 0.02, PERCENT, help="Added to the ultimate forward rate.")
    mass_lapse: float = field(
        "Mass lapse shock", 0.0, 0, 0.95, PERCENT, help="This share of the policies that can surrender has just left."
    )
    lapses: float = field(
        "Lapse shock", 0.0, -1, 5, PERCENT, help="On all future lapse and paid-up rates; 50% is half as many again."
    )
    mortality: float = field("Mortality shock", 0.0, -1, 2, PERCENT, help="On the future death rates of all lives.")
    annuity_mortality: float = field(
        "Annuitants' mortality shock", 0.0, -1, 2, PERCENT, help="Of annuities alone; -20% is longer lives."
    )
    costs: float = field("Cost shock", 0.0, -1, 2, PERCENT, help="On all future costs but commission.")

    def sizes(self) -> dict[str, float]:
        """The shocks that are not 0."""
        return {name: size for name in specs(Shock) if (size := getattr(self, name))}

    def on_top_of(self, first: "Shock") -> dict[str, float]:
        """The sizes of one shock that does as much as both."""
        sizes = first.sizes()
        for name, size in self.sizes().items():
            before = sizes.get(name, 0.0)
            sizes[name] = before + size + before * size * ((name in _RELATIVE) - (name == "mass_lapse"))
        return sizes


class StressTest(Shock):
    """Shocks that strike together, on top of the model's own."""

    name: str = field("Name", most=60, help="As the table shows it.")
    without_va: bool = field("Without volatility adjustment", False, help="Value liabilities on the basic curve.")

    @model_validator(mode="after")
    def _named(self) -> Self:
        if not self.name.strip():
            raise RuleError("name", "must not be empty")
        return self
