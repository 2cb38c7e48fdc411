"""Residuals of recorded spectra against the regression of Trifunac (1997), period by period."""

from contextlib import suppress

import numpy as np
import pandas as pd

from shakefit.core.errors import NotEstimableError
from shakefit.models.trifunac_1997 import regression
from shakefit.predictors.records import Records
from shakefit.questions.bag import Results
from shakefit.questions.recorded_spectra.attenuation_refit import refit_attenuation
from shakefit.questions.recorded_spectra.sampling import amplitudes_at, long_table
from shakefit.questions.recorded_spectra.sites import Sites
from shakefit.stats.regression import fit_mean

_FEWEST_EVENT_CLUSTERS = 5


def compare_with_regression(labels: pd.DataFrame, records: Records, sites: Sites, results: Results) -> None:
    period_s, magnitude = regression.periods_s(), records.magnitude
    observed = amplitudes_at(results.tables["fourier_spectra"], len(records), 1 / period_s)
    predicted = 10 ** regression.tabulated_log10_cm_s(magnitude, sites.epicentral_km, sites.depth_km, sites.site())
    lowest, highest = regression.MAGNITUDE_RANGE
    reasons = {
        "no magnitude or no distance": np.isnan(magnitude * sites.epicentral_km)[:, None],
        f"magnitude outside {lowest:g} to {highest:g}": ((magnitude < lowest) | (magnitude > highest))[:, None],
        "beyond the regression's cut-off period": ~regression.within_cutoff(period_s, magnitude),
        "outside the record's usable band": np.isnan(observed),
        "the stiff-soil coefficient is lost": np.isnan(predicted),
    }
    usable, left_out = np.ones(observed.shape, bool), {}
    for reason, cells in reasons.items():
        if count := int((usable & cells).sum()):
            left_out[reason] = count
        usable &= ~cells
    if not usable.any():
        raise NotEstimableError(f"No record can be compared at any period: {'; '.join(left_out)}.")
    residuals = long_table(
        labels,
        usable,
        period_s=period_s,
        observed_cm_s=observed,
        predicted_cm_s=predicted,
        residual_log10=np.log10(observed / predicted),
        in_paper_range=(records.hypocentral_km <= regression.MAX_DISTANCE_KM)[:, None],
    )
    results.add_table("fourier_residuals", residuals, export="parquet")
    clustered_by = "event" if residuals["event_id"].nunique() >= _FEWEST_EVENT_CLUSTERS else "station"
    results.add_table("fourier_residuals_by_period", _by_period(residuals, f"{clustered_by}_id"))
    results.summary["recorded_spectra"]["trifunac_1997"] = {
        "n_records": int(usable.any(axis=1).sum()),
        "bias_log10": residuals["residual_log10"].mean(),
        "sd_log10": residuals["residual_log10"].std(),
    }
    results.details["recorded_spectra"] |= {
        "left_out": left_out,
        "clustered_by": clustered_by,
        "records_beyond_range": int(residuals.loc[~residuals["in_paper_range"], "record"].nunique()),
    }
    with results.attempt("Refit of the attenuation A0(T)"):
        refit_attenuation(residuals, records, sites, results)


def _by_period(residuals: pd.DataFrame, cluster: str) -> pd.DataFrame:
    paper = pd.DataFrame(
        {
            "sigma": regression.sigma_log10(),
            "p10": regression.residual_quantile_log10(0.1),
            "p90": regression.residual_quantile_log10(0.9),
        },
        regression.periods_s(),
    )
    summaries = []
    for period_s, rows in residuals.groupby("period_s"):
        values, level = rows["residual_log10"], paper.loc[period_s]
        low = high = np.nan
        with suppress(NotEstimableError):
            *_, low, high = fit_mean(values, rows[cluster]).intercept
        summaries.append(
            {
                "period_s": period_s,
                "n": len(rows),
                "mean_log10": values.mean(),
                "mean_low": low,
                "mean_high": high,
                "sd_log10": values.std(),
                "paper_sigma_log10": level["sigma"],
                "within_paper_80": values.between(level["p10"], level["p90"]).mean(),
                "paper_range_mean_log10": values[rows["in_paper_range"]].mean(),
            }
        )
    return pd.DataFrame(summaries)
