"""The unit-linked projection path by path, as one would first write it. The kernel must equal it to rounding.

It shares only the random numbers and the shocked spot rates with the engine. The benchmark compiles it with numba.
"""

import math
from collections import namedtuple

import numpy as np

from alm_engine.estimates import BATCHES
from alm_engine.unit_linked.curve import zero_prices
from alm_engine.unit_linked.scenarios import normal_blocks
from alm_engine.unit_linked.schedule import Schedule

Market = namedtuple("Market", "r0 theta kappa sigma_r sigma_s rho fund_fee")
Case = namedtuple(
    "Case",
    "policies leavers guarantee multiple fixed_charge variable_charge variable_expense kickback risk_share "
    "expense_share drop window good bad good_multiplier bad_multiplier "
    "invested margin expense risk_rate death_rate lapse_rate mass_weight mass_rate fee rate_factor",
)


def monthly(rate):
    return 1 - (1 - rate) ** (1 / 12)


def plain_case(model, valuation):
    """One valuation's assumptions; from `invested` on they are by month, except `mass_rate`."""
    policy, lapse, schedule = model.unit_linked, model.unit_linked.lapse, Schedule(model)
    shocks, months = schedule.shocks, np.arange(12 * policy.term)
    year, end = months // 12, (months + 1) / 12

    def size(stress):
        return valuation.sizes.get(stress, 0.0)

    if policy.premium_type == "single":
        total, premium, spread = policy.single_premium, policy.single_premium * (months == 0), 1.0 * (months == 0)
    else:
        total, premium = policy.monthly_premium * len(months), policy.monthly_premium
        due = months < policy.acquisition_months
        spread = due / (due @ zero_prices(policy.market, months / 12))
    acquisition = policy.acquisition_charge if policy.acquisition_expense is None else policy.acquisition_expense

    q = model.mortality.rates(policy.sex)[policy.age + year]
    deaths = policy.mortality_factor * q
    deaths += deaths * (size("mortality") * shocks.mortality - size("longevity") * shocks.longevity)
    deaths[:12] += size("catastrophe") * shocks.catastrophe

    usual = np.array([min(lapse.level * monthly(lapse.rates[min(y, len(lapse.rates) - 1)]), 1) for y in year])
    floor = monthly(np.maximum(1 - (1 - usual) ** 12 - shocks.lapse_down_limit, 0))
    down = np.maximum(usual * (1 - shocks.lapse_down), floor)
    immediate = policy.mass_lapse_is_immediate

    shocked = schedule.spot + size("interest_up") * schedule.rise + size("interest_down") * schedule.fall
    price_ratio = zero_prices(policy.market, end) * (1 + shocked) ** end
    level = 1 + size("expense") * shocks.expense
    inflation = policy.expense_inflation + size("expense") * shocks.expense_inflation
    return Case(
        policies=float(policy.policies),
        leavers=policy.policies * size("mass_lapse") * shocks.mass_lapse * immediate,
        guarantee=policy.death_benefit_premiums * total,
        multiple=policy.death_benefit_fund,
        fixed_charge=policy.fixed_charge,
        variable_charge=policy.variable_charge,
        variable_expense=level * policy.variable_expense,
        kickback=monthly(policy.market.kickback),
        risk_share=policy.risk_sharing * valuation.sharing,
        expense_share=policy.expense_sharing * valuation.sharing,
        drop=size("equity") * shocks.equity_type1,
        window=lapse.window,
        good=lapse.good_performance,
        bad=lapse.bad_performance,
        good_multiplier=lapse.good_multiplier if lapse.dynamic else 1.0,
        bad_multiplier=lapse.bad_multiplier if lapse.dynamic else 1.0,
        invested=premium - policy.acquisition_charge * total * spread,
        margin=(policy.acquisition_charge - acquisition) * total * spread,
        expense=level * policy.fixed_expense * (1 + inflation) ** end,
        risk_rate=q / (12 - q),
        death_rate=deaths / 12,
        lapse_rate=usual + size("lapse_up") * shocks.lapse_up * usual + size("lapse_down") * (down - usual),
        mass_weight=size("mass_lapse") * (year == 0) * (not immediate),
        mass_rate=monthly(shocks.mass_lapse),
        fee=np.array([lapse.fees[min(y, len(lapse.fees) - 1)] for y in year]),
        rate_factor=price_ratio / np.append(1, price_ratio[:-1]),
    )


