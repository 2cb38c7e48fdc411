"""Estimates of a power law's exponent and of a log-normal's median and width."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr, chdtri

from shakefit.core.arrays import BoolArray, FloatArray, as_floats
from shakefit.core.errors import NotEstimableError
from shakefit.stats.distributions import LN_10, Bins, LogNormal, PowerLaw, Sample, Values
from shakefit.stats.regression import ROUNDING, UPPER_QUANTILE, Z_95, Estimate, fit_mean, normal_estimate

# Searches run in units of the sample's own spread, so that these limits suit any data.
_SEARCH_REACH = 60.0
_NARROWEST = 0.05
_WIDEST = 100.0
_STEP = 1e-3
_SIMULATED_HISTOGRAMS = 1000


@dataclass(frozen=True)
class LogNormalFit:
    """The mean and standard deviation of log10 x."""

    log10_median: Estimate
    log10_sd: Estimate

    @property
    def law(self) -> LogNormal:
        return LogNormal(self.log10_median.value * LN_10, self.log10_sd.value * LN_10)


def fit_power_law(sample: Sample) -> Estimate:
    """α by maximum likelihood over the sample's range, with its error from the likelihood's curvature."""
    _require_spread(sample)
    reach, is_open = _SEARCH_REACH / sample.spread, math.isinf(sample.upper)

    def likelihood(alpha: float) -> float:
        return sample.log_likelihood(PowerLaw(alpha))

    alpha, peak = _maximise(likelihood, -reach, 0.0 if is_open else reach, 1e-8)
    step = _STEP * (abs(alpha) if is_open else 1 / sample.spread)
    curvature = (2 * peak - likelihood(alpha - step) - likelihood(alpha + step)) / step**2
    if not curvature > reach**-2 or abs(alpha) > 0.99 * reach:
        raise NotEstimableError("The values crowd at one end of the range, so the exponent has no finite estimate.")
    return normal_estimate(alpha, curvature**-0.5)


def regress_log_density(bins: Bins) -> Estimate:
    """α as 1 + the slope of log density on log bin centre, with an intercept for each histogram.

    Empty and open-ended bins have no such point. The standard error is the larger of that from the points' scatter
    and that from Poisson counting. Wide and sparse bins bias the slope, so the interval comes from the regression's
    errors on histograms drawn from the likeliest power law. A bin that starts at 0 has no such law, and then there is
    no interval.
    """
    x, y, used = (each[0] for each in _centred_points(bins, bins.counts[None]))
    spare = used.sum() - np.unique(bins.histogram[used]).size - 1
    if spare < 0:
        raise NotEstimableError("It needs two bins that hold events.")
    slope = float(x @ y / (x @ x))
    scatter = ((y - slope * x) ** 2).sum() / spare / (x @ x) if spare else 0.0
    se = math.sqrt(max(scatter, (x[used] ** 2 / bins.counts[used]).sum() / (x @ x) ** 2))
    low = high = math.nan
    if math.isfinite(bins.lower):
        with suppress(NotEstimableError):
            errors = _regression_errors(bins)
            low, high = (slope + 1 - np.quantile(errors, [UPPER_QUANTILE, 1 - UPPER_QUANTILE])).tolist()
            low, high = min(low, slope + 1), max(high, slope + 1)
    return Estimate(slope + 1, se, low, high)


def _centred_points(bins: Bins, counts: FloatArray) -> tuple[FloatArray, FloatArray, BoolArray]:
    """For each row of `counts`: log centre and log density about their histogram's means, and which bins have them."""
    used = (counts > 0) & np.isfinite(bins.upper_edges)
    density = np.where(used, counts / (np.exp(bins.upper_edges) - np.exp(bins.lower_edges)), 1.0)
    starts = np.flatnonzero(np.diff(bins.histogram[order := np.argsort(bins.histogram, kind="stable")], prepend=-1))

    def centred(values: FloatArray) -> FloatArray:
        sums, sizes = (np.add.reduceat(each[:, order], starts, axis=1) for each in (values * used, 1.0 * used))
        return as_floats((values - (sums / np.maximum(sizes, 1))[:, bins.histogram]) * used)

    return centred(bins.middles), centred(np.log(density)), used


def _regression_errors(bins: Bins) -> FloatArray:
    alpha = fit_power_law(bins).value
    rng, shares = np.random.default_rng(0), np.exp(bins.log_shares(PowerLaw(alpha)))
    counts = np.zeros((_SIMULATED_HISTOGRAMS, shares.size))
    for number in np.unique(bins.histogram):
        own = bins.histogram == number
        counts[:, own] = rng.multinomial(round(bins.counts[own].sum()), shares[own] / shares[own].sum(), len(counts))
    x, y, _ = _centred_points(bins, counts)
    if not (sloped := (x * x).sum(axis=1) > ROUNDING).any():
        raise NotEstimableError("It needs two bins that hold events.")
    return as_floats((x * y).sum(axis=1)[sloped] / (x * x).sum(axis=1)[sloped] + 1 - alpha)


