"""One fit with crossed effects, and what it reports."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray
from scipy.special import stdtr, stdtrit

from shakefit.core.arrays import BoolArray, FloatArray, IntArray, as_floats
from shakefit.core.errors import NotEstimableError
from shakefit.stats.crossed import intervals
from shakefit.stats.crossed.covariance import Crossing
from shakefit.stats.crossed.reml import LARGEST_RATIO, Likelihood, maximise, starting_ratios
from shakefit.stats.design import orthonormal_basis
from shakefit.stats.regression import UPPER_QUANTILE

NOUNS = ("event", "station")
SYMBOLS = ("τ", "φ_S2S")
NAMES = ("tau", "phi_s2s")
POORLY_KNOWN = 1.5
"""A standard deviation is so if its upper limit is this many times its estimate."""


@dataclass(frozen=True, eq=False)
class Terms:
    """The predicted term of each named level, in sorted order; as an array, it is `values`.

    `se` is the error of prediction, the uncertainty of the coefficients included. `by_row` is each row's term.
    A factor that was dropped has no levels, and zeros by row. `se` takes the factor's standard deviation as known,
    and so is zero where that is; `full_se` allows for its uncertainty too, and is the one to make intervals from.
    """

    levels: NDArray[Any]
    counts: IntArray
    values: FloatArray
    se: FloatArray
    by_row: FloatArray
    widening: FloatArray | float = 0.0

    @property
    def full_se(self) -> FloatArray:
        return as_floats(self.se + self.widening)

    def __len__(self) -> int:
        return len(self.levels)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype, copy=copy)


@dataclass(frozen=True, eq=False)
class CrossedFit:
    """y = design · coefficients + event term + station term + remainder.

    Attributes
    ----------
    tau, phi_s2s, phi_ss
        Standard deviations of the event terms, the station terms and the remainder. None where a term was dropped.
    covariance, degrees_of_freedom
        Of the coefficients; the second is Satterthwaite's, for each.
    intervals
        95% limits of "tau", "phi_s2s", "phi_ss" and "sigma", for those that were estimated.
    phi_interval
        Those of `phi`.
    notes
        What was dropped or deserves care, in sentences.
    """

    tau: float | None
    phi_s2s: float | None
    phi_ss: float
    coefficients: FloatArray
    covariance: FloatArray
    degrees_of_freedom: FloatArray
    event_terms: Terms
    station_terms: Terms
    remainder: FloatArray
    intervals: dict[str, tuple[float, float]]
    notes: tuple[str, ...]
    phi_interval: tuple[float, float] | None = None

    @property
    def n(self) -> int:
        return len(self.remainder)

    @property
    def phi(self) -> float:
        """The standard deviation within events."""
        return float(np.hypot(self.phi_s2s or 0.0, self.phi_ss))

    @property
    def sigma(self) -> float:
        """The total standard deviation."""
        return float(np.linalg.norm([self.tau or 0.0, self.phi_s2s or 0.0, self.phi_ss]))

    @property
    def standard_errors(self) -> FloatArray:
        return np.sqrt(self.covariance.diagonal())

    @property
    def coefficient_intervals(self) -> FloatArray:
        """95% limits, a row (low, high) for each coefficient."""
        reach = stdtrit(self.degrees_of_freedom, UPPER_QUANTILE) * self.standard_errors
        return np.column_stack([self.coefficients - reach, self.coefficients + reach])

    @property
    def p_values(self) -> FloatArray:
        """Two-sided, against zero. They are NaN for a fit that leaves no scatter."""
        errors = np.where(self.standard_errors > 0, self.standard_errors, np.nan)
        return np.asarray(2 * stdtr(self.degrees_of_freedom, -np.abs(self.coefficients / errors)))


def estimate(
    crossing: Crossing,
    usable: BoolArray,
    notes: tuple[str, ...],
    y: ArrayLike,
    design: ArrayLike | None,
    start: CrossedFit | None,
    terms: bool = True,
    tolerance: float = 0.0,
) -> CrossedFit:
    values, matrix = _checked(y, design, len(crossing.large.codes))
    basis, to_design = orthonormal_basis(matrix)
    ordinary = basis.T @ values
    residual = values - basis @ ordinary
    if np.linalg.norm(residual) <= 1e-12 * np.linalg.norm(values):
        return _without_scatter(to_design @ ordinary, len(values))
    free, dropped = _estimable(crossing, usable, basis)
    if start is None or start.phi_ss == 0:
        ratios = starting_ratios(crossing, residual)
    else:
        ratios = np.minimum((np.array([start.tau or 0.0, start.phi_s2s or 0.0]) / start.phi_ss) ** 2, 100.0)
    ratios, columns = ratios * free, np.column_stack([basis, residual])
    if crossing.settled and np.allclose(ratios, crossing.settled[0], rtol=1e-12, atol=0):
        ratios = crossing.settled[0]
    if crossing.reduced:
        columns = crossing.reduced.rotated(columns)
    best, converged = maximise(Likelihood(crossing, columns, ratios, bool(crossing.reduced)), free, tolerance)
    if not converged:
        raise NotEstimableError("The event and station variances did not converge: the records barely constrain them.")
    covariance = intervals.variance_covariance(best, free)
    tau, phi_s2s = (float(np.sqrt(best.ratios[k] * best.variance)) if free[k] else None for k in (0, 1))
    limits, remainder = _intervals(best, covariance, free), residual - basis @ best.coefficients
    found = [_no_terms(len(values))] * 2
    if terms:
        crossing.settled, precisions = (best.ratios, best.covariance), best.level_precisions(fine=True)
        for k in np.flatnonzero(free).tolist():
            uncertain = limits[NAMES[k]][1] > POORLY_KNOWN * np.sqrt(best.ratios[k] * best.variance)
            others = intervals.plausible_ratios(best, covariance, k) if uncertain else ()
            found[k] = _terms(best, k, precisions[k], others)
            remainder -= found[k].by_row
    return CrossedFit(
        tau=tau,
        phi_s2s=phi_s2s,
        phi_ss=float(np.sqrt(best.variance)),
        coefficients=to_design @ (ordinary + best.coefficients),
        covariance=best.variance * to_design @ best.coefficient_covariance @ to_design.T,
        degrees_of_freedom=intervals.coefficient_freedom(best, covariance, to_design, free),
        event_terms=found[0],
        station_terms=found[1],
        remainder=remainder,
        intervals=limits,
        phi_interval=intervals.satterthwaite_interval(best.variance * (1 + best.ratios[1]), covariance[1:, 1:].sum()),
        notes=(*notes, *dropped, *_at_bounds(best, free)),
    )


def _checked(y: ArrayLike, design: ArrayLike | None, rows: int) -> tuple[FloatArray, FloatArray]:
    values = as_floats(y)
    matrix = np.ones((rows, 1)) if design is None else as_floats(design)
    matrix = matrix[:, None] if matrix.ndim == 1 else matrix
    if values.shape != (rows,) or matrix.ndim != 2 or len(matrix) != rows:
        raise ValueError(f"There are {rows} labels, but y has shape {values.shape} and the design {matrix.shape}.")
    bad = ~(np.isfinite(values) & np.isfinite(matrix).all(axis=1))
    if bad.any():
        raise ValueError(f"y and the design must be finite, but row {bad.argmax()} is not. Leave such rows out.")
    return values, matrix


def _estimable(crossing: Crossing, usable: BoolArray, basis: FloatArray) -> tuple[BoolArray, list[str]]:
    """The factors that still vary once the fixed effects are fitted, and a note for each that does not."""
    free, notes = usable.copy(), []
    rows, coefficients = basis.shape
    for k in (1, 0):
        if not free[k]:
            continue
        if rows - (crossing.factors[k].sums(basis) ** 2).sum() < 1e-9 * rows:
            fault = f"The fixed effects already tell every {NOUNS[k]} apart"
        elif rows - coefficients <= free.sum():
            fault = "There are too few records"
        else:
            continue
        free[k] = False
        notes.append(f"{fault}, so {SYMBOLS[k]} and {NOUNS[k]} terms cannot be estimated.")
    return free, notes


def _terms(best: Likelihood, index: int, precisions: FloatArray, other_ratios: Iterable[float]) -> Terms:
    """The full error is the rms, over `other_ratios`, of what the error would be if that ratio were the true one."""
    factor, squares = best.crossing.factors[index], []
    values, variances = _predicted(best, index, precisions, best.variance)
    for ratio in other_ratios:
        other = best.at(np.where(np.arange(2) == index, ratio, best.ratios))
        moved, its_variances = _predicted(other, index, other.level_precisions()[index], best.variance)
        squares.append(its_variances + (moved - values) ** 2)
    se, named = np.sqrt(variances), slice(len(factor.names))
    widening = np.maximum(np.sqrt(np.mean(squares, axis=0)) - se, 0.0)[named] if squares else 0.0
    return Terms(factor.names, factor.counts[named], values[named], se[named], factor.spread(values), widening)


def _predicted(at: Likelihood, index: int, precisions: FloatArray, variance: float) -> tuple[FloatArray, FloatArray]:
    """Each level's term, and the variance of its error."""
    factor, ratio = at.crossing.factors[index], at.ratios[index]
    # No term is known better than if all the others were known; sampled precisions could imply it.
    unexplained = np.clip(1 - ratio * precisions, 1 / (1 + ratio * factor.counts), 1.0)
    return ratio * at.remainder_sums[index], variance * ratio * unexplained


