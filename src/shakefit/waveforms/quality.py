"""How well a record holds its earthquake: above the noise, and from its start to its end."""

import numpy as np

from shakefit.waveforms.faults import Fault
from shakefit.waveforms.motion import Motion

_STRETCH_S, _FIRST_S, _LAST_S, _LULL_S = 2.0, 0.5, 5.0, 10.0
_STRONG_SHARE = 0.5
_STEADY_NOISE, _NOISE_WANDER, _SHORTEST_STEADY_S = 1.3, 1.5, 30.0


def signal_to_noise(motion: Motion, noise_samples: int) -> float | None:
    """The rms of the strongest stretch over that before the P wave, or else over that of the quietest stretch."""
    stretch = _stretch(motion, _STRETCH_S)
    running = motion.running_rms_cm_s2(stretch)
    noise = motion.rms_cm_s2(0, noise_samples) if noise_samples >= stretch else running.min()
    return float(running.max() / noise) if noise > 0 else None


def noise_level_cm_s2(motion: Motion, noise_samples: int) -> float | None:
    """The rms of the noise. None for a record that its earthquake triggered, which holds no noise."""
    if noise_samples * motion.dt_s >= _STRETCH_S:
        # On film the quiet start is the P wave, and the record later falls well below it.
        quietest = motion.running_rms_cm_s2(_stretch(motion, _LULL_S)).min()
        return min(motion.rms_cm_s2(0, noise_samples), float(_NOISE_WANDER * quietest))
    if motion.duration_s < _SHORTEST_STEADY_S:
        return None
    # Noise is steady and a coda is not, so a level that the start and half of the record keep to is noise.
    short = motion.samples_in(_STRETCH_S)
    running = motion.running_rms_cm_s2(short)[::short]
    low, median = np.quantile(running, [0.1, 0.5])
    return float(median) if max(median, running[:2].max() / _NOISE_WANDER) <= _STEADY_NOISE * low else None


def signal_span(motion: Motion, noise_cm_s2: float | None) -> slice:
    """The samples of the earthquake: out from its strongest shaking, until ten seconds hold more noise than signal.

    It is the whole record where no noise can be told, or where the shaking hardly rises out of it.
    """
    lull = _stretch(motion, _LULL_S)
    limit, running = np.sqrt(2) * (noise_cm_s2 or 0), motion.running_rms_cm_s2(lull)
    quiet, strongest = np.flatnonzero(running <= limit), int(np.argmax(running))
    if noise_cm_s2 is None or running[strongest] <= limit:
        return slice(0, len(motion))
    # Each lull may hold the first or the last of the shaking, so half of it is kept.
    earlier, later = quiet[quiet < strongest] + lull // 2, quiet[quiet > strongest] + lull // 2
    return slice(int(earlier.max(initial=0)), int(later.min(initial=len(motion))))


def strong_start(motion: Motion) -> Fault | None:
    running = motion.running_rms_cm_s2(_stretch(motion, _FIRST_S))
    if (share := running[0] / running.max()) < _STRONG_SHARE:
        return None
    return Fault(f"The record starts at {share:.0%} of its greatest rms acceleration.", 0.0)


def strong_end(motion: Motion) -> Fault | None:
    """Shaking swells and fades by a factor 2 as it goes, so at half its greatest strength the peak may be to come.

    It also rises faster than it dies, so a record whose strongest part lies in its first half has seen it decay.
    """
    stretch = _stretch(motion, _LAST_S)
    running = motion.running_rms_cm_s2(stretch)
    if (share := running[-1] / (running.max() or 1)) < _STRONG_SHARE or np.argmax(running) < running.size / 2:
        return None
    evidence = f"Its last {stretch * motion.dt_s:.2g} s still have {share:.0%} of its greatest rms acceleration."
    return Fault(evidence, motion.duration_s)


def _stretch(motion: Motion, seconds: float) -> int:
    return min(motion.samples_in(seconds), max(len(motion) // 5, 1))
