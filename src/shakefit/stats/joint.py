"""One bounded nonlinear model for several correlated series on the same rows, each with its own crossed effects.

The cost is the sum of each series' generalised least squares, times one weight. That ignores the correlation between
series, which makes it quick and tolerant of a model that is a little wrong. The covariance is a sandwich that does not.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from shakefit.core.arrays import BoolArray, FloatArray, IntArray, as_floats
from shakefit.stats.crossed import CrossedFit, CrossedStructure
from shakefit.stats.nonlinear import (
    LEAST_SCATTER,
    MOST_HALVINGS,
    MOST_STEPS,
    SETTLED,
    Prior,
    bounded_step,
    informative_design,
)

JointModel = Callable[[FloatArray], tuple[FloatArray, Sequence[FloatArray]]]
"""From parameters to values by series and row, and for each parameter the slopes, which broadcast to that shape."""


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
        columns, variances_settled, gain = self._linearised(parameters), False, np.inf
        system = self._normal_equations(parameters, columns, scatter)
        for _ in range(MOST_STEPS):
            step, gain = self._step(parameters, system)
            if not variances_settled and (gain < SETTLED or (start is not None and parameters is start)):
                scatter = self._scatter(columns)
                system = self._normal_equations(parameters, columns, scatter)
                step, gain = self._step(parameters, system)
                variances_settled = gain < SETTLED
            if gain < TOLERANCE:
                break
            for halvings in range(MOST_HALVINGS):
                trial = np.clip(parameters + self.prior.spread * step / 2**halvings, self.prior.low, self.prior.high)
                columns.clear()  # They are the largest thing in memory.
                columns = self._linearised(trial)
                moved = self._normal_equations(trial, columns, scatter)
                if moved[-1, -1] < system[-1, -1] - 0.1 * gain / 2**halvings:
                    parameters, system = trial, moved
                    break
            else:
                break
        return JointFit(parameters, scatter, converged=gain < 1)

    def covariance(self, fit: JointFit) -> FloatArray:
        """Of the parameters, prior included. Event terms, station terms and remainders each correlate across series."""
        count, columns = len(fit.parameters), self._linearised(fit.parameters)
        levels = self.grouping.event, self.grouping.station, np.arange(self.y.shape[1])
        influence = [np.zeros((len(self.y), codes.max() + 1, count)) for codes in levels]
        terms = [np.full((len(self.y), codes.max() + 1), np.nan) for codes in levels]
        split: CrossedFit | None = None
        for series, rows in enumerate(~np.isnan(self.y)):
            jacobian, residual = columns[series][:, :-1], columns[series][:, -1]
            weighted = self.weight * self._structures[series].solve(columns[series], *fit.scatter[series])[:, :-1]
            split = self.grouping.structure(rows).fit(
                residual, informative_design(jacobian), start=split, within_se=0.1
            )
            parts = split.event_terms.by_row, split.station_terms.by_row, split.remainder
            for k, deviation in enumerate(Scatter.of(split)):
                places = (levels[k][rows], np.arange(len(weighted)))
                summing = sparse.coo_array((np.ones(len(weighted)), places), (terms[k].shape[1], len(weighted)))
                influence[k][series] = (deviation or 0.0) * (summing @ weighted)
                terms[k][series, levels[k][rows]] = parts[k]
        filling = np.eye(count)
        for sums, values in zip(influence, terms, strict=True):
            filling += np.tensordot(sums, np.tensordot(correlation(values), sums, 1), ([0, 1], [0, 1]))
        bread = np.linalg.inv(self._normal_equations(fit.parameters, columns, fit.scatter)[:-1, :-1])
        return as_floats(bread @ filling @ bread.T * np.outer(self.prior.spread, self.prior.spread))

    @cached_property
    def _structures(self) -> list[CrossedStructure]:
        return [self.grouping.structure(rows, self.by_station) for rows in ~np.isnan(self.y)]

    def _scatter(self, columns: Sequence[FloatArray]) -> list[Scatter]:
        found, last = [], None
        for structure, each in zip(self._structures, columns, strict=True):
            last = structure.fit(each[:, -1], start=last, terms=False, within_se=CLOSE_ENOUGH)
            found.append(Scatter.of(last))
        return found

    def _linearised(self, parameters: FloatArray) -> list[FloatArray]:
        """For each series, its slopes by the prior's standard deviations, and last its residuals."""
        values, slopes = self.model(parameters)
        parts = [np.broadcast_to(each, self.y.shape) for each in (*slopes, self.y - values)]
        scales = np.append(self.prior.spread, 1.0)
        return [
            np.array([each[series] for each in parts]).T[rows] * scales for series, rows in enumerate(~np.isnan(self.y))
        ]

    def _normal_equations(
        self, parameters: FloatArray, columns: Sequence[FloatArray], scatter: Sequence[Scatter]
    ) -> FloatArray:
        """The information, bordered by the way downhill, with the cost in the last corner."""
        of_prior = np.column_stack([np.eye(len(parameters)), (self.prior.centre - parameters) / self.prior.spread])
        system: FloatArray = of_prior.T @ of_prior
        for structure, each, deviations in zip(self._structures, columns, scatter, strict=True):
            system += self.weight * (each.T @ structure.solve(each, *deviations))
        return system

    def _step(self, parameters: FloatArray, system: FloatArray) -> tuple[FloatArray, float]:
        step = bounded_step(system[:-1, :-1], system[:-1, -1], parameters, self.prior)
        return step, float(step @ system[:-1, -1])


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
