"""The projection written plainly, one path at a time. The vector kernel must agree with it to rounding.

It shares only the policy tables, the opening state and the random numbers with the engine: scenarios come from
the textbook formulas, bonds are held by remaining term, and yields are levelled by sorting. Compiled with numba,
it is the baseline of the benchmarks. It covers the run-off rules, without the additional interest reserve.
"""

from math import exp, sqrt

import numpy as np

from alm_engine.estimates import BATCHES
from alm_engine.market.sampling import principal_components
from alm_engine.participating.valuation import RUN_OFF, Projection, sampler_for


def simulate_market(normals, rotation, curve, kappa, sigma_r, sigma_s, rho, longest):
    """Discount factors, stock growth and zero prices of one path of the Hull-White model."""
    years = len(rotation)
    terms = np.arange(years + longest + 1.0)
    b = (1 - np.exp(-kappa * terms)) / kappa
    v = (sigma_r / kappa) ** 2 * (terms - 2 * b + (1 - np.exp(-2 * kappa * terms)) / (2 * kappa))
    own_part = sqrt((1 - exp(-2 * kappa)) / (2 * kappa) - b[1] ** 2)
    discount, growth, prices = np.ones(years + 1), np.ones(years + 1), np.ones((years + 1, longest + 1))
    x = integral = 0.0
    for t in range(years + 1):
        if t > 0:
            z_rate = z_stock = z_within = 0.0
            for j in range(years):
                z_rate += rotation[t - 1, j] * normals[3 * j]
                z_stock += rotation[t - 1, j] * normals[3 * j + 1]
                z_within += rotation[t - 1, j] * normals[3 * j + 2]
            u = b[1] * z_rate + own_part * z_within
            integral += x * b[1] + sigma_r * (z_rate - u) / kappa
            x = x * exp(-kappa) + sigma_r * u
            discount[t] = curve[t] * exp(-integral - v[t] / 2)
            noise = sigma_s * (rho * z_rate + sqrt(1 - rho**2) * z_stock)
            growth[t] = discount[t - 1] / discount[t] * exp(noise - sigma_s**2 / 2)
        for m in range(1, longest + 1):
            prices[t, m] = curve[t + m] / curve[t] * exp(-b[m] * x + (v[m] - v[t + m] + v[t]) / 2)
    return discount, growth, prices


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


