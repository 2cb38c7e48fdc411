"""The two laws, fitted to one group."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from shakefit.core.errors import NotEstimableError
from shakefit.questions.bag import Results
from shakefit.questions.result import Fit
from shakefit.questions.stress_drops.samples import Group
from shakefit.questions.stress_drops.settings import StressDropSettings
from shakefit.stats import distribution_fits
from shakefit.stats.distribution_choice import Comparison, compare_laws, power_law_tail
from shakefit.stats.distributions import LN_10, Bins, Sample, Values
from shakefit.stats.regression import Estimate

FEWEST_EVENTS = 5
_SUMMARY_KEYS = (
    "median_mpa",
    "median_low_mpa",
    "median_high_mpa",
    "log10_sd",
    "power_law_alpha",
    "power_law_alpha_se",
    "power_law_method",
    "power_law_lower_mpa",
    "power_law_upper_mpa",
    "moment_slope",
    "moment_slope_se",
)


@dataclass
class FittedGroup:
    """`comparisons` are by range: "whole" gives the verdict, and "tail" is the part most like a power law."""

    group: Group
    summary: dict[str, Any]
    log_normal: distribution_fits.LogNormalFit | None = None
    regression: tuple[Bins, Estimate] | None = None
    comparisons: dict[str, Comparison] = field(default_factory=dict)

    def comparison_rows(self) -> Iterator[dict[str, Any]]:
        for name, each in self.comparisons.items():
            law = each.log_normal
            # A log-normal that is nearly a power law has its median beyond any float, and it means nothing there.
            described = law is not None and each.preferred == "log_normal" and abs(law.mean) < 50
            yield {
                "group": self.group.name,
                "range": name,
                "lower_mpa": math.exp(each.sample.lower),
                "upper_mpa": _upper_mpa(each.sample),
                "n": each.sample.n,
                "alpha": each.alpha.value,
                "alpha_low": each.alpha.low,
                "alpha_high": each.alpha.high,
                "log_normal_median_mpa": math.exp(law.mean) if law and described else math.nan,
                "log_normal_log10_sd": law.sd / LN_10 if law and described else math.nan,
                "log_normal_lead": each.log_normal_lead,
                "power_law_lead": each.power_law_lead,
                "log_normal_fit_p": each.log_normal_p,
                "power_law_fit_p": each.power_law_p,
                "preferred": each.preferred,
            }


def fit_group(group: Group, options: StressDropSettings, results: Results) -> FittedGroup:
    sample = group.sample
    fitted = FittedGroup(group, {"n": sample.n, **dict.fromkeys(_SUMMARY_KEYS), "preferred": "undecided"})
    if isinstance(sample, Values) and sample.n:
        values = np.exp(sample.y)
        _set_median(fitted, results, float(np.median(values)), *distribution_fits.median_interval(values))
    with results.attempt(f"Stress-drop distribution ({group.name})"):
        if sample.n > 1:
            with results.attempt(f"Log-normal ({group.name})"):
                _fit_log_normal(fitted, results)
        _require_events(sample)
        ranged = _fitted_range(sample, options)
        with results.attempt(f"Caputo's regression ({group.name})"):
            # A histogram's first bin has a centre although it has no likelihood, and Caputo uses it.
            bins = sample if isinstance(sample, Bins) else log_spaced_bins(_require_events(ranged))
            fitted.regression = bins, distribution_fits.regress_log_density(bins)
            _add_fit(fitted, results, "log_density_regression", "alpha", fitted.regression[1], bins.n)
        with results.attempt(f"Power law against log-normal ({group.name})"):
            _compare(fitted, _require_events(ranged), options, results)
        _choose_alpha(fitted, options)
    return fitted


def log_spaced_bins(sample: Sample) -> Bins:
    if isinstance(sample, Bins):
        return sample
    counts, edges = np.histogram(sample.y, min(round(2 * sample.n ** (1 / 3)), 40) if sample.spread > 1e-9 else 1)
    return Bins(edges[:-1], edges[1:], counts.astype(float), np.zeros(counts.size, dtype=np.intp))


def _require_events(sample: Sample) -> Sample:
    if sample.n < FEWEST_EVENTS:
        raise NotEstimableError(f"It needs {FEWEST_EVENTS} events within the fitted range, and has {sample.n}.")
    return sample


def _fitted_range(sample: Sample, options: StressDropSettings) -> Sample:
    lower = math.log(options.lower_bound_mpa) if options.lower_bound_mpa else sample.lower
    upper = math.log(options.upper_bound_mpa) if options.upper_bound_mpa else sample.upper
    if isinstance(sample, Bins) and not options.lower_bound_mpa:
        lower = -math.inf
    return sample.within(lower, upper)


def _fit_log_normal(fitted: FittedGroup, results: Results) -> None:
    sample = fitted.group.sample
    fit = fitted.log_normal = distribution_fits.fit_log_normal(sample)
    median = fit.log10_median.antilog()
    _add_fit(fitted, results, "log_normal", "median_mpa", median, sample.n)
    _add_fit(fitted, results, "log_normal", "log10_sd", fit.log10_sd, sample.n)
    fitted.summary["log10_sd"] = fit.log10_sd.value
    if isinstance(sample, Bins):
        fitted.summary.update(median_mpa=median.value, median_low_mpa=median.low, median_high_mpa=median.high)


def _set_median(fitted: FittedGroup, results: Results, value: float, low: float, high: float) -> None:
    fitted.summary.update(median_mpa=value, median_low_mpa=low, median_high_mpa=high)
    _add_fit(fitted, results, "sample", "median_mpa", Estimate(value, math.nan, low, high), fitted.group.sample.n)


def _compare(fitted: FittedGroup, ranged: Sample, options: StressDropSettings, results: Results) -> None:
    ranges = {"whole": ranged}
    bounded = options.lower_bound_mpa or options.upper_bound_mpa
    if isinstance(ranged, Values) and not bounded and (tail := power_law_tail(ranged)) and tail.n < ranged.n:
        ranges["tail"] = tail
    for name, sample in ranges.items():
        comparison = fitted.comparisons[name] = compare_laws(sample, options.widest_log10_sd)
        method = "likelihood" if name == "whole" else "tail_likelihood"
        note = f"from {math.exp(sample.lower):.4g} MPa"
        note += f" to {math.exp(sample.upper):.4g} MPa" if math.isfinite(sample.upper) else " up"
        _add_fit(fitted, results, method, "alpha", comparison.alpha, sample.n, note)
    fitted.summary["preferred"] = fitted.comparisons["whole"].preferred


def _choose_alpha(fitted: FittedGroup, options: StressDropSettings) -> None:
    """The likelihood's α, unless that leaves out a first bin for want of a stated lower bound."""
    whole = fitted.comparisons.get("whole")
    if fitted.regression and math.isinf(fitted.group.sample.lower) and not options.lower_bound_mpa:
        bins, alpha = fitted.regression
        method, lower, upper_mpa = "log_density_regression", bins.middles.min(), _upper_mpa(bins)
    elif whole:
        alpha, method, lower, upper_mpa = whole.alpha, "likelihood", whole.sample.lower, _upper_mpa(whole.sample)
    else:
        return
    fitted.summary.update(
        power_law_alpha=alpha.value,
        power_law_alpha_se=alpha.se,
        power_law_method=method,
        power_law_lower_mpa=math.exp(lower),
        power_law_upper_mpa=upper_mpa,
    )


def _upper_mpa(sample: Sample) -> float:
    return math.exp(sample.upper) if math.isfinite(sample.upper) else math.nan


def _add_fit(
    fitted: FittedGroup, results: Results, method: str, parameter: str, estimate: Estimate, n: int, note: str = ""
) -> None:
    results.fits.append(Fit("stress_drops", fitted.group.name, method, parameter, *estimate, n, note))
