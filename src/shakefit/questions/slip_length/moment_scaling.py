"""Scholz's other tests: size against moment, and stress drop against aspect ratio."""

import numpy as np
import pandas as pd

from shakefit.core.errors import NotEstimableError
from shakefit.questions.result import ALL
from shakefit.questions.slip_length.group import GroupFits
from shakefit.stats.regression import Estimate, fit_line, require_variation, t_estimate

_SIZE_EXPONENTS = {"lw2_on_moment": (1, 2), "l2w_on_moment": (2, 1)}


def fit_moment_scaling(group: GroupFits) -> None:
    """The slope is 1 for LW² if the stress drop is constant (eq 3), and for L²W if ū = αL (eq 5)."""
    rows = group.having("length_km", "width_km", "moment_nm")
    if rows.empty and group.name != ALL:
        return
    with group.attempt("LW² and L²W against moment"):
        if rows.empty:
            raise NotEstimableError("No row has a length, a width and a moment or magnitude.")
        require_variation(rows["length_km"] * rows["width_km"] ** 2, "size")
        log_moment = np.log10(rows["moment_nm"].to_numpy())
        ends = np.array([log_moment.min(), log_moment.max()])
        for method, exponents in _SIZE_EXPONENTS.items():
            line = fit_line(log_moment, np.log10(rows[["length_km", "width_km"]]) @ exponents, rows["event"])
            group.add_fit(method, "slope", line.slope, line.n)
            group.add_fit(method, "intercept", line.intercept, line.n, "log10 size in km³ on log10 moment in N·m")
            drawn = {"method": method, "moment_nm": 10**ends, "size_km3": 10 ** line.predict(ends)}
            group.add_table("moment_scaling_lines", pd.DataFrame(drawn))
    if len(rigidity_gpa := rows["implied_rigidity_gpa"].dropna()):
        group.add_value("median", "implied_rigidity_gpa", rigidity_gpa.median(), len(rigidity_gpa))


def fit_aspect_ratio(group: GroupFits) -> None:
    """If ū = αL, the stress drop of eq 2 is proportional to L/W (eq 6)."""
    rows = group.having("aspect_ratio", "stress_drop_mpa")
    if rows.empty:
        return
    with group.attempt("Stress drop against aspect ratio"):
        line = fit_line(rows["aspect_ratio"], rows["stress_drop_mpa"], rows["event"])
        require_variation(rows["stress_drop_mpa"], "stress drop")
        correlation = float(np.copysign(np.sqrt(max(line.r_squared, 0)), line.slope.value))
        method = "stress_drop_on_aspect_ratio"
        group.add_fit(method, "slope_mpa", line.slope, line.n)
        if line.independent > 3 and abs(correlation) < 1:
            group.add_fit(method, "correlation", _with_fisher_interval(correlation, line.independent), line.n)
        else:
            group.add_value(method, "correlation", correlation, line.n)


def _with_fisher_interval(correlation: float, events: int) -> Estimate:
    z = t_estimate(np.arctanh(correlation), (events - 3) ** -0.5, np.inf)
    return Estimate(correlation, (1 - correlation**2) * z.se, float(np.tanh(z.low)), float(np.tanh(z.high)))