def project_path(book, rules, shocks, costs, discount, growth, prices, watched_term):
    """The present values of the shareholder flows and of the best estimate on one path."""
    years, points = book.policy_years.shape
    policies, bonus = book.points["policies"].copy(), book.points["bonus_reserve"].copy()
    terminal, total_yield = book.points["terminal_bonus"].copy(), book.points["total_yield"].copy()
    opening, weights, accounts, required = np.zeros(points), np.zeros(points), np.zeros(points), np.zeros(points)
    order = np.arange(points)
    longest = book.held_terms[0]
    flows, releases = book.ladder["cash_flow"][: longest + 1].copy(), book.ladder["book_release"][: longest + 1].copy()
    start = book.fund[0]
    cash, stocks, stock_book, bond_book = start["cash"], start["stocks"], start["stock_book"], start["bond_book"]
    equity, free_rfb = start["equity"], start["free_rfb"]
    past = len(book.memory) - 1
    shares, surpluses = np.zeros((past + years, 3)), np.zeros(past + years)
    for s in range(past):
        shares[s, 0] = book.memory[s + 1]["investment"] - book.memory[s]["investment"]
        shares[s, 1] = book.memory[s + 1]["risk"] - book.memory[s]["risk"]
        shares[s, 2] = book.memory[s + 1]["other"] - book.memory[s]["other"]
        surpluses[s] = book.memory[s + 1]["raw"] - book.memory[s]["raw"]
    shareholders = best_estimate = 0.0

    for t in range(years):
        cost, last_year = costs[t], t == years - 1
        watched = prices[t, watched_term] ** (-1 / watched_term) - 1

        # Premiums, guaranteed interest, deaths and surrenders.
        premiums = charges = in_force = claims = all_accounts = guaranteed = reserves = terminal_fund = 0.0
        at_risk = risk_surplus = other_surplus = 0.0
        for k in range(points):
            policy, shock = book.policy_years[t, k], shocks[k]
            weights[k] = 0.0
            if not policy["step"]:
                continue
            if t == 0 and shock["mass_now"] > 0:
                leaving = shock["mass_now"] * policies[k]
                each = policy["surrender_value_start"] + cost["per_claim"] - policy["refund_start"]
                cash -= leaving * (each + bonus[k] + terminal[k])
                best_estimate += leaving * (each + bonus[k] + terminal[k])
                other_surplus += leaving * (policy["reserve_start"] - each)
                policies[k] -= leaving
            death_rate = min(policy["death_rate"] * shock["death_factor"] + (shock["death_extra"] if t == 0 else 0), 1)
            lapse_rate = policy["lapse_rate"] * shock["lapse_factor"]
            lapse_rate = max(lapse_rate, policy["lapse_rate"] - shock["lapse_relief_limit"])
            spread = watched - total_yield[k]
            if spread > rules.lapse_threshold:
                lapse_rate *= 1 + rules.lapse_sensitivity * (spread - rules.lapse_threshold)
            elif spread < -rules.lapse_threshold:
                lapse_rate *= max(1 + rules.lapse_sensitivity * (spread + rules.lapse_threshold), 0)
            if t == 0:
                lapse_rate += shock["mass_year_end"]
            if policy["matures"] or lapse_rate > 1 - death_rate:
                lapse_rate = 1 - death_rate
            n = opening[k] = policies[k]
            deaths, lapses = n * death_rate, n * lapse_rate
            policies[k] = n * (1 - death_rate - lapse_rate)

            account = policy["tariff_account"] + bonus[k]
            needed = policy["tariff_account"] * (1 + policy["reserving_rate"])
            rate = policy["guaranteed_rate"] if account > 0 else policy["reserving_rate"]
            credited = max(account * (1 + rate), needed + policy["bonus_floor"])
            bonus[k] = credited - needed
            accounts[k], weights[k] = max(account, 0.0), n * max(account, 0.0)
            flexible = policy["guaranteed_rate"] < policy["reserving_rate"] and account > 0
            required[k] = credited / account - 1 if flexible else policy["reserving_rate"]

            in_force += n
            premiums += n * policy["premium"]
            charges += n * policy["charges"]
            all_accounts += n * account
            guaranteed += n * (credited - account)
            claims += deaths * policy["death_benefit"] + lapses * (policy["surrender_value"] - policy["refund"])
            claims += (deaths + lapses) * (bonus[k] + terminal[k] + cost["per_claim"])
            reserves += policies[k] * policy["reserve"]
            terminal_fund += policies[k] * terminal[k]
            at_risk += n * max(policy["death_benefit"] - policy["reserve"], 0.0)
            risk_surplus += (n * policy["priced_death_rate"] - deaths) * (policy["death_benefit"] - policy["reserve"])
            other_surplus += lapses * (policy["reserve"] - policy["surrender_value"] + policy["refund"])
            other_surplus -= (deaths + lapses) * cost["per_claim"]
        administration = cost["overhead"] + cost["per_policy"] * in_force + cost["per_charge"] * charges
        other_surplus += charges - administration

        # Income, rebalancing and the realisation of stock gains.
        cash += premiums - administration
        invested = cash + stock_book + bond_book
        book_return = cash * (1 / prices[t, 1] - 1) + flows[1] - releases[1]
        cash = cash / prices[t, 1] + flows[1] - claims
        bond_book -= releases[1]
        bonds = 0.0
        for m in range(1, longest):
            flows[m], releases[m] = flows[m + 1], releases[m + 1]
            bonds += flows[m] * prices[t + 1, m]
        flows[longest] = releases[longest] = 0.0
        stocks *= growth[t + 1]
        total = cash + stocks + bonds
        investable = 0.0 if last_year else max(total, 0.0)
        cash = total - investable
        target = rules.stock_ratio * investable
        if target < stocks:
            book_return += (1 - target / stocks) * (stocks - stock_book)
            stock_book *= target / stocks
        else:
            stock_book += target - stocks
        stocks, target = target, investable - target
        if target < bonds:
            book_return += (1 - target / bonds) * (bonds - bond_book)
            bond_book *= target / bonds
            for m in range(1, longest + 1):
                flows[m] *= target / bonds
                releases[m] *= target / bonds
        else:
            term, bought = book.bond_terms[t + 1], target - bonds
            coupon = (1 - prices[t + 1, term]) / prices[t + 1, 1 : term + 1].sum()
            for m in range(1, term + 1):
                flows[m] += bought * coupon
            flows[term] += bought
            releases[term] += bought
            bond_book += bought
        realised = 0.0
        if stocks > (1 + rules.gain_threshold) * stock_book:
            realised = rules.gain_share * (stocks - (1 + rules.gain_threshold) * stock_book)
        elif stocks < (1 - rules.loss_threshold) * stock_book:
            realised = rules.loss_share * (stocks - stock_book)
        if rules.top_up:
            realised += max(min(guaranteed - book_return - realised, stocks - stock_book - realised), 0.0)
        stock_book += realised
        book_return += realised

        # The policyholders' share, and the bonuses declared from it.
        raw = book_return - guaranteed + risk_surplus + other_surplus
        withdrawal, terminal_kept, now = 0.0, 1.0, past + t
        if rules.buffered:
            investment, risk, other = book_return - guaranteed, max(risk_surplus, 0.0), max(other_surplus, 0.0)
            least = min(investment, max(rules.investment_share * book_return - guaranteed, 0.0))
            least = max(least + rules.risk_share * risk + rules.other_share * other, 0.0)
            share = max(raw - rules.target_return * max(equity, 0.0), least)
            if share > 0:
                fraction = share / (max(investment, 0.0) + risk + other)
                shares[now, 0], shares[now, 1] = fraction * max(investment, 0.0), fraction * risk
                shares[now, 2] = fraction * other
            surpluses[now] = max(raw, 0.0)
            free_rfb += share
            if raw < 0 and rules.emergency_withdrawals and surpluses[now - rules.emergency_years : now].sum() > 0:
                ratio = (
                    shares[now - rules.emergency_years : now].sum() / surpluses[now - rules.emergency_years : now].sum()
                )
                wanted = -raw * min(ratio, 1.0)
                withdrawal = min(wanted, free_rfb + terminal_fund)
                if withdrawal > free_rfb and terminal_fund > 0:
                    terminal_kept = 1 - (withdrawal - free_rfb) / terminal_fund
                free_rfb = max(free_rfb - withdrawal, 0.0)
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
        else:
            on_margin = book_return * (charges - administration) / invested if invested > 0 else 0.0
            risk_bonus = rules.risk_share * max(risk_surplus, 0.0)
            other_bonus = rules.other_share * max(other_surplus + on_margin, 0.0)
            share = max(rules.investment_share * (book_return - on_margin) - guaranteed, 0.0) + risk_bonus + other_bonus
            free_rfb += share
            declared = free_rfb

        # Allocation, and the flow to the shareholders.
        risk_bonus = risk_bonus if at_risk > 0 else 0.0
        other_bonus = other_bonus if premiums > 0 else 0.0
        investment_bonus = declared - risk_bonus - other_bonus if weights.sum() > 0 else 0.0
        free_rfb -= investment_bonus + risk_bonus + other_bonus
        level = find_level(order, weights, required, investment_bonus)
        risk_rate, other_rate = (
            risk_bonus / at_risk if at_risk > 0 else 0,
            other_bonus / premiums if premiums > 0 else 0,
        )
        late = 0.0
        for k in range(points):
            policy = book.policy_years[t, k]
            if policy["step"]:
                each = accounts[k] * max(level - required[k], 0.0) + other_rate * policy["premium"]
                each += risk_rate * max(policy["death_benefit"] - policy["reserve"], 0.0)
                bonus[k] += (1 - rules.terminal_share) * each
                terminal[k] = terminal[k] * terminal_kept + rules.terminal_share * each
                total_yield[k] = max(level, required[k])
                late += (opening[k] - policies[k]) * each
        flow = raw - share + withdrawal + equity - rules.equity_ratio * max(reserves, 0.0)
        flow += free_rfb if last_year else 0.0
        equity = rules.equity_ratio * max(reserves, 0.0)
        cash -= flow + late
        shareholders += discount[t + 1] * flow
        best_estimate += discount[t] * (administration - premiums) + discount[t + 1] * (claims + late)
    return shareholders, best_estimate


