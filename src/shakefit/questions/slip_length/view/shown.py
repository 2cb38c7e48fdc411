"""Names and scales that the findings, figures and tables share."""

ALPHA_SCALE = 1e5
"""α times this is in cm of slip per km of length."""
ALPHA_METHODS = {"through_origin": "Least squares through 0", "geometric_mean": "Geometric mean of ū/L"}
SLOPE_METHODS = {"free_slope": "Least squares", "robust": "Robust (Huber)", "errors_in_both": "Errors in both"}


def words(group: str) -> str:
    return {"strike_slip": "strike-slip"}.get(group, group)
