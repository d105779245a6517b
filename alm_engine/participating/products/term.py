"""Term life: the sum insured on death, nothing on a lapse or at the end, and surplus set against the premium."""

import numpy as np

from alm_engine.participating.products.basis import Basis, Terms
from alm_engine.participating.products.saving import Cover, saving


def term_life(basis: Basis) -> Terms:
    """A negative reserve is held at 0. What that adds to or takes from the account counts as a charge."""
    insured = basis.of_contract("sum_insured").astype(float)
    columns, premium, _ = saving(basis, Cover(insured, *basis.death_rates(), insured, 0.0, 0.0))
    start, end = np.maximum(columns["reserve_start"], 0.0), np.maximum(columns["reserve"], 0.0)
    rate, death_rate = columns["reserving_rate"], columns["priced_death_rate"]
    account = (death_rate * insured + (1 - death_rate) * end) / (1 + rate)
    columns |= {"reserve_start": start, "reserve": end, "tariff_account": account, "guaranteed_rate": rate}
    columns |= {"charges": start + columns["premium"] - account, "rebates": basis.running}
    nothing = ("surrender_value_start", "surrender_value", "bonus_floor", "zillmer_charge")
    return Terms({name: values for name, values in columns.items() if name not in nothing}, premium)
