"""Feodoria and Förstemann (2015), Table 2 and sections 4.3 and 5.4: the German market at the end of 2013."""

from alm_engine.analyses.run_risk.critical_rise import run_risk
from alm_engine.validation.rows import Figures, Loader


def figures(load: Loader) -> Figures:
    result = run_risk(load("policyholder-run-2015"))
    return {
        ("2", "market 2013", "capital buffer (917.6 - 696.3 - 81.0)"): result["buffer"] / 1e9,
        ("2", "market 2013", "buffer over market value of assets"): 100 * result["buffer_ratio"],
        ("4.3", "market 2013; duration 7.2", "critical rise in rates"): 100 * result["critical_shock"],
        ("5.4", "market 2013; 10-year Bund 1.96%", "critical rate level"): 100 * result["critical_level"],
    }
