"""The threshold Mc from which a tally of magnitudes is complete."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from shakefit.core.arrays import FloatArray, as_floats
from shakefit.core.errors import NotEstimableError
from shakefit.stats.b_value import Tally

_HISTOGRAM_WIDTH = 0.1
_LEAST_MARGIN = 0.4
_MARGIN_PER_ROLL_OFF = 0.6
_FOOT_SHARE = 0.025


@dataclass(frozen=True)
class CompletenessError:
    """The middle 95% of the bootstrap samples' Mc, and the standard error of b when Mc is found anew in each."""

    mc_low: float
    mc_high: float
    b_se: float


def cells_per_histogram_bin(tally: Tally) -> int:
    return max(round(_HISTOGRAM_WIDTH / tally.grid.step), 1)


def histogram(tally: Tally) -> tuple[FloatArray, FloatArray]:
    """Centres and counts of bins of whole cells, about 0.1 wide: finer ones are too noisy to show a peak."""
    cells = cells_per_histogram_bin(tally)
    bins = (tally.first_cell + np.arange(tally.counts.size) + cells // 2) // cells
    counts = np.bincount(bins - bins[0], tally.counts).astype(float)
    return tally.grid.at((bins[0] + np.arange(counts.size)) * cells), counts


def maximum_curvature(tally: Tally, correction: float) -> float:
    """The commonest magnitude plus `correction`, as the peak itself lies below completeness (Woessner and Wiemer)."""
    centres, counts = histogram(tally)
    return float(tally.grid.at(tally.grid.first_cell_from(centres[counts.argmax()] + correction)))


def instability(tally: Tally, span: float) -> FloatArray:
    """At each threshold, how far b is from its mean over the next `span`, in standard errors; NaN near the top."""
    b, se = tally.b_values()
    cells = max(int(np.ceil(span / tally.grid.step - 1e-9)), 2)
    totals = np.concatenate([[0.0], np.cumsum(b), np.full(cells - 1, np.nan)])
    return as_floats(np.abs((totals[cells:] - totals[:-cells]) / cells - b) / se)


def b_stability(tally: Tally, span: float, min_count: int) -> float:
    """The lowest threshold whose b is within one standard error of its mean over `span` (Cao and Gao)."""
    stable = (instability(tally, span) <= 1) & (tally.counts_above >= min_count)
    if not stable.any():
        raise NotEstimableError(
            f"No threshold with {min_count} events above it gives a b-value that stays steady over the next {span:g} "
            "magnitude units."
        )
    return float(tally.thresholds[stable.argmax()])


def safe_threshold(tally: Tally, mc: float, min_count: int, share_of_margin: float = 1.0) -> float:
    """A threshold so far above an estimated `mc` that gradual detection hardly lowers b, with `min_count` values left.

    The farther the values trail off below `mc`, the more gradual detection is, and the wider the margin.
    """
    foot = tally.thresholds[np.searchsorted(np.cumsum(tally.counts), _FOOT_SHARE * tally.counts.sum())]
    margin = share_of_margin * max(_LEAST_MARGIN, _MARGIN_PER_ROLL_OFF * (mc - foot))
    highest = tally.thresholds[(tally.counts_above >= min_count) & np.isfinite(tally.b_values()[0])].max(initial=mc)
    return float(min(tally.grid.at(tally.grid.cells(mc + margin)), highest))


def completeness_error(
    tally: Tally, find_mc: Callable[[Tally], float], resamples: int, rng: np.random.Generator
) -> CompletenessError:
    found = []
    for _ in range(resamples):
        sample = tally.resampled(rng)
        with suppress(NotEstimableError):
            mc = find_mc(sample)
            place = max(sample.grid.first_cell_from(mc) - sample.first_cell, 0)
            if place < sample.counts.size and np.isfinite(b := sample.b_values()[0][place]):
                found.append((mc, b))
    if len(found) < max(resamples / 2, 20):
        raise NotEstimableError(
            f"Only {len(found)} of {resamples} bootstrap samples gave both a magnitude of completeness and a b-value."
        )
    mcs, slopes = np.transpose(found)
    low, high = np.quantile(mcs, [0.025, 0.975], method="nearest")
    return CompletenessError(float(low), float(high), float(slopes.std(ddof=1)))
