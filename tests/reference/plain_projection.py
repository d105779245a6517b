"""The projection written plainly, one path at a time. The vector kernel must agree with it to rounding.

It shares only the policy tables, the opening state and the random numbers with the engine: scenarios come from
the textbook formulas, bonds are held by remaining term, and yields are levelled by sorting. Compiled with numba,
it is the baseline of the benchmarks. It covers every product and every management rule of the run-off.
"""

import numpy as np
from numba.extending import register_jitable

from alm_engine.estimates import BATCHES, weighted_batches
from alm_engine.market.sampling import principal_components
from alm_engine.participating.valuation import RUN_OFF, Projection, valuation_sampler
from tests.reference.plain_assets import earn, opening_assets, trade, valuation_reserves
from tests.reference.plain_interest_reserve import expected_payments, interest_reserves
from tests.reference.plain_market import reference_rates, simulate_market
from tests.reference.plain_policies import SUMS, ending_share, give_bonuses, opening_holdings, policies_year


@register_jitable
def find_level(order, weights, required, amount):
    """The yield z at which weights x max(z - required, 0) adds up to the amount. `order` is kept sorted."""
    for i in range(1, len(order)):  # an insertion sort, as last year's order is nearly right
        while i > 0 and required[order[i]] < required[order[i - 1]]:
            order[i], order[i - 1] = order[i - 1], order[i]
            i -= 1
    level, accounts, interest = np.inf, 0.0, 0.0
    for k in order:
        if weights[k] > 0:
            if required[k] >= level:
                break
            accounts += weights[k]
            interest += weights[k] * required[k]
            level = (amount + interest) / accounts
    return level if accounts > 0 else 0.0


