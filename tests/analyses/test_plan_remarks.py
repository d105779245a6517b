"""What a plan warns of."""

import pandas as pd

from alm_engine.analyses.plan.remarks import noisy


def test_a_year_that_sampling_error_swamps_is_named():
    years = pd.DataFrame({"scenario": "Base", "year": [2026, 2027, 2028], "ratio_se": [0.06, 1.78, None]})
    (warning,) = noisy(years)
    assert "in 'Base' (2027):" in warning
    assert noisy(years[:1]) == []
