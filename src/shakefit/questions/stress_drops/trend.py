"""Whether stress drop changes with moment."""

import numpy as np
import pandas as pd

from shakefit.core.errors import NotEstimableError
from shakefit.questions.bag import Results
from shakefit.questions.result import ALL, Fit
from shakefit.stats.regression import fit_line, require_variation


def fit_moment_trend(group: str, events: pd.DataFrame, results: Results) -> dict[str, float]:
    """Fit log Δσ on log M0, whose slope is 0 for self-similar sources. Returns what it adds to the summary."""
    logs = np.log10(events.dropna())
    if logs.empty and group != ALL:
        return {}
    with results.attempt(f"Stress drop against moment ({group})"):
        if logs.empty:
            raise NotEstimableError("No event has a stress drop and a moment or magnitude.")
        require_variation(logs["stress_drop_mpa"], "stress drop")
        line = fit_line(logs["moment_nm"], logs["stress_drop_mpa"])
        for parameter, estimate in (("slope", line.slope), ("intercept", line.intercept)):
            note = "log10 stress drop in MPa on log10 moment in N·m"
            results.fits.append(Fit("stress_drops", group, "moment_trend", parameter, *estimate, line.n, note))
        if group == ALL:
            x = np.linspace(logs["moment_nm"].min(), logs["moment_nm"].max(), 25)
            curves = np.column_stack([x, line.predict(x), *line.confidence_band(x)])
            names = ["moment_nm", "stress_drop_mpa", "low_mpa", "high_mpa"]
            results.add_table("stress_drop_trend", pd.DataFrame(10 ** np.clip(curves, -30, 30), columns=names), None)
        return {"moment_slope": line.slope.value, "moment_slope_se": line.slope.se}
    return {}
