"""Everything that is measured on one channel."""

from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
from scipy import fft
from scipy.special import ndtr

from shakefit.core.arrays import FloatArray, as_floats
from shakefit.core.errors import NotEstimableError
from shakefit.core.units import CM_PER_M, GRAVITY_CM_S2
from shakefit.models.oscillator import spectral_displacement_cm
from shakefit.models.source import brune_stress_drop_mpa
from shakefit.models.spectral_fit import fit_corner_spectrum, omega0_per_moment
from shakefit.waveforms import processing, quality
from shakefit.waveforms.channel import Channel
from shakefit.waveforms.motion import Motion
from shakefit.waveforms.scenario import Scenario
from shakefit.waveforms.settings import Flag, WaveformSettings
from shakefit.waveforms.spectra import Spectrum, log_slope, usable_spectrum
from shakefit.waveforms.window import Window, noise_samples, s_window

DEFAULT_PERIODS_S = np.geomspace(0.01, 10, 100)
AMPLITUDE_LEVELS = np.linspace(-3.5, 3.5, 29)
"""Multiples of a_rms, at which the share of a window's samples that lie below is kept."""
_FEWEST_AMPLITUDES = 20
_LARGEST_END_DRIFT, _LARGEST_FILTER_EFFECT = 0.25, 0.15

COLUMNS: dict[str, str] = {
    "dt_s": "float64",
    "npts": "int64",
    **dict.fromkeys(("pga_cm_s2", "a_rms_cm_s2", "a_rms_whole_cm_s2", "a_rms_energy_cm_s2"), "float64"),
    **dict.fromkeys(("arias_m_s", "duration_5_95_s", "pgd_cm", "window_start_s", "window_s"), "float64"),
    "window_source": "str",
    **dict.fromkeys(("a_rms_shorter_cm_s2", "a_rms_longer_cm_s2", "peak_factor", "window_peak_factor"), "float64"),
    **dict.fromkeys(("kurtosis", "gaussian_distance", "spectral_slope", "snr", "band_low_hz"), "float64"),
    **dict.fromkeys(("band_high_hz", "omega0_cm_s", "fitted_corner_hz", "kappa_s", "falloff"), "float64"),
    **dict.fromkeys(("spectral_moment_nm", "spectral_stress_drop_mpa"), "float64"),
    **dict.fromkeys(("spectral_fit_note", "flags", "processing"), "str"),
}
"""The measured columns of a catalog, with their types."""


@dataclass(frozen=True)
class Measured:
    """`values` holds those of COLUMNS that exist for this channel."""

    values: dict[str, Any]
    motion: Motion
    window: Window | None
    spectrum: Spectrum
    amplitude_shares: FloatArray


def measure(channel: Channel, scenario: Scenario, settings: WaveformSettings) -> Measured:
    motion = Motion(processing.ground_motion_cm_s2(channel, settings), channel.dt_s)
    noise = noise_samples(motion, scenario)
    spectrum = usable_spectrum(motion, processing.filter_corners_hz(channel, settings), noise, settings.min_snr)
    values = _of_whole_record(motion) | _of_spectrum(spectrum, scenario, settings)
    values["snr"] = quality.signal_to_noise(motion, noise)
    window, shares = None, np.empty(0)
    if corner_hz := scenario.corner_frequency_hz:
        window = s_window(motion, scenario, 1 / corner_hz)
        values |= _of_window(motion, window, 1 / corner_hz)
        samples = motion.acceleration_cm_s2[window.start : window.start + window.count]
        if samples.size >= _FEWEST_AMPLITUDES and np.ptp(samples) > 0:
            ordered = np.sort(samples) / values["a_rms_cm_s2"]
            shares = np.searchsorted(ordered, AMPLITUDE_LEVELS) / ordered.size
            values |= _of_amplitudes(ordered)
            band = (spectrum.frequency_hz >= corner_hz) & (spectrum.frequency_hz <= (scenario.f_max_hz or 0))
            values["spectral_slope"] = log_slope(samples, motion.dt_s, spectrum.frequency_hz[band])
    flags = _flags(channel, motion, window, noise, values["snr"], settings)
    if not {"clipped", "gaps", "low_snr"} & set(flags):
        values["pgd_cm"] = _trusted_pgd_cm(motion, spectrum, corrected=channel.corrected)
    values |= {"flags": ";".join(flags), "processing": processing.description(channel, settings)}
    return Measured(values, motion, window, spectrum, shares)


def response_spectrum(motion: Motion, settings: WaveformSettings) -> dict[str, FloatArray]:
    period_s = DEFAULT_PERIODS_S if settings.periods_s is None else np.unique(settings.periods_s)
    sd_cm = spectral_displacement_cm(motion.acceleration_cm_s2, motion.dt_s, period_s, settings.damping)
    angular = 2 * np.pi / period_s
    return {"period_s": period_s, "sd_cm": sd_cm, "psv_cm_s": angular * sd_cm, "psa_cm_s2": angular**2 * sd_cm}


def _of_whole_record(motion: Motion) -> dict[str, Any]:
    return {
        "dt_s": motion.dt_s,
        "npts": len(motion),
        "pga_cm_s2": float(np.abs(motion.acceleration_cm_s2).max()),
        "a_rms_whole_cm_s2": float(np.sqrt(motion.squares[-1] / len(motion))),
        "arias_m_s": float(np.pi / (2 * GRAVITY_CM_S2) * motion.squares[-1] * motion.dt_s / CM_PER_M),
        "duration_5_95_s": motion.time_of_energy_s(0.95) - motion.time_of_energy_s(0.05),
    }


