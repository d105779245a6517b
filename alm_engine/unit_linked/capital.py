"""The standard formula for the unit-linked book. Amounts are batch means, as in `alm_engine.estimates`."""

from dataclasses import dataclass

import numpy as np

from alm_engine.estimates import positive_part, through
from alm_engine.execution.compiled import Array
from alm_engine.inputs.model import Model
from alm_engine.regulation.aggregation import basic_scr, loss_absorption
from alm_engine.regulation.regime import Correlation, Regime
from alm_engine.unit_linked.schedule import Schedule, Sizes, Valuation, shocks_of
from alm_engine.unit_linked.valuation import Values, value

RISKS = {
    "equity": ("equity",),
    "interest": ("interest_up", "interest_down"),
    "mortality": ("mortality",),
    "longevity": ("longevity",),
    "catastrophe": ("catastrophe",),
    "lapse": ("lapse_up", "lapse_down", "mass_lapse"),
    "expense": ("expense",),
}
STRESS_NAMES = {
    "base": "Best estimate",
    "equity": "Equity",
    "interest_up": "Interest up",
    "interest_down": "Interest down",
    "mortality": "Mortality",
    "longevity": "Longevity",
    "catastrophe": "Catastrophe",
    "lapse_up": "Lapse up",
    "lapse_down": "Lapse down",
    "mass_lapse": "Mass lapse",
    "expense": "Expenses",
    "combined": "Single equivalent scenario",
}
BASES = {"net": True, "gross": False}  # whether profits are shared

# Article 28 of Directive 2002/83/EC, where policyholders bear the investment risk
SOLVENCY_1_OF_FUNDS, SOLVENCY_1_OF_SUM_AT_RISK = 0.01, 0.003


def aggregate(charges: dict[str, Array], regime: Regime, rates_fall: bool, part: str = "basic") -> Array:
    """The module `market` or `life`, or their combination."""
    return through(
        lambda *each: basic_scr(dict(zip(charges, each, strict=True)), regime, rates_fall)[part], *charges.values()
    )


@dataclass(frozen=True)
class Side:
    """All stresses, either with profit sharing or without."""

    regime: Regime
    sources: dict[str, Array]  # [source, batch] for "base" and for each stress
    worst: dict[str, str]  # the stress that sets each risk's charge

    def pvfp(self, stress: str = "base") -> Array:
        return self.sources[stress].sum(axis=0)

    def loss(self, stress: str) -> Array:
        return self.pvfp() - self.pvfp(stress)

    @property
    def rates_fall(self) -> bool:
        return self.worst["interest"] == "interest_down"

    @property
    def charges(self) -> dict[str, Array]:
        return {risk: positive_part(self.loss(stress)) for risk, stress in self.worst.items()}

    def total(self, part: str = "basic") -> Array:
        return aggregate(self.charges, self.regime, self.rates_fall, part)


@dataclass(frozen=True)
class Capital:
    net: Side
    gross: Side
    operational: float
    values: Values

    @property
    def sides(self) -> dict[str, Side]:
        return {"net": self.net, "gross": self.gross}

    @property
    def fdb(self) -> Array:
        return self.gross.pvfp() - self.net.pvfp()

    @property
    def adjustment(self) -> Array:
        return through(loss_absorption, self.gross.total(), self.net.total(), self.fdb)

    @property
    def scr(self) -> Array:
        return self.gross.total() - self.adjustment + self.operational

    @property
    def ratio(self) -> Array | None:
        return quotient(self.net.pvfp(), self.scr)


def quotient(numerator: Array, denominator: Array) -> Array | None:
    """None where the denominator is less than a cent."""
    return through(np.divide, numerator, denominator) if abs(denominator.mean()) >= 0.01 else None


def _operational(model: Model) -> float:
    """On a year's expenses of the opening book, without acquisition expenses."""
    policy, schedule = model.unit_linked, Schedule(model)
    monthly_expense = policy.fixed_expense + policy.variable_expense * schedule.invested[0]
    return float(schedule.shocks.operational.unit_linked_expenses * 12 * policy.policies * monthly_expense)


def _risks(regime: Regime) -> dict[str, tuple[str, ...]]:
    covered = regime.correlations["market_up"].risks + regime.correlations["life"].risks
    return {risk: stresses for risk, stresses in RISKS.items() if risk in covered}


def valuations_for(regime: Regime) -> list[Valuation]:
    """The base and every stress of the risks that the rules correlate: first with profit sharing, then without."""
    cases: list[Sizes] = [{}, *({stress: 1.0} for stresses in _risks(regime).values() for stress in stresses)]
    return [Valuation(sizes, sharing) for sharing in BASES.values() for sizes in cases]


def capital(model: Model, *, traced: bool = False) -> Capital:
    regime = shocks_of(model)
    runs = valuations_for(regime)
    values = value(model, runs, traced=traced)
    names = [next(iter(run.sizes), "base") for run in runs if run.sharing]
    net, gross = (dict(zip(names, half, strict=True)) for half in np.split(values.sources, 2))

    def worst(*deciding: dict[str, Array]) -> dict[str, str]:
        """The largest charge on the first side; among equal ones, the largest loss on the second."""

        def severity(stress: str) -> tuple[float, float]:
            first, second = ((side["base"] - side[stress]).sum() for side in deciding)
            return max(first, 0.0), second

        return {risk: max(stresses, key=severity) for risk, stresses in _risks(regime).items()}

    net_worst = worst(net, gross)
    gross_worst = net_worst if regime.worst_by_net else worst(gross, gross)
    return Capital(Side(regime, net, net_worst), Side(regime, gross, gross_worst), _operational(model), values)


def _marginal(charges: dict[str, float], correlation: Correlation) -> dict[str, float]:
    """(C x) / sqrt(x' C x): what one more euro of each charge adds to their combination."""
    amounts = np.array([charges.get(risk, 0.0) for risk in correlation.risks])
    weighted = np.array(correlation.matrix) @ amounts
    total = np.sqrt(amounts @ weighted)
    return dict(zip(correlation.risks, weighted / total if total > 0 else 0 * weighted, strict=True))


def reduction_factors(side: Side) -> dict[str, float]:
    """Each risk's share of the diversified total, by the covariance principle, over its own charge; 0 without one."""
    charges, correlations = {risk: float(each.mean()) for risk, each in side.charges.items()}, side.regime.correlations
    modules = {"market": correlations["market_down" if side.rates_fall else "market_up"], "life": correlations["life"]}
    outer = _marginal({module: float(side.total(module).mean()) for module in modules}, correlations["basic"])
    factors = {
        risk: outer[module] * inner
        for module, correlation in modules.items()
        for risk, inner in _marginal(charges, correlation).items()
    }
    return {risk: float(factors[risk]) if charge > 0 else 0.0 for risk, charge in charges.items()}
