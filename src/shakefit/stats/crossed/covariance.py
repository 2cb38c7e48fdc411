"""The covariance of rows that share events and stations, in units of the remainder's variance."""

import numpy as np
from scipy import sparse

from shakefit.core.arrays import FloatArray
from shakefit.stats.crossed.factors import Factor
from shakefit.stats.crossed.solvers import choose_solver


class Crossing:
    """Two factors on the same rows, with all that does not depend on their variances."""

    def __init__(self, factors: tuple[Factor, Factor], exact: bool | None) -> None:
        self.factors, self.exact = factors, exact
        self.large_index = int(factors[1].size > factors[0].size)
        self.large, self.small = factors[self.large_index], factors[1 - self.large_index]
        cells = (np.ones(len(self.large.codes)), (self.large.codes, self.small.codes))
        self.table = sparse.csr_array(cells, shape=(self.large.size, self.small.size))
        self.table.sum_duplicates()
        self.solver = choose_solver(self.large, self.small, self.table, exact)


class Covariance:
    """H = I + Σ θ Z Z', where `ratios` holds each factor's θ: its variance over the remainder's."""

    def __init__(self, crossing: Crossing, ratios: FloatArray) -> None:
        self.crossing = crossing
        self.large_ratio, self.small_ratio = map(float, ratios[::-1] if crossing.large_index else ratios)
        self.shrinkage = 1 / (1 + self.large_ratio * crossing.large.counts)
        self.system = crossing.solver.system(self.large_ratio, self.small_ratio)

    @property
    def log_determinant(self) -> float | None:
        reduced = self.system.log_determinant
        return None if reduced is None else reduced - float(np.log(self.shrinkage).sum())

    def solve(self, columns: FloatArray) -> FloatArray:
        """H⁻¹ times a matrix with a row for each record."""
        large, small, table = self.crossing.large, self.crossing.small, self.crossing.table
        weights = (self.large_ratio * self.shrinkage)[:, None]
        of_large = weights * large.sums(columns)
        of_small = self.small_ratio * self.system.solve(small.sums(columns) - table.T @ of_large)
        of_large -= weights * (table @ of_small)
        return columns - large.spread(of_large) - small.spread(of_small)

    def level_precisions(self, fine: bool) -> tuple[FloatArray, FloatArray]:
        """The diagonal of Z'H⁻¹Z for each factor."""
        shared, of_small = self.system.diagonals(fine)
        of_large = self.shrinkage * (self.crossing.large.counts - self.small_ratio * self.shrinkage * shared)
        return (of_small, of_large) if self.crossing.large_index else (of_large, of_small)
