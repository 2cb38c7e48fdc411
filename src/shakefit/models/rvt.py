"""The Brune spectrum taken through Parseval's theorem and random-vibration theory, with no closed-form shortcut.

    A(f) = 0.85 (2πf)² Ω0 / (1 + (f/f0)^γ) · G · exp(−πfR / (Q f^η β) − πκf),    Ω0 R = Δσ / (106 ρ f0³)

G holds geometric spreading and the site. With the defaults it is 1/R, and A is Hanks & McGuire's (1981) spectrum.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from shakefit.core.arrays import FloatArray, as_floats, as_positive
from shakefit.core.units import CM_PER_KM, DYN_CM2_PER_MPA
from shakefit.models import source
from shakefit.models.hanks import SPECTRAL_LEVEL_FACTOR, SURFACE_COMPONENT_FACTOR
from shakefit.models.rvt_moments import SpectralShape, spectral_moments
from shakefit.models.rvt_peaks import vanmarcke_1975_peak_factor

REFERENCE_DISTANCE_KM = 10.0
"""Where spreading equals 1/R whatever its exponent, so that Δσ keeps the meaning that it has in the papers."""
REFERENCE_VS30_M_S = 760.0
STIFFEST_VS30_M_S = 1500.0
STRESS_DROP_HINGE_MAGNITUDE = 5.0
SATURATION_MAGNITUDE = 6.0
HIGHEST_FREQUENCY_HZ = 1e4


@dataclass(frozen=True)
class RvtModel:
    """The model's constants. `RvtModel(**summary["calibration"]["parameters"])` is the model that a run calibrated.

    Attributes
    ----------
    stress_drop_mpa, stress_drop_slope
        Δσ from M 5 up, and the slope of log10 Δσ on magnitude below that.
    quality_factor, quality_exponent
        Q at 1 Hz, and η in Q(f) = Q f^η.
    spreading_near, spreading_far, spreading_hinge_km
        Amplitude falls as R^−near up to the hinge, and as R^−far beyond it.
    saturation_km, saturation_slope
        Spreading sees sqrt(R² + h²), where h is `saturation_km` at M 6 and log10 h has this slope on magnitude.
    vs30_slope
        The site's factor is (min(Vs30, 1500) / 760) to this power.
    path_duration_s_km
        Shaking lasts 1/f0 plus this much for each km. It moves PGA and leaves the energy as it is.
    falloff
        γ, the fall of the displacement spectrum above f0.
    f_max_hz
        The instrument's limit, where the spectrum is cut. None or NaN: no limit.
    """

    stress_drop_mpa: float | FloatArray = 10.0
    stress_drop_slope: float = 0.0
    quality_factor: float | FloatArray = 300.0
    quality_exponent: float = 0.0
    kappa_s: float = 0.0
    spreading_near: float = 1.0
    spreading_far: float = 1.0
    spreading_hinge_km: float = 50.0
    saturation_km: float = 0.0
    saturation_slope: float = 0.0
    vs30_slope: float = 0.0
    path_duration_s_km: float = 0.05
    falloff: float = 2.0
    density_g_cm3: float | FloatArray = 2.7
    shear_velocity_km_s: float | FloatArray = 3.2
    f_max_hz: float | FloatArray | None = None

    def stress_drop_at_mpa(self, moment_nm: ArrayLike) -> FloatArray:
        below_hinge = np.fmin(source.moment_magnitude(moment_nm) - STRESS_DROP_HINGE_MAGNITUDE, 0)
        return as_positive(self.stress_drop_mpa * 10.0 ** (self.stress_drop_slope * below_hinge), "stress_drop_mpa")


@dataclass(frozen=True)
class Motion:
    """One horizontal component. `energy_cm2_s3` is ∫a² dt, and `duration_s` is the source's and the path's."""

    corner_frequency_hz: FloatArray
    energy_cm2_s3: FloatArray
    duration_s: FloatArray
    pga_cm_s2: FloatArray

    @property
    def a_rms_cm_s2(self) -> FloatArray:
        """The papers' a_rms: all the energy, put into T_d = 1/f0."""
        return np.sqrt(self.energy_cm2_s3 * self.corner_frequency_hz)


