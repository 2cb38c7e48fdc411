"""Names and scales that the findings, figures and tables share."""

from shakefit.questions.result import Fit
from shakefit.report.wording import with_interval

ALPHA_SCALE = 1e5
"""α times this is in cm of slip per km of length."""
ALPHA_METHODS = {"through_origin": "Least squares through 0", "geometric_mean": "Geometric mean of ū/L"}
SLOPE_METHODS = {"free_slope": "Least squares", "robust": "Robust (Huber)", "errors_in_both": "Errors in both"}
LAWS = {
    "l_model": "Scholz's L model",
    "w_model": "Scholz's W model",
    "root_area": "Shaw's square-root law",
    "constant_stress_drop": "Shaw's law of constant stress drop",
}
VERDICTS = {"keeps_growing": "keeps growing", "levels_off": "levels off", "undecided": "cannot tell"}


def factor(fit: Fit) -> str:
    """A scatter in log10 as a factor, with its interval."""
    low, high = (None if each is None else 10**each for each in (fit.low, fit.high))
    return with_interval(10**fit.estimate, low, high)


def words(group: str) -> str:
    return {"strike_slip": "strike-slip"}.get(group, group)
