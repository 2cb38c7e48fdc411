"""Solving many tabulated curves at once."""

import numpy as np

from shakefit.core.arrays import FloatArray


def first_upward_crossing(nodes: FloatArray, curves: FloatArray, targets: FloatArray) -> FloatArray:
    """For each row of `curves`, tabulated at `nodes`, the least x at which it rises through its target; else NaN.

    Between nodes a curve is the parabola through the nearest three, or a line where the third is missing.
    """
    crosses = (curves[:, :-1] <= targets[:, None]) & (targets[:, None] < curves[:, 1:])
    found = np.flatnonzero(crosses.any(axis=1))
    left = crosses[found].argmax(axis=1)
    third = np.where(left > 0, left - 1, left + 2)
    x0, x1, x2 = nodes[left], nodes[left + 1], nodes[third]
    y0, y1, y2 = curves[found, left], curves[found, left + 1], curves[found, third]
    chord = (y1 - y0) / (x1 - x0)
    bend = np.nan_to_num(((y2 - y1) / (x2 - x1) - chord) / (x2 - x0))
    slope, rise = chord - bend * (x1 - x0), targets[found] - y0
    denominator = slope + np.sqrt(np.maximum(slope**2 + 4 * bend * rise, 0))
    solutions = np.full(len(curves), np.nan)
    solutions[found] = x0 + np.divide(2 * rise, denominator, out=np.zeros(len(found)), where=denominator > 0)
    return solutions
