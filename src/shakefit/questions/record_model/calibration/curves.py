"""The calibrated model against distance, beside the records of a few magnitudes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shakefit.predictors.random_vibration import Calibrated
from shakefit.predictors.records import Records
from shakefit.questions.record_model.calibration.refit import Sample
from shakefit.questions.record_model.comparison import FEWEST_IN_BIN, MAGNITUDE_STEP

CURVE_POINTS = 40


def curves_table(sample: Sample, model: Calibrated) -> pd.DataFrame | None:
    """For the smallest, a middle and the largest bin of magnitude: the records and the model."""
    bins = pd.Series(np.floor(sample.records.magnitude.round(6) / MAGNITUDE_STEP) * MAGNITUDE_STEP)
    counts = bins.value_counts()
    filled = sorted(counts.index[counts >= FEWEST_IN_BIN])
    if not filled:
        return None
    frames = []
    for least in dict.fromkeys([filled[0], filled[len(filled) // 2], filled[-1]]):
        records = sample.records.take((bins == least).to_numpy())
        typical = _typical_along_distance(records)
        series = {
            "recorded": (records, records.observed(sample.measure)),
            "calibrated": (typical, model.predict(typical, [sample.measure]).medians[sample.measure]),
        }
        key = {"magnitude_from": least, "magnitude_to": least + MAGNITUDE_STEP}
        frames += [
            pd.DataFrame(key | {"series": name, "distance_km": model.distance_km(rows), "value_cm_s2": values})
            for name, (rows, values) in series.items()
        ]
    return pd.concat(frames, ignore_index=True)


def _typical_along_distance(records: Records) -> Records:
    """The record of median magnitude, at the median Vs30, moved over the distances that the records span."""
    spanned_km = Calibrated.distance_km(records)
    distances = np.geomspace(spanned_km.min(), spanned_km.max(), CURVE_POINTS)
    middle = np.argsort(records.magnitude, kind="stable")[len(records) // 2]
    vs30_m_s = np.full(CURVE_POINTS, pd.Series(records.vs30_m_s).dropna().median())
    typical = records.take(np.full(CURVE_POINTS, middle))
    return replace(typical, hypocentral_km=distances, rupture_km=distances, vs30_m_s=vs30_m_s)
