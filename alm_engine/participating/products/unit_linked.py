"""Unit-linked policies. The fund differs by path, so the schedule holds only premiums, charges and rates."""

import numpy as np

from alm_engine.participating.products.basis import Basis, Terms
from alm_engine.participating.steps.layout import LINKED


def unit_linked(basis: Basis) -> Terms:
    """Death pays the fund, and at least the sum insured; going paid-up ends that guarantee.

    Without a premium of its own a policy pays its sum insured in equal parts.
    """
    insured = basis.of_contract("sum_insured") * np.array([p.role == "own" for p in basis.policies], dtype=float)
    premium = np.where(np.isnan(basis.given_premium), insured / np.maximum(basis.premium_term, 1), basis.given_premium)
    premium = premium * (basis.premium_term > 0)
    priced, expected = basis.death_rates()
    fixed_charges, amortisation = basis.fixed_charges(insured)
    columns = basis.exits(premium) | {
        "step": LINKED,
        "premium": premium * basis.paying,
        "charges": fixed_charges + premium * (basis.of_tariff("beta") * basis.paying + basis.instalments),
        "amortisation_charge": amortisation,
        "death_benefit": insured,
        "priced_death_rate": priced,
        "death_rate": expected,
        "guaranteed_rate": basis.of_tariff("reserving"),
    }
    columns |= {name: basis.of_tariff(name) for name in ("equity_share", "fund_charge", "fund_fee", "kickback")}
    return Terms(basis.within_term(columns), premium)
