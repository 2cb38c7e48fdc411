"""Weighing linear models of the same rows against each other."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from shakefit.core.arrays import FloatArray
from shakefit.core.errors import NotEstimableError
from shakefit.stats.regression import CONFIDENCE, ROUNDING, fit_mean, varies

DECISIVE_AIC = 4.0


@dataclass(frozen=True)
class ModelScore:
    """`held_out_errors` are each row's residual from the fit to all the other rows."""

    slopes: FloatArray
    r_squared: float
    aic: float
    held_out_errors: FloatArray

    @property
    def held_out_rms(self) -> float:
        return float(np.sqrt(np.mean(self.held_out_errors**2)))


def score_model(y: FloatArray, predictors: list[FloatArray], offset: FloatArray | float = 0.0) -> ModelScore:
    """Fit y = offset + a + Σ b x by least squares. Leverages give the held-out errors without refitting."""
    from statsmodels.regression.linear_model import OLS

    design = np.column_stack([np.ones_like(y), *predictors])
    parameters = design.shape[1]
    if y.size < parameters + 2:
        raise NotEstimableError(f"It needs at least {parameters + 2} independent values, and has {y.size}.")
    leverage = (np.linalg.qr(design)[0] ** 2).sum(axis=1)
    if np.linalg.matrix_rank(design) < parameters or leverage.max() > 1 - ROUNDING:
        raise NotEstimableError("The predictors vary too little, or only together.")
    fitted = OLS(y - offset, design).fit()
    # An exact fit has an infinite likelihood; the floor keeps it finite and two such fits equal.
    variance = max(fitted.ssr / y.size, ROUNDING**2)
    return ModelScore(
        slopes=fitted.params[1:],
        r_squared=float(1 - fitted.ssr / (y.size * y.var())) if varies(y) else np.nan,
        aic=float(y.size * (np.log(2 * np.pi * variance) + 1) + 2 * (parameters + 1)),
        held_out_errors=fitted.resid / (1 - leverage),
    )


def beats(first: ModelScore, second: ModelScore) -> bool:
    """Whether `first` leads in AIC, and also in squared held-out error by a one-sided paired t-test."""
    gain = fit_mean(second.held_out_errors**2 - first.held_out_errors**2)
    needed = float(stdtrit(gain.degrees_of_freedom, CONFIDENCE)) * gain.intercept.se
    return second.aic - first.aic >= DECISIVE_AIC and gain.intercept.value > needed