def fit_log_normal(sample: Sample) -> LogNormalFit:
    """The log-normal of a whole sample, taking it that nothing outside its range was left out."""
    _require_spread(sample)
    if isinstance(sample, Bins):
        return _log_normal_of_bins(sample)
    mean = fit_mean(sample.y / LN_10)
    sd, freedom = mean.residual_sd, mean.degrees_of_freedom
    low, high = sd * np.sqrt(freedom / chdtri(freedom, [1 - UPPER_QUANTILE, UPPER_QUANTILE]))
    return LogNormalFit(mean.intercept, Estimate(sd, sd / math.sqrt(2 * freedom), float(low), float(high)))


def fit_truncated_log_normal(sample: Sample, widest_sd: float = math.inf) -> LogNormal:
    """The likeliest log-normal cut to the sample's range, among those no wider than `widest_sd` in ln x."""
    _require_spread(sample)
    return _best_log_normal(sample.log_likelihood, sample, widest_sd)


def median_interval(sorted_values: FloatArray) -> tuple[float, float]:
    """The order statistics that hold the median with at least 95% confidence; NaN for fewer than six values."""
    n = sorted_values.size
    rank = int(np.searchsorted(bdtr(np.arange(n // 2), n, 0.5), 1 - UPPER_QUANTILE, side="right"))
    return (float(sorted_values[rank - 1]), float(sorted_values[n - rank])) if rank else (math.nan, math.nan)


def _log_normal_of_bins(bins: Bins) -> LogNormalFit:
    if np.count_nonzero(bins.counts) < 3:
        raise NotEstimableError("It needs three bins that hold events.")

    def likelihood(law: LogNormal) -> float:
        return float(bins.counts @ law.log_mass(bins.lower_edges, bins.upper_edges))

    law = _best_log_normal(likelihood, bins, math.inf)

    def at(shift: FloatArray) -> float:
        return likelihood(LogNormal(law.mean + shift[0] * law.sd, law.sd * math.exp(shift[1])))

    steps = _STEP * np.eye(2)
    information = np.array([[at(a - b) + at(b - a) - at(a + b) - at(-a - b) for a in steps] for b in steps])
    if np.linalg.eigvalsh(information)[0] <= ROUNDING * bins.n:
        raise NotEstimableError("These bins cannot determine the width of a log-normal distribution.")
    mean_error, sd_error = np.sqrt(np.diag(np.linalg.inv(information / (2 * _STEP) ** 2))).tolist()
    sd, factor = law.sd / LN_10, math.exp(Z_95 * sd_error)
    return LogNormalFit(
        normal_estimate(law.mean / LN_10, mean_error * sd), Estimate(sd, sd * sd_error, sd / factor, sd * factor)
    )


def _best_log_normal(likelihood: Callable[[LogNormal], float], sample: Sample, widest_sd: float) -> LogNormal:
    """Profile over the width. As it grows the mean runs off as its square, and the search's shift follows that."""

    def law(shift: float, log_width: float) -> LogNormal:
        width = math.exp(log_width)
        return LogNormal(sample.centre + shift * sample.spread * width * math.hypot(1, width), sample.spread * width)

    def best_shift(log_width: float) -> tuple[float, float]:
        return _maximise(lambda shift: likelihood(law(shift, log_width)), -_SEARCH_REACH, _SEARCH_REACH, 1e-5)

    widest = math.log(min(widest_sd / sample.spread, _WIDEST))
    log_width, _ = _maximise(lambda each: best_shift(each)[1], min(math.log(_NARROWEST), widest - 1), widest, 1e-3)
    return law(best_shift(log_width)[0], log_width)


def _maximise(function: Callable[[float], float], low: float, high: float, tolerance: float) -> tuple[float, float]:
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(lambda x: -function(x), bounds=(low, high), method="bounded", options={"xatol": tolerance})
    return float(found.x), -float(found.fun)


def _require_spread(sample: Sample) -> None:
    if isinstance(sample, Values):
        if sample.n < 2 or sample.spread <= ROUNDING:
            raise NotEstimableError("It needs at least two different values.")
    elif np.bincount(sample.histogram[sample.counts > 0]).max(initial=0) < 2:
        raise NotEstimableError("It needs two bins that hold events within the fitted range.")