def _no_terms(rows: int) -> Terms:
    return Terms(np.empty(0, dtype=object), np.empty(0, dtype=np.intp), np.empty(0), np.empty(0), np.zeros(rows))


def _intervals(best: Likelihood, covariance: FloatArray, free: BoolArray) -> dict[str, tuple[float, float]]:
    limits = {NAMES[k]: intervals.component_interval(best, covariance, k) for k in (0, 1) if free[k]}
    low, high = intervals.satterthwaite_interval(best.variance, covariance[2, 2])
    total = intervals.satterthwaite_interval(best.variance * (1 + best.ratios.sum()), covariance.sum())
    return limits | {"phi_ss": (low, min(high, total[1])), "sigma": total}


def _at_bounds(best: Likelihood, free: BoolArray) -> list[str]:
    notes = [
        f"{SYMBOLS[k]} is estimated at zero: {NOUNS[k]}s differ no more than chance would make them."
        for k in (0, 1)
        if free[k] and best.ratios[k] == 0
    ]
    if best.ratios.max() >= LARGEST_RATIO:
        notes.append(
            "φ_SS is estimated at zero: the terms can take up all the scatter, as when few records repeat them."
        )
    return notes


def _without_scatter(coefficients: FloatArray, rows: int) -> CrossedFit:
    size = len(coefficients)
    return CrossedFit(
        tau=None,
        phi_s2s=None,
        phi_ss=0.0,
        coefficients=coefficients,
        covariance=np.zeros((size, size)),
        degrees_of_freedom=np.full(size, float(rows - size)),
        event_terms=_no_terms(rows),
        station_terms=_no_terms(rows),
        remainder=np.zeros(rows),
        intervals={},
        notes=("The values have no scatter to split into event and station terms.",),
    )
