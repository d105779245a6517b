"""The extrapolation until 2027: Smith-Wilson through the liquid zero rates, as EIOPA applies it."""

import numpy as np
from scipy.optimize import brentq

from alm_engine.execution.compiled import Array
from alm_engine.market.curves import TERMS

EURO_LIQUID_YEARS = 20
CONVERGENCE_YEARS, EARLIEST_CONVERGENCE = 40, 60  # after the last liquid point; from today
TOLERANCE = 1e-4  # of the forward rate at the convergence point
SLOWEST, FASTEST = 0.05, 3.0  # speeds of convergence


def smith_wilson(discount: Array, ufr: float, last_liquid_point: int = EURO_LIQUID_YEARS) -> Array:
    """P(t) = (1 + UFR)^-t (1 + H(t, u) b) for the liquid terms u, with the least alpha that meets the tolerance.

    H(t, u) = alpha min(t, u) - exp(-alpha max(t, u)) sinh(alpha min(t, u)).
    """
    ultimate, liquid = (1 + ufr) ** -TERMS, TERMS[1 : last_liquid_point + 1]
    excess = (discount / ultimate)[1 : last_liquid_point + 1] - 1
    converged = max(last_liquid_point + CONVERGENCE_YEARS, EARLIEST_CONVERGENCE)
    shorter, longer = np.minimum.outer(TERMS, liquid), np.maximum.outer(TERMS, liquid)

    def fit(alpha: float) -> tuple[Array, float]:
        """1 + H b, and by how much its slope at the convergence point is too steep."""
        decay = (np.exp(-alpha * (longer - shorter)) - np.exp(-alpha * (longer + shorter))) / 2
        wilson = alpha * shorter - decay
        weights = np.linalg.solve(wilson[1 : last_liquid_point + 1], excess)
        level = 1 + wilson @ weights
        return level, float(abs(alpha * decay[converged] @ weights) - TOLERANCE * level[converged])

    def miss(alpha: float) -> float:
        return fit(alpha)[1]

    alpha = SLOWEST if miss(SLOWEST) <= 0 else FASTEST if miss(FASTEST) > 0 else brentq(miss, SLOWEST, FASTEST)
    return ultimate * fit(alpha)[0]
