"""PGA, PGV and response spectra of Brune sources, with their slopes on what shapes the spectrum."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from shakefit.core.arrays import FloatArray, IntArray
from shakefit.core.measures import Measure
from shakefit.models.rvt.moments import SpectralShape
from shakefit.models.rvt.oscillators import NODES_HZ, Peaks
from shakefit.models.rvt.site import VS30_KNOTS_HZ, between_knots, ln_crustal_amplification

_CELLS_AT_ONCE = 8000
_LEAST_EXPONENT = -300.0
_NEGLIGIBLE_EXPONENT = 40.0


class Paths(NamedTuple):
    """One value a record. `level` is A/f² at low frequency, and `ln_vs30` is relative to the reference site."""

    level: FloatArray
    corner_hz: FloatArray
    attenuation_s: FloatArray
    duration_s: FloatArray
    ln_vs30: FloatArray
    limit_hz: FloatArray


class Site(NamedTuple):
    """The power of the crust's amplification, and at each knot the Vs30 slope that `Paths.level` does not hold."""

    crust: float
    extra_vs30_slopes: tuple[float, ...]


class Slopes(NamedTuple):
    """Of ln peak, by measure and record. That on ln f0 holds the level, and lets the duration follow 1/f0."""

    ln_corner: FloatArray
    ln_attenuation: FloatArray
    quality_exponent: FloatArray
    kappa_s: FloatArray
    vs30_slopes: FloatArray


def peaks(paths: Paths, shape: SpectralShape, site: Site, measures: Sequence[Measure]) -> tuple[FloatArray, FloatArray]:
    """ln of the peak, and the integral of the square, each by measure and record."""
    found = np.empty((2, len(measures), len(paths.level)))
    for rows, _, _, block in _blocks(paths, shape, site, measures):
        found[0][:, rows], found[1][:, rows] = block.ln_peak, block.moments[0]
    return found[0] + np.log(paths.level), found[1] * paths.level**2


def peaks_with_slopes(
    paths: Paths, shape: SpectralShape, site: Site, measures: Sequence[Measure]
) -> tuple[FloatArray, Slopes]:
    """ln of the peak by measure and record, and its slopes by the chain rule."""
    found = np.empty((5 + len(VS30_KNOTS_HZ), len(measures), len(paths.level)))
    knots = [between_knots(NODES_HZ, each)[:, None] for each in np.eye(len(VS30_KNOTS_HZ))]
    for rows, frequency_hz, roll_off, block in _blocks(paths, shape, site, measures):
        decay = -np.pi * frequency_hz ** (1 - shape.quality_exponent)
        changes = [shape.falloff * (1 - 1 / roll_off), decay, -decay * np.log(frequency_hz), -np.pi * frequency_hz]
        slopes = block.slopes(changes + [each[: len(frequency_hz)] for each in knots])
        slopes[0] -= block.slope_on_ln_duration() / (paths.corner_hz[rows] * paths.duration_s[rows])
        for whole, part in zip(found, [block.ln_peak, *slopes], strict=True):
            whole[:, rows] = part
    found[2:4] *= paths.attenuation_s
    found[5:] *= paths.ln_vs30
    return found[0] + np.log(paths.level), Slopes(found[1], found[2], found[3], found[4], found[5:])


def _blocks(
    paths: Paths, shape: SpectralShape, site: Site, measures: Sequence[Measure]
) -> Iterator[tuple[IntArray | slice, FloatArray, FloatArray, Peaks]]:
    """A few records at a time, which keeps the work in the processor's cache: their place, f, 1 + (f/f0)^γ, peaks."""
    frequency_hz = NODES_HZ[2 * np.pi * shape.kappa_s * NODES_HZ < _NEGLIGIBLE_EXPONENT, None]
    common = 2 * np.log(frequency_hz) + site.crust * ln_crustal_amplification(frequency_hz)
    decay = -np.pi * frequency_hz ** (1 - shape.quality_exponent)
    softness = between_knots(frequency_hz, site.extra_vs30_slopes)
    by_node = 2 * np.hstack([common - np.pi * shape.kappa_s * frequency_hz, decay, softness])
    by_record = np.stack([np.ones(len(paths.level)), paths.attenuation_s, paths.ln_vs30])
    rise, inverse_corner = frequency_hz**shape.falloff, paths.corner_hz**-shape.falloff
    for rows, limit_hz in _by_limit(paths.limit_hz, _CELLS_AT_ONCE // max(len(measures), 10) + 1):
        roll_off = 1 + rise * inverse_corner[rows]
        power = by_node @ by_record[:, rows]
        np.exp(np.maximum(power, _LEAST_EXPONENT, out=power), out=power)
        power /= roll_off * roll_off
        yield rows, frequency_hz, roll_off, Peaks(power, paths.duration_s[rows], measures, limit_hz)


def _by_limit(limit_hz: FloatArray, size: int) -> Iterator[tuple[IntArray | slice, float]]:
    """Records that share an instrument's limit. It is taken to three figures, so that few weights are needed."""
    limits, codes = np.unique(limit_hz, return_inverse=True)
    rounded, groups = np.unique([float(f"{each:.3g}") for each in limits], return_inverse=True)
    for group, limit in enumerate(rounded):
        rows = np.flatnonzero(groups[codes] == group)
        for start in range(0, len(rows), size):
            yield (slice(start, start + size) if len(rounded) == 1 else rows[start : start + size]), float(limit)
