"""One fit with crossed effects, and what it reports."""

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


@dataclass(frozen=True, eq=False)
class Terms:
    """The predicted term of each named level, in sorted order; as an array, it is `values`.

    `se` is the error of prediction, the uncertainty of the coefficients included. `by_row` is each row's term.
    A factor that was dropped has no levels, and zeros by row.
    """

    levels: NDArray[Any]
    counts: IntArray
    values: FloatArray
    se: FloatArray
    by_row: FloatArray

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

    @property
    def n(self) -> int:
        return len(self.remainder)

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
    best, converged = maximise(Likelihood(crossing, np.column_stack([basis, residual]), ratios * free), free)
    if not converged:
        raise NotEstimableError("The event and station variances did not converge: the records barely constrain them.")
    covariance = intervals.variance_covariance(best, free)
    tau, phi_s2s = (float(np.sqrt(best.ratios[k] * best.variance)) if free[k] else None for k in (0, 1))
    precisions = best.level_precisions(fine=True)
    event_terms, station_terms = (_terms(best, k, precisions[k]) if free[k] else _no_terms(len(values)) for k in (0, 1))
    return CrossedFit(
        tau=tau,
        phi_s2s=phi_s2s,
        phi_ss=float(np.sqrt(best.variance)),
        coefficients=to_design @ (ordinary + best.coefficients),
        covariance=best.variance * to_design @ best.coefficient_covariance @ to_design.T,
        degrees_of_freedom=intervals.coefficient_freedom(best, covariance, to_design, free),
        event_terms=event_terms,
        station_terms=station_terms,
        remainder=best.remainder,
        intervals=_intervals(best, covariance, free),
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


def _terms(best: Likelihood, index: int, precisions: FloatArray) -> Terms:
    factor, ratio = best.crossing.factors[index], best.ratios[index]
    values = ratio * best.remainder_sums[index]
    # No term is known better than if all the others were known; sampled precisions could imply it.
    unexplained = np.clip(1 - ratio * precisions, 1 / (1 + ratio * factor.counts), 1.0)
    se, named = np.sqrt(best.variance * ratio * unexplained), slice(len(factor.names))
    return Terms(factor.names, factor.counts[named], values[named], se[named], factor.spread(values))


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
