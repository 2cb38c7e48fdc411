"""A bounded nonlinear model with crossed event and station effects.

Gauss-Newton steps on generalised least squares alternate with REML for the linearised model (Lindstrom & Bates 1990).
A broad normal prior on each parameter keeps the problem well posed where the data say nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shakefit.core.arrays import FloatArray
from shakefit.stats.crossed import CrossedFit, CrossedStructure

Model = Callable[[FloatArray], FloatArray]

MOST_STEPS = 60
MOST_HALVINGS = 12
# Both are squared distances to the optimum, in standard errors.
TOLERANCE, SETTLED = 0.01, 10.0
LEAST_SCATTER = 1e-3
DIFFERENCE_STEP = 1e-5


@dataclass(frozen=True)
class Prior:
    """Bounds, a centre and a standard deviation for each parameter."""

    low: FloatArray
    high: FloatArray
    centre: FloatArray
    spread: FloatArray


@dataclass(frozen=True)
class NonlinearFit:
    """The optimum. `jacobian` is by prior standard deviations, and `weighted` is V⁻¹ times it."""

    parameters: FloatArray
    residual: FloatArray
    jacobian: FloatArray
    weighted: FloatArray
    converged: bool


def fit_nonlinear(
    model: Model, y: FloatArray, structure: CrossedStructure, prior: Prior, start: FloatArray | None = None
) -> NonlinearFit:
    """y = model(parameters) + event term + station term + remainder."""
    parameters = prior.centre if start is None else start
    residual = y - model(parameters)
    scatter: CrossedFit | None = None
    gain, columns = np.inf, np.empty((len(y), len(parameters) + 1), order="F")
    jacobian, weighted = columns[:, :-1], np.empty_like(columns)
    for _ in range(MOST_STEPS):
        # Each parameter is counted in its prior's standard deviations, which makes the prior's precision 1.
        _fill_jacobian(jacobian, model, parameters, y - residual, prior)
        if scatter is None or gain > SETTLED:
            scatter = structure.fit(residual, informative_design(jacobian), start=scatter)
        columns[:, -1] = residual
        weighted[:] = _weigh(structure, scatter, columns)
        offset = (parameters - prior.centre) / prior.spread
        information = jacobian.T @ weighted[:, :-1] + np.eye(len(parameters))
        downhill = jacobian.T @ weighted[:, -1] - offset
        step = bounded_step(information, downhill, parameters, prior)
        gain = float(step @ downhill)
        if gain < TOLERANCE:
            break
        cost = residual @ weighted[:, -1] + offset @ offset
        for halvings in range(MOST_HALVINGS):
            trial = np.clip(parameters + prior.spread * step / 2**halvings, prior.low, prior.high)
            left = y - model(trial)
            trial_cost = left @ _weigh(structure, scatter, left) + (((trial - prior.centre) / prior.spread) ** 2).sum()
            if trial_cost < cost - 0.25 * gain / 2**halvings:
                parameters, residual = trial, left
                break
        else:
            break
    return NonlinearFit(parameters, residual, jacobian, weighted[:, :-1], converged=gain < 1)


def uncertainty(fit: NonlinearFit, structure: CrossedStructure, prior: Prior) -> tuple[FloatArray, CrossedFit]:
    """The covariance of the parameters, prior included, and the split of the scatter, under `structure`'s effects.

    It is a sandwich, so it holds even where the fit weighed its rows by fewer effects than `structure` has.
    """
    scatter = structure.fit(fit.residual, informative_design(fit.jacobian))
    identity = np.eye(len(fit.parameters))
    filling = identity + max(scatter.phi_ss, LEAST_SCATTER) ** 2 * fit.weighted.T @ fit.weighted
    for factor, deviation in ((structure.event, scatter.tau), (structure.station, scatter.phi_s2s)):
        sums = (deviation or 0.0) * factor.sums(fit.weighted)
        filling += sums.T @ sums
    bread = np.linalg.inv(identity + fit.jacobian.T @ fit.weighted)
    return bread @ filling @ bread.T * np.outer(prior.spread, prior.spread), scatter


def _weigh(structure: CrossedStructure, scatter: CrossedFit, values: FloatArray) -> FloatArray:
    return structure.solve(values, scatter.tau, scatter.phi_s2s, max(scatter.phi_ss, LEAST_SCATTER))


def _fill_jacobian(
    jacobian: FloatArray, model: Model, parameters: FloatArray, predicted: FloatArray, prior: Prior
) -> None:
    """In place, because with many rows it is the largest thing in memory."""
    for column, nudged in zip(jacobian.T, parameters + DIFFERENCE_STEP * np.diag(prior.spread), strict=True):
        column[:] = (model(nudged) - predicted) / DIFFERENCE_STEP


def informative_design(jacobian: FloatArray) -> FloatArray:
    """A full-rank design for REML: the directions in which the prior leaves the model room to move the fit."""
    squares, directions = np.linalg.eigh(jacobian.T @ jacobian)
    count = int(np.clip((squares > 1).sum(), 1, max(len(jacobian) // 2, 1)))
    return jacobian @ directions[:, -count:] if squares.sum() > 1e-6 else np.ones((len(jacobian), 1))


def bounded_step(information: FloatArray, downhill: FloatArray, parameters: FloatArray, prior: Prior) -> FloatArray:
    bounds = (prior.low - parameters) / prior.spread, (prior.high - parameters) / prior.spread
    step = np.asarray(np.linalg.solve(information, downhill))
    if ((bounds[0] <= step) & (step <= bounds[1])).all():
        return step
    from scipy.optimize import lsq_linear

    root = np.linalg.cholesky((information + information.T) / 2)
    return np.asarray(lsq_linear(root.T, np.linalg.solve(root, downhill), bounds, method="bvls").x)
