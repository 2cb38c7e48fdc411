"""What the report calls the estimators of b, and how it states one."""

from shakefit.questions.estimates.view import stated
from shakefit.questions.result import Fit

ESTIMATORS = {"maximum_likelihood": "Maximum likelihood", "b_positive": "b-positive"}


def stated_b(fit: Fit) -> str:
    """A large catalog needs a fourth digit to show its interval."""
    return stated(fit, 3 if (fit.se or 0) > 0.005 else 4)
