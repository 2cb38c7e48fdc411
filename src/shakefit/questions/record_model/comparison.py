"""Observed against predicted: the table of residuals, and the count of rows that are not in it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shakefit.core.arrays import BoolArray, FloatArray, IntArray
from shakefit.core.measures import A_RMS, Measure
from shakefit.predictors.predictor import Prediction, Predictor
from shakefit.predictors.records import Records
from shakefit.questions.record_model.terms.samples import Sample

MAGNITUDE_STEP, LOG10_DISTANCE_STEP = 0.5, 0.2
FEWEST_IN_BIN = 5
PAST_BAND = "the period is past the record's usable band"
OUT_OF_RANGE = "the model gives no value above zero"


@dataclass(frozen=True)
class Comparison:
    """One measure against one model. `rows` are places in the catalog; `outcomes` counts all that have the measure."""

    measure: Measure
    predictor: Predictor
    rows: IntArray
    predicted: FloatArray
    residual_ln: FloatArray
    valid: BoolArray
    outcomes: dict[str, int]

    def sample(self, records: Records) -> Sample:
        valid, in_range = self.valid & np.isfinite(self.residual_ln), records.in_paper_range[self.rows]
        return Sample(self.measure, self.predictor.name, self.rows, self.residual_ln, valid, in_range)


def compare(records: Records, measure: Measure, predictor: Predictor, prediction: Prediction) -> Comparison:
    predicted = prediction.medians[measure]
    predicted = np.where(np.isfinite(predicted) & (predicted > 0), predicted, np.nan)
    valid = np.broadcast_to(prediction.valid, predicted.shape)
    residual = np.log(records.observed(measure)) - np.log(predicted)
    lacking = {**predictor.lacking(records), **prediction.lacking, OUT_OF_RANGE: valid & np.isnan(predicted)}
    only_ratio = ~np.isnan(records.published_ratio) & (measure == A_RMS)
    if predictor.times_1981_form:
        ratio = records.published_ratio / predictor.times_1981_form
        residual, predicted = np.where(only_ratio, np.log(ratio), residual), np.where(only_ratio, np.nan, predicted)
        lacking = {reason: rows & ~only_ratio for reason, rows in lacking.items()}
    else:
        lacking = {"a_rms is known only as a ratio to the closed form": only_ratio, **lacking}
    kept, in_band, left_out = records.has(measure), records.within_band(measure), {}
    for reason, rows in lacking.items():
        left_out[reason] = int((kept & rows).sum())
        kept = kept & ~rows
    outcomes = {"compared": int((kept & valid & in_band).sum()), PAST_BAND: int((kept & ~in_band).sum())}
    outcomes |= {prediction.why_invalid: int((kept & in_band & ~valid).sum()), **left_out}
    valid = valid & in_band
    return Comparison(measure, predictor, np.flatnonzero(kept), predicted[kept], residual[kept], valid[kept], outcomes)


def residuals_table(labels: pd.DataFrame, records: Records, comparisons: list[Comparison]) -> pd.DataFrame:
    rows = np.concatenate([each.rows for each in comparisons])
    owner = np.repeat(np.arange(len(comparisons)), [len(each.rows) for each in comparisons])
    is_a_rms = np.array([each.measure == A_RMS for each in comparisons])[owner]
    sources = pd.Series(records.a_rms_source, dtype="str").array
    columns = {
        "measure": pd.array([each.measure.name for each in comparisons], dtype="str").take(owner),
        "model": pd.array([each.predictor.name for each in comparisons], dtype="str").take(owner),
        "observed": np.concatenate([records.observed(each.measure)[each.rows] for each in comparisons]),
        "predicted": np.concatenate([each.predicted for each in comparisons]),
        "residual_ln": np.concatenate([each.residual_ln for each in comparisons]),
        "model_valid": np.concatenate([each.valid for each in comparisons]),
        "in_paper_range": records.in_paper_range[rows],
        "a_rms_source": sources.take(np.where(is_a_rms, rows, -1), allow_fill=True),
        "record": rows,
    }
    return pd.DataFrame({name: labels[name].array.take(rows) for name in labels} | columns, copy=False)


def coverage_table(comparisons: list[Comparison]) -> pd.DataFrame:
    """For each measure and model, every row with that measure: compared, or left out and why."""
    counts = [
        (each.measure.name, each.predictor.name, outcome, rows)
        for each in comparisons
        for outcome, rows in each.outcomes.items()
        if rows
    ]
    return pd.DataFrame(counts, columns=["measure", "model", "outcome", "rows"])


def binned_residuals(records: Records, comparisons: list[Comparison]) -> pd.DataFrame:
    """Medians in bins of magnitude and distance, for the report's curves."""
    axes = {
        "magnitude": (records.magnitude, np.floor(records.magnitude / MAGNITUDE_STEP)),
        "hypocentral_km": (records.hypocentral_km, np.floor(np.log10(records.hypocentral_km) / LOG10_DISTANCE_STEP)),
    }
    lines = []
    for each in comparisons:
        rows, residuals = each.rows[each.valid], each.residual_ln[each.valid]
        for against, (values, bins) in axes.items():
            x, of_row = values[rows], bins[rows]
            for number in np.unique(of_row):
                if (n := (inside := of_row == number).sum()) >= FEWEST_IN_BIN:
                    key = each.measure.name, each.predictor.name, against
                    lines.append((*key, np.median(x[inside]), n, np.median(residuals[inside])))
    types = {"measure": "str", "model": "str", "against": "str", "x": float, "n": "int64", "residual_ln": float}
    return pd.DataFrame(lines, columns=list(types)).astype(types)
