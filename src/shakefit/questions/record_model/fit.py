"""Recorded against modelled ground motion."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shakefit.core.phrases import counted
from shakefit.ingest.catalog import Catalog
from shakefit.predictors import predictor_named
from shakefit.predictors.predictor import Prediction, Predictor
from shakefit.predictors.records import Records, labels_of, records_of
from shakefit.questions.record_model import comparison, paper_tests
from shakefit.questions.record_model.calibration import fit as calibration
from shakefit.questions.record_model.result import Compared, RecordModel
from shakefit.questions.record_model.settings import Settings
from shakefit.questions.record_model.terms import fit as terms
from shakefit.questions.record_model.unit_warning import unit_warnings
from shakefit.questions.result import Log

TITLE = "Record against model"


def fit(catalog: Catalog, settings: Settings, log: Log) -> RecordModel:
    records = records_of(catalog.table, settings.physics, settings.residuals.measures)
    labels = labels_of(catalog.table)
    inputs, measures = _inputs_table(labels, records), records.measures
    if not measures:
        log.skipped[TITLE] = "No record has a PGA, an a_rms, an Arias intensity or a stress drop from a_rms."
        return RecordModel(inputs)

    def predicted(predictors: list[Predictor]) -> dict[Predictor, Prediction]:
        return {each: each.predict(records, list(filter(each.supports, measures))) for each in predictors}

    predictions = predicted(_predictors(records, settings, log))
    calibrated, fitted = calibration.fit(records, labels, predictions, settings, log)
    predictions |= predicted(fitted)
    assumed = {each.name: words for each, prediction in predictions.items() if (words := _assumed(prediction))}
    found = [
        comparison.compare(records, measure, predictor, prediction)
        for measure in measures
        for predictor, prediction in predictions.items()
        if predictor.supports(measure)
    ]
    coverage, result = comparison.coverage_table(found), RecordModel(inputs, assumed or None, calibrated)
    if not (found := [each for each in found if len(each.rows)]):
        reasons = "; ".join(coverage["outcome"].unique()) or "none of them predicts this catalog's measure"
        log.skipped[TITLE] = f"The models can predict no record: {reasons}."
        return replace(result, model_coverage=coverage)
    log.cautions[:0] = unit_warnings(records, settings)
    used = list(dict.fromkeys(each.predictor for each in found))
    compared = Compared(
        coverage,
        comparison.residuals_table(labels, records, found),
        comparison.binned_residuals(records, found),
        paper_tests.peak_factors(records, labels),
        paper_tests.published_stress_drops(records, labels, settings, log),
        [each.name for each in predictions],
        [formula for model in used for formula in model.equations],
        settings.physics.reference_stress_drop_mpa,
    )
    found.sort(key=lambda each: (measures.index(each.measure), used.index(each.predictor)))
    return replace(result, compared=compared, terms=terms.fit(records, [each.sample(records) for each in found], log))


def _predictors(records: Records, settings: Settings, log: Log) -> list[Predictor]:
    """Those that the config names, and that predict a measure which the records have."""
    predictors = []
    for name in dict.fromkeys([*settings.residuals.models, *settings.residuals.compare]):
        predictor = predictor_named(name, settings)
        if any(map(predictor.supports, records.measures)):
            predictors.append(predictor)
        elif name in settings.residuals.compare:
            titles = " and ".join(each.title for each in predictor.measures)
            log.skipped[f"Comparison with {name}"] = f"It predicts {titles}, which no record has."
    return predictors


def _assumed(prediction: Prediction) -> list[str]:
    return [
        words + ("" if rows is None else f" for {f'{rows:,} of {of:,} records' if of else counted(rows, 'record')}")
        for words, rows, of in (*prediction.assumptions, *prediction.extrapolations)
    ]


def _inputs_table(labels: pd.DataFrame, records: Records) -> pd.DataFrame:
    """What each row gave the models, for a reader who wants to check a prediction by hand."""
    return pd.DataFrame(
        {
            "source_row": labels["source_row"].array,
            "magnitude": records.magnitude,
            "moment_nm": records.moment_nm,
            "hypocentral_km": records.hypocentral_km,
            "corner_frequency_hz": records.corner_frequency_hz,
            "corner_frequency_measured": ~np.isnan(records.measured_corner_hz),
            "faulting_duration_s": 1 / records.corner_frequency_hz,
            "f_max_hz": records.f_max_hz,
        }
    )
