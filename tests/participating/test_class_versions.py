"""The stresses of a cash-flow class at a later date."""

import pytest

from alm_engine.inputs.cash_flows import CashFlowClass
from alm_engine.participating.class_versions import _later


def level_class(share=1.0):
    """Reserves of 100 that earn 2%, with a margin of 1, until all is paid after five years. `share` stays."""
    return {
        "reserves": [100.0] + [100.0 * share] * 4,
        "annuities": [100 * (1 - share)] + [0.0] * 4,
        "benefits": [1.0 * share] * 4 + [101.0 * share],
    }


def test_a_later_mass_lapse_takes_the_same_share_of_the_reserves():
    stressed = level_class(0.6) | {"stress": "mass"}
    flows = CashFlowClass.model_validate(level_class() | {"name": "A", "guaranteed_rate": 0.02, "stressed": [stressed]})
    later = _later(flows, flows.stressed[0], date=2, units=0.5)
    assert later.reserves == pytest.approx([200, 120, 120])
    assert later.margins(0.02)[1:] == pytest.approx([1.2, 1.2])
    assert later.benefits[0] == pytest.approx(2 * (40 * 1.02 + 0.6), abs=0.05)
