"""Pairs of time and acceleration, as digitised from film, put on an even step."""

from dataclasses import dataclass

import numpy as np

from shakefit.core.arrays import FloatArray
from shakefit.waveforms.channel import MOST_SAMPLES, Evidence, UnusableError, broken
from shakefit.waveforms.formats.numbers import count_evidence

_STEPS_S = (0.005, 0.0025, 0.001)
"""Few and round, so that the components of one record come out on the same step."""
_EVEN_WITHIN_STEPS = 0.1
_LARGEST_STEP_BACK_S = 0.02
"""A digitiser's cursor slips back a little on a steep trace."""


@dataclass(frozen=True)
class Series:
    """Evenly sampled values, in their file's unit. `note` says how they came to be even, if they were not."""

    values: FloatArray
    dt_s: float
    evidence: Evidence
    note: str = ""


def from_pairs(numbers: FloatArray, stated_pairs: int) -> Series:
    """Pairs past the stated count are what was left on the last card, and are no part of the record."""
    evidence = count_evidence(numbers.size // 2, stated_pairs)
    count = min(numbers.size // 2, stated_pairs)
    if count < 2:
        raise broken("it holds no samples")
    times_s, values = numbers[: 2 * count : 2] - numbers[0], numbers[1 : 2 * count : 2]
    rising_s = np.maximum.accumulate(times_s)
    if (back := rising_s - times_s > _LARGEST_STEP_BACK_S).any():
        raise UnusableError(f"its time runs backwards at sample {back.argmax() + 1:,}; mend it, or fetch it again")
    mean_step_s = float(rising_s[-1]) / (count - 1)
    if np.abs(times_s - mean_step_s * np.arange(count)).max() <= _EVEN_WITHIN_STEPS * mean_step_s:
        return Series(values, float(f"{mean_step_s:.6g}"), evidence)
    dt_s = next((step for step in _STEPS_S if step < 1.05 * mean_step_s), _STEPS_S[-1])
    if not rising_s[-1] / dt_s < MOST_SAMPLES:
        raise UnusableError(
            f"its times run to {rising_s[-1]:g} s, which is too long for a record; check its last lines"
        )
    # Rounding gives neighbours one time, and they count as their mean.
    distinct_s, which = np.unique(rising_s, return_inverse=True)
    means = np.bincount(which, values) / np.bincount(which)
    even = np.interp(np.arange(int(rising_s[-1] / dt_s) + 1) * dt_s, distinct_s, means)
    return Series(even, dt_s, evidence, f"uneven samples joined by straight lines and resampled every {dt_s:g} s")