def ground_motion(
    moment_nm: ArrayLike,
    distance_km: ArrayLike,
    model: RvtModel,
    *,
    vs30_m_s: ArrayLike = np.nan,
    corner_frequency_hz: ArrayLike = np.nan,
) -> Motion:
    """Energy, a_rms and PGA. Arguments broadcast together.

    A `corner_frequency_hz` that is not NaN is used in place of the one that the moment and stress drop give.
    A `vs30_m_s` of NaN stands for the reference site.
    """
    corner_hz, level = _source(moment_nm, model, corner_frequency_hz)
    level = level * spreading_and_site_per_km(moment_nm, distance_km, model, vs30_m_s)
    duration_s = 1 / corner_hz + model.path_duration_s_km * as_floats(distance_km)
    rows = np.broadcast_arrays(corner_hz, _attenuation_time_s(distance_km, model), _limit_hz(model), duration_s, level)
    shape = SpectralShape(model.falloff, model.quality_exponent, model.kappa_s)
    m0, m1, m2 = spectral_moments(shape, rows[0].ravel(), rows[1].ravel(), rows[2].ravel()).reshape(3, *rows[0].shape)
    bandwidth = np.sqrt(np.maximum(1 - (m1 / m0) * (m1 / m2), 0))
    peak_factor = vanmarcke_1975_peak_factor(2 * duration_s * np.sqrt(m2 / m0), bandwidth)
    energy = m0 * level**2
    return Motion(rows[0], energy, rows[3], peak_factor * np.sqrt(energy / duration_s))


def fourier_amplitude_cm_s(
    frequency_hz: ArrayLike,
    moment_nm: ArrayLike,
    distance_km: ArrayLike,
    model: RvtModel,
    *,
    vs30_m_s: ArrayLike = np.nan,
    corner_frequency_hz: ArrayLike = np.nan,
) -> FloatArray:
    """A(f), the acceleration spectrum that `ground_motion` integrates. It is zero above the instrument's limit."""
    frequency = as_floats(frequency_hz)
    corner_hz, level = _source(moment_nm, model, corner_frequency_hz)
    level = level * spreading_and_site_per_km(moment_nm, distance_km, model, vs30_m_s)
    decay = _attenuation_time_s(distance_km, model) * frequency ** (1 - model.quality_exponent)
    shape = frequency**2 / (1 + (frequency / corner_hz) ** model.falloff)
    passed = frequency <= _limit_hz(model)
    return as_floats(level * shape * np.exp(-np.pi * (decay + model.kappa_s * frequency)) * passed)


def spreading_and_site_per_km(
    moment_nm: ArrayLike, distance_km: ArrayLike, model: RvtModel, vs30_m_s: ArrayLike = np.nan
) -> FloatArray:
    """G, the part of the path and the site that is the same at every frequency."""
    above_reference = np.nan_to_num(source.moment_magnitude(moment_nm) - SATURATION_MAGNITUDE)
    depth_km = model.saturation_km * 10.0 ** (model.saturation_slope * above_reference)
    if (as_floats(distance_km) < 0).any():
        raise ValueError(f"distance_km must not be negative, but holds {np.nanmin(as_floats(distance_km)):g}.")
    ln_distance = np.log(as_positive(np.sqrt(as_floats(distance_km) ** 2 + depth_km**2), "distance_km"))
    near = -model.spreading_near * (ln_distance - np.log(REFERENCE_DISTANCE_KM))
    far = (model.spreading_near - model.spreading_far) * np.maximum(ln_distance - np.log(model.spreading_hinge_km), 0)
    ln_vs30 = np.log(np.minimum(as_positive(vs30_m_s, "vs30_m_s"), STIFFEST_VS30_M_S) / REFERENCE_VS30_M_S)
    return as_floats(np.exp(near + far + model.vs30_slope * np.nan_to_num(ln_vs30)) / REFERENCE_DISTANCE_KM)


def _source(moment_nm: ArrayLike, model: RvtModel, measured_corner_hz: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """f0, and A(f) / f² at low frequency and 1 km."""
    stress_drop_mpa = model.stress_drop_at_mpa(moment_nm)
    medium = source.Medium(shear_velocity_km_s=model.shear_velocity_km_s)
    measured = as_positive(measured_corner_hz, "corner_frequency_hz")
    corner_hz = np.where(np.isnan(measured), source.corner_frequency_hz(moment_nm, stress_drop_mpa, medium), measured)
    pulse_cm_s2 = stress_drop_mpa * DYN_CM2_PER_MPA / (model.density_g_cm3 * CM_PER_KM)
    return corner_hz, SURFACE_COMPONENT_FACTOR * (2 * np.pi) ** 2 / SPECTRAL_LEVEL_FACTOR * pulse_cm_s2 / corner_hz**3


def _attenuation_time_s(distance_km: ArrayLike, model: RvtModel) -> FloatArray:
    return as_floats(distance_km) / (model.quality_factor * model.shear_velocity_km_s)


def _limit_hz(model: RvtModel) -> FloatArray:
    return np.fmin(as_positive(np.nan if model.f_max_hz is None else model.f_max_hz, "f_max_hz"), HIGHEST_FREQUENCY_HZ)
