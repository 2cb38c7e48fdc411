"""a_rms and PGA of one horizontal component, by each model."""

import math
from typing import Any

import numpy as np

from shakefit.core.measures import A_RMS, PGA
from shakefit.models.heterogeneity import pulse_acceleration_cm_s2
from shakefit.predictors.closed_forms import ClosedForm
from shakefit.predictors.predictor import Prediction
from shakefit.predictors.records import MEASURES, Records
from shakefit.questions.scenario.inputs import Scenario


def amplitudes(scenario: Scenario) -> tuple[dict[str, dict[str, Any]], list[str], list[str]]:
    """Each model's values, what was assumed for them, and where they are extrapolated or lack an input."""
    models, notes, warnings = {}, [], []
    for name, (predictor, record) in scenario.predictors.items():
        prediction = predictor.predict(record, list(filter(predictor.supports, MEASURES)))
        models[name] = _entry(prediction, record)
        if prediction.assumptions:
            notes.append(f"{name}: {'; '.join(remark.words.rstrip(',') for remark in prediction.assumptions)}.")
        warnings += [f"{name}: {remark.words}." for remark in prediction.extrapolations]
        if reasons := [why for why, rows in {**predictor.lacking(record), **prediction.lacking}.items() if rows.any()]:
            models[name] = _entry(Prediction({}, valid=False), record)
            warnings.append(f"{name}: it cannot predict this scenario ({'; '.join(reasons)}).")
    # The pulse is no model of a record, so it is no predictor. It stands after the closed forms.
    pulse_cm_s2 = pulse_acceleration_cm_s2(scenario.stress_drop_mpa, [scenario.distance_km], scenario.medium)
    pulse = {"hanks_1979_pulse": _entry(Prediction({PGA: pulse_cm_s2}), record)}
    return {name: models[name] for name in scenario.named(ClosedForm)} | pulse | models, notes, warnings


def _entry(prediction: Prediction, record: Records) -> dict[str, Any]:
    values, duration_s = {measure: median.item() for measure, median in prediction.medians.items()}, None
    if prediction.corner_frequency_hz is not None:
        # With no record to share a window with, a_rms is taken over the model's own T_d.
        duration_s = 1 / prediction.corner_frequency_hz.item()
        values[A_RMS] /= math.sqrt(duration_s * record.corner_frequency_hz.item())
    valid = bool(np.all(prediction.valid)) and all(value > 0 for value in values.values())
    return {each.column: values.get(each) for each in MEASURES} | {"duration_s": duration_s, "model_valid": valid}
