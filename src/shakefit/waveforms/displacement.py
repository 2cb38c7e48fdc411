"""Peak ground displacement, where long-period noise does not make it."""

import numpy as np
from scipy import fft

from shakefit.core.arrays import FloatArray, as_floats
from shakefit.waveforms.motion import Motion
from shakefit.waveforms.processing import butterworth_loss
from shakefit.waveforms.spectra import Spectrum

_LARGEST_END_DRIFT = 0.25
_LARGEST_FILTER_EFFECT = 0.15


def trusted_pgd_cm(motion: Motion, usable: Spectrum, *, corrected: bool) -> float | None:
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
        float(np.abs(fft.irfft(np.append(0, displacement / butterworth_loss(corner_hz / frequency)), length)).max())
        for corner_hz in usable.frequency_hz[0] * np.array([1, 2])
    )
    return wide if abs(narrow - wide) < _LARGEST_FILTER_EFFECT * wide else None


def _integral(samples: FloatArray, dt_s: float) -> FloatArray:
    return as_floats((np.cumsum(samples) - (samples + samples[0]) / 2) * dt_s)
