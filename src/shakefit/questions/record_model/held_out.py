"""The calibrated model's predictions for events that it has not seen."""

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray, IntArray
from shakefit.core.errors import NotEstimableError
from shakefit.predictors.records import MEASURES, first_known
from shakefit.questions.record_model.calibration import Calibration, Sample, calibrate, predict_calibrated
from shakefit.questions.record_model.settings import Settings


def predict_held_out(sample: Sample, settings: Settings, whole: Calibration) -> dict[str, FloatArray]:
    """Each record from a fit to the other folds' events, with no event or station term.

    `whole`, the fit to all events, is only where each fold's search starts.
    """
    folds = fold_of_each_row(sample, settings.calibration.folds)
    values = {measure: np.full(len(folds), np.nan) for measure in MEASURES}
    for fold in np.unique(folds):
        unseen = folds == fold
        try:
            model = calibrate(sample.take(~unseen), settings, whole).model
        except NotEstimableError as reason:
            raise NotEstimableError(f"Holding events out leaves too little to fit. {reason}") from reason
        prediction = predict_calibrated(sample.records.take(unseen), model, settings.calibration)
        for measure, predicted in prediction.values_cm_s2.items():
            values[measure][unseen] = predicted
    return values


def fold_of_each_row(sample: Sample, folds: int) -> IntArray:
    """Events in order of size are dealt out in turn, so that every fold spans the magnitudes and no seed is needed.

    Rows without an event id are taken to be one event where they have the same source size.
    """
    size = pd.Series(first_known(sample.records.moment_nm, 1 / sample.records.corner_frequency_hz))
    named, names = pd.factorize(sample.labels["event_id"], sort=True)
    events = np.where(named >= 0, named, len(names) + pd.factorize(size, sort=True)[0])
    ranks = size.groupby(events).median().rank(method="first").astype(int) - 1
    if len(ranks) < 2:
        raise NotEstimableError("It needs at least 2 events, and has 1.")
    return np.asarray(ranks.loc[events] % folds, dtype=np.intp)


def held_out_scores(observed: FloatArray, held_out: FloatArray, others: dict[str, FloatArray]) -> dict[str, object]:
    """Errors in natural logs, all on the same rows. Each other model is spared its own mean bias."""
    shared = np.all([values > 0 for values in (observed, held_out, *others.values())], axis=0)
    if not shared.any():
        raise NotEstimableError("No record is predicted by all the models that it is scored against.")
    errors = np.log(observed[shared] / held_out[shared])
    return {
        "n": int(shared.sum()),
        "rmse": float(np.sqrt(np.mean(errors**2))),
        "mean_error": float(errors.mean()),
        "rmse_without_bias": {
            name: float(np.log(observed[shared] / values[shared]).std()) for name, values in others.items()
        },
    }
