"""The investments' year on one path, written plainly. Bonds are held by remaining term."""

import numpy as np
from numba.extending import register_jitable

# Market values, then book values. `stock_cost` is what the stocks would stand at without write-downs.
_FIELDS = "cash", "bonds", "stocks", "property", "bond_book", "stock_book", "property_book", "stock_cost"
HELD = np.dtype([(name, float) for name in _FIELDS], align=True)


@register_jitable
def opening_assets(start):
    own = np.zeros(1, HELD)[0]
    own["cash"], own["stocks"], own["property"] = start["cash"], start["stocks"], start["property"]
    own["bond_book"], own["stock_book"] = start["bond_book"], start["stock_book"]
    own["property_book"], own["stock_cost"] = start["property_book"], start["stock_book"] + start["written_down"]
    return own


@register_jitable
def earn(own, flows, releases, rules, growth, cash_growth, prices):
    """A year passes. Returns interest, coupons less amortisation, dividends and rent."""
    own["stocks"] *= growth[0]
    own["property"] *= growth[1]
    dividends, rent = rules.dividend_yield * own["stocks"], rules.rent_yield * own["property"]
    own["stocks"] -= dividends
    own["property"] -= rent
    received, released = own["cash"] * (cash_growth - 1) + flows[1] + dividends + rent, releases[1]
    own["cash"] += received
    own["bond_book"] -= released
    bonds = 0.0
    for m in range(1, len(flows) - 1):
        flows[m], releases[m] = flows[m + 1], releases[m + 1]
        bonds += flows[m] * prices[m]
    own["bonds"], flows[-1], releases[-1] = bonds, 0.0, 0.0
    return received - released


@register_jitable
def _traded(value, book, target):
    """The book value once a holding is brought to its target, and the gain on what was sold."""
    if target < value:
        return book * target / value, (value - target) * (1 - book / value)
    return book + target - value, 0.0


@register_jitable
def _sell_bonds(own, flows, releases, share):
    gain = share * (own["bonds"] - own["bond_book"])
    own["cash"] += share * own["bonds"]
    own["bonds"] *= 1 - share
    own["bond_book"] *= 1 - share
    for m in range(len(flows)):
        flows[m] *= 1 - share
        releases[m] *= 1 - share
    return gain


@register_jitable
def _buy_bonds(own, flows, releases, amount, term, prices):
    coupon = (1 - prices[term]) / prices[1 : term + 1].sum()
    for m in range(1, term + 1):
        flows[m] += amount * coupon
    flows[term] += amount
    releases[term] += amount
    own["cash"] -= amount
    own["bonds"] += amount
    own["bond_book"] += amount


@register_jitable
def _long_part(flows, held, amount, term, target, prices):
    """Of a purchase, so that with the rest in one-year bonds the Macaulay duration of all comes closest to target."""
    times = np.arange(len(flows))
    coupon = (1 - prices[term]) / prices[1 : term + 1].sum()
    duration = coupon * (times * prices[: len(flows)])[: term + 1].sum() + term * prices[term]
    lacking = target * (held + amount) - (times * flows * prices[: len(flows)]).sum() - amount
    return min(max(lacking / (duration - 1), 0.0), amount)


@register_jitable
def _revalue_stocks(own, rules, lacking):
    """Returns the change of their book value. `lacking` is the guaranteed interest that is not yet earned."""
    value, before = own["stocks"], own["stock_book"]
    book = max(before, min(value, own["stock_cost"])) if rules.write_ups else before
    if value > (1 + rules.gain_threshold) * book:
        book += rules.gain_share * (value - (1 + rules.gain_threshold) * book)
    elif value < (1 - rules.loss_threshold) * book:
        book -= rules.loss_share * (book - value)
    if rules.top_up:
        book = max(book, min(before + lacking, value))
    own["stock_book"], own["stock_cost"] = book, max(own["stock_cost"], book)
    return book - before


@register_jitable
def trade(own, flows, releases, rules, lacking, term, prices, sell_all):
    """Restores the ratios and realises gains by the rules. Returns all that this adds to the book return."""
    total = 0.0 if sell_all else max(own["cash"] + own["stocks"] + own["property"] + own["bonds"], 0.0)
    stocks, estate = rules.stock_ratio * total, rules.property_ratio * total
    own["stock_cost"] = _traded(own["stocks"], own["stock_cost"], stocks)[0]
    own["stock_book"], on_stocks = _traded(own["stocks"], own["stock_book"], stocks)
    own["property_book"], on_property = _traded(own["property"], own["property_book"], estate)
    own["cash"] += own["stocks"] - stocks + own["property"] - estate
    own["stocks"], own["property"] = stocks, estate
    gains, bonds = on_stocks + on_property, max(total - stocks - estate, 0.0)
    if bonds < own["bonds"]:
        gains += _sell_bonds(own, flows, releases, 1 - bonds / own["bonds"])
    gains += _revalue_stocks(own, rules, lacking - gains)
    hidden = own["bonds"] - own["bond_book"]
    if rules.realise_bond_gains and hidden > 0 and lacking > gains:
        gains += _sell_bonds(own, flows, releases, min((lacking - gains) / hidden, 1.0))
    if bonds > own["bonds"]:
        long = amount = bonds - own["bonds"]
        if rules.target_duration > 0 and term > 1:
            long = _long_part(flows, own["bonds"], amount, term, rules.target_duration, prices)
            _buy_bonds(own, flows, releases, amount - long, 1, prices)
        _buy_bonds(own, flows, releases, long, term, prices)
    return gains


@register_jitable
def valuation_reserves(own, safety_need):
    """The unrealised gains that policyholders share in."""
    on_bonds = own["bonds"] - own["bond_book"]
    if on_bonds > 0:
        on_bonds -= min(safety_need, on_bonds)
    return max(on_bonds + own["stocks"] + own["property"] - own["stock_book"] - own["property_book"], 0.0)
