"""What a b-value says of fault sizes, the stress on faults and source spectra, after Hanks (1979)."""

import numpy as np
from numpy.typing import ArrayLike

from shakefit.core.arrays import FloatArray, as_floats, as_positive
from shakefit.core.units import CM_PER_KM, DYN_CM2_PER_MPA
from shakefit.models.source import MOMENT_SLOPE, Medium

ENERGY_SLOPE = 1.5
"""The slope of log10 energy on magnitude, which Caputo (1980) calls γ."""


def size_exponent(b: ArrayLike, moment_slope: float = MOMENT_SLOPE) -> FloatArray:
    """3b/c in N(≥r) ∝ r^(−3b/c), at a constant stress drop. Eqs 1 to 4."""
    return 3 * as_floats(b) / moment_slope


def caputo_nu(b: ArrayLike, energy_slope: float = ENERGY_SLOPE) -> FloatArray:
    """ν = 1 + 3b/γ in the density of fault sizes, l^(−ν). Caputo (1980), eq 2."""
    return 1 + size_exponent(b, energy_slope)


def spectral_falloff(b: ArrayLike, moment_slope: float = MOMENT_SLOPE) -> FloatArray:
    """The expected γ of the ω^−γ displacement spectrum: 3 − 3b/(2c).

    Hanks gives γ = 2 at b = 1 and γ > 2 below it, but no formula. This one meets both: patches of radius r, each of
    moment r³ and r^(−3b/c) in number, radiate at f ∝ 1/r with random phases, so that their energies add.
    """
    return 3 - size_exponent(b, moment_slope) / 2


def stress_spectrum_slope(b: ArrayLike, moment_slope: float = MOMENT_SLOPE) -> FloatArray:
    """The slope −n of the stress-drop field's spectrum, k^−n.

    Hanks takes the acceleration spectrum, f^(2−γ), as k^−n times k² contributions. So n = γ.
    """
    return -spectral_falloff(b, moment_slope)


def displacement_spectrum_shape(
    frequency_hz: ArrayLike, corner_frequency_hz: ArrayLike, gamma: ArrayLike
) -> FloatArray:
    """Ω(f) / Ω0 = 1 / (1 + (f/f0)^γ): flat below the corner, and ω^−γ above it."""
    ratio = as_floats(frequency_hz) / as_positive(corner_frequency_hz, "corner_frequency_hz")
    return as_floats(1 / (1 + np.power(ratio, gamma)))


def pulse_acceleration_cm_s2(stress_mpa: ArrayLike, distance_km: ArrayLike, medium: Medium) -> FloatArray:
    """The single pulse that a dynamic stress difference σ radiates: σ / (ρR). Eq 9."""
    stress_dyn_cm2 = as_positive(stress_mpa, "stress_mpa") * DYN_CM2_PER_MPA
    return stress_dyn_cm2 / (medium.density_g_cm3 * as_positive(distance_km, "distance_km") * CM_PER_KM)
