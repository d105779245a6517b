"""The figures of the company's annual report, and the factors with which the user may bring the model to them."""

from typing import Any, Self

from pydantic import model_validator

from alm_engine.inputs.fields import EUR, PERCENT, RuleError, Section, field
from alm_engine.inputs.holdings import ACTUAL
from alm_engine.inputs.limits import MAX_AMOUNT


def _amount(title: str, german: str, help: str) -> Any:
    return field(title, None, 0, MAX_AMOUNT, EUR, german=german, help=help)


def _factor(title: str, help: str, **more: Any) -> Any:
    return field(title, 1.0, 0.1, 10, PERCENT, help=help, **more)


class AnnualReport(Section):
    """No valuation reads these: ratios are derived from them, and the opening balance sheet is set beside them."""

    bonds: float | None = _amount("Bonds and loans", "Zinsträger", "At book value, with mortgages and bond funds.")
    stocks: float | None = _amount("Stocks and property", "Aktien, Beteiligungen, Immobilien", "At book value.")
    unit_funds: float | None = _amount("Unit-linked funds", "Anlagestock", "Held at the policyholders' risk.")
    zillmer_receivable: float | None = _amount(
        "Zillmer receivable", "noch nicht fällige Ansprüche", "Acquisition costs that premiums have yet to repay."
    )
    equity: float | None = _amount("Equity", "Eigenkapital", "Gives the equity ratio that management keeps.")
    subordinated: float | None = _amount("Subordinated debt", "nachrangige Verbindlichkeiten", "Taken as tier 2.")
    reserves: float | None = _amount(
        "Actuarial reserves", "Deckungsrückstellung", "With the additional interest reserve; without unit-linked."
    )
    zzr: float | None = _amount(
        "Additional interest reserve", "Zinszusatzreserve", "Part of the actuarial reserves; 0 switches it off."
    )
    bonus_reserves: float | None = _amount("Bonus reserves", "Ansammlungsguthaben", "Credited to policyholders.")
    terminal_bonuses: float | None = _amount("Terminal bonus fund", "Schlussüberschussanteilfonds", "Part of the RfB.")

    premiums: float | None = _amount("Premiums", "gebuchte Bruttobeiträge", "Of last year, with single premiums.")
    single_premiums: float | None = _amount("Single premiums", "Einmalbeiträge", "Among those. Empty: none.")
    administration_costs: float | None = _amount(
        "Administration costs", "Verwaltungsaufwendungen", "With the costs of settling claims."
    )
    acquisition_costs: float | None = _amount("Acquisition costs", "Abschlussaufwendungen", "With commission.")
    commission: float | None = _amount("Commission", "Abschlussprovisionen", "Among those.")
    new_policies: float | None = field(
        "New policies", None, 0, 1e9, german="Neuzugang", help="Sold last year; 0 for a closed book."
    )
    new_premium_sum: float | None = _amount("New premium sum", "Beitragssumme", "Over the whole terms.")
    raw_surplus: float | None = _amount("Raw surplus", "Rohüberschuss", "Before the allocation to the RfB.")
    rfb_allocation: float | None = _amount("Allocation to the RfB", "RfB-Zuführung", "With any direct credit.")

    tolerance: float = field(
        "A gap is material from",
        0.0025,
        0,
        0.1,
        PERCENT,
        help="Of the balance sheet total. The default, our choice, is about a tenth of a usual equity.",
    )

    @property
    def regular_premiums(self) -> float | None:
        return None if self.premiums is None else self.premiums - (self.single_premiums or 0.0)

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        wholes = {"zzr": "reserves", "single_premiums": "premiums", "commission": "acquisition_costs"}
        for part, whole in wholes.items():
            if (total := getattr(self, whole)) is not None and (getattr(self, part) or 0.0) > total:
                raise RuleError(part, f"is a part of the {whole.replace('_', ' ')}, so at most {total:,.0f} EUR")
        return self


class Scaling(Section):
    """Only the user sets these, and every result names those that are not 100%."""

    policies: float = _factor("Number of policies", "Reserves, premiums and bonus accounts follow.")
    bonus_reserves: float = _factor("Bonus reserves", "Of each policy.")
    terminal_bonuses: float = _factor("Terminal bonus fund", "Of each policy.")
    unit_funds: float = _factor("Unit-linked funds", "Of each policy.")
    bonds: float = _factor("Bonds", "Book and market values alike.", when=ACTUAL)
    stocks: float = _factor("Stocks and property", "Book and market values alike.", when=ACTUAL)
