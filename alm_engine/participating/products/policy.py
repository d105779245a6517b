"""The projection's model points: those of the model, and the companions that collect what they turn into."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from alm_engine.execution.compiled import Records
from alm_engine.inputs.business import Contract
from alm_engine.inputs.cash_flows import CashFlowClass
from alm_engine.inputs.limits import MAX_AGE
from alm_engine.inputs.model import Model
from alm_engine.inputs.tariffs import Tariff

# paid-up: those who stopped paying. payout: annuities in payment. second-basis: the same annuity reserved at a
# higher rate, which is never in force but lets each path blend its own rate. class: a cash-flow class.
Role = Literal["own", "paid-up", "payout", "second-basis", "class"]


class Policy(NamedTuple):
    """A model point with its tariff. Companions follow their owner and share its key."""

    key: str  # its place in the model, for messages
    contract: Contract
    tariff: Tariff
    year_of_sale: int
    premium: float | None = None  # None: the tariff's
    role: Role = "own"

    @property
    def product(self) -> str:
        return "cash-flows" if self.role == "class" else self.tariff.product

    @property
    def premium_term(self) -> int:
        """The years of premiums that are really paid."""
        agreed = self.contract.term if self.contract.premium_term is None else self.contract.premium_term
        return 0 if self.premium == 0 else min(agreed, self.contract.term)

    @property
    def years(self) -> int:
        """The longest that it can last, from its sale."""
        return MAX_AGE + 1 - self.contract.age if self.product == "annuity" else self.contract.term


class Experience(NamedTuple):
    """The best-estimate assumptions that enter a schedule."""

    lapse_rates: Sequence[float]
    mortality_factor: float
    commission: float
    annuity_mortality_factor: float = 1.0
    paid_up_rates: Sequence[float] = ()


def place_policy(model: Model, key: str, contract: Contract, year_of_sale: int, premium: float | None = None) -> Policy:
    tariff = model.tariff_of(contract, year_of_sale)
    assert tariff is not None  # the model's validation sees to it
    return Policy(key, contract, tariff, year_of_sale, premium)


def place_class(model: Model, row: int) -> Policy:
    """A cash-flow class as one policy that starts at the valuation date and lasts as long as any of its versions."""
    flows: CashFlowClass = model.cash_flows[row]
    contract = Contract.model_construct(policies=1.0, age=0, term=max(each.years for each in (flows, *flows.stressed)))
    tariff = Tariff(name=flows.name, pricing_rate=flows.guaranteed_rate, alpha=0, beta=0)
    return Policy(f"cash_flows.{row}", contract, tariff, model.valuation_year + 1, role="class")


def with_companions(model: Model, policies: Sequence[Policy], today: int | None = None) -> list[Policy]:
    """Each policy and its companions. `today` is the next year to project, where the years before it are not."""
    family = []
    for policy in policies:
        elapsed = 0 if today is None else today - policy.year_of_sale
        if policy.product == "annuity" and elapsed >= policy.contract.term:
            family.append(policy._replace(role="payout"))
            continue
        family.append(policy)
        may_stop = policy.role == "own" and policy.product != "term" and policy.premium_term > max(elapsed, 1)
        if may_stop and any(model.lapse.paid_up_rates):
            family.append(policy._replace(premium=0.0, role="paid-up"))
        if policy.product == "annuity":
            family.append(policy._replace(role="payout"))
            if policy.tariff.conversion == "better-factor":
                family.append(policy._replace(role="second-basis"))
    return family


def owners(policies: Sequence[Policy]) -> Records:
    """For each policy the position of its owner, which is itself unless it is a companion."""
    first: dict[tuple[str, int], int] = {}
    return np.array([first.setdefault((each.key, each.year_of_sale), k) for k, each in enumerate(policies)])
