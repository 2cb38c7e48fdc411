"""How much smaller one predictor's errors are than another's."""

from collections.abc import Iterable

import numpy as np

from shakefit.core.arrays import FloatArray, IntArray
from shakefit.stats.regression import t_estimate


def mean_rms_ratio(
    errors: Iterable[FloatArray], reference: Iterable[FloatArray], cluster: IntArray
) -> tuple[float, float, float]:
    """The mean over series of rms(errors) / rms(reference), with its 95% limits from a jackknife over clusters.

    Both are by series and row, and NaN in the same places. The limits are NaN where one cluster holds a whole series.
    """
    codes = np.unique(cluster, return_inverse=True)[1]
    ours, theirs = (
        np.array([np.bincount(codes, np.nan_to_num(series) ** 2) for series in each]) for each in (errors, reference)
    )
    counted = theirs.any(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = float(np.sqrt(ours.sum(axis=1) / theirs.sum(axis=1)).mean())
        left = [each.sum(axis=1, keepdims=True) - each[:, counted] for each in (ours, theirs)]
        without_one = np.log(np.sqrt(left[0] / left[1]).mean(axis=0))
    if len(without_one) < 2 or not np.isfinite(without_one).all():
        return ratio, np.nan, np.nan
    freedom = len(without_one) - 1
    _, _, low, high = t_estimate(np.log(ratio), np.sqrt(freedom * without_one.var()), freedom)
    return ratio, float(np.exp(low)), float(np.exp(high))
