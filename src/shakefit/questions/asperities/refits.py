"""Refits of the strain-drop trend (eq 18) and of the asperities' rms stress (eq 19). Intervals cluster by event."""

import numpy as np
import pandas as pd

from shakefit.core.errors import NotEstimableError
from shakefit.core.units import DYN_CM_PER_NM
from shakefit.models.trifunac_1997 import stresses
from shakefit.questions.bag import Results
from shakefit.questions.result import Fit
from shakefit.stats.regression import fit_line, fit_mean, fit_through_origin, require_variation, varies

ANALYSIS = "asperities"
# sqrt(ln N) vanishes at N = 1, where a stress drop does not.
FEWEST_ASPERITIES = 2
_CURVE_POINTS = 40
_SUMMARISED = (
    "stress_mpa",
    "static_stress_from_slip_mpa",
    "static_stress_from_moment_mpa",
    "strain_drop",
    "apparent_stress_mpa",
    "max_efficiency",
    "asperities",
    "expected_peak_stress_mpa",
)


def refit_strain_drop(events: pd.DataFrame, results: Results) -> None:
    rows = events.dropna(subset=["strain_drop", "moment_nm"])
    if rows.empty:
        raise NotEstimableError("It needs a moment or magnitude, with a stress drop or with slip and width.")
    require_variation(rows["strain_drop"], "strain drop")
    log_moment = np.log10(rows["moment_nm"] * DYN_CM_PER_NM)
    line = fit_line(log_moment, np.log10(rows["strain_drop"]), rows.get("event_id"))
    note = "log10 strain drop on log10 M0 in dyn·cm"
    results.fits += [
        Fit(ANALYSIS, "all", "least_squares", "strain_drop_slope", *line.slope, n=line.n, note=note),
        Fit(ANALYSIS, "all", "least_squares", "strain_drop_intercept", *line.intercept, n=line.n, note=note),
    ]
    results.summary[ANALYSIS]["strain_drop"] = {
        "n": line.n,
        "slope": line.slope.value,
        "slope_se": line.slope.se,
        "intercept": line.intercept.value,
        "n_in_paper_range": int(log_moment.between(*stresses.STRAIN_DROP_LOG_MOMENTS).sum()),
    }
    grid = np.linspace(log_moment.min(), log_moment.max(), _CURVE_POINTS)
    moment_nm = 10**grid / DYN_CM_PER_NM
    low, high = line.confidence_band(grid)
    curve = {"moment_nm": moment_nm, "fitted": 10 ** line.predict(grid), "low": 10**low, "high": 10**high}
    results.add_table("strain_drop_line", pd.DataFrame({**curve, "paper": stresses.strain_drop_trend(moment_nm)}), None)


def refit_rms_stress(events: pd.DataFrame, results: Results) -> None:
    rows = events[(events["asperities"] >= FEWEST_ASPERITIES) & events["stress_mpa"].notna()]
    if rows.empty:
        raise NotEstimableError(
            f"It needs the stress drops of earthquakes with room for {FEWEST_ASPERITIES} asperities or more "
            "(about M 6 and up), and no row has both."
        )
    ids, growth = rows.get("event_id"), stresses.expected_peak_stress_mpa(rows["asperities"], 1.0)
    log_rms = fit_mean(np.log(rows["stress_mpa"] / growth), ids).intercept
    median, low, high = np.exp([log_rms.value, log_rms.low, log_rms.high]).tolist()
    mean = fit_through_origin(growth, rows["stress_mpa"], ids).slope
    results.fits += [
        Fit(ANALYSIS, "all", "geometric_mean", "rms_stress_mpa", median, median * log_rms.se, low, high, len(rows)),
        Fit(ANALYSIS, "all", "through_origin", "rms_stress_mpa", *mean, n=len(rows)),
    ]
    results.summary[ANALYSIS]["rms_stress"] = {"n": len(rows), "geometric_mpa": median, "origin_mpa": mean.value}
    count = np.geomspace(FEWEST_ASPERITIES, max(rows["asperities"].max(), 2 * FEWEST_ASPERITIES), _CURVE_POINTS)
    levels = {"fitted": median, "low": low, "high": high, "paper": stresses.RMS_STRESS_MPA}
    curve = {name: stresses.expected_peak_stress_mpa(count, level) for name, level in levels.items()}
    results.add_table("rms_stress_line", pd.DataFrame({"asperities": count, **curve}), export=None)
    if varies(growth):
        with results.attempt("Growth of stress with the number of asperities"):
            require_variation(rows["stress_mpa"], "stress drop")
            power = fit_line(np.log(growth**2), np.log(rows["stress_mpa"]), ids).slope
            note = "power of ln N; eq 19 has 0.5"
            results.fits.append(Fit(ANALYSIS, "all", "least_squares", "growth_power", *power, n=len(rows), note=note))


def summarise_stresses(events: pd.DataFrame, results: Results) -> None:
    """Median and spread of each quantity that the catalog supports."""
    values = events[list(_SUMMARISED)].dropna(axis="columns", how="all")
    spread = values.quantile([0.16, 0.5, 0.84]).T.set_axis(["p16", "median", "p84"], axis="columns")
    results.add_table("stress_summary", spread.assign(n=values.count()).reset_index(names="quantity"))
    results.details[ANALYSIS] |= {
        "rows": len(events),
        "published": int(events["stress_is_published"].sum()),
        "with_ms": int(events["energy_from_ms"].sum()),
        "moment_from_slip": int((events["moment_source"] == "slip_and_area").sum()),
    }