def simulate_market(market, normals):
    """The growth of the bank account and of the unit price, [path, month]."""
    months, _, paths = normals.shape
    bank, growth = np.empty((paths, months)), np.empty((paths, months))
    after_fee, own = (1 - market.fund_fee) ** (1 / 12), math.sqrt(1 - market.rho**2)
    for path in range(paths):
        rate = market.r0
        for t in range(months):
            z = normals[t, 0, path]
            bank[path, t] = math.exp(rate / 12)
            noise = market.sigma_s * z / math.sqrt(12) - market.sigma_s**2 / 24
            growth[path, t] = bank[path, t] * math.exp(noise) * after_fee
            shock = market.sigma_r * math.sqrt(rate / 12) * (market.rho * z + own * normals[t, 1, path])
            rate = max(rate + market.kappa * (market.theta - rate) / 12 + shock, 0.0)
    return bank, growth


def project_paths(case, banks, growths):
    """The insurer's present values from risk, charges, lapse fees and kickbacks, summed over the paths."""
    paths, months = banks.shape
    values, prices = np.zeros(4), np.ones(months + 1)
    for path in range(paths):
        fund, policies, discount, risk, kickbacks = 0.0, case.policies - case.leavers, 1.0, 0.0, 0.0
        charges = case.leavers * case.margin[0]
        fees = case.leavers * case.invested[0] * (1 - case.drop) * case.fee[0]
        for t in range(months):
            fund += case.invested[t]
            charges += policies * case.margin[t]
            charge = case.fixed_charge + case.variable_charge * fund
            risk_premium = (max(case.multiple * fund, case.guarantee) - fund) * case.risk_rate[t]
            if fund < charge + risk_premium:
                policies = 0.0
            bank, growth = banks[path, t] * case.rate_factor[t], growths[path, t] * case.rate_factor[t]
            if t == 0:
                growth *= 1 - case.drop
            fund = (fund - charge - risk_premium) * growth
            prices[t + 1] = prices[t] * growth
            discount /= bank

            rate, earlier = case.lapse_rate[t], prices[max(t + 1 - case.window, 0)]
            if case.good_multiplier != 1 and prices[t + 1] > case.good * earlier:
                rate *= case.good_multiplier
            elif case.bad_multiplier != 1 and prices[t + 1] < case.bad * earlier:
                rate *= case.bad_multiplier
            rate = (1 - case.mass_weight[t]) * min(rate, 1.0) + case.mass_weight[t] * case.mass_rate
            deaths = policies * case.death_rate[t]
            lapses = (policies - deaths) * rate

            risk = (risk + policies * risk_premium) * bank
            risk -= deaths * (max(case.multiple * fund, case.guarantee) - fund)
            charges = (charges + policies * charge) * bank - policies * (case.expense[t] + case.variable_expense * fund)
            fees = fees * bank + lapses * fund * case.fee[t]
            kickbacks = kickbacks * bank + policies * fund * case.kickback
            policies = policies - deaths - lapses

            if t % 12 == 11:
                expense = charges + fees + kickbacks
                risk_share = case.risk_share if risk > 0 else 0.0
                expense_share = case.expense_share if expense > 0 else 0.0
                if policies > 0:
                    fund += (risk_share * risk + expense_share * expense) / policies
                values[0] += discount * (1 - risk_share) * risk
                values[1] += discount * (1 - expense_share) * charges
                values[2] += discount * (1 - expense_share) * fees
                values[3] += discount * (1 - expense_share) * kickbacks
                risk = charges = fees = kickbacks = 0.0
    return values


def plain_value(model, valuations):
    """Batch means [valuation, source, batch]. Like the kernel, it makes each scenario once for all valuations."""
    policy = model.unit_linked
    market = Market(*(float(getattr(policy.market, name)) for name in Market._fields))
    cases = [plain_case(model, each) for each in valuations]
    totals = np.zeros((len(cases), 4, BATCHES))
    for batch in range(BATCHES):
        for normals in normal_blocks(model.simulation, policy.term, batch):
            banks, growths = simulate_market(market, normals)
            for run, case in enumerate(cases):
                totals[run, :, batch] += project_paths(case, banks, growths)
    return totals * BATCHES / model.simulation.paths
