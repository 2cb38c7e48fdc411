"""A channel's flags, each with its evidence."""

from collections.abc import Mapping
from typing import Any, get_args

import numpy as np

from shakefit.waveforms import faults, quality
from shakefit.waveforms.channel import Channel
from shakefit.waveforms.faults import Fault
from shakefit.waveforms.motion import Motion
from shakefit.waveforms.processing import detrend
from shakefit.waveforms.settings import Flag
from shakefit.waveforms.window import Window

Found = Mapping[Flag, Fault | None]
_UNKNOWN_ORIENTATION = Fault("Nothing says which way the sensor points, so it is taken to be horizontal.")


def faults_of(channel: Channel, motion: Motion, window: Window | None, noise_samples: int, known: Found) -> Found:
    """All that is wrong with a channel, in the order of `Flag`. `known` holds what processing has found."""
    samples, dt_s = channel.samples_cm_s2, channel.dt_s
    # The taper would hide the ends of raw data.
    untapered = motion if channel.corrected else Motion(detrend(samples), dt_s)
    may_be_late = not noise_samples and (window is None or window.source != "given")
    clipped, pulses = faults.held_at_a_level(samples, dt_s)
    found: dict[Flag, Fault | None] = {
        "clipped": clipped,
        "gaps": faults.filled_gap(samples, motion),
        "spike": faults.spike_burst(samples, dt_s),
        "step": faults.step(samples, dt_s) or pulses,
        "late_trigger": quality.strong_start(untapered) if may_be_late else None,
        "orientation_unknown": _UNKNOWN_ORIENTATION if channel.orientation == "unknown" else None,
    }
    # Noise does not die away, and neither does a step.
    if not (known.get("low_snr") or found["step"]):
        # Some agencies fill a file up with one value after the recorder has stopped.
        recorded = max(samples.size - int(np.argmax(samples[::-1] != samples[-1])), 2)
        found["cut_short"] = quality.strong_end(Motion(untapered.acceleration_cm_s2[:recorded], dt_s))
    if window and (missing := window.start + window.count - len(motion)) > 0:
        evidence = f"The record ends {missing * dt_s:.3g} s before the window for a_rms does."
        found["short_record"] = Fault(evidence, motion.duration_s)
    for flag, evidence in {**(window.evidence if window else {}), **channel.evidence}.items():
        found[flag] = found.get(flag) or Fault(evidence)
    return {flag: fault for flag in get_args(Flag) if (fault := found.get(flag) or known.get(flag))}


def columns_of(found: Found) -> dict[str, Any]:
    each = [fault for fault in found.values() if fault]
    return {
        "flags": ";".join(found),
        "flag_evidence": " ".join(fault.evidence for fault in each) or None,
        "flag_time_s": next((float(fault.time_s) for fault in each if fault.time_s is not None), None),
    }
