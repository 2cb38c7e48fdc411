"""The filter for a raw record, from the band in which its earthquake stands above its noise."""

import numpy as np

from shakefit.waveforms.faults import runs
from shakefit.waveforms.motion import Motion
from shakefit.waveforms.processing import Corners, detrend, taper
from shakefit.waveforms.settings import DEFAULT_HIGHPASS_HZ
from shakefit.waveforms.spectra import HIGHEST_SHARE_OF_NYQUIST, lattice_hz, smoothed_amplitude_cm_s

_LOWEST_HIGHPASS_HZ = 0.02
_FEWEST_CYCLES = 2
_NARROWEST_BAND = 2.0
_HIGHEST_DRIFT_HZ, _DRIFT_RISE = 0.5, 2.0


def corners_from_noise(
    unfiltered: Motion, signal: slice, noise_samples: int, min_snr: float, lowpass_hz: float | None
) -> Corners | None:
    """The ends of the widest band with a signal-to-noise ratio of `min_snr`. None if that is under an octave wide.

    There is no low-pass where the signal leads up to the recorder's own filter. A given `lowpass_hz` is kept.
    """
    dt_s, samples = unfiltered.dt_s, unfiltered.acceleration_cm_s2
    shaking, noise = (detrend(part) for part in (samples[signal], samples[:noise_samples]))
    if not noise.any():
        return Corners(DEFAULT_HIGHPASS_HZ, lowpass_hz)
    highest_hz = min(HIGHEST_SHARE_OF_NYQUIST * 0.5 / dt_s, lowpass_hz or np.inf)
    frequency = lattice_hz(max(_LOWEST_HIGHPASS_HZ, _FEWEST_CYCLES / (shaking.size * dt_s)), highest_hz)
    if not frequency.size:
        return None
    amplitude = smoothed_amplitude_cm_s(taper(shaking, min(shaking.size // 20, round(1 / dt_s))), dt_s, frequency)
    # A short stretch of noise cannot show its long periods. An accelerometer's grows there, about as 1/f.
    resolved = np.maximum(frequency, _FEWEST_CYCLES / (noise.size * dt_s))
    noise_amplitude = smoothed_amplitude_cm_s(taper(noise, noise.size // 20), dt_s, resolved) * resolved / frequency
    above = amplitude >= min_snr * noise_amplitude * np.sqrt(shaking.size / noise.size)
    first, end = max(runs(above).tolist(), key=np.ptp, default=(0, 0))
    if not end:
        return None
    # An earthquake's spectrum falls towards long periods. Where it rises again, the shaking has moved the baseline.
    slow = amplitude[first : min(end, np.searchsorted(frequency, _HIGHEST_DRIFT_HZ))]
    if slow.size and slow[0] > _DRIFT_RISE * slow.min():
        first += int(np.argmin(slow))
    if frequency[end - 1] < _NARROWEST_BAND * frequency[first]:
        return None
    if lowpass_hz is None and end < frequency.size:
        lowpass_hz = _rounded(frequency[end - 1])
    return Corners(_rounded(frequency[first]), lowpass_hz, from_noise=True)


def _rounded(frequency_hz: float) -> float:
    return float(f"{frequency_hz:.2g}")
