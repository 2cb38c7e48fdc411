"""The calibrated model's predictions for events that it has not seen."""

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray, IntArray
from shakefit.core.errors import NotEstimableError
from shakefit.predictors.random_vibration import Calibrated, HeldOut
from shakefit.predictors.records import first_known
from shakefit.questions.record_model.calibration.refit import Refit, Sample, calibrate
from shakefit.questions.record_model.calibration.result import HeldOutScore
from shakefit.questions.record_model.settings import Settings


def held_out_model(sample: Sample, settings: Settings, start: Refit, whole: Calibrated) -> HeldOut:
    """Each record from a fit to the other folds' events, with no event or station term.

    `start`, the fit to all events, is only where each fold's search starts.
    """
    folds = fold_of_each_row(sample, settings.calibration.folds)
    values = {measure: np.full(len(sample.records.catalog), np.nan) for measure in whole.measures}
    for fold in np.unique(folds):
        unseen = folds == fold
        try:
            model = calibrate(sample.take(~unseen), settings, start).model
        except NotEstimableError as reason:
            raise NotEstimableError(f"Holding events out leaves too little to fit. {reason}") from reason
        records = sample.records.take(unseen)
        for measure, predicted in Calibrated(model, settings).predict(records, whole.measures).medians.items():
            values[measure][records.positions] = predicted
    return HeldOut(whole, values)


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


def score(observed: FloatArray, held_out: FloatArray, others: dict[str, FloatArray], folds: int) -> HeldOutScore:
    shared = np.all([values > 0 for values in (observed, held_out, *others.values())], axis=0)
    if not shared.any():
        raise NotEstimableError("No record is predicted by all the models that it is scored against.")
    errors = np.log(observed[shared] / held_out[shared])
    unbiased = {name: float(np.log(observed[shared] / values[shared]).std()) for name, values in others.items()}
    return HeldOutScore(folds, len(errors), float(np.sqrt(np.mean(errors**2))), float(errors.mean()), unbiased)
