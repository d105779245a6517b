"""The steps that set up a company. The guided start has a screen for each, and the workbook a sheet."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from alm_engine.inputs.fields import specs
from alm_engine.inputs.rules import Management


class Step(NamedTuple):
    title: str
    lead: str
    groups: Mapping[str, tuple[str, ...]] = MappingProxyType({})  # the inputs that it asks for, under headings
    file: str = ""  # the kind of file that it takes instead
    table: str = ""  # the input that this file fills

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(key for keys in self.groups.values() for key in keys)


def _reported(*names: str) -> tuple[str, ...]:
    return tuple(f"annual_report.{name}" for name in names)


COMPANY = Step(
    "Company",
    "Its name, and the year at whose end it is valued.",
    {"": ("name", "valuation_year", "regime", "target_ratio", "description")},
)
CURVE = Step("Curve", "EIOPA's monthly workbook or zip, or terms and spot rates.", file="curve", table="market.curve")
TARIFFS = Step("Tariffs", "One tariff a row, with its product, rates and charges.", file="tariffs", table="tariffs")
POLICIES = Step(
    "Policies",
    "Single policies or model points. With a reserve column, our reserves are checked against yours.",
    file="portfolio",
    table="portfolio.points",
)
HOLDINGS = Step("Holdings", "One holding a row, with book and market values.", file="assets", table="assets.bonds")
BALANCE_SHEET = Step(
    "Balance sheet",
    "The statutory balance sheet at the valuation date, in EUR and not in thousands. Leave out what you lack.",
    {
        "Assets": (
            *_reported("bonds", "stocks", "unit_funds", "zillmer_receivable"),
            "assets.cash",
            "assets.other_assets",
        ),
        "Equity and liabilities": (
            *_reported("equity", "subordinated", "reserves", "zzr", "bonus_reserves", "terminal_bonuses"),
            "portfolio.free_rfb",
            "portfolio.declared_bonuses",
            "assets.other_liabilities",
            "zzr.reference_rate",
            "zzr.past_rates",
        ),
    },
)
ACCOUNTS = Step(
    "Accounts",
    "Last year's figures, in EUR. Cost rates, new business and the past allocations are derived from them.",
    {
        "Premiums and costs": _reported(
            "premiums", "single_premiums", "administration_costs", "acquisition_costs", "commission"
        ),
        "New business and surplus": (
            *_reported("new_policies", "new_premium_sum", "raw_surplus", "rfb_allocation"),
            "portfolio.last_yield",
        ),
    },
)
_RULES = [f"management.{name}" for name, spec in specs(Management).items() if spec.section is None]
_SHARING = _RULES.index("management.surplus")
RULES = Step(
    "Management rules",
    "What you expect of lapses, deaths and taxes, and how you invest and share surplus.",
    {
        "Best estimate": ("lapse.rates", "mortality.best_estimate_factor", "tax.rate"),
        "Investing": tuple(_RULES[:_SHARING]),
        "Sharing the surplus": tuple(key for key in _RULES[_SHARING:] if key != "management.equity_ratio"),
    },
)
STEPS = (COMPANY, CURVE, TARIFFS, POLICIES, HOLDINGS, BALANCE_SHEET, ACCOUNTS, RULES)