@register_jitable
def project_path(book, start, rules, shocks, costs, discount, growth, prices, watched_term, payments, long_rates):
    """The present values of the shareholder flows and of the best estimate on one path."""
    years, held = len(book.policy_years), opening_holdings(book.points)
    order = np.arange(len(held))
    longest = book.held_terms[0]
    flows, releases = book.ladder["cash_flow"][: longest + 1].copy(), book.ladder["book_release"][: longest + 1].copy()
    own, (reference, ten_year_rates) = opening_assets(start), long_rates
    promised = start["declared_investment"], start["declared_risk"], start["declared_other"]
    equity, free_rfb, zzr = start["equity"], start["free_rfb"], start["zzr"]
    past = len(book.memory) - 1
    shares, surpluses = np.zeros((past + years, 3)), np.zeros(past + years)
    for s in range(past):
        shares[s, 0] = book.memory[s + 1]["investment"] - book.memory[s]["investment"]
        shares[s, 1] = book.memory[s + 1]["risk"] - book.memory[s]["risk"]
        shares[s, 2] = book.memory[s + 1]["other"] - book.memory[s]["other"]
        surpluses[s] = book.memory[s + 1]["raw"] - book.memory[s]["raw"]
    shareholders, best_estimate = 0.0, (book.points["policies"] * book.points["unit_fund"]).sum()
    yearly_sums = np.zeros(years, SUMS)

    for t in range(years):
        cost, last_year, sums = costs[t], t == years - 1, yearly_sums[t]
        market = prices[t, watched_term] ** (-1 / watched_term) - 1, growth[t + 1, 0], 1 / prices[t, 1]

        # Premiums, options, guaranteed interest, deaths and surrenders.
        policies_year(book.policy_years, t, held, shocks, cost["per_claim"], rules, market, sums)
        premiums, charges, claims, reserves = sums["premiums"], sums["charges"], sums["claims"], sums["reserves"]
        all_accounts, guaranteed, terminal_fund = sums["accounts"], sums["interest"], sums["terminal_fund"]
        administration = cost["overhead"] + cost["per_policy"] * sums["lives"] + cost["per_charge"] * charges
        risk_surplus, other_surplus = sums["risk_surplus"], sums["other_surplus"] + charges - administration
        safety_need = 0.0
        if payments.shape[2]:
            needed, safety_need = interest_reserves(
                book.policy_years[t], held, shocks, payments[t], rules, reference[t + 1], ten_year_rates[t + 1]
            )
            guaranteed, zzr = guaranteed + needed - zzr, needed

        # Income, rebalancing and the realisation of gains.
        own["cash"] += premiums - administration - sums["paid_out"]
        invested = own["cash"] + own["stock_book"] + own["property_book"] + own["bond_book"]
        book_return = earn(own, flows, releases, rules, growth[t + 1], 1 / prices[t, 1], prices[t + 1])
        own["cash"] -= claims
        term = book.bond_terms[t + 1]
        book_return += trade(own, flows, releases, rules, guaranteed - book_return, term, prices[t + 1], last_year)
        not_on_equity = 1.0
        if rules.equity_return_excluded and equity > 0:
            not_on_equity = (invested - equity) / invested if invested > equity else 0.0

        # The policyholders' share, and the bonuses declared from it.
        raw = book_return - guaranteed + risk_surplus + other_surplus
        withdrawal, participation, terminal_kept, now = 0.0, 0.0, 1.0, past + t
        if rules.buffered:
            investment, risk, other = book_return - guaranteed, max(risk_surplus, 0.0), max(other_surplus, 0.0)
            earned = not_on_equity * book_return
            least = min(earned - guaranteed, max(rules.investment_share * earned - guaranteed, 0.0))
            least = max(least + rules.risk_share * risk + rules.other_share * other, 0.0)
            share = max(raw - rules.target_return * max(equity, 0.0), least)
            if share > 0:
                fraction = share / (max(investment, 0.0) + risk + other)
                shares[now, 0], shares[now, 1] = fraction * max(investment, 0.0), fraction * risk
                shares[now, 2] = fraction * other
            surpluses[now] = max(raw, 0.0)
            free_rfb += share
            excess = -raw - rules.emergency_trigger * max(equity, 0.0)
            if excess > 0 and rules.emergency_withdrawals and surpluses[now - rules.emergency_years : now].sum() > 0:
                ratio = (
                    shares[now - rules.emergency_years : now].sum() / surpluses[now - rules.emergency_years : now].sum()
                )
                wanted = excess * min(ratio, 1.0)
                withdrawal = min(wanted, free_rfb + terminal_fund)
                if withdrawal > free_rfb and terminal_fund > 0:
                    terminal_kept = 1 - (withdrawal - free_rfb) / terminal_fund
                free_rfb = max(free_rfb - withdrawal, 0.0)
            if rules.valuation_reserves:
                participation = (
                    valuation_reserves(own, safety_need) * ending_share(book.policy_years, t, held, shocks) / 2
                )
                from_rfb = min(participation, free_rfb)
                free_rfb, share = free_rfb - from_rfb, share + participation - from_rfb
            recent = recent_risk = recent_other = 0.0
            for s in range(now + 1 - rules.declaration_years, now + 1):
                recent += shares[s, 0] + shares[s, 1] + shares[s, 2]
                recent_risk += shares[s, 1]
                recent_other += shares[s, 2]
            declared = max(recent / rules.declaration_years, free_rfb - rules.rfb_maximum * max(all_accounts, 0.0))
            declared = max(min(declared, free_rfb - rules.rfb_minimum * max(all_accounts, 0.0)), 0.0)
            declared = free_rfb if last_year else declared
            risk_bonus = declared * recent_risk / recent if recent > 0 else 0.0
            other_bonus = declared * recent_other / recent if recent > 0 else 0.0
            if rules.declares_ahead:
                due, free_rfb = promised, free_rfb + sum(promised)
                if not last_year:
                    promised = declared - risk_bonus - other_bonus, risk_bonus, other_bonus
                    free_rfb -= declared
                    declared = risk_bonus = other_bonus = 0.0
                declared, risk_bonus, other_bonus = declared + sum(due), risk_bonus + due[1], other_bonus + due[2]
        else:
            on_margin = book_return * (charges - administration) / invested if invested > 0 else 0.0
            risk_bonus = rules.risk_share * max(risk_surplus, 0.0)
            other_bonus = rules.other_share * max(other_surplus + on_margin, 0.0)
            earned = not_on_equity * (book_return - on_margin)
            share = max(rules.investment_share * earned - guaranteed, 0.0) + risk_bonus + other_bonus
            free_rfb += share
            declared = free_rfb

        # Allocation, and the flow to the shareholders.
        risk_bonus = risk_bonus if sums["risk_keys"] > 0 else 0.0
        other_bonus = other_bonus if premiums > 0 else 0.0
        investment_bonus = declared - risk_bonus - other_bonus if held["weight"].sum() > 0 else 0.0
        fund_bonus = declared - risk_bonus - other_bonus - investment_bonus if sums["funds"] > 0 else 0.0
        free_rfb -= investment_bonus + risk_bonus + other_bonus + fund_bonus
        rates = (
            find_level(order, held["weight"], held["required"], investment_bonus),
            risk_bonus / sums["risk_keys"] if risk_bonus else 0.0,
            other_bonus / premiums if other_bonus else 0.0,
            fund_bonus / sums["funds"] if fund_bonus else 0.0,
        )
        late, bought = give_bonuses(book.policy_years[t], held, shocks, rates, rules.terminal_share, terminal_kept)
        equity += raw - share + withdrawal + (free_rfb if last_year else 0.0)
        flow = equity - rules.equity_ratio * max(reserves + bought, 0.0)
        if rules.dividend_block and flow > 0 and not last_year:
            flow -= min(safety_need, flow)
        equity -= flow
        own["cash"] -= flow + late + participation
        shareholders += discount[t + 1] * flow
        best_estimate += discount[t] * (administration + sums["paid_out"] - premiums)
        best_estimate += discount[t + 1] * (claims + late + participation)
    return shareholders, best_estimate


