"""One bounded nonlinear model for several correlated series on the same rows, each with its own crossed effects.

The cost is the sum of each series' generalised least squares, times one weight. That ignores the correlation between
series, which makes it quick and tolerant of a model that is a little wrong. The covariance is a sandwich that does not.
"""

from collections.abc import Callable, Iterator, MutableMapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shakefit.core.arrays import BoolArray, FloatArray, IntArray, as_floats
from shakefit.core.shelf import shelved
from shakefit.stats.crossed import CrossedFit, CrossedStructure
from shakefit.stats.crossed.covariance import Covariance
from shakefit.stats.crossed.factors import Factor
from shakefit.stats.nonlinear import (
    LEAST_SCATTER,
    MOST_HALVINGS,
    MOST_STEPS,
    SETTLED,
    Prior,
    bounded_step,
    informative_design,
)

JointModel = Callable[[FloatArray, slice], tuple[FloatArray, Sequence[FloatArray]]]
"""From parameters and some rows to values by series and row, and each parameter's slopes, which broadcast to those."""
ROWS_AT_ONCE = 8192


def row_blocks(count: int) -> list[slice]:
    return [slice(first, first + ROWS_AT_ONCE) for first in range(0, count, ROWS_AT_ONCE)]


class Scatter(NamedTuple):
    tau: float | None
    phi_s2s: float | None
    phi_ss: float

    @staticmethod
    def of(fit: CrossedFit) -> "Scatter":
        return Scatter(fit.tau, fit.phi_s2s, max(fit.phi_ss, LEAST_SCATTER))


TOLERANCE = 0.04
"""The squared distance to the optimum, in standard errors."""
CLOSE_ENOUGH = 0.5
"""In standard errors, for variances that only serve as weights."""
FIRST_SCATTER = Scatter(0.4, 0.4, 0.5)
"""Only where the search starts."""


class Grouping:
    """Each row's event and station as numbers from 0. Series that lie on the same rows share one structure."""

    def __init__(self, event: IntArray, station: IntArray) -> None:
        self.event, self.station = event, station
        self._structures: dict[tuple[bytes, bool], CrossedStructure] = {}

    def structure(self, rows: BoolArray, by_station: bool = True) -> CrossedStructure:
        if (key := (rows.tobytes(), by_station)) not in self._structures:
            self._structures[key] = CrossedStructure(self.event[rows], self.station[rows] * by_station)
        return self._structures[key]

    @cached_property
    def blocks(self) -> list[tuple[slice, list[Factor]]]:
        """A few rows at a time, with their events and stations."""
        spans = row_blocks(len(self.event))
        return [(rows, [Factor.of(self.event[rows]), Factor.of(self.station[rows])]) for rows in spans]


class _Sums(NamedTuple):
    """All that a step needs of one series' columns: their products, their sums by event and station, and the last."""

    gram: FloatArray
    by_level: list[FloatArray]
    residual: FloatArray


@dataclass(frozen=True)
class JointFit:
    """The optimum, and what weighed each series."""

    parameters: FloatArray
    scatter: list[Scatter]
    converged: bool


