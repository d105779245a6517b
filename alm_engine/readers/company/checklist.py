"""The inputs that matter most, and whether they are the user's yet."""

from collections.abc import Iterator
from typing import NamedTuple

from alm_engine.inputs.editing import Data, applies, get_value
from alm_engine.inputs.fields import Section, specs
from alm_engine.inputs.model import Model
from alm_engine.readers.company import steps
from alm_engine.readers.company.origins import BOOK, Origins, Source
from alm_engine.readers.company.presets import is_total
from alm_engine.readers.company.steps import Step


class Topic(NamedTuple):
    title: str
    step: Step
    keys: tuple[str, ...]  # it is the user's once any of these is
    optional: bool = False  # it matters only where its first input is given


class Item(NamedTuple):
    topic: Topic
    key: str  # the input that shows it best
    source: Source


_ADMINISTRATION = ("costs.administration_rate", "costs.per_policy", "costs.overhead", "costs.basis")
TOPICS = (
    Topic("Description", steps.COMPANY, ("description",), optional=True),
    Topic("Risk-free curve", steps.CURVE, ("market.curve", "market.r0", "market.theta")),
    Topic("Tariffs", steps.TARIFFS, ("tariffs",)),
    Topic("Policies", steps.POLICIES, (BOOK, "cohorts")),
    Topic("Cash-flow classes", steps.POLICIES, ("cash_flows",), optional=True),
    Topic("Holdings", steps.HOLDINGS, ("assets.bonds",)),
    Topic("Issuers of stocks", steps.HOLDINGS, ("assets.named",), optional=True),
    Topic("Equity", steps.BALANCE_SHEET, ("management.equity_ratio",)),
    Topic("Subordinated debt", steps.BALANCE_SHEET, ("own_funds.subordinated",), optional=True),
    Topic("Free RfB", steps.BALANCE_SHEET, ("portfolio.free_rfb", "portfolio.free_rfb_ratio")),
    Topic("Additional interest reserve", steps.BALANCE_SHEET, ("zzr.enabled", "zzr.reference_rate")),
    Topic("Administration costs", steps.ACCOUNTS, _ADMINISTRATION),
    Topic("Declared yield", steps.ACCOUNTS, ("portfolio.last_yield",)),
    Topic("New business", steps.ACCOUNTS, ("new_business",), optional=True),
    Topic("Lapse rates", steps.RULES, ("lapse.rates", "lapse.level")),
    Topic("Stock ratio", steps.RULES, ("management.stock_ratio",)),
    Topic("Surplus rules", steps.RULES, steps.RULES.groups["Sharing the surplus"]),
)


def _totals(section: type[Section], prefix: str = "") -> Iterator[Topic]:
    for name, spec in specs(section).items():
        if spec.kind == "section" and spec.section and name not in ("annual_report", "run_risk", "unit_linked"):
            yield from _totals(spec.section, f"{prefix}{name}.")
        elif is_total(spec) and not any(prefix + name in topic.keys for topic in TOPICS):
            step = steps.HOLDINGS if name.endswith("_value") else steps.BALANCE_SHEET
            yield Topic(spec.title.replace(", ", " at "), step, (prefix + name,), optional=True)


_TOTALS = tuple(_totals(Model))  # a preset's amounts fit no other company


def _item(topic: Topic, data: Data, origins: Origins) -> Item | None:
    keys = [key for key in topic.keys if applies(data, key)]
    if not keys or (topic.optional and not get_value(data, keys[0])):
        return None
    if "portfolio.free_rfb" in keys and get_value(data, "portfolio.free_rfb") is not None:
        keys = ["portfolio.free_rfb"]  # the amount replaces the ratio
    given = [key for key in keys if get_value(data, key) is not None] or keys
    key = next((key for key in (*given, *keys) if origins.of(key).is_own), given[0])
    return Item(topic, key, origins.of(key))


def checklist(data: Data) -> list[Item]:
    """Every topic that applies, and each further amount that is still a preset's."""
    origins = Origins(data)
    items = [item for topic in TOPICS if (item := _item(topic, data, origins))]
    return items + [item for topic in _TOTALS if (item := _item(topic, data, origins)) and not item.source.is_own]


def leftovers(data: Data) -> list[Item]:
    """What is not the user's in a company whose book is."""
    return [item for item in checklist(data) if not item.source.is_own] if Origins(data).has_own_book else []
