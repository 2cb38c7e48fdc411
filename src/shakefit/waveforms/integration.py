"""Velocity and displacement, where a record can be integrated without drifting."""

from dataclasses import replace

import numpy as np
from scipy import fft

from shakefit.core.arrays import FloatArray
from shakefit.waveforms import processing
from shakefit.waveforms.channel import Channel
from shakefit.waveforms.motion import Motion
from shakefit.waveforms.processing import Corners, integral
from shakefit.waveforms.settings import DEFAULT_HIGHPASS_HZ
from shakefit.waveforms.spectra import Spectrum

_LARGEST_END_DRIFT, _LARGEST_FILTER_EFFECT = 0.25, 0.15
_LONGEST_PERIOD_SHARE = 0.75


def ground_velocity_cm_s(channel: Channel, motion: Motion) -> tuple[FloatArray, bool]:
    """And whether it had to be filtered: data that passes for corrected may still drift when it is integrated."""
    velocity = integral(motion.acceleration_cm_s2, motion.dt_s)
    if not channel.corrected:
        # The filter's ringing before the first sample is cut off, so the motion need not start at rest.
        return velocity - velocity.mean(), False
    if abs(velocity.mean()) <= _LARGEST_END_DRIFT / 2 * np.abs(velocity).max():
        return velocity, False
    raw = replace(channel, corrected=False)
    filtered = Motion(processing.ground_motion_cm_s2(raw, Corners(DEFAULT_HIGHPASS_HZ)), motion.dt_s)
    return ground_velocity_cm_s(raw, filtered)[0], True


def trusted_pgd_cm(channel: Channel, motion: Motion, usable: Spectrum) -> float | None:
    """Corrected data must integrate to rest as it is. Raw data must hardly care where its usable band begins."""
    if channel.corrected:
        velocity = integral(motion.acceleration_cm_s2, motion.dt_s)
        size = np.abs(integral(velocity, motion.dt_s))
        at_rest = size[-max(len(motion) // 10, 1) :].max() < _LARGEST_END_DRIFT * size.max()
        # A baseline fitted to unfiltered data brings it to rest too, after one swing as long as the record.
        period_s = 2 * np.pi * np.linalg.norm(size) / np.linalg.norm(velocity)
        filtered = channel.highpass_hz or period_s < _LONGEST_PERIOD_SHARE * motion.duration_s
        return float(size.max()) if at_rest and filtered else None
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
