"""Random companies for property tests: every mix of product, surplus rule, market and opening state."""

from hypothesis import strategies as st

from alm_engine.inputs.model import parse_model

YEAR = 2020


def rates(low, high):
    return st.integers(round(low * 2000), round(high * 2000)).map(lambda steps: steps / 2000)


@st.composite
def tariffs(draw, name, products):
    pricing = draw(rates(-0.005, 0.04))
    tariff = {"name": name, "pricing_rate": pricing, "product": draw(st.sampled_from(products))}
    tariff |= {"alpha": draw(rates(0, 0.04)), "beta": draw(rates(0, 0.06)), "alpha_gamma": draw(rates(0.0005, 0.002))}
    if draw(st.booleans()):
        tariff["reserving_rate"] = pricing + draw(rates(0, 0.01))
        tariff["guaranteed_rate"] = draw(st.sampled_from([-1.0, min(pricing, 0.0), pricing]))
    if tariff["product"] == "annuity":
        tariff |= {"gamma_annuity": draw(rates(0, 0.02)), "lump_sum": draw(st.sampled_from([None, 0.0, 0.3, 0.9]))}
        tariff["death_benefit"] = draw(st.sampled_from(["premiums", "account", "none"]))
        if draw(st.booleans()):
            tariff |= {"conversion": "better-factor", "guaranteed_factor": draw(st.sampled_from([None, 24.0]))}
    if tariff["product"] == "unit-linked":
        tariff |= {"equity_share": draw(rates(0, 1)), "fund_charge": 0.003, "fund_fee": 0.012, "kickback": 0.004}
    return tariff | {"male_share": draw(st.sampled_from([None, 0.6]))}


