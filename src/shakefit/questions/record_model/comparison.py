"""Observed against predicted: the table of residuals, and the count of rows that are not in it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shakefit.core.arrays import BoolArray, FloatArray, IntArray
from shakefit.models.hanks import HANKS_MCGUIRE_1981
from shakefit.predictors.records import MEASURES, Records
from shakefit.questions.record_model.predictions import CLOSED_FORMS, Prediction

OUT_OF_RANGE = "the model gives no value above zero"


@dataclass(frozen=True)
class Comparison:
    """One measure against one model. `rows` are positions in the catalog; `left_out` counts the others by reason."""

    measure: str
    model: str
    rows: IntArray
    predicted_cm_s2: FloatArray
    residual_ln: FloatArray
    valid: BoolArray
    left_out: dict[str, int]


def compare_all(records: Records, predictions: Mapping[str, Prediction]) -> list[Comparison]:
    return [
        compare(records, measure, model, prediction)
        for measure in MEASURES
        if records.has(measure).any()
        for model, prediction in predictions.items()
        if measure in prediction.values_cm_s2
    ]


def compare(records: Records, measure: str, model: str, prediction: Prediction) -> Comparison:
    predicted = prediction.values_cm_s2[measure]
    predicted = np.where(np.isfinite(predicted) & (predicted > 0), predicted, np.nan)
    valid = np.broadcast_to(prediction.valid, predicted.shape)
    residual = np.log(records.observed_cm_s2(measure)) - np.log(predicted)
    lacking = {**prediction.lacking, OUT_OF_RANGE: valid & np.isnan(predicted)}
    only_ratio = ~np.isnan(records.published_ratio) & (measure == "a_rms")
    if model in CLOSED_FORMS:
        ratio = records.published_ratio * HANKS_MCGUIRE_1981.coefficient / CLOSED_FORMS[model].coefficient
        residual, predicted = np.where(only_ratio, np.log(ratio), residual), np.where(only_ratio, np.nan, predicted)
        lacking = {reason: rows & ~only_ratio for reason, rows in lacking.items()}
    else:
        lacking = {"a_rms is known only as a ratio to the closed form": only_ratio, **lacking}
    kept, left_out = records.has(measure), {}
    for reason, rows in lacking.items():
        if count := int((kept & rows).sum()):
            left_out[reason] = count
        kept = kept & ~rows
    return Comparison(measure, model, np.flatnonzero(kept), predicted[kept], residual[kept], valid[kept], left_out)


def residuals_table(labels: pd.DataFrame, records: Records, comparisons: list[Comparison]) -> pd.DataFrame:
    rows = np.concatenate([each.rows for each in comparisons])
    owner = np.repeat(np.arange(len(comparisons)), [len(each.rows) for each in comparisons])
    is_a_rms = np.array([each.measure == "a_rms" for each in comparisons])[owner]
    sources = pd.Series(records.a_rms_source, dtype="str").array
    columns = {
        "measure": pd.array([each.measure for each in comparisons], dtype="str").take(owner),
        "model": pd.array([each.model for each in comparisons], dtype="str").take(owner),
        "observed": np.where(is_a_rms, records.a_rms_cm_s2[rows], records.pga_cm_s2[rows]),
        "predicted": np.concatenate([each.predicted_cm_s2 for each in comparisons]),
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
        (each.measure, each.model, outcome, rows)
        for each in comparisons
        for outcome, rows in {
            "compared": int(each.valid.sum()),
            "f_max is below 2 f0": int((~each.valid).sum()),
            **each.left_out,
        }.items()
        if rows
    ]
    return pd.DataFrame(counts, columns=["measure", "model", "outcome", "rows"])
