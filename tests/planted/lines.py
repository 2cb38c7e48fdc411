"""Straight lines and means, with and without clusters."""

from functools import partial

import numpy as np

from planted.harness import Check, Interval, PValue
from shakefit.stats import regression

LOPSIDED = (40, 20, 8, 4, 2, 1, 1)
LARGE = (3, 6, 12, 24) * 15


def clustered_line(sizes, rng):
    """Half of the variance is shared by a cluster, and x is nearly a property of the cluster, as magnitude is."""
    cluster = np.repeat(np.arange(len(sizes)), sizes)
    x = rng.normal(size=len(sizes))[cluster] + rng.normal(0, 0.2, cluster.size)
    error = rng.normal(size=len(sizes))[cluster] + rng.normal(size=cluster.size)
    line = regression.fit_line(x, 1 + 2 * x + error, cluster)
    return {
        "slope of a line": Interval.of(line.slope, 2),
        "intercept of a line": Interval.of(line.intercept, 1),
        "band about a line": Interval(*line.confidence_band([1.5]), 4),
        "test of a slope": PValue(line.slope_p_value(2)),
        "mean": Interval.of(regression.fit_mean(error, cluster).intercept, 0),
    }


def proportion(sizes, scatter, rng):
    """y / x is log-normal, and x spans a factor of 30."""
    cluster = np.repeat(np.arange(len(sizes)), sizes)
    x = (30 ** rng.uniform(size=len(sizes)))[cluster] * rng.lognormal(0, 0.1, cluster.size)
    ratio = np.exp(scatter * (0.8 * rng.normal(size=len(sizes))[cluster] + 0.6 * rng.normal(size=cluster.size)))
    line = regression.fit_through_origin(x, ratio * x, cluster)
    return {
        "slope through the origin": Interval.of(line.slope, np.exp(scatter**2 / 2), ratio=True),
        "new point about that line": Interval(*line.prediction_band(5.0), 5 * rng.lognormal(0, scatter), ratio=True),
    }


CHECKS = [
    Check("8 points that scatter by 0.4 in ln", partial(proportion, (1,) * 8, 0.4)),
    Check("14 clusters of 1 to 6 points that scatter by 0.8", partial(proportion, (6, 3, 2, 2) + (1,) * 10, 0.8)),
    Check("300 points that scatter by 0.8", partial(proportion, (1,) * 300, 0.8)),
    Check("7 clusters of 1 to 40 rows", partial(clustered_line, LOPSIDED)),
    Check("60 clusters of 3 to 24 rows", partial(clustered_line, LARGE)),
]
