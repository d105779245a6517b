"""Unit-linked policies. The company's own cash sees the premium, the units that it buys, and what the fund lacks."""

from alm_engine.execution.compiled import Record, step
from alm_engine.participating.steps.decrements import stressed_death_rate, stressed_rate


@step
def age_linked(
    fund: Record,
    point: Record,
    policy: Record,
    shock: Record,
    costs: Record,
    start: Record,
    end: Record,
    first_year: bool,
    lanes: int,
) -> None:
    """Charges and the risk premium leave the fund at t, as far as it reaches. Fee, kickback and exits fall at t + 1.

    The fund's payments are worth what is paid into it, so the best estimate counts the purchases in their place.
    """
    death_rate = stressed_death_rate(policy, shock, first_year)
    lapse_rate = stressed_rate(policy.lapse_rate, shock) + (1.0 if policy.matures else first_year * shock.mass_year_end)
    lapse_rate = min(lapse_rate, 1 - death_rate)
    premium, insured, share = policy.premium, policy.death_benefit, policy.equity_share
    handling, refund = (death_rate + lapse_rate) * costs.per_claim, lapse_rate * policy.refund
    point.death_rate = death_rate
    staying = 1 - death_rate - lapse_rate
    for p in range(lanes):
        policies, before = point.policies[p], point.unit_fund[p]
        paid_in, cover = policies * premium, policies * insured
        invested = max(before + paid_in - policies * policy.charges, 0.0) * (1 - policy.fund_charge)
        charges = before + paid_in - invested
        risk_premium = min(policy.priced_death_rate * max(cover - invested, 0.0), invested)
        invested -= risk_premium
        grown = invested * (share * end.stock_growth[p] + (1 - share) * (1 + start.one_year_rate[p]))
        closing = grown * (1 - policy.fund_fee)
        strain = death_rate * max(cover - closing, 0.0)
        margin = grown * policy.kickback + policies * (refund - handling)
        point.policies[p] = staying * policies
        point.unit_fund[p] = staying * closing
        point.risk_premium[p] = staying * risk_premium
        fund.policies[p] += policies
        fund.premiums[p] += paid_in
        fund.cash_premiums[p] += paid_in
        fund.charges[p] += charges
        fund.paid_out[p] += invested - before
        fund.claims[p] += strain - margin
        fund.risk_keys[p] += risk_premium
        fund.cash_keys[p] += risk_premium
        fund.linked_funds[p] += closing
        fund.risk_surplus[p] += risk_premium - strain
        fund.other_surplus[p] += margin
        value = end.discount[p] * (strain - margin) - start.discount[p] * (charges + risk_premium)
        own_costs = costs.per_policy * policies + costs.per_premium * paid_in + costs.per_charge * charges
        point.guaranteed_value[p] += value + start.discount[p] * own_costs
        fund.guaranteed[p] += value


@step
def credit_linked(fund: Record, point: Record, policy: Record, lanes: int) -> None:
    """Risk and other bonuses buy units. The company pays them like the bonuses of those who left."""
    for p in range(lanes):
        point.unit_fund[p] += fund.fund_rate[p] * point.unit_fund[p] + fund.risk_rate[p] * point.risk_premium[p]
        point.unit_fund[p] += fund.other_rate[p] * policy.premium * point.policies[p]
