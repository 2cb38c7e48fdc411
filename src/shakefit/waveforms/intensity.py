"""The measures that ground-motion models predict: of one component, and of two horizontals in every direction."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from shakefit.core.arrays import FloatArray
from shakefit.core.measures import A_RMS, PGA, PGV, USUAL_PERIODS_S, Measure
from shakefit.models import oscillator
from shakefit.waveforms.window import Window


def spectral_measures(periods_s: Sequence[float] = USUAL_PERIODS_S) -> tuple[Measure, ...]:
    return tuple(Measure("psa", period_s) for period_s in sorted(set(periods_s)))


def all_measures(spectral: Sequence[Measure]) -> tuple[Measure, ...]:
    return (PGA, PGV, A_RMS, *spectral)


@dataclass(frozen=True)
class Horizontal:
    """What turning a component takes. `start_time` is in POSIX seconds."""

    acceleration_cm_s2: FloatArray
    velocity_cm_s: FloatArray
    dt_s: float
    start_time: float | None
    window: Window | None


def psa_cm_s2(acceleration_cm_s2: FloatArray, dt_s: float, spectral: Sequence[Measure]) -> dict[str, float]:
    """By column."""
    period_s = np.array([measure.period_s for measure in spectral], float)
    psa = oscillator.spectral_displacement_cm(acceleration_cm_s2, dt_s, period_s) * (2 * np.pi / period_s) ** 2
    return {measure.column: value for measure, value in zip(spectral, psa.tolist(), strict=True)}


def rotated(first: Horizontal, second: Horizontal, spectral: Sequence[Measure]) -> dict[str, float]:
    """RotD50 and RotD100 of each measure, as rotd50_<column> and rotd100_<column>."""
    values = {}
    for measure, by_direction in _by_direction(first, second, spectral):
        ordered = np.sort(by_direction)
        middle = ordered.size // 2
        values[f"rotd50_{measure.column}"] = float(ordered[middle - 1] + ordered[middle]) / 2
        values[f"rotd100_{measure.column}"] = float(ordered[-1])
    return values


def _by_direction(
    first: Horizontal, second: Horizontal, spectral: Sequence[Measure]
) -> Iterator[tuple[Measure, FloatArray]]:
    lag = 0
    if first.start_time is not None and second.start_time is not None:
        lag = round((second.start_time - first.start_time) / first.dt_s)
    starts = max(-lag, 0), max(lag, 0)
    acceleration = _on_one_clock((first.acceleration_cm_s2, second.acceleration_cm_s2), starts)
    yield PGA, oscillator.rotated_peaks(acceleration)
    yield PGV, oscillator.rotated_peaks(_on_one_clock((first.velocity_cm_s, second.velocity_cm_s), starts))
    if first.window and second.window:
        # Each component was picked alone. Of their two windows, the stronger serves both.
        stretches = (
            acceleration[:, start + window.start : start + window.start + window.count]
            for start, window in zip(starts, (first.window, second.window), strict=True)
        )
        power = max((stretch @ stretch.T / stretch.shape[1] for stretch in stretches), key=np.trace)
        angle = np.radians(np.arange(180))
        direction = np.array([np.cos(angle), np.sin(angle)])
        squares = (direction * (power @ direction)).sum(axis=0)
        yield A_RMS, np.sqrt(np.maximum(squares, 0))
    period_s = np.array([measure.period_s for measure in spectral], float)
    sd_cm = oscillator.rotated_spectral_displacement_cm(acceleration, first.dt_s, period_s)
    yield from zip(spectral, sd_cm * (2 * np.pi / period_s[:, np.newaxis]) ** 2, strict=True)


def _on_one_clock(components: Sequence[FloatArray], starts: Sequence[int]) -> FloatArray:
    """Each is taken to be at rest where only the other was recorded."""
    rows = np.zeros((2, max(start + samples.size for start, samples in zip(starts, components, strict=True))))
    for row, start, samples in zip(rows, starts, components, strict=True):
        row[start : start + samples.size] = samples
    return rows