def _of_window(motion: Motion, window: Window, duration_s: float) -> dict[str, Any]:
    def rms_cm_s2(stretch: float) -> float:
        count = max(round(stretch * window.count), 1)
        if window.source == "most_energy":
            return float(motion.running_rms_cm_s2(min(count, len(motion))).max())
        return motion.rms_cm_s2(window.start, count)

    values = {
        "window_start_s": window.start * motion.dt_s,
        "window_s": duration_s,
        "window_source": window.source,
        "a_rms_energy_cm_s2": float(np.sqrt(motion.squares[-1] * motion.dt_s / duration_s)),
    }
    if a_rms := motion.rms_cm_s2(window.start, window.count):
        size = np.abs(motion.acceleration_cm_s2)
        values |= {
            "a_rms_cm_s2": a_rms,
            "a_rms_shorter_cm_s2": rms_cm_s2(0.5),
            "a_rms_longer_cm_s2": rms_cm_s2(1.5),
            "peak_factor": float(size.max()) / a_rms,
            "window_peak_factor": float(size[window.start : window.start + window.count].max()) / a_rms,
        }
    return values


def _of_amplitudes(ordered: FloatArray) -> dict[str, Any]:
    """`ordered` are the window's samples over a_rms. The distance is Kolmogorov's, from the standard normal."""
    gap = ndtr(ordered) - (np.arange(ordered.size) + 0.5) / ordered.size
    squares = (ordered - ordered.mean()) ** 2
    return {
        "kurtosis": float(np.mean(squares * squares) / squares.mean() ** 2),
        "gaussian_distance": float(np.abs(gap).max() + 0.5 / ordered.size),
    }


def _of_spectrum(spectrum: Spectrum, scenario: Scenario, settings: WaveformSettings) -> dict[str, Any]:
    frequency, medium, distance_km = spectrum.frequency_hz, scenario.medium, scenario.distance_km
    values: dict[str, Any] = {"band_low_hz": frequency[0], "band_high_hz": frequency[-1]} if frequency.size else {}
    kappa_s = None
    if settings.spectral_fit == "falloff":
        if not distance_km:
            return values | {"spectral_fit_note": "fitting γ needs a distance"}
        kappa_s = float(distance_km / (medium.quality_factor * medium.shear_velocity_km_s))
    try:
        fit = fit_corner_spectrum(frequency, spectrum.amplitude_cm_s, kappa_s)
    except NotEstimableError as reason:
        return values | {"spectral_fit_note": str(reason)}
    values |= {"omega0_cm_s": fit.omega0_cm_s, "fitted_corner_hz": fit.corner_frequency_hz}
    values |= {"kappa_s": fit.kappa_s, "falloff": fit.falloff}
    if distance_km:
        moment_nm = float(fit.omega0_cm_s / omega0_per_moment(distance_km, medium))
        stress_drop_mpa = float(brune_stress_drop_mpa(moment_nm, fit.corner_frequency_hz, medium))
        values |= {"spectral_moment_nm": moment_nm, "spectral_stress_drop_mpa": stress_drop_mpa}
    return values


def _trusted_pgd_cm(motion: Motion, usable: Spectrum, *, corrected: bool) -> float | None:
    """Corrected data must integrate to rest as it is. Raw data must hardly care where its usable band begins."""
    if corrected:
        size = np.abs(_integral(_integral(motion.acceleration_cm_s2, motion.dt_s), motion.dt_s))
        at_the_end = size[-max(len(motion) // 10, 1) :].max()
        return float(size.max()) if at_the_end < _LARGEST_END_DRIFT * size.max() else None
    if not usable.frequency_hz.size:
        return None
    length = fft.next_fast_len(2 * len(motion), real=True)
    frequency = fft.rfftfreq(length, motion.dt_s)[1:]
    displacement = fft.rfft(motion.acceleration_cm_s2, length)[1:] / (2 * np.pi * frequency) ** 2
    wide, narrow = (
        float(np.abs(fft.irfft(np.append(0, displacement / loss), length)).max())
        for loss in processing.butterworth_loss(usable.frequency_hz[0] * np.array([[1], [2]]) / frequency)
    )
    return wide if abs(narrow - wide) < _LARGEST_FILTER_EFFECT * wide else None


def _integral(samples: FloatArray, dt_s: float) -> FloatArray:
    return as_floats((np.cumsum(samples) - (samples + samples[0]) / 2) * dt_s)


def _flags(
    channel: Channel, motion: Motion, window: Window | None, noise: int, snr: float | None, settings: WaveformSettings
) -> list[Flag]:
    may_be_late = not noise and (window is None or window.source != "given")
    # The taper would hide the start of raw data.
    untapered = motion if channel.corrected else Motion(processing.detrend(channel.samples_cm_s2), motion.dt_s)
    found = {
        "clipped": quality.is_clipped(channel.samples_cm_s2),
        "gaps": quality.has_dead_stretch(channel.samples_cm_s2, motion),
        "low_snr": snr is not None and snr < settings.min_snr,
        "late_trigger": may_be_late and quality.starts_in_strong_shaking(untapered),
        "short_record": window is not None and window.start + window.count > len(motion),
        "orientation_unknown": channel.orientation == "unknown",
    }
    stated = {*channel.flags, *(window.flags if window else ())}
    return [flag for flag in get_args(Flag) if found.get(flag) or flag in stated]
