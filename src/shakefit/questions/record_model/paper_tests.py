"""Two of Hanks & McGuire's (1981) findings, tested on any catalog that has the columns for them."""

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray
from shakefit.core.errors import NotEstimableError
from shakefit.models import hanks
from shakefit.predictors.records import MEASURES, Records
from shakefit.questions.bag import Results
from shakefit.questions.record_model.predictions import as_measured, predict
from shakefit.questions.record_model.settings import Settings
from shakefit.questions.result import Fit
from shakefit.stats.regression import fit_line

PEAK_FACTOR_TOLERANCE = 0.5
MODEL = hanks.HANKS_MCGUIRE_1981.name


def add_peak_factors(records: Records, labels: pd.DataFrame, results: Results) -> None:
    """Figs 6b and 6c. Only an a_rms from the S window counts: one from Arias intensity often exceeds PGA."""
    rows = (records.a_rms_source == "column") & records.has("pga")
    rows &= hanks.closed_form_holds(records.corner_frequency_hz, records.f_max_hz)
    if not rows.any():
        return
    records = records.take(rows)
    observed = records.pga_cm_s2 / records.a_rms_cm_s2
    predicted = hanks.peak_factor(records.corner_frequency_hz, records.f_max_hz)
    table = labels[rows].assign(hypocentral_km=records.hypocentral_km, observed=observed, predicted=predicted)
    results.add_table("peak_factors", table, "parquet")
    results.summary["peak_factor"] = {
        "n": len(records),
        "median_ratio": float(np.median(observed / predicted)),
        "within_50_percent": float(np.mean(np.abs(observed / predicted - 1) <= PEAK_FACTOR_TOLERANCE)),
    }


def add_published_stress_drops(
    records: Records, labels: pd.DataFrame, stress_drop_mpa: FloatArray, settings: Settings, results: Results
) -> None:
    """Fig 3: record over the model at each event's published Δσ, against that Δσ. It uses a_rms, else PGA."""
    for measure in MEASURES:
        rows = (stress_drop_mpa > 0) & (records.observed_cm_s2(measure) > 0)
        table = _ratios(records.take(rows), labels[rows], stress_drop_mpa[rows], measure, settings)
        if len(table):
            results.add_table("published_stress_drop_ratios", table, "parquet")
            results.summary["published_stress_drop"] = {"measure": measure, "n": len(table)}
            with results.attempt("Record/model against the published stress drop"):
                _fit_slope(table, measure, results)
            return


def _ratios(
    records: Records, labels: pd.DataFrame, stress_drop_mpa: FloatArray, measure: str, settings: Settings
) -> pd.DataFrame:
    factor = stress_drop_mpa / settings.physics.reference_stress_drop_mpa
    published, reference = (predict(MODEL, records, settings, each) for each in (factor, 1.0))
    observed = records.observed_cm_s2(measure)
    table = labels.assign(
        stress_drop_mpa=stress_drop_mpa,
        ratio=observed / as_measured(records, published.values_cm_s2[measure], measure, factor),
        ratio_at_reference=observed / reference.values_cm_s2[measure],
    )
    return table[published.valid & reference.valid & np.isfinite(table["ratio"])]


def _fit_slope(table: pd.DataFrame, measure: str, results: Results) -> None:
    if table["stress_drop_mpa"].nunique() < 3:
        raise NotEstimableError("It needs at least 3 different stress drops.")
    ln_stress_drop, ln_ratio = np.log(table["stress_drop_mpa"]), np.log(table["ratio"])
    # Rows that name no event and share a stress drop are hardly independent.
    events = table["event_id"].astype(object).fillna(table["stress_drop_mpa"])
    line = fit_line(ln_stress_drop, ln_ratio, events)
    # What the model's own dependence on Δσ would give if the records had none: −1 with f0 measured.
    unrelated = np.polyfit(ln_stress_drop, ln_ratio - np.log(table["ratio_at_reference"]), 1)[0]
    results.fits.append(Fit("published_stress_drop", measure, "least squares", "slope", *line.slope, n=line.n))
    results.summary["published_stress_drop"] |= {
        "events": line.independent,
        "slope": line.slope.value,
        "slope_low": line.slope.low,
        "slope_high": line.slope.high,
        "slope_if_unrelated": float(unrelated),
    }
    ends = np.array([ln_stress_drop.min(), ln_stress_drop.max()])
    curve = pd.DataFrame({"stress_drop_mpa": np.exp(ends), "ratio": np.exp(line.predict(ends))})
    results.add_table("published_stress_drop_line", curve, export=None)
