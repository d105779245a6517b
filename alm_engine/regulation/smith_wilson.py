"""The extrapolation until 2027: Smith-Wilson through the euro's liquid zero rates, as EIOPA applies it."""

import numpy as np
from scipy.optimize import brentq

from alm_engine.execution.compiled import Array
from alm_engine.market.curves import TERMS

LAST_LIQUID_POINT, CONVERGENCE_POINT = 20, 60  # years
TOLERANCE = 1e-4  # of the forward rate at the convergence point
SLOWEST, FASTEST = 0.05, 3.0  # speeds of convergence
_LIQUID = TERMS[1 : LAST_LIQUID_POINT + 1]


def _wilson(alpha: float, terms: Array) -> Array:
    """H(t, u) = alpha min(t, u) - exp(-alpha max(t, u)) sinh(alpha min(t, u)), for each liquid u."""
    shorter, longer = np.minimum.outer(terms, _LIQUID), np.maximum.outer(terms, _LIQUID)
    return alpha * shorter - np.exp(-alpha * longer) * np.sinh(alpha * shorter)


def smith_wilson(discount: Array, ufr: float) -> Array:
    """P(t) = (1 + UFR)^-t (1 + H(t, u) b), with the least alpha that meets the tolerance."""
    ultimate = (1 + ufr) ** -TERMS
    excess = (discount / ultimate)[1 : LAST_LIQUID_POINT + 1] - 1

    def weights(alpha: float) -> Array:
        return np.linalg.solve(_wilson(alpha, _LIQUID), excess)

    def miss(alpha: float) -> float:
        b = weights(alpha)
        slope = alpha * np.exp(-alpha * CONVERGENCE_POINT) * np.sinh(alpha * _LIQUID) @ b
        return float(abs(slope) - TOLERANCE * (1 + _wilson(alpha, TERMS[[CONVERGENCE_POINT]])[0] @ b))

    alpha = SLOWEST if miss(SLOWEST) <= 0 else FASTEST if miss(FASTEST) > 0 else brentq(miss, SLOWEST, FASTEST)
    return ultimate * (1 + _wilson(alpha, TERMS) @ weights(alpha))
