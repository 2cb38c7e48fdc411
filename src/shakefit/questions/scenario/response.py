"""Each model's PGA, PGV and response spectrum, with its own standard deviations."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from shakefit.core.measures import A_RMS, PGA, PGV, USUAL_PERIODS_S, Measure
from shakefit.predictors.closed_forms import ClosedForm
from shakefit.predictors.predictor import ByMeasure, Prediction
from shakefit.predictors.records import MEASURES
from shakefit.questions.scenario.inputs import Scenario


def response_measures(scenario: Scenario, periods_s: Sequence[float]) -> list[Measure]:
    """Those that were named, else both peaks; and PSA at the periods given, else at the usual ones."""
    named = [Measure.parse(name) for name in scenario.settings.residuals.measures]
    spectral = [Measure("psa", float(each)) for each in (periods_s if named or len(periods_s) else USUAL_PERIODS_S)]
    chosen = {*(named or (PGA, PGV)), *spectral} - {A_RMS}
    return sorted(chosen, key=lambda each: (each.period_s or 0, each.kind))


def ask_each_model(
    scenario: Scenario, measures: Sequence[Measure]
) -> tuple[dict[str, Prediction], list[str], list[str]]:
    """The predictions by name, what was assumed for them, and where they are extrapolated or lack an input."""
    predictions, notes, warnings = {}, [], []
    for name, (predictor, record) in scenario.predictors.items():
        prediction = predictor.predict(record, list(filter(predictor.supports, dict.fromkeys([*MEASURES, *measures]))))
        if prediction.assumptions:
            notes.append(f"{name}: {'; '.join(remark.words.rstrip(',') for remark in prediction.assumptions)}.")
        warnings += [f"{name}: {remark.words}." for remark in prediction.extrapolations]
        if reasons := [why for why, rows in {**predictor.lacking(record), **prediction.lacking}.items() if rows.any()]:
            prediction = Prediction({}, valid=False)
            warnings.append(f"{name}: it cannot predict this scenario ({'; '.join(reasons)}).")
        elif not np.all(prediction.valid) and not isinstance(predictor, ClosedForm):  # Those share one warning.
            warnings.append(f"{name}: {prediction.why_invalid}.")
        predictions[name] = prediction
    if any(None in model["median"] for model in response(predictions, measures)["models"].values()):
        notes.append("A model has no value for a measure that it lacks, or at a period beyond its own.")
    return predictions, notes, warnings


def response(predictions: Mapping[str, Prediction], measures: Sequence[Measure]) -> dict[str, Any]:
    """Lists in the order of `measures`. A model of PGA alone is left out, unless PGA alone was asked for."""
    telling = set(measures) - {PGA} or set(measures)

    def listed(values: ByMeasure) -> list[float | None]:
        return [values[each].item() if each in values else None for each in measures]

    return {
        "measure": [each.name for each in measures],
        "period_s": [each.period_s for each in measures],
        "unit": [each.unit for each in measures],
        "models": {
            name: {
                "median": listed(each.medians),
                "sigma_ln": listed(each.sigma_ln),
                "tau_ln": listed(each.tau_ln),
                "phi_ln": listed(each.phi_ln),
            }
            for name, each in predictions.items()
            if telling & each.medians.keys()
        },
    }
