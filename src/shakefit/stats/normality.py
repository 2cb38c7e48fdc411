"""How far a sample is from normal."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri

from shakefit.core.arrays import FloatArray
from shakefit.core.errors import NotEstimableError
from shakefit.stats.regression import varies

FEWEST_VALUES = 8
_TAIL_POINTS, _MIDDLE_POINTS = 30, 90
# ln p, or ln(1 − p) for the first two, as a quadratic in the statistic up to each limit: D'Agostino & Stephens (1986).
_P_VALUE_CURVES = (
    (0.2, (-223.73, 101.14, -13.436)),
    (0.34, (-59.938, 42.796, -8.318)),
    (0.6, (-1.38, -4.279, 0.9177)),
    (np.inf, (0.0186, -5.709, 1.2937)),
)
_LARGEST_TABULATED = 13.0


@dataclass(frozen=True)
class Normality:
    """Skewness and excess kurtosis are 0 for a normal law. `p_value` is Anderson and Darling's."""

    n: int
    skewness: float
    excess_kurtosis: float
    share_beyond_3_sd: float
    p_value: float


def normality(values: FloatArray) -> Normality:
    n = len(values)
    if n < FEWEST_VALUES or not varies(values):
        raise NotEstimableError(f"A test of normality needs at least {FEWEST_VALUES} values that differ.")
    scores = np.sort(values - values.mean()) / values.std(ddof=1)
    weights = (2 * np.arange(n) + 1) / n
    statistic = (-n - weights @ (log_ndtr(scores) + log_ndtr(-scores[::-1]))) * (1 + 0.75 / n + 2.25 / n**2)
    limit, curve = next(row for row in _P_VALUE_CURVES if statistic < row[0])
    tail = float(np.exp(np.polyval(curve, min(statistic, _LARGEST_TABULATED))))
    squares = scores * scores
    return Normality(
        n=n,
        skewness=float(np.mean(squares * scores) / squares.mean() ** 1.5),
        excess_kurtosis=float(np.mean(squares * squares) / squares.mean() ** 2 - 3),
        share_beyond_3_sd=float(np.mean(squares > 9)),
        p_value=1 - tail if limit < 0.6 else tail,
    )


def normal_quantiles(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The points of a normal quantile plot, as (expected, found). A large sample is thinned, but not in its tails."""
    n = len(values)
    ranks = np.arange(n)
    if n > 2 * _TAIL_POINTS + _MIDDLE_POINTS:
        expected = ndtri((ranks + 0.5) / n)
        middle = np.searchsorted(expected, np.linspace(expected[0], expected[-1], _MIDDLE_POINTS)[:-1])
        ranks = np.unique(np.concatenate([ranks[:_TAIL_POINTS], middle, ranks[-_TAIL_POINTS:]]))
    return ndtri((ranks + 0.5) / n), np.sort(values)[ranks]
