"""How each record's predicted value moves with the stress drop, tabulated so that it can be inverted."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray, IntArray
from shakefit.models.rvt import RvtModel
from shakefit.predictors.records import Records
from shakefit.questions.record_model.calibration import predict_calibrated, with_values
from shakefit.questions.record_model.predictions import CLOSED_FORMS, Prediction, as_measured, predict
from shakefit.questions.record_model.settings import Settings
from shakefit.stats.inversion import first_upward_crossing

NODES_MPA = 10 ** np.array([-3, -2, -1, -0.4, 0.1, 0.55, 1, 1.35, 1.7, 2.05, 2.45, 3])
"""A solution must lie within this range. The nodes crowd where the models bend."""


@dataclass(frozen=True)
class Invertible:
    """A model's own stress drop, and its prediction at a multiple of it."""

    own: RvtModel
    predict: Callable[[Records, float], Prediction]


@dataclass(frozen=True)
class Response:
    """By row: the model's own Δσ, and how far ln of its value moves when that is multiplied by exp(`ln_factors`)."""

    own_mpa: FloatArray
    ln_factors: FloatArray
    ln_changes: FloatArray

    def stress_drop_mpa(self, ln_change: FloatArray) -> FloatArray:
        """The least Δσ that moves each row so far; NaN where none does."""
        return self.own_mpa * np.exp(first_upward_crossing(self.ln_factors, self.ln_changes, ln_change))

    def averaged(self, groups: IntArray) -> "Response":
        """A row for each group numbered from 0. Rows numbered −1 are in none."""
        table = pd.DataFrame(np.column_stack([np.log(self.own_mpa), self.ln_changes]))
        means = table.groupby(groups).mean(skipna=False).drop(-1, errors="ignore").to_numpy()
        return Response(np.exp(means[:, 0]), self.ln_factors, means[:, 1:])


def invertible_models(settings: Settings, calibration: dict[str, Any] | None) -> dict[str, Invertible]:
    def named(name: str, records: Records, factor: float) -> Prediction:
        return predict(name, records, settings, factor)

    def scaled(model: RvtModel, records: Records, factor: float) -> Prediction:
        model = with_values(model, {"stress_drop_mpa": model.stress_drop_mpa * factor})
        return predict_calibrated(records, model, settings.calibration)

    reference = RvtModel(stress_drop_mpa=settings.physics.reference_stress_drop_mpa)
    names: list[str] = [name for name in settings.residuals.models if name in (*CLOSED_FORMS, "brune_rvt")]
    models = {name: Invertible(reference, partial(named, name)) for name in names}
    if calibration:
        fitted = RvtModel(**calibration["parameters"])
        models["calibrated"] = Invertible(fitted, partial(scaled, fitted))
    return models


def responses_of(records: Records, model: Invertible, rows_by_measure: dict[str, IntArray]) -> dict[str, Response]:
    """f0 moves with Δσ, unless it was measured. One pass of the model serves both measures."""
    if not rows_by_measure:
        return {}
    used = np.unique(np.concatenate(list(rows_by_measure.values())))
    records, factors = records.take(used), NODES_MPA / model.own.stress_drop_mpa
    tables = {measure: np.empty((len(used), len(factors) + 1)) for measure in rows_by_measure}
    for column, factor in enumerate([1.0, *factors]):
        values = model.predict(records, factor).values_cm_s2
        for measure, table in tables.items():
            table[:, column] = np.log(as_measured(records, values[measure], measure, factor))
    if "a_rms" in tables:
        tables["a_rms"][records.a_rms_source == "stress_drop"] = np.log([1.0, *factors])
    own_mpa, responses = model.own.stress_drop_at_mpa(records.moment_nm), {}
    for measure, table in tables.items():
        rows = np.searchsorted(used, rows_by_measure[measure])
        responses[measure] = Response(own_mpa[rows], np.log(factors), table[rows, 1:] - table[rows, :1])
    return responses
