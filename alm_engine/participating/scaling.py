"""The user's factors on the opening state, which close gaps to the annual report."""

from alm_engine.execution.compiled import Records
from alm_engine.inputs.annual_report import Scaling
from alm_engine.participating.bonds import Bonds


def scale_points(points: Records, scaling: Scaling) -> None:
    points["policies"] *= scaling.policies
    points["bonus_reserve"] *= scaling.bonus_reserves
    points["terminal_bonus"] *= scaling.terminal_bonuses
    points["unit_fund"] *= scaling.unit_funds


def scale_holdings(fund: Records, bonds: Bonds, scaling: Scaling) -> Bonds:
    for name in ("stocks", "stock_book", "property", "property_book"):
        fund[name] *= scaling.stocks
    return bonds.times(scaling.bonds)
