"""Least-squares lines with 95% intervals, clustered where rows are not independent."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtr, stdtrit

from shakefit.core.arrays import FloatArray, IntArray, as_floats
from shakefit.core.errors import NotEstimableError

CONFIDENCE = 0.95
UPPER_QUANTILE = (1 + CONFIDENCE) / 2
Z_95 = float(ndtri(UPPER_QUANTILE))
ROUNDING = 1e-10
"""Values that differ by less than this share of their size count as equal."""


class Estimate(NamedTuple):
    """A value, its standard error and its 95% interval, in the order that `Fit` takes them."""

    value: float
    se: float
    low: float
    high: float

    def times(self, factor: float) -> "Estimate":
        """In other units: `factor` is above zero."""
        return Estimate(*(factor * each for each in self))

    def antilog(self) -> "Estimate":
        """From log10 of a quantity to the quantity; the error is to first order."""
        with np.errstate(over="ignore"):
            value, low, high = (10 ** np.array([self.value, self.low, self.high])).tolist()
        return Estimate(value, value * float(np.log(10)) * self.se, low, high)


@dataclass(frozen=True)
class LineFit:
    """y = intercept + slope · x. A coefficient that was held fixed has a standard error of zero.

    Attributes
    ----------
    covariance
        Of (intercept, slope).
    independent
        The number of clusters, which is `n` where no rows are clustered.
    r_squared
        About the mean of y for every kind of line, so it can be negative for a constrained one.
    """

    intercept: Estimate
    slope: Estimate
    covariance: FloatArray
    residual_sd: float
    r_squared: float
    n: int
    independent: int
    degrees_of_freedom: int

    def predict(self, x: ArrayLike) -> FloatArray:
        return self.intercept.value + self.slope.value * as_floats(x)

    def confidence_band(self, x: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """95% bounds on the line itself."""
        return self._band(as_floats(x), 0.0)

    def prediction_band(self, x: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """95% bounds on one new observation."""
        return self._band(as_floats(x), self.residual_sd)

    def slope_p_value(self, null_slope: float = 0.0) -> float:
        """Two-sided t-test of slope = `null_slope`."""
        difference = abs(self.slope.value - null_slope)
        if difference <= ROUNDING * max(abs(null_slope), 1.0) and self.slope.se <= ROUNDING:
            return 1.0  # An exact fit: the ratio would be one rounding error over another.
        return float(2 * stdtr(self.degrees_of_freedom, -difference / self.slope.se)) if self.slope.se else 0.0

    def _band(self, x: FloatArray, scatter: float) -> tuple[FloatArray, FloatArray]:
        variance = self.covariance[0, 0] + 2 * x * self.covariance[0, 1] + x**2 * self.covariance[1, 1]
        reach = stdtrit(self.degrees_of_freedom, UPPER_QUANTILE) * np.sqrt(np.maximum(variance, 0) + scatter**2)
        return self.predict(x) - reach, self.predict(x) + reach


def fit_line(x: ArrayLike, y: ArrayLike, clusters: ArrayLike | None = None) -> LineFit:
    """y = a + b x. Rows that share a label in `clusters` count as one observation in the intervals."""
    return _least_squares(as_floats(x), as_floats(y), clusters, free=[0, 1])


def fit_through_origin(x: ArrayLike, y: ArrayLike, clusters: ArrayLike | None = None) -> LineFit:
    """y = b x."""
    return _least_squares(as_floats(x), as_floats(y), clusters, free=[1])


def fit_fixed_slope(x: ArrayLike, y: ArrayLike, slope: float, clusters: ArrayLike | None = None) -> LineFit:
    """y = a + `slope` · x."""
    return _least_squares(as_floats(x), as_floats(y), clusters, free=[0], fixed_slope=slope)


def fit_mean(y: ArrayLike, clusters: ArrayLike | None = None) -> LineFit:
    """y = a: the mean is the `intercept`, and the standard deviation is `residual_sd`."""
    return fit_fixed_slope(np.zeros(np.shape(y)), y, 0.0, clusters)


def t_estimate(value: float, se: float, degrees_of_freedom: float) -> Estimate:
    reach = float(stdtrit(degrees_of_freedom, UPPER_QUANTILE)) * se
    return Estimate(float(value), float(se), float(value - reach), float(value + reach))


def normal_estimate(value: float, se: float) -> Estimate:
    return Estimate(float(value), float(se), float(value - Z_95 * se), float(value + Z_95 * se))


def cluster_codes(labels: ArrayLike | None, n: int) -> IntArray:
    """Clusters numbered from 0 as they first appear. A row without a label is a cluster of its own."""
    if labels is None:
        return np.arange(n)
    values = np.asarray(labels, dtype=object).tolist()
    rows = np.arange(len(values))
    first_rows: dict[object, int] = {}
    firsts = np.fromiter(map(first_rows.setdefault, values, range(len(values))), dtype=np.intp)
    unnamed = np.isin(firsts, [row for label, row in first_rows.items() if not is_label(label)])
    firsts[unnamed] = rows[unnamed]
    return (np.cumsum(firsts == rows, dtype=np.intp) - 1)[firsts]


def is_label(label: object) -> bool:
    try:
        return label is not None and bool(label == label)
    except TypeError:  # pandas' NA is neither equal nor unequal to itself.
        return False


def varies(values: FloatArray) -> bool:
    return bool(values.size and np.ptp(values) > ROUNDING * np.abs(values).max())


def require_variation(values: ArrayLike, name: str) -> None:
    """A line through a constant would have a slope and an interval made of rounding errors."""
    if np.size(values) > 2 and not varies(as_floats(values)):
        raise NotEstimableError(f"The {name} has one value throughout.")


def _least_squares(
    x: FloatArray, y: FloatArray, clusters: ArrayLike | None, free: list[int], fixed_slope: float = 0.0
) -> LineFit:
    from statsmodels.regression.linear_model import OLS

    codes = cluster_codes(clusters, y.size)
    independent = int(codes.max(initial=-1)) + 1
    _require_support(x, y, independent, free)
    # Centred and scaled, x can be a moment of 1e20 or a year without spoiling the design matrix.
    centre = x.mean() if len(free) == 2 else 0.0
    scale = float(np.abs(x - centre).max()) or 1.0
    model = OLS(y - fixed_slope * x, np.column_stack([np.ones_like(x), (x - centre) / scale])[:, free])
    clustered = independent < y.size
    fitted = model.fit(cov_type="cluster", cov_kwds={"groups": codes}) if clustered else model.fit()
    degrees_of_freedom = independent - 1 if clustered else y.size - len(free)

    to_original = np.array([[1, -centre / scale], [0, 1 / scale]])[:, free]
    values = to_original @ fitted.params + [0, fixed_slope]
    covariance = to_original @ fitted.cov_params() @ to_original.T
    errors = np.sqrt(np.maximum(np.diag(covariance), 0))
    return LineFit(
        intercept=t_estimate(values[0], errors[0], degrees_of_freedom),
        slope=t_estimate(values[1], errors[1], degrees_of_freedom),
        covariance=covariance,
        residual_sd=float(np.sqrt(fitted.scale)),
        r_squared=float(1 - fitted.ssr / (y.size * y.var())) if varies(y) else np.nan,
        n=y.size,
        independent=independent,
        degrees_of_freedom=degrees_of_freedom,
    )


def _require_support(x: FloatArray, y: FloatArray, independent: int, free: list[int]) -> None:
    if x.ndim != 1 or x.shape != y.shape or not np.isfinite(x).all() or not np.isfinite(y).all():
        raise ValueError("x and y must be finite, one-dimensional and of one length.")
    if independent <= len(free):
        raise NotEstimableError(f"It needs at least {len(free) + 1} independent values, and has {independent}.")
    if (len(free) == 2 and not varies(x)) or (free == [1] and not x.any()):
        raise NotEstimableError("The predictor has one value throughout, so there is no slope to fit.")