def project_paths(book, rules, shocks, costs, normals, rotation, curve, market, watched_term):
    """Sums over the paths [valuation, value]. Like the kernel, it makes each scenario once for all valuations."""
    kappa, sigma_r, sigma_s, rho = market
    totals = np.zeros((len(shocks), 2))
    longest = max(book.held_terms[0], watched_term)
    for path in range(len(normals)):
        discount, growth, prices = simulate_market(
            normals[path], rotation, curve, kappa, sigma_r, sigma_s, rho, longest
        )
        for run in range(len(shocks)):
            flows = project_path(book, rules, shocks[run], costs[run], discount, growth, prices, watched_term)
            totals[run, 0] += flows[0]
            totals[run, 1] += flows[1]
    return totals


def plain_value(company, stresses):
    """Own funds and best estimate, each [valuation, batch], on the engine's random numbers."""
    inputs, sampler, market = (
        Projection(company, stresses, RUN_OFF, certain=False),
        sampler_for(company),
        company.model.market,
    )
    parameters = (market.kappa, market.sigma_r, market.sigma_s, market.rho)
    rest = (
        principal_components(company.horizon),
        company.curves.valuation,
        parameters,
        company.model.lapse.reference_term,
    )
    batches = [np.hstack(list(sampler.chunks(batch))).T.copy() for batch in range(BATCHES)]
    totals = [project_paths(inputs.book, inputs.rules, inputs.shocks, inputs.costs, each, *rest) for each in batches]
    means = np.stack(totals, axis=-1) * BATCHES / sampler.paths
    return means[:, 0], means[:, 1]
