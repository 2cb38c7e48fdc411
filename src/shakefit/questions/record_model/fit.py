"""Recorded against modelled rms and peak acceleration."""

import numpy as np
import pandas as pd

from shakefit.ingest.catalog import Catalog
from shakefit.predictors.records import MEASURES, Records, inputs_table, labels_of, numbers, records_of
from shakefit.questions.bag import Results
from shakefit.questions.record_model.bins import binned_residuals
from shakefit.questions.record_model.calibrated_models import add_calibrated
from shakefit.questions.record_model.comparison import compare_all, coverage_table, residuals_table
from shakefit.questions.record_model.paper_tests import add_peak_factors, add_published_stress_drops
from shakefit.questions.record_model.predictions import Prediction, predict
from shakefit.questions.record_model.published import predict_published
from shakefit.questions.record_model.settings import Settings
from shakefit.questions.record_model.unit_warning import unit_warnings

TITLE = "Record against model"


def analyse(catalog: Catalog, settings: Settings, results: Results) -> None:
    table = catalog.table
    records, labels = records_of(table, settings.physics), labels_of(table)
    results.add_table("record_inputs", inputs_table(table, records), export="parquet")
    if not any(records.has(measure).any() for measure in MEASURES):
        results.skipped[TITLE] = "No record has a PGA, an a_rms, an Arias intensity or a stress drop from a_rms."
        return
    predictions: dict[str, Prediction] = {name: predict(name, records, settings) for name in settings.residuals.models}
    _add_published(records, table, settings, predictions, results)
    if settings.calibration.enabled:
        add_calibrated(records, labels, settings, predictions, results)
    reference_mpa = settings.physics.reference_stress_drop_mpa
    results.details["record_model"] = {"models": list(predictions), "reference_stress_drop_mpa": reference_mpa}
    comparisons = compare_all(records, predictions)
    coverage = coverage_table(comparisons)
    results.add_table("model_coverage", coverage)
    comparisons = [each for each in comparisons if len(each.rows)]
    if not comparisons:
        reasons = "; ".join(coverage["outcome"].unique()) or "none of them predicts this catalog's measure"
        results.skipped[TITLE] = f"The models can predict no record: {reasons}."
        return
    results.add_table("residuals", residuals_table(labels, records, comparisons), export="parquet")
    results.add_table("binned_residuals", binned_residuals(records, comparisons))
    results.cautions[:0] = unit_warnings(records, settings)
    add_peak_factors(records, labels, results)
    add_published_stress_drops(records, labels, numbers(table, "stress_drop_mpa"), settings, results)


def _add_published(
    records: Records, table: pd.DataFrame, settings: Settings, predictions: dict[str, Prediction], results: Results
) -> None:
    mechanisms = table.get("mechanism", pd.Series(np.nan, index=table.index))
    for name in settings.residuals.compare:
        if not records.has("pga").any():
            results.skipped[f"Comparison with {name}"] = "It predicts PGA, which no record has."
            continue
        predictions[name], assumed = predict_published(name, records, mechanisms, settings.residuals)
        results.summary.setdefault("assumed_inputs", {})[name] = assumed