def project_paths(
    normals, weights, book, start, rules, shocks, costs, rotation, curve, basic, market, watched, payments, corridor
):
    """Weighted sums [valuation, value]. Like the kernel, it makes each scenario once for all valuations."""
    totals = np.zeros((len(shocks), 2))
    longest = max(book.held_terms[0], watched, 10 if payments.shape[2] else 1)
    for path in range(len(normals)):
        discount, growth, prices = simulate_market(normals[path], rotation, curve, *market, longest)
        reference = ten_year_rates = discount
        if payments.shape[2]:
            t = np.arange(len(prices))
            ten_year_rates = (prices[:, 10] * (basic[t + 10] / basic[t]) / (curve[t + 10] / curve[t])) ** -0.1 - 1
            if rules[0].with_zzr:
                reference = reference_rates(ten_year_rates, *corridor)
        for run in range(len(shocks)):
            flows = project_path(
                book,
                start[0],
                rules[0],
                shocks[run],
                costs[run],
                discount,
                growth,
                prices,
                watched,
                payments,
                (reference, ten_year_rates),
            )
            totals[run, 0] += weights[path] * flows[0]
            totals[run, 1] += weights[path] * flows[1]
    return totals


def plain_inputs(company, stresses):
    """The arguments of `project_paths` after the random numbers and their weights."""
    inputs, model = Projection(company, stresses, RUN_OFF, certain=False), company.model
    given = model.market
    market = given.kappa, given.sigma_r, given.sigma_s, given.rho, given.sigma_p, given.rho_p
    wanted = model.zzr.enabled or model.management.valuation_reserves or model.management.dividend_block
    payments = expected_payments(inputs.book.policy_years, model.zzr.years if wanted else -1)
    scenarios = (
        principal_components(company.horizon),
        company.curves.valuation,
        company.curves.basic,
        market,
        model.lapse.reference_term,
    )
    return (
        inputs.book._replace(points=company.points, ladder=inputs.book.ladder[0]),
        company.fund,
        inputs.rules.view(np.recarray),
        inputs.shocks,
        inputs.costs,
        *scenarios,
        payments,
        tuple(company.corridor),
    )


def plain_value(company, inputs, project=project_paths):
    """Own funds and best estimate, each [valuation, batch], on the engine's random numbers."""
    sampler = valuation_sampler(company)
    batches = [np.hstack(list(sampler.chunks(batch))) for batch in range(BATCHES)]
    weights = np.array([sampler.weights(each) for each in batches])
    sums = np.stack([project(each.T.copy(), w, *inputs) for each, w in zip(batches, weights, strict=True)], axis=-1)
    means = weighted_batches(sums, weights.sum(axis=1))
    return means[:, 0], means[:, 1]
