"""Measuring one batch of files. Only one file's samples are in memory at a time."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from shakefit.core.arrays import FloatArray
from shakefit.core.config.physics import Physics
from shakefit.core.files import write_json
from shakefit.waveforms.channel import Event, Refusal
from shakefit.waveforms.components import Job, measure_file
from shakefit.waveforms.measures import AMPLITUDE_LEVELS, Measured, response_spectrum
from shakefit.waveforms.settings import WaveformSettings

_TRACE_POINTS = 500


def measure_batch(batch: Mapping[str, Any], folder: Path) -> None:
    """Write channels.json, with an entry for every channel or unreadable file, and the curves of those measured."""
    physics, settings = Physics.model_validate(batch["physics"]), WaveformSettings.model_validate(batch["waveforms"])
    events = {name: [Event(**event) for event in entries] for name, entries in batch["events"].items()}
    channels: list[dict[str, Any]] = []
    curves: dict[str, list[FloatArray]] = {}
    for position, item in enumerate(batch["items"]):
        candidates = [event for name in item["event_files"] for event in events[name]]
        path, *inventories = map(Path, [item["path"], *item["inventories"]])
        job = Job(path, physics, settings, item["row"], candidates, inventories, batch["assumed_depth_km"])
        for outcome in measure_file(job):
            if isinstance(outcome, Refusal):
                channels.append({"item": position, "component": outcome.component or None, "reason": outcome.reason})
                continue
            measured, shares = outcome.measured, outcome.measured.amplitude_shares
            for table, columns in (
                ("fourier_spectra", dict(vars(measured.spectrum))),
                ("response_spectra", response_spectrum(measured.motion, settings)),
                ("window_amplitudes", {"level": AMPLITUDE_LEVELS[: shares.size], "share_below": shares}),
                ("traces", _trace(measured)),
            ):
                columns["channel"] = np.full(len(next(iter(columns.values()))), len(channels), np.int32)
                for name, values in columns.items():
                    curves.setdefault(f"{table}.{name}", []).append(values)
            digest = hashlib.sha256(outcome.channel.samples_cm_s2.tobytes()).hexdigest()
            channels.append({"item": position, **outcome.row, "samples_sha256": digest})
    write_json(folder / "channels.json", channels)
    arrays: dict[str, Any] = {name: np.concatenate(parts) for name, parts in curves.items()}
    np.savez(folder / "curves.npz", **arrays)


def _trace(measured: Measured) -> dict[str, Any]:
    """The shaking and its window in few enough points to draw: the lowest and highest sample of each short stretch."""
    motion, window = measured.motion, measured.window
    first, last = (round(motion.time_of_energy_s(share) / motion.dt_s) for share in (0.002, 0.98))
    if window:
        first, last = min(first, window.start), max(last, window.start + window.count)
    margin = max((last - first) // 5, 8)
    first, last = max(first - margin, 0), min(last + margin, len(motion))
    width = -(-2 * (last - first) // _TRACE_POINTS)
    at = np.minimum(np.arange(first, last, width)[:, np.newaxis] + np.arange(width), last - 1)
    stretches, rows = motion.acceleration_cm_s2[at], np.arange(len(at))
    kept = np.union1d(at[rows, stretches.argmin(axis=1)], at[rows, stretches.argmax(axis=1)])
    return {
        "time_s": (kept * motion.dt_s).astype(np.float32),
        "acceleration_cm_s2": motion.acceleration_cm_s2[kept].astype(np.float32),
    }
