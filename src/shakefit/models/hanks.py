"""The closed forms for rms and peak acceleration of Hanks (1979) and Hanks & McGuire (1981)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from shakefit.core.arrays import BoolArray, FloatArray, as_floats, as_positive
from shakefit.core.units import CM_PER_KM, DYN_CM2_PER_MPA
from shakefit.models.source import Medium

SURFACE_COMPONENT_FACTOR = 0.85
"""Free surface (2) × mean radiation pattern (0.6) × share of one horizontal (1/√2), as the papers round it."""
SPECTRAL_LEVEL_FACTOR = 106.0
"""The factor in Δσ = 106 ρ R Ω0 f0³, as the papers round it."""


@dataclass(frozen=True)
class ClosedForm:
    """The constant C in a_rms = C Δσ / (ρR) · sqrt(f_max / f0)."""

    name: str
    coefficient: float
    citation: str


_BASE_COEFFICIENT = SURFACE_COMPONENT_FACTOR * (2 * np.pi) ** 2 / SPECTRAL_LEVEL_FACTOR
# 1981 integrates the exponential decay, and 1979 cuts a flat spectrum at f_max: hence the √2.
HANKS_MCGUIRE_1981 = ClosedForm("hanks_mcguire_1981", _BASE_COEFFICIENT, "Hanks & McGuire (1981)")
HANKS_1979 = ClosedForm("hanks_1979", _BASE_COEFFICIENT * 2**0.5, "Hanks (1979)")


def f_max_hz(distance_km: ArrayLike, medium: Medium, instrument_limit_hz: ArrayLike | None = None) -> FloatArray:
    """Highest frequency that arrives: Qβ / (πR), or the instrument's limit where that is lower (NaN: no limit)."""
    path_limit_hz = (
        medium.quality_factor * medium.shear_velocity_km_s / (np.pi * as_positive(distance_km, "distance_km"))
    )
    if instrument_limit_hz is None:
        return path_limit_hz
    limit_hz = as_positive(instrument_limit_hz, "instrument_limit_hz")
    return np.where(limit_hz < path_limit_hz, limit_hz, path_limit_hz)


def a_rms_cm_s2(
    stress_drop_mpa: ArrayLike,
    distance_km: ArrayLike,
    corner_frequency_hz: ArrayLike,
    f_max_hz: ArrayLike,
    medium: Medium,
    form: ClosedForm = HANKS_MCGUIRE_1981,
) -> FloatArray:
    """rms acceleration over T_d = 1/f0 from the S arrival: a_rms = C Δσ / (ρR) · sqrt(f_max / f0)."""
    stress_dyn_cm2 = as_positive(stress_drop_mpa, "stress_drop_mpa") * DYN_CM2_PER_MPA
    pulse_cm_s2 = stress_dyn_cm2 / (medium.density_g_cm3 * as_positive(distance_km, "distance_km") * CM_PER_KM)
    return as_floats(form.coefficient * pulse_cm_s2 * np.sqrt(_bandwidth(corner_frequency_hz, f_max_hz)))


def peak_factor(corner_frequency_hz: ArrayLike, f_max_hz: ArrayLike) -> FloatArray:
    """a_max / a_rms = sqrt(2 ln(2 f_max / f0)). It does not exist where 2 f_max ≤ f0, and is NaN there."""
    crossings = 2 * _bandwidth(corner_frequency_hz, f_max_hz)
    return as_floats(np.sqrt(2 * np.log(np.where(crossings > 1, crossings, np.nan))))


def closed_form_holds(corner_frequency_hz: ArrayLike, f_max_hz: ArrayLike) -> BoolArray:
    """The closed forms assume f_max ≫ f0, and count as valid from f_max = 2 f0."""
    return _bandwidth(corner_frequency_hz, f_max_hz) >= 2


def _bandwidth(corner_frequency_hz: ArrayLike, f_max_hz: ArrayLike) -> FloatArray:
    return as_positive(f_max_hz, "f_max_hz") / as_positive(corner_frequency_hz, "corner_frequency_hz")
