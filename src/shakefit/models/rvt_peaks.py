"""The expected peak of a stretch of Gaussian noise, in units of its rms."""

import numpy as np
from numpy.typing import ArrayLike

from shakefit.core.arrays import FloatArray, as_floats

FEWEST_CROSSINGS = 1.33
"""However short the motion, it has one peak: the customary floor on the number of zero crossings."""

_ROWS_AT_ONCE = 700
_STEP = 0.3
_LEVELS = _STEP * np.arange(1, 22)
_RAYLEIGH = -np.expm1(-(_LEVELS**2) / 2)


def vanmarcke_1975_peak_factor(zero_crossings: ArrayLike, bandwidth: ArrayLike) -> FloatArray:
    """Mean of Vanmarcke's (1975) distribution of peak/rms, which holds down to a single cycle.

    F(x) = (1 − e^(−x²/2)) · exp[−N (1 − e^(−sqrt(π/2) δ^1.2 x)) / (e^(x²/2) − 1)], where N is `zero_crossings`
    and δ = sqrt(1 − m1² / (m0 m2)) is the `bandwidth` of the spectrum whose moments are m0, m1 and m2.
    """
    crossings, spread = np.broadcast_arrays(np.maximum(as_floats(zero_crossings), FEWEST_CROSSINGS), bandwidth)
    counts, rates = crossings.reshape(-1, 1), -np.sqrt(np.pi / 2) * spread.reshape(-1, 1) ** 1.2
    below = np.empty(crossings.size)
    for start in range(0, below.size, _ROWS_AT_ONCE):
        block = slice(start, start + _ROWS_AT_ONCE)
        work = np.exp(rates[block] * _LEVELS)
        work -= 1
        work *= 1 / _RAYLEIGH - 1
        work *= counts[block]
        below[block] = np.einsum("ik,k->i", np.exp(work, out=work), _RAYLEIGH)
    # The mean is the integral of 1 − F, which is flat at both ends: the trapezoid rule converges fast.
    return as_floats(_STEP * (0.5 + _LEVELS.size - below)).reshape(crossings.shape)