@dataclass(frozen=True)
class JointProblem:
    """`y` is by series and row, NaN where a row has none. With `by_station`, station effects weigh the fit too."""

    model: JointModel
    y: FloatArray
    grouping: Grouping
    by_station: bool
    prior: Prior
    weight: float

    def fit(self, start: FloatArray | None = None) -> JointFit:
        """Gauss-Newton steps. Whenever they settle the variances are estimated anew, until that moves nothing."""
        parameters, scatter = self.prior.centre if start is None else start, [FIRST_SCATTER] * len(self.y)
        sums, weighing, variances_settled, gain = self._sums(parameters), self._weighing(scatter), False, np.inf
        system = self._normal_equations(parameters, sums, weighing)
        for _ in range(MOST_STEPS):
            step, gain = self._step(parameters, system)
            if not variances_settled and (gain < SETTLED or (start is not None and parameters is start)):
                scatter = self._scatter(sums)
                weighing = self._weighing(scatter)
                system = self._normal_equations(parameters, sums, weighing)
                step, gain = self._step(parameters, system)
                variances_settled = gain < SETTLED
            if gain < TOLERANCE:
                break
            for halvings in range(MOST_HALVINGS):
                trial = np.clip(parameters + self.prior.spread * step / 2**halvings, self.prior.low, self.prior.high)
                sums = self._sums(trial)
                moved = self._normal_equations(trial, sums, weighing)
                if moved[-1, -1] < system[-1, -1] - 0.1 * gain / 2**halvings:
                    parameters, system = trial, moved
                    break
            else:
                break
        return JointFit(parameters, scatter, converged=gain < 1)

    def covariance(self, fit: JointFit) -> FloatArray:
        """Of the parameters, prior included. Event terms, station terms and remainders each correlate across series."""
        count, blocks = len(fit.parameters), row_blocks(self.y.shape[1])
        linearised = shelved(
            ((series, rows.start), columns.ravel())
            for rows in blocks
            for series, columns in enumerate(self._columns(fit.parameters, rows))
        )
        levels = self.grouping.event, self.grouping.station
        of_rows: MutableMapping[tuple[int, int], FloatArray] = shelved()
        influence = [np.zeros((len(self.y), codes.max() + 1, count)) for codes in levels]
        terms = [np.full(shape, np.nan) for shape in (*(each.shape[:2] for each in influence), self.y.shape)]
        information, split = np.eye(count), None
        for series, known in enumerate(~np.isnan(self.y)):
            columns = np.concatenate([linearised.pop((series, rows.start)) for rows in blocks])
            columns, structure = columns.reshape(len(known), -1)[known], self.grouping.structure(known)
            jacobian, residual = columns[:, :-1], columns[:, -1]
            split = structure.fit(residual, informative_design(jacobian), start=split, within_se=0.1)
            by_row, scatter = np.zeros((len(known), count)), Scatter.of(split)
            weighted = self.weight * self._structures[series].solve(jacobian, *fit.scatter[series])
            information += jacobian.T @ weighted
            for k, factor in enumerate((structure.event, structure.station)):
                influence[k][series, factor.names] = (scatter[k] or 0.0) * factor.sums(weighted)
                terms[k][series, levels[k][known]] = (split.event_terms, split.station_terms)[k].by_row
            terms[2][series, known], by_row[known] = split.remainder, weighted
            of_rows.update(((series, rows.start), scatter.phi_ss * by_row[rows].ravel()) for rows in blocks)
        alike = [correlation(values) for values in terms]
        filling = np.eye(count) + _variance(influence[0], alike[0]) + _variance(influence[1], alike[1])
        for rows in blocks:
            sums = np.array([of_rows[series, rows.start] for series in range(len(self.y))])
            filling += _variance(sums.reshape(len(self.y), len(self.y[0, rows]), count), alike[2])
        bread = np.linalg.inv(information)
        return as_floats(bread @ filling @ bread.T * np.outer(self.prior.spread, self.prior.spread))

    @cached_property
    def _structures(self) -> list[CrossedStructure]:
        return [self.grouping.structure(rows, self.by_station) for rows in ~np.isnan(self.y)]

    def _scatter(self, sums: Sequence[_Sums]) -> list[Scatter]:
        found, last = [], None
        for structure, each, known in zip(self._structures, sums, ~np.isnan(self.y), strict=True):
            last = structure.fit(each.residual[known], start=last, terms=False, within_se=CLOSE_ENOUGH)
            found.append(Scatter.of(last))
        return found

    def _weighing(self, scatter: Sequence[Scatter]) -> list[tuple[Covariance, float]]:
        pairs = zip(self._structures, scatter, strict=True)
        return [(structure.covariance(*each), self.weight / each.phi_ss**2) for structure, each in pairs]

    def _columns(self, parameters: FloatArray, rows: slice) -> Iterator[FloatArray]:
        """For each series, its slopes by the prior's standard deviations, and last its residuals; zero with no y."""
        y, (values, slopes) = self.y[:, rows], self.model(parameters, rows)
        parts = [np.broadcast_to(each, y.shape) for each in (*slopes, y - values)]
        scales = np.append(self.prior.spread, 1.0)
        for series, absent in enumerate(np.isnan(y)):
            columns = np.multiply(np.array([each[series] for each in parts]).T, scales, order="C")
            columns[absent] = 0
            yield columns

    def _sums(self, parameters: FloatArray) -> list[_Sums]:
        """The columns of all rows and series would be the largest thing in memory, so only these are kept."""
        width, sizes = len(parameters) + 1, (self.grouping.event.max() + 1, self.grouping.station.max() + 1)
        found = [
            _Sums(np.zeros((width, width)), [np.zeros((size, width)) for size in sizes], np.empty(len(y)))
            for y in self.y
        ]
        for rows, factors in self.grouping.blocks:
            for (gram, by_level, residual), columns in zip(found, self._columns(parameters, rows), strict=True):
                gram += columns.T @ columns
                residual[rows] = columns[:, -1]
                for sums, factor in zip(by_level, factors[: 1 + self.by_station], strict=False):
                    sums[factor.names] += factor.sums(columns)
        return found

    def _normal_equations(
        self, parameters: FloatArray, sums: Sequence[_Sums], weighing: Sequence[tuple[Covariance, float]]
    ) -> FloatArray:
        """The information, bordered by the way downhill, with the cost in the last corner."""
        of_prior = np.column_stack([np.eye(len(parameters)), (self.prior.centre - parameters) / self.prior.spread])
        system: FloatArray = of_prior.T @ of_prior
        for structure, each, (covariance, weight) in zip(self._structures, sums, weighing, strict=True):
            # A factor that was dropped has one level and no variance, so any sums will do for it.
            levels = [factor.names if len(factor.names) else [0] for factor in structure.crossing.factors]
            by_level = [whole[own] for whole, own in zip(each.by_level, levels, strict=True)]
            system += weight * covariance.products(each.gram, by_level)
        return system

    def _step(self, parameters: FloatArray, system: FloatArray) -> tuple[FloatArray, float]:
        step = bounded_step(system[:-1, :-1], system[:-1, -1], parameters, self.prior)
        return step, float(step @ system[:-1, -1])


def _variance(influence: FloatArray, alike: FloatArray) -> FloatArray:
    """Of the parameters' score, from each level's `influence` by series, where its terms are so `alike` across them."""
    return np.tensordot(influence, np.tensordot(alike, influence, 1), ([0, 1], [0, 1]))


def correlation(values: FloatArray) -> FloatArray:
    """Between the rows of `values`, about zero, each pair over the columns that both have. It is never indefinite.

    A pair that says nothing counts as fully correlated, which is the cautious choice.
    """
    known, filled = (~np.isnan(values)).astype(float), np.nan_to_num(values)
    squares = filled**2 @ known.T
    scale = np.sqrt(squares * squares.T)
    sizes, directions = np.linalg.eigh(np.divide(filled @ filled.T, scale, out=np.ones_like(scale), where=scale > 0))
    mended = directions * np.maximum(sizes, 0) @ directions.T
    return as_floats(mended / np.sqrt(np.outer(mended.diagonal(), mended.diagonal())))
