"""Least-squares lines with 95% intervals, clustered where rows are not independent."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtr, stdtrit

from shakefit.core.arrays import FloatArray, IntArray, as_floats
from shakefit.core.errors import NotEstimableError
from shakefit.stats.sandwich import Sandwich, cluster_sandwich, variance_parts

CONFIDENCE = 0.95
UPPER_QUANTILE = (1 + CONFIDENCE) / 2
Z_95 = float(ndtri(UPPER_QUANTILE))
ROUNDING = 1e-10
"""Values that differ by less than this share of their size count as equal."""
_ONE_CLUSTER = "The slope rests on one independent value alone, so its error cannot be measured."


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
    degrees_of_freedom
        Of the slope, or of the intercept where the slope was held. With clusters it need not be a whole number.
    """

    intercept: Estimate
    slope: Estimate
    covariance: FloatArray
    residual_sd: float
    r_squared: float
    n: int
    independent: int
    degrees_of_freedom: float
    _sandwich: Sandwich | None = field(default=None, repr=False)
    _to_coefficients: FloatArray | None = field(default=None, repr=False)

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
        variance = np.maximum(variance, 0)
        freedom = np.full(x.shape, float(self.degrees_of_freedom))
        if self._sandwich is not None and self._to_coefficients is not None:
            height, rise = self._to_coefficients
            freedom = np.reshape([self._sandwich.degrees_of_freedom(height + at * rise) for at in x.flat], x.shape)
            if scatter:  # Satterthwaite's sum, in which the scatter is known from the clusters.
                freedom = (variance + scatter**2) ** 2 / (variance**2 / freedom + scatter**4 / (self.independent - 1))
        reach = stdtrit(freedom, UPPER_QUANTILE) * np.sqrt(variance + scatter**2)
        return self.predict(x) - reach, self.predict(x) + reach


@dataclass(frozen=True)
class _Proportion(LineFit):
    """A line through the origin, whose bands are wedges. `new_ratio` bounds y / x of one new observation."""

    new_ratio: tuple[float, float] = (np.nan, np.nan)

    def _band(self, x: FloatArray, scatter: float) -> tuple[FloatArray, FloatArray]:
        low, high = self.new_ratio if scatter else (self.slope.low, self.slope.high)
        return np.minimum(low * x, high * x), np.maximum(low * x, high * x)


def fit_line(x: ArrayLike, y: ArrayLike, clusters: ArrayLike | None = None) -> LineFit:
    """y = a + b x. Rows that share a label in `clusters` count as one observation in the intervals."""
    return _least_squares(as_floats(x), as_floats(y), clusters, free=[0, 1])


def fit_through_origin(
    x: ArrayLike, y: ArrayLike, clusters: ArrayLike | None = None, *, constant_scatter: bool = False
) -> LineFit:
    """y = b x by least squares. The scatter is taken to grow in proportion to x, so that b is the mean of y / x."""
    x, y = as_floats(x), as_floats(y)
    line = _least_squares(x, y, clusters, free=[1])
    return line if constant_scatter else _with_growing_scatter(line, x, y, cluster_codes(clusters, y.size))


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
    codes = cluster_codes(clusters, y.size)
    independent = int(codes.max(initial=-1)) + 1
    _require_support(x, y, independent, free)
    # Centred, x can be a moment of 1e20 or a year without spoiling the design, and the columns are orthogonal.
    centre = x.mean() if len(free) == 2 else 0.0
    design = np.column_stack([np.ones_like(x), x - centre])[:, free]
    lengths = np.linalg.norm(design, axis=0)
    basis, to_coefficients = design / lengths, np.array([[1, -centre], [0, 1]])[:, free] / lengths
    along_basis = basis.T @ (y - fixed_slope * x)
    residuals = y - fixed_slope * x - basis @ along_basis
    variance = residuals @ residuals / (y.size - len(free))

    sandwich, inner, freedom = None, variance * np.eye(len(free)), [float(y.size - len(free))] * 2
    if independent < y.size:
        sandwich = cluster_sandwich(basis, residuals, codes)
        if sandwich.rests_on_one_cluster(to_coefficients[free[-1]]):
            raise NotEstimableError(_ONE_CLUSTER)
        inner, freedom = sandwich.covariance, [sandwich.degrees_of_freedom(each) for each in to_coefficients]
    covariance = to_coefficients @ inner @ to_coefficients.T
    values, errors = to_coefficients @ along_basis + [0, fixed_slope], np.sqrt(np.maximum(np.diag(covariance), 0))
    return LineFit(
        intercept=t_estimate(values[0], errors[0], freedom[0]),
        slope=t_estimate(values[1], errors[1], freedom[1]),
        covariance=covariance,
        residual_sd=float(np.sqrt(variance)),
        r_squared=float(1 - residuals @ residuals / (y.size * y.var())) if varies(y) else np.nan,
        n=y.size,
        independent=independent,
        degrees_of_freedom=freedom[free[-1]],
        _sandwich=sandwich,
        _to_coefficients=to_coefficients,
    )


def _with_growing_scatter(line: LineFit, x: FloatArray, y: FloatArray, codes: IntArray) -> LineFit:
    """The slope is a mean of y / x weighted by x², and every row, however small its x, shows how y / x scatters."""
    used = x != 0
    ratios, weights, codes = y[used] / x[used], x[used] ** 2 / (x @ x), np.unique(codes[used], return_inverse=True)[1]
    if (freedom := int(codes.max())) < 1:
        raise NotEstimableError(_ONE_CLUSTER)
    # Ratios that are all positive are skewed, so their intervals are taken in logarithms.
    positive = bool((ratios > 0).all())
    values = np.log(ratios) if positive else ratios
    between, within = variance_parts(values, codes)
    parts = np.expm1([between, within]) * [1, np.exp(between)] if positive else np.array([between, within])
    spread = float(np.sqrt(parts @ [(np.bincount(codes, weights) ** 2).sum(), weights @ weights]))
    level = float(np.mean(np.bincount(codes, values) / np.bincount(codes)))
    new = t_estimate(level, np.sqrt((between + within) * (freedom + 2) / (freedom + 1)), freedom)
    slope, new_ratio = t_estimate(line.slope.value, spread, freedom), (new.low, new.high)
    if positive:
        variance = np.log1p(spread**2)
        factor = t_estimate(variance / 2, np.sqrt(variance), freedom)
        slope = Estimate(1.0, spread, *np.exp([factor.low, factor.high]).tolist()).times(line.slope.value)
        new_ratio = float(np.exp(new.low)), float(np.exp(new.high))
    kept = line.residual_sd, line.r_squared, line.n, line.independent
    return _Proportion(line.intercept, slope, np.diag([0, slope.se**2]), *kept, freedom, new_ratio=new_ratio)


def _require_support(x: FloatArray, y: FloatArray, independent: int, free: list[int]) -> None:
    if x.ndim != 1 or x.shape != y.shape or not np.isfinite(x).all() or not np.isfinite(y).all():
        raise ValueError("x and y must be finite, one-dimensional and of one length.")
    if independent <= len(free):
        raise NotEstimableError(f"It needs at least {len(free) + 1} independent values, and has {independent}.")
    if (len(free) == 2 and not varies(x)) or (free == [1] and not x.any()):
        raise NotEstimableError("The predictor has one value throughout, so there is no slope to fit.")
