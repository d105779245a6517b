"""A mass lapse that has happened: the policies are gone, their benefits are paid, and the books are closed on it."""

from dataclasses import replace

from alm_engine.execution.compiled import TINY
from alm_engine.participating.company import Company
from alm_engine.participating.costs import run_off_costs
from alm_engine.participating.statutory import interest_reserve
from alm_engine.participating.stresses import BASE, Stress, shock_table

HOLDINGS = {
    "stocks": "stock_book",
    "property": "property_book",
}  # beside the bonds: each market value with its book value


def _paying(company: Company, benefits: float) -> tuple[Company, float]:
    """After selling all holdings in proportion, and the gain that this realises. What they lack comes from cash."""
    fund = company.fund.copy()
    market = company.bond_value + sum(map(company.balance, HOLDINGS))
    book = company.balance("bond_book") + sum(map(company.balance, HOLDINGS.values()))
    sold = min(max(benefits / max(market, TINY), 0.0), 1.0)
    for name in ("bond_book", "written_down", *HOLDINGS, *HOLDINGS.values()):
        fund[name] *= 1 - sold
    fund["cash"] += sold * market - benefits
    return replace(company, fund=fund, bonds=company.bonds.times(1 - sold)), sold * (market - book)


def _policyholders_part(company: Company, investment: float, other: float) -> float:
    """As in `steps.surplus`, for a period of no length: shareholders earn no target return in it.

    So under the buffered rule a gain is all the policyholders', and of a loss they bear what section 140 VAG allows.
    """
    rules, result = company.model.management, investment + other
    if rules.surplus != "buffered":
        return rules.investment_share * max(investment, 0.0) + rules.other_share * max(other, 0.0)
    least = max(min(investment, rules.investment_share * investment) + rules.other_share * max(other, 0.0), 0.0)
    if result >= 0 or not rules.emergency_withdrawals:
        return max(result, least)
    last, oldest = company.memory[-1], company.memory[-1 - rules.emergency_years]
    shares, surplus = (
        sum(last[name] - oldest[name] for name in ("investment", "risk", "other")),
        last["raw"] - oldest["raw"],
    )
    emergency = min(result + rules.emergency_trigger * max(company.balance("equity"), 0.0), 0.0)
    return least + (min(shares / surplus, 1.0) * emergency if surplus > 0 else 0.0)


def _closing(company: Company, investment: float, other: float) -> Company:
    """The policyholders' part goes to the free RfB, or comes from it and then from the terminal bonus fund."""
    fund, points, terminal = company.fund.copy(), company.points.copy(), company.total("terminal_bonus")
    part = max(_policyholders_part(company, investment, other), -company.balance("free_rfb") - terminal)
    free = company.balance("free_rfb") + part
    points["terminal_bonus"] *= max(1 + min(free, 0.0) / max(terminal, TINY), 0.0)
    fund["free_rfb"] = max(free, 0.0)
    fund["equity"] += investment + other - part
    return replace(company, fund=fund, points=points)


def after_mass_lapse(company: Company, rate: float) -> Company:
    """This share of every model point that can surrender has left, on the terms of the standard formula's stress.

    Realised gains and the released interest reserve are investment result; the surrenders' own result is other.
    """
    hit, points, unit = shock_table(company, [Stress(mass_lapse=rate)])[0], company.points.copy(), company.per_unit
    leaving = points["policies"] * (hit["mass_now"] + hit["mass_year_end"]) * (unit("step") > 0)
    handling = run_off_costs(company, BASE)["per_claim"][0] * unit("heads")
    guaranteed = unit("surrender_value_start") + handling - unit("refund_start")
    benefits = float(leaving @ (guaranteed + unit("bonus_reserve") + unit("terminal_bonus")))
    points["policies"] -= leaving
    before, after = (
        interest_reserve(company.model, company.corridor.reference_rate, company.policy_years, each)[1]
        for each in (company.points, points)
    )
    left, realised = _paying(replace(company, points=points), benefits)
    released = company.balance("zzr") * (1 - after / before) if before else 0.0
    left.fund["zzr"] -= released
    return _closing(left, realised + released, float(leaving @ (unit("reserve_start") - guaranteed)))
