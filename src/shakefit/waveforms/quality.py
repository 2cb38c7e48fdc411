"""Faults that show in the samples themselves."""

import numpy as np

from shakefit.core.arrays import BoolArray, FloatArray, IntArray
from shakefit.waveforms.motion import Motion

_STRETCH_S = 2.0
_FEWEST_LEVELS = 100
_FLAT_TOP_SAMPLES, _LEVEL_PEAKS = 3, 6
_DEAD_S, _FEWEST_DEAD_SAMPLES = 0.25, 12
_STRONG_START_SHARE = 0.5


def is_clipped(samples: FloatArray) -> bool:
    """Flat tops, or many peaks of one height, which is what a digitiser's filter leaves of flat tops."""
    centred = samples - samples.mean()
    largest = np.abs(centred).max()
    for side in (centred, -centred):
        top = side.max()
        near = side >= 0.99 * top
        if top < 0.5 * largest or np.count_nonzero(near) < _FLAT_TOP_SAMPLES:
            continue
        repeated = np.count_nonzero(side == top) >= _FLAT_TOP_SAMPLES or len(runs(near)) >= _LEVEL_PEAKS
        if repeated and _is_finely_resolved(samples):
            return True
    return False


def has_dead_stretch(samples: FloatArray, motion: Motion) -> bool:
    """A gap that someone has filled with one value, in the midst of the shaking."""
    first, last = (round(motion.time_of_energy_s(share) / motion.dt_s) for share in (0.01, 0.99))
    longest = np.diff(runs(np.diff(samples[first:last]) == 0)).max(initial=0)
    return bool(longest >= max(_DEAD_S / motion.dt_s, _FEWEST_DEAD_SAMPLES)) and _is_finely_resolved(samples)


def signal_to_noise(motion: Motion, noise_samples: int) -> float | None:
    """The rms of the strongest stretch over that before the P wave, or else over that of the quietest stretch."""
    stretch = min(motion.samples_in(_STRETCH_S), max(len(motion) // 5, 1))
    running = motion.running_rms_cm_s2(stretch)
    noise = motion.rms_cm_s2(0, noise_samples) if noise_samples >= stretch else running.min()
    return float(running.max() / noise) if noise > 0 else None


def starts_in_strong_shaking(motion: Motion) -> bool:
    running = motion.running_rms_cm_s2(min(motion.samples_in(0.5), max(len(motion) // 5, 1)))
    return bool(running[0] >= _STRONG_START_SHARE * running.max())


def _is_finely_resolved(samples: FloatArray) -> bool:
    """A signal of a few counts repeats its values without any fault."""
    return bool(np.ptp(samples) > _FEWEST_LEVELS * np.diff(np.unique(samples)).min())


def runs(holds: BoolArray) -> IntArray:
    """A row for each run of True: where it starts, and where it has ended."""
    return np.flatnonzero(np.diff(holds, prepend=False, append=False)).reshape(-1, 2)
