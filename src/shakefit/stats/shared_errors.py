"""Intervals for a least-squares fit whose rows share events and stations."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from shakefit.core.arrays import FloatArray
from shakefit.stats.crossed import CrossedFit, fit_crossed
from shakefit.stats.design import orthonormal_basis
from shakefit.stats.regression import Estimate, cluster_codes, t_estimate


@dataclass(frozen=True)
class SharedErrors:
    """`coefficients` are those of least squares. `crossed` is the mixed fit that gave the variances."""

    coefficients: list[Estimate]
    crossed: CrossedFit


def least_squares_with_shared_errors(
    y: FloatArray, design: FloatArray, event: ArrayLike, station: ArrayLike
) -> SharedErrors:
    """Each coefficient is a weighted sum of the rows, so its variance follows from τ, φ_S2S and φ_SS."""
    basis, to_design = orthonormal_basis(design)
    weights, crossed = basis @ to_design.T, fit_crossed(y, event, station, design)
    variances = crossed.phi_ss**2 * (weights**2).sum(axis=0)
    for sd, labels in ((crossed.tau, event), (crossed.phi_s2s, station)):
        if sd:
            codes = cluster_codes(labels, y.size)
            variances += sd**2 * np.array([(np.bincount(codes, column) ** 2).sum() for column in weights.T])
    found = zip(y @ weights, np.sqrt(variances), crossed.degrees_of_freedom, strict=True)
    return SharedErrors([t_estimate(*each) for each in found], crossed)
