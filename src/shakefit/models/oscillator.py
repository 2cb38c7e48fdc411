"""Peak response of damped single-degree-of-freedom oscillators to a sampled ground acceleration."""

import math
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from shakefit.core.arrays import BoolArray, FloatArray, IntArray, as_floats, as_positive

_Singles = NDArray[np.float32]
_Complexes = NDArray[np.complex128]

_PAD_SAMPLES = 256
_PARTS = 16
_RATES = np.array([3, 4, 6, 8, 12, 20, 32])
"""Samples of a response for every _PARTS of the record. The last serves any spectrum."""
_KEPT_SHARE = 0.8
"""Of the Nyquist frequency at a response's rate."""
_LARGEST_LOSS = 0.01
# Up to half the Nyquist frequency, the sample nearest to the true peak has at least cos(π/4) of its height.
_CANDIDATE_SHARE = 0.6
_TAPS = np.arange(-6, 7)
_LAGS = np.linspace(-1, 1, 33)[:, np.newaxis] - _TAPS
_INTERPOLATOR = (np.sinc(_LAGS) * np.i0(8 * np.sqrt(1 - (_LAGS / 7) ** 2)) / np.i0(8)).astype(np.float32)
_SAMPLES_AT_ONCE = 100_000
_NEGLIGIBLE, _TINY = 1e-5, np.float32(1e-30)
DIRECTIONS = np.column_stack([np.cos(np.radians(np.arange(180))), np.sin(np.radians(np.arange(180)))])
_SINGLE_DIRECTIONS = DIRECTIONS.astype(np.float32)
_COARSE_DIRECTIONS = _SINGLE_DIRECTIONS[::30].copy()
_COARSE_ROWS = np.arange(len(_COARSE_DIRECTIONS))
_TO_NEXT_CORNER = (np.eye(6, k=-1) - np.eye(6) - np.eye(6, k=5)).astype(np.float32)
"""Turns half a polygon's corners into its sides. The last side ends at the mirror image of the first corner."""
_QUARTER_TURN = np.array([-1, 1], np.float32)
_BETWEEN = [
    _INTERPOLATOR[16:17],
    *(_INTERPOLATOR[8 + step // 2 : 24 : step] for step in (8, 4, 2)),
    _INTERPOLATOR[8:24],
]
"""Interpolators to 1, 2, 4, 8 and 16 points about a sample."""
_SHARPEST_BENDS = 8 * 0.001 * np.array([1, 2, 4, 8]) ** 2
"""The second differences, over the peak, at which each of those misses a peak by 0.1%."""
_POINTS_AT_ONCE = 512


def spectral_displacement_cm(
    acceleration_cm_s2: ArrayLike, dt_s: float, period_s: ArrayLike, damping: float = 0.05
) -> FloatArray:
    """SD: the largest relative displacement of an oscillator that starts at rest, for each period.

    The record is taken as band-limited between its samples, and as zero outside them. PSV is (2π/T)·SD and PSA is
    (2π/T)²·SD, which at short periods tends to the record's peak between samples.

    Parameters
    ----------
    damping
        Share of critical damping, above 0 and below 1.
    """
    records = as_floats(acceleration_cm_s2)[np.newaxis]
    return _peaks_cm(records, dt_s, period_s, damping, np.ones((1, 1)), _peak_between_samples)[:, 0]


def rotated_spectral_displacement_cm(
    horizontals_cm_s2: ArrayLike, dt_s: float, period_s: ArrayLike, damping: float = 0.05
) -> FloatArray:
    """SD along each of 180 directions, a degree apart: a row for each period.

    A row's median is RotD50 and its largest value RotD100 (Boore 2010).

    Parameters
    ----------
    horizontals_cm_s2
        Two rows: components at right angles, on one clock. Directions count from the first towards the second.
    """
    return _peaks_cm(_two_rows(horizontals_cm_s2), dt_s, period_s, damping, DIRECTIONS, _peaks_on_the_hull)


def rotated_peaks(horizontals: ArrayLike) -> FloatArray:
    """The largest sample of a motion, given as two rows, along each of 180 directions a degree apart."""
    motion = _two_rows(horizontals)
    scale = float(np.abs(motion).max()) or 1.0
    orbit = (motion / scale).astype(np.float32)
    return as_floats(scale * _furthest(orbit[:, _reach(orbit[np.newaxis])[0] >= 0.999]))


def _two_rows(horizontals: ArrayLike) -> FloatArray:
    motion = as_floats(horizontals)
    if motion.ndim != 2 or len(motion) != 2:
        raise ValueError(f"The horizontals must be two rows of equal length, but have the shape {motion.shape}.")
    return motion


def _peaks_cm(
    records: FloatArray,
    dt_s: float,
    period_s: ArrayLike,
    damping: float,
    directions: FloatArray,
    peaks_of: Callable[[_Singles], FloatArray],
) -> FloatArray:
    """By period and direction. `peaks_of` takes responses by oscillator, record and sample."""
    if not 0 < damping < 1:
        raise ValueError(f"damping must lie between 0 and 1, but is {damping:g}.")
    natural = 2 * np.pi * dt_s / np.atleast_1d(as_positive(period_s, "period_s"))
    scale, peaks = float(np.abs(records).max()), np.zeros((natural.size, len(directions)))
    if scale == 0:
        return peaks
    size = records.shape[1]
    part = fft.next_fast_len((size // 2 + _PAD_SAMPLES) // _PARTS + 1, real=True)
    padded = np.zeros((len(records), 2 * _PARTS * part))
    padded[:, _PAD_SAMPLES : _PAD_SAMPLES + size] = records / scale
    spectra = fft.rfft(padded, norm="forward").astype(np.complex64)
    spectra[:, -1] /= 2  # Oversampling shares the Nyquist term between two frequencies.
    pole = np.asarray(natural * complex(-damping, np.sqrt(1 - damping**2)), np.complex128)
    rates = _lowest_rates(np.linalg.norm(spectra, axis=0), natural, damping)
    ringing = np.empty((natural.size, len(records)), np.complex128)
    for rate in np.unique(rates):
        count, chosen = 2 * int(rate) * part, np.flatnonzero(rates == rate)
        band = spectra[:, : int(_KEPT_SHARE * rate * part) + 1]
        for group, responses, left in _pseudo_accelerations(band, pole[chosen] * _PARTS / rate, count):
            peaks[chosen[group]], ringing[chosen[group]] = peaks_of(responses), left
    rings = np.linalg.norm(ringing, axis=1) > peaks.min(axis=1)
    peaks[rings] = np.maximum(peaks[rings], _first_swing(ringing[rings] @ directions.T, pole[rings, np.newaxis]))
    return as_floats(scale * peaks * (dt_s / natural[:, np.newaxis]) ** 2)


def _lowest_rates(amplitude: _Singles, natural: FloatArray, damping: float) -> IntArray:
    """A slow oscillator hardly feels high frequencies, and without them its response needs fewer samples.

    Frequencies that are cut can change the response by no more than the sum of their amplitudes, and those that are
    kept but coarsely sampled by a tenth of theirs. That is held to a small share of the response's rms, and so to a
    smaller one of its peak. Both are bounded over blocks of frequencies.
    """
    last = amplitude.size - 1
    starts = np.unique(np.geomspace(1, last, 96).astype(np.intp))
    ends = np.append(starts[1:] - 1, last)
    low, high = (np.pi * edge / last / natural[:, np.newaxis] for edge in (starts, ends))
    resonance = np.clip(np.sqrt(max(1 - 2 * damping**2, 0)), low, high)
    *at_edges, at_most = (1 / ((1 - r**2) ** 2 + (2 * damping * r) ** 2) for r in (low, high, resonance))
    rms = np.sqrt(2 * np.minimum(*at_edges) @ np.add.reduceat(amplitude**2, starts))
    # Ringing that outlasts the record piles up in the transform, and is no part of the true response.
    rms *= -np.expm1(-damping * natural * 2 * last)
    of_nyquist = ends[:, np.newaxis] / last * _PARTS / _RATES[:-1]
    weight = np.where(of_nyquist > _KEPT_SHARE, 1, 0.1 * (of_nyquist > 0.5))
    loss = (2 * np.add.reduceat(amplitude, starts) * np.sqrt(at_most)) @ weight
    return np.asarray(_RATES[np.count_nonzero(loss > _LARGEST_LOSS * rms[:, np.newaxis], axis=1)], np.intp)


def _pseudo_accelerations(
    spectra: NDArray[np.complex64], poles: _Complexes, count: int
) -> Iterator[tuple[slice, _Singles, _Complexes]]:
    """A few oscillators at a time: which they are, their responses, and the free vibration left at the end.

    Time is counted in the `count` samples of the response, so each oscillator's pole is in radians a sample.
    The transform gives the response to an endless repetition of the record. Taking away the free vibration that has
    the same state at time zero leaves the response from rest, without the long padding that would otherwise be needed.
    """
    records, size = spectra.shape
    frequency = (2 * np.pi / count * np.arange(size)).astype(np.float32)
    # Few enough responses at a time to stay in the cache, in the fours that the transform works on.
    at_once = min(4 * max(_SAMPLES_AT_ONCE // (4 * count), 1) // records, poles.size)
    transforms = np.zeros((at_once, records, count // 2 + 1), np.complex64)
    for first in range(0, poles.size, at_once):
        group = slice(first, first + at_once)
        pole = poles[group, np.newaxis]
        transform = transforms[: pole.size]
        band = transform[..., :size]
        _fill_with_gain(band[:, 0], frequency, pole)
        np.multiply(band[:, :1], spectra[1:], out=band[:, 1:])
        band[:, 0] *= spectra[0]
        response = fft.irfft(transform, norm="forward")
        start = response[..., 0].astype(np.float64)
        rate = -2 * np.einsum("prf,f->pr", band.imag, frequency)
        carried_over = start + 1j * (start * pole.real - rate) / pole.imag
        _subtract_free_vibration(response.reshape(-1, count), carried_over.ravel(), pole.repeat(records))
        yield group, response, carried_over * (1 - np.exp(pole * count))


def _fill_with_gain(out: NDArray[np.complex64], frequency: _Singles, pole: _Complexes) -> None:
    """1 / (1 − r² + 2iζr), where r is the frequency over the natural one."""
    per_natural_squared = 1 / np.abs(pole) ** 2
    real = 1 - per_natural_squared.astype(np.float32) * frequency**2
    imaginary = (2 * pole.real * per_natural_squared).astype(np.float32) * frequency
    squared = real * real
    squared += imaginary * imaginary
    out.real, out.imag = real / squared, imaginary / squared


def _subtract_free_vibration(response: _Singles, amplitude: _Complexes, pole: _Complexes) -> None:
    """Re(amplitude·exp(pole·n)), as a product of coarse and fine steps, which spares most exponentials."""
    count = int(min(response.shape[1], np.log(_NEGLIGIBLE) / pole.real.max() + 1))
    block = math.isqrt(count)
    coarse = amplitude[:, np.newaxis] * np.exp(pole[:, np.newaxis] * np.arange(0, count, block))
    fine = np.exp(pole[:, np.newaxis] * np.arange(block))
    rows, columns = (part.astype(np.complex64)[..., np.newaxis].view(np.float32) for part in (coarse, fine.conj()))
    vibration = rows @ columns.transpose(0, 2, 1).copy()
    response[:, :count] -= vibration.reshape(amplitude.size, -1)[:, :count]


def _first_swing(amplitude: _Complexes, pole: _Complexes) -> FloatArray:
    """Size of the first extreme of a free vibration."""
    time = np.mod(np.pi / 2 - np.angle(amplitude * pole), np.pi) / pole.imag
    return as_floats(np.abs((amplitude * np.exp(pole * time)).real))


def _peak_between_samples(responses: _Singles) -> FloatArray:
    response = responses[:, 0]
    size = np.abs(response)
    peak = size.max(axis=1)
    flat, count = size.ravel(), size.shape[1]
    at = np.flatnonzero(size >= _CANDIDATE_SHARE * peak[:, np.newaxis])
    at = at[flat[at] >= np.maximum(flat[at - 1], flat.take(at + 1, mode="clip"))]
    at = at[(at + _TAPS[-1]) % count >= 2 * _TAPS[-1]]
    between = _INTERPOLATOR @ response.take(at + _TAPS[:, np.newaxis])
    np.maximum.at(peak, at // count, np.abs(between).max(axis=0))
    return as_floats(peak[:, np.newaxis])


def _reach(orbits: _Singles) -> _Singles:
    """How far out each sample lies: under 1 is inside the convex hull of the motion and its mirror image.

    The furthest sample, the one furthest from that one's line, and their mirror images make a parallelogram inside
    the hull. Nothing inside that can be a peak in any direction.
    """
    rows, power = np.arange(len(orbits)), np.einsum("pcn,pcn->pn", orbits, orbits)
    first = orbits[rows, :, power.argmax(axis=1)]
    normal = first[:, ::-1] * _QUARTER_TURN
    across = np.abs(normal[:, np.newaxis] @ orbits)[:, 0]
    widest = across.argmax(axis=1)
    area, length = across[rows, widest, np.newaxis], power.max(axis=1, keepdims=True) + _TINY
    # Motion along one line has no parallelogram, and its ends are all that matter.
    thin = area <= _NEGLIGIBLE * length
    per_area = np.where(thin, 0, 1 / (area + _TINY))
    along = np.where(thin, first / length, orbits[rows, :, widest][:, ::-1] * _QUARTER_TURN * per_area)
    across *= per_area
    across += np.abs(along[:, np.newaxis] @ orbits)[:, 0]
    return np.asarray(across, np.float32)


def _peaks_on_the_hull(orbits: _Singles) -> FloatArray:
    """Each oscillator's peak in every direction, from the few samples that can lie on or beside its hull."""
    reach, count = _reach(orbits), orbits.shape[2]
    flat, at = orbits.ravel(), np.flatnonzero(reach >= _CANDIDATE_SHARE)
    # Where the two components of each such sample lie in `flat`.
    places = at + at // count * count + np.array([[0], [count]])
    bend = flat.take(places - 1, mode="clip") + flat.take(places + 1, mode="clip") - 2 * flat[places]
    peaks, edges = np.zeros((len(orbits), len(DIRECTIONS))), np.searchsorted(at, count * np.arange(len(orbits) + 1))
    bend_size, points = np.hypot(*bend), flat[places]
    for row, (start, end) in enumerate(pairwise(edges)):
        if start == end:
            continue
        own = points[:, start:end]
        # An eighth of the second difference is how far the path bulges between samples; a fifth leaves room.
        near = start + np.flatnonzero(_outside_polygon(own, bend_size[start:end] / 5))
        sharpest = bend_size[near].max() / (np.abs(own).max() + _TINY)
        steps = _BETWEEN[int(np.searchsorted(_SHARPEST_BENDS, sharpest))]
        taps = flat.take(places[:, np.newaxis, near] + _TAPS[:, np.newaxis], mode="clip")
        inside = (at[near] + _TAPS[-1]) % count >= 2 * _TAPS[-1]
        peaks[row] = _furthest(np.where(inside, steps @ taps, points[:, np.newaxis, near]).reshape(2, -1))
    return peaks


def _outside_polygon(points: _Singles, margin: _Singles) -> BoolArray:
    """Which points lie outside the polygon of the extremes in a few directions, or within their margin of it."""
    along = _COARSE_DIRECTIONS @ points
    extreme = np.abs(along).argmax(axis=1)
    corners = points[:, extreme] * np.sign(along[_COARSE_ROWS, extreme])
    sides = corners @ _TO_NEXT_CORNER
    normals = sides[::-1].T * -_QUARTER_TURN
    offsets = np.abs(np.einsum("kc,ck->k", normals, corners))[:, np.newaxis]
    beyond = np.abs(normals @ points) + np.hypot(*sides)[:, np.newaxis] * margin > offsets
    kept: BoolArray = beyond.any(axis=0)
    kept[extreme] = True
    return kept


def _furthest(points: _Singles) -> _Singles:
    parts = (
        _SINGLE_DIRECTIONS @ points[:, at : at + _POINTS_AT_ONCE] for at in range(0, points.shape[1], _POINTS_AT_ONCE)
    )
    return reduce(
        np.maximum, (np.abs(part, out=part).max(axis=1) for part in parts), np.zeros(len(DIRECTIONS), np.float32)
    )
