"""Straight lines that allow for outliers or for errors in x, and the influence of each cluster of rows."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from shakefit.core.arrays import FloatArray, IntArray, as_floats
from shakefit.core.errors import NotEstimableError
from shakefit.stats.regression import ROUNDING, Estimate, cluster_codes, fit_line, t_estimate, varies

HUBER_THRESHOLD = 1.345
"""In robust standard deviations; it keeps 95% of least squares' efficiency on normal errors."""
_FEWEST_CLUSTERS = 5
_MOST_ROUNDS, _SETTLED = 200, 1e-8


@dataclass(frozen=True)
class Coefficients:
    intercept: Estimate
    slope: Estimate


@dataclass(frozen=True)
class Influence:
    """One value a cluster, in the order of its code; NaN where no line is left without that cluster."""

    slope_without: FloatArray
    cooks_distance: FloatArray


@dataclass(frozen=True)
class _Moments:
    """Means and centred sums of squares and products, each an array over subsets of the rows."""

    mean_x: FloatArray
    mean_y: FloatArray
    xx: FloatArray
    xy: FloatArray
    yy: FloatArray

    @classmethod
    def without_each(cls, x: FloatArray, y: FloatArray, codes: IntArray) -> Self:
        """The sample without each cluster in turn, and last the whole of it: totals less each cluster's share."""
        dx, dy = x - x.mean(), y - y.mean()
        n, sx, sy, xx, xy, yy = (
            terms.sum() - np.append(np.bincount(codes, terms), 0)
            for terms in (np.ones_like(dx), dx, dy, dx * dx, dx * dy, dy * dy)
        )
        return cls(x.mean() + sx / n, y.mean() + sy / n, xx - sx * sx / n, xy - sx * sy / n, yy - sy * sy / n)


def fit_robust(x: ArrayLike, y: ArrayLike, clusters: ArrayLike | None = None) -> Coefficients:
    """Huber's M-estimate of y = a + b x, with the errors of a least-squares line through its pseudo-values."""
    x, y, codes, _ = _prepared(x, y, clusters)
    residuals, scale = _huber_residuals(x, y)
    reach = HUBER_THRESHOLD * scale
    inside = np.abs(residuals) <= reach
    if not reach > ROUNDING * np.abs(y).max() or not varies(x[inside]):
        raise NotEstimableError("Most rows lie exactly on one line, so there is no scatter to judge outliers by.")
    line = fit_line(x, huber_pseudo_values(y - residuals, residuals, scale, 2), codes)
    return Coefficients(line.intercept, line.slope)


def _huber_residuals(x: FloatArray, y: FloatArray) -> tuple[FloatArray, float]:
    """By reweighted least squares, with their scale from the median absolute residual.

    These are the steps of statsmodels' RLM, whose import would take longer than all the fits of a small catalog.
    """
    design, weights, before = np.column_stack([np.ones_like(x), x]), np.ones_like(x), np.full(2, np.inf)
    for _ in range(_MOST_ROUNDS):
        root = np.sqrt(weights)
        coefficients = np.linalg.pinv(design * root[:, None]) @ (y * root)
        residuals = y - design @ coefficients
        scale = float(np.median(np.abs(residuals)) / ndtri(0.75))
        if not scale or np.abs(coefficients - before).max() <= _SETTLED:
            break
        weights, before = 1 / np.maximum(np.abs(residuals) / (HUBER_THRESHOLD * scale), 1), coefficients
    return residuals, scale


def huber_pseudo_values(predicted: FloatArray, residuals: FloatArray, scale: float, coefficients: int) -> FloatArray:
    """Values whose least-squares fit is Huber's, and whose scatter gives its errors, with his small-sample factor."""
    reach = HUBER_THRESHOLD * scale
    inside = float(np.mean(np.abs(residuals) <= reach))
    factor = 1 + coefficients / residuals.size * (1 - inside) / inside
    return as_floats(predicted + np.clip(residuals, -reach, reach) * factor / inside)


def fit_errors_in_both(
    x: ArrayLike, y: ArrayLike, error_ratio: float = 1.0, clusters: ArrayLike | None = None
) -> Coefficients:
    """Deming's line, where y's error is `error_ratio` times x's, with jackknife errors over clusters."""
    x, y, codes, count = _prepared(x, y, clusters)
    sums = _Moments.without_each(x, y, codes)
    if not varies(y) or (np.abs(sums.xy) <= ROUNDING * np.sqrt(sums.xx[-1] * sums.yy[-1])).any():
        raise NotEstimableError("The two quantities are uncorrelated, so the line has no direction.")
    excess = sums.yy - error_ratio**2 * sums.xx
    slopes = (excess + np.hypot(excess, 2 * error_ratio * sums.xy)) / (2 * sums.xy)
    intercepts = sums.mean_y - slopes * sums.mean_x
    return Coefficients(
        *(t_estimate(each[-1], np.sqrt((count - 1) * each[:-1].var()), count - 2) for each in (intercepts, slopes))
    )


def line_influence(x: FloatArray, y: FloatArray, codes: IntArray) -> Influence:
    """How the least-squares line moves when each cluster is left out, in time proportional to the rows."""
    sums = _Moments.without_each(x, y, codes)
    slopes = sums.xy / np.where(sums.xx > ROUNDING * sums.xx[-1], sums.xx, np.nan)
    heights = sums.mean_y + slopes * (x.mean() - sums.mean_x)
    moved = x.size * (heights[:-1] - heights[-1]) ** 2 + sums.xx[-1] * (slopes[:-1] - slopes[-1]) ** 2
    unexplained = sums.yy[-1] - slopes[-1] * sums.xy[-1]
    variance = unexplained / (x.size - 2) if unexplained > ROUNDING * sums.yy[-1] else np.nan
    return Influence(slopes[:-1], moved / (2 * variance))


def ratios_without_each(numerators: FloatArray, denominators: FloatArray, codes: IntArray) -> FloatArray:
    """Σ numerators / Σ denominators with each cluster left out: a mean, or a slope through the origin."""
    above, below = (terms.sum() - np.bincount(codes, terms) for terms in (numerators, denominators))
    return as_floats(above / below)


def _prepared(x: ArrayLike, y: ArrayLike, clusters: ArrayLike | None) -> tuple[FloatArray, FloatArray, IntArray, int]:
    x, y = as_floats(x), as_floats(y)
    codes = cluster_codes(clusters, y.size)
    count = int(codes.max(initial=-1)) + 1
    if count < _FEWEST_CLUSTERS:
        raise NotEstimableError(f"It needs at least {_FEWEST_CLUSTERS} independent values, and has {count}.")
    if not varies(x):
        raise NotEstimableError("The predictor has one value throughout, so there is no slope to fit.")
    return x, y, codes, count