@st.composite
def contracts(draw, products, in_force):
    term = draw(st.integers(2, 22))
    elapsed = draw(st.integers(0 if in_force else 1, term - 1))
    contract = {"policies": draw(st.integers(1, 2000)), "age": draw(st.integers(20, 65)), "term": term}
    contract |= {
        "premium_term": draw(st.sampled_from([term, term, 1, (term + 1) // 2])),
        "tariff": draw(st.sampled_from(list(products))),
    }
    contract |= {"sum_insured": draw(st.integers(5, 80)) * 1000, "sex": draw(st.sampled_from(["male", "female"]))}
    product = products[contract["tariff"]]
    if product == "annuity":
        contract |= {"annuity": contract.pop("sum_insured") / 20, "age": max(contract["age"], 62 - term)}
        contract |= {"guarantee_years": draw(st.sampled_from([0, 10])), "monthly": draw(st.booleans())}
        elapsed += draw(st.sampled_from([0, 0, term - elapsed, term + 3]))
    if not in_force:
        return contract | {"year": YEAR + 1 - elapsed}
    accounts = {"bonus_reserve": draw(st.integers(0, 3000)), "terminal_bonus": draw(st.integers(0, 900))}
    if product in ("term", "unit-linked"):
        accounts = {"fund": draw(st.sampled_from([0, 500, 40000]))} if product == "unit-linked" else {}
    return contract | accounts | {"elapsed": elapsed, "premium": draw(st.sampled_from([None, None, 0.0]))}


@st.composite
def classes(draw):
    """Reserves that rise and fall, with a yearly margin, and a mortality stress that costs more and ends sooner."""
    years, rate = draw(st.integers(2, 25)), draw(rates(0, 0.03))

    def flows(years, claims):
        reserves = [1e6 * (1 + year / 5) * (1 - year / years) for year in range(years + 1)]
        benefits = [(reserves[t] + 9e4) * (1 + rate) - reserves[t + 1] - 2e4 + claims for t in range(years)]
        level = {"premiums": 1.2e5, "annuities": 2e4, "costs": 1e4, "risk_surplus": 1.5e4 - claims}
        return {"reserves": reserves[:-1], "benefits": benefits} | {key: [each] * years for key, each in level.items()}

    stressed = [flows(years - 1, 3e4) | {"stress": "mortality"}, flows(years + 2, 1e4) | {"stress": "down"}]
    return flows(years, 0) | {"name": "Riders", "guaranteed_rate": rate, "bonus_reserve": 5e4, "stressed": stressed}


MANAGEMENT = st.fixed_dictionaries(
    {
        "stock_ratio": rates(0, 0.4),
        "bond_term": st.integers(1, 15),
        "cap_bond_term": st.booleans(),
        "gain_threshold": rates(0, 0.3),
        "gain_share": rates(0, 1),
        "loss_threshold": rates(0, 0.3),
        "loss_share": rates(0, 1),
        "top_up": st.booleans(),
        "surplus": st.sampled_from(["buffered", "direct"]),
        "equity_ratio": rates(0, 0.05),
        "declaration_years": st.integers(1, 8),
        "terminal_share": rates(0, 0.6),
        "emergency_withdrawals": st.booleans(),
        "emergency_years": st.integers(1, 12),
    }
)
SWITCHES = (
    "write_ups",
    "realise_bond_gains",
    "equity_return_excluded",
    "declares_ahead",
    "valuation_reserves",
    "dividend_block",
)
FURTHER_RULES = st.fixed_dictionaries(
    dict.fromkeys(SWITCHES, st.booleans())
    | {"property_ratio": rates(0, 0.2), "dividend_yield": rates(0, 0.04), "rent_yield": rates(0, 0.04)}
    | {"emergency_trigger": rates(0, 1), "target_duration": st.sampled_from([None, 1, 5])}
)
BONDS = st.fixed_dictionaries(
    {
        "nominal": st.just(1e6),
        "coupon": rates(0, 0.06),
        "term": st.integers(1, 30),
        "book_value": st.sampled_from([None, 0.9e6, 1.1e6]),
        "market_value": st.sampled_from([None, 0.85e6]),
        "credit_class": st.sampled_from(["government", "A", "unrated"]),
    }
)


@st.composite
def markets(draw):
    market = {"kappa": draw(rates(0.03, 0.5)), "sigma_r": draw(rates(0, 0.015)), "sigma_s": draw(rates(0, 0.25))}
    market |= {"rho": draw(rates(-1, 1)), "r0": draw(rates(-0.02, 0.06)), "theta": draw(rates(-0.01, 0.06))}
    if draw(st.booleans()):
        spot = [market["r0"] + (market["theta"] - market["r0"]) * year / (year + 8) for year in range(1, 41)]
        curve = {"spot": spot, "spot_with_va": [rate + 0.002 for rate in spot]}
        market |= {"model": "hull-white", "curve": curve, "volatility_adjustment": draw(st.booleans())}
    return market


@st.composite
def holdings(draw, bonds, size):
    """Actual ones with property and cash, for a book of about this size."""
    amounts = ("nominal", "book_value", "market_value")
    scaled = [bond | {key: bond[key] and bond[key] * size / 1e6 / len(bonds) for key in amounts} for bond in bonds]
    held = {"basis": "actual", "bonds": scaled, "cash": size * draw(rates(0, 0.1)), "other_liabilities": size / 50}
    for kind in ("stock", "property"):
        book_value = size * draw(rates(0.01, 0.2))
        held |= {f"{kind}_book_value": book_value, f"{kind}_market_value": book_value * draw(rates(0.7, 1.6))}
    return held


@st.composite
def models(draw, zzr=True, mixed=None, actual=False):
    """With `actual`, half of the companies have actual holdings."""
    mixed = draw(st.booleans()) if mixed is None else mixed
    kinds = ["endowment", "savings"] + ["annuity", "annuity", "term", "unit-linked"] * mixed
    names, in_force = ["A", "B", "C"][: draw(st.integers(1, 3))], draw(st.booleans())
    offered = [draw(tariffs(name, kinds)) for name in names]
    products = {tariff["name"]: tariff["product"] for tariff in offered}
    book = draw(st.lists(contracts(products, in_force), min_size=1, max_size=5))
    size = {"annuity": 1000} if products["A"] == "annuity" else {"sum_insured": 20000}
    past = {"year": 1990, "net_return": draw(rates(0, 0.07)), "administration_rate": 0.03, "acquisition_rate": 0.05}
    data = {
        "valuation_year": YEAR,
        "regime": draw(st.sampled_from(["2016", "2027"])),
        "tariffs": offered,
        "market": draw(markets()),
        "management": draw(MANAGEMENT),
        "history": {"years": [past], "lapse_rates": [0.04], "returns": draw(st.sampled_from(["book", "market"]))},
        "assets": {"bonds": draw(st.lists(BONDS, min_size=1, max_size=4)), "stock_gains": draw(rates(-0.3, 0.4))},
        "lapse": {
            "rates": draw(st.lists(rates(0, 0.3), max_size=4)),
            "sensitivity": draw(st.sampled_from([0, 15, 150])),
        },
        "costs": {"basis": draw(st.sampled_from(["premium-rate", "per-policy", "charges"])), "per_claim": 50},
        "stresses": {"mass_lapse_timing": draw(st.sampled_from(["immediate", "year-end"]))},
        "zzr": {"enabled": zzr and draw(st.booleans()), "past_rates": [0.01] * 9},
        "new_business": {"policies": 500, "age": 35, "term": 20, "tariff": "A"} | size,
        "own_funds": {"gcr_method": draw(st.sampled_from(["amortisation", "premium"]))},
        "simulation": {"paths": 256, "seed": draw(st.integers(0, 99))},
    }
    if draw(st.booleans()):
        data["management"] |= draw(FURTHER_RULES) | {"bond_term": data["management"]["bond_term"] + 4}
    if mixed:
        data["lapse"] |= {"paid_up_rates": draw(st.lists(rates(0, 0.2), max_size=2)), "paid_up_minimum": 500}
        data["lapse"]["lump_sum_sensitivity"] = draw(st.sampled_from([0, 10]))
        data["cash_flows"] = draw(st.lists(classes(), max_size=1))
    data["costs"] |= {"overhead_share": draw(rates(0, 0.2)), "inflation": draw(rates(0, 0.03))}
    if actual and draw(st.booleans()):
        insured = sum(each["policies"] * (each.get("sum_insured") or 20 * each["annuity"]) for each in book)
        data["assets"] = draw(holdings(data["assets"]["bonds"], insured * draw(rates(0.2, 0.8))))
        data["market"] |= {"sigma_p": draw(rates(0, 0.2)), "rho_p": draw(rates(-1, 1))}
    return parse_model(data | ({"portfolio": {"basis": "in-force", "points": book}} if in_force else {"cohorts": book}))
