"""The peaks of sampled motions: between samples, and in every horizontal direction by way of the convex hull."""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from shakefit.core.arrays import FloatArray, as_floats

_Singles = NDArray[np.float32]

# Up to half the Nyquist frequency, the sample nearest to the true peak has at least cos(π/4) of its height.
_CANDIDATE_SHARE = 0.6
_TAPS = np.arange(-6, 7)
_NEGLIGIBLE, _TINY = 1e-5, np.float32(1e-30)
DIRECTIONS = np.column_stack([np.cos(np.radians(np.arange(180))), np.sin(np.radians(np.arange(180)))])
"""Unit vectors, a degree apart."""
_SINGLE_DIRECTIONS = DIRECTIONS.T.astype(np.float32, order="C")
_QUARTER_TURN = np.array([-1, 1], np.float32)
_LARGEST_BULGE, _LONGEST_STRIDE = 0.004, 64
_FEW_DIRECTIONS = DIRECTIONS[::20].astype(np.float32)
_TO_SIDES = (np.eye(9, k=-1) - np.eye(9) - np.eye(9, k=8)).astype(np.float32)
"""From half of a polygon's corners to its sides. The last side ends at the mirror image of the first corner."""
_POINTS_AT_ONCE = 256


def _interpolator(offsets: FloatArray) -> _Singles:
    """A windowed sinc, from the taps about a sample to points at these offsets from it."""
    lags = offsets[:, np.newaxis] - _TAPS
    return np.asarray(np.sinc(lags) * np.i0(8 * np.sqrt(1 - (lags / 7) ** 2)) / np.i0(8), np.float32)


_INTERPOLATOR = _interpolator(np.linspace(-1, 1, 33))


def peak_between_samples(responses: _Singles) -> FloatArray:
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


def peaks_of_samples(motion: FloatArray) -> FloatArray:
    """The largest sample in each direction, of a motion given as two rows."""
    scale = float(np.abs(motion).max()) or 1.0
    orbit = (motion / scale).astype(np.float32)
    return scale * as_floats(_furthest(orbit[:, _reach(orbit[np.newaxis])[0][0] >= 1 - _LARGEST_BULGE]))


def _reach(orbits: _Singles) -> tuple[_Singles, _Singles]:
    """How far out each sample lies, where under 1 is inside the convex hull of the motion and its mirror image.

    The furthest sample, the one furthest from that one's line, and their mirror images make a parallelogram inside
    the hull. Nothing inside that can be a peak in any direction. The reach is |u| + |v| along its two diagonals, and
    the matrices that give u and v come with it.
    """
    rows, power = np.arange(len(orbits)), np.einsum("pcn,pcn->pn", orbits, orbits)
    first = orbits[rows, :, power.argmax(axis=1)]
    normal = first[:, ::-1] * _QUARTER_TURN
    across = np.abs(normal[:, np.newaxis] @ orbits)[:, 0]
    widest = across.argmax(axis=1)
    area, length = across[rows, widest, np.newaxis], (first * first).sum(axis=1, keepdims=True) + _TINY
    # Motion along one line has no parallelogram, and its ends are all that matter.
    thin = area <= _NEGLIGIBLE * length
    per_area = np.where(thin, 0, 1 / (area + _TINY))
    along = np.where(thin, first / length, orbits[rows, :, widest][:, ::-1] * _QUARTER_TURN * per_area)
    across *= per_area
    across += np.abs(np.matmul(along[:, np.newaxis], orbits, out=power[:, np.newaxis])[:, 0], out=power)
    return np.asarray(across, np.float32), np.stack([along, normal * per_area], axis=1)


def peaks_on_the_hull(orbits: _Singles) -> FloatArray:
    """Each oscillator's peak in every direction, from the few samples that can lie on or beside its hull."""
    (reach, to_diagonals), count = _reach(orbits), orbits.shape[2]
    # Between samples the path bulges by an eighth of its second difference. A fifth leaves room.
    bends = orbits[..., 2:] + orbits[..., :-2]
    bends -= orbits[..., 1:-1]
    bends -= orbits[..., 1:-1]
    bends = to_diagonals / 5 @ bends
    np.abs(bends, out=bends)
    bulge = np.add(bends[:, 0], bends[:, 1], out=bends[:, 0])
    reach[:, 1:-1] += bulge
    near = reach >= 1 - 2 * _LARGEST_BULGE
    # So many points a sample keep the loss small. On a smooth path that is less than one.
    densities = np.sqrt(np.multiply(bulge, near[:, 1:-1], out=bulge).max(axis=1) / _LARGEST_BULGE)
    peaks = np.empty((len(orbits), len(DIRECTIONS)))
    for row, density in enumerate(densities.clip(1 / _LONGEST_STRIDE, _LONGEST_STRIDE).tolist()):
        if density <= 1:
            stride = int(1 / density)
            points = orbits[row, :, ::stride].compress(near[row, ::stride], axis=1)
        else:
            at = near[row].nonzero()[0]
            taps = orbits[row].take(at + _TAPS[:, np.newaxis], axis=1, mode="clip")
            if at[0] < _TAPS[-1] or at[-1] >= count - _TAPS[-1]:
                cut = (at + _TAPS[-1]) % count < 2 * _TAPS[-1]
                taps[:, :, cut] = orbits[row][:, np.newaxis, at[cut]]
            points = (_between_samples(math.ceil(density)) @ taps).reshape(2, -1)
        peaks[row] = _furthest(points)
    return peaks


@cache
def _between_samples(count: int) -> _Singles:
    """From the taps about a sample to `count` evenly spaced points in its own interval."""
    return _interpolator((np.arange(count) + 0.5) / count - 0.5)


def _furthest(points: _Singles) -> _Singles:
    """The largest projection, forwards or backwards, on each direction."""
    if points.shape[1] > _POINTS_AT_ONCE // 2:
        points = _outside_polygon(points)
    furthest = np.zeros(len(DIRECTIONS), np.float32)
    for first in range(0, points.shape[1], _POINTS_AT_ONCE):
        along = points[:, first : first + _POINTS_AT_ONCE].T @ _SINGLE_DIRECTIONS
        np.maximum(furthest, np.maximum.reduce(np.abs(along, out=along)), out=furthest)
    return furthest


def _outside_polygon(points: _Singles) -> _Singles:
    """The extremes in a few directions, which are corners of the hull, and what lies outside their polygon."""
    along = _FEW_DIRECTIONS @ points
    extreme = np.abs(along).argmax(axis=1)
    corners = points.take(extreme, axis=1) * np.sign(along.take(extreme, axis=1).diagonal())
    normals = (corners @ _TO_SIDES)[::-1].T * _QUARTER_TURN
    kept = np.logical_or.reduce(np.abs(normals @ points) > np.abs((normals @ corners).diagonal())[:, np.newaxis])
    kept[extreme] = True
    return points.compress(kept, axis=1)
