"""Median residuals in bins of magnitude and distance, for the report's curves."""

import numpy as np
import pandas as pd

from shakefit.predictors.records import Records
from shakefit.questions.record_model.comparison import Comparison

MAGNITUDE_STEP, LOG10_DISTANCE_STEP = 0.5, 0.2
FEWEST_IN_BIN = 5


def binned_residuals(records: Records, comparisons: list[Comparison]) -> pd.DataFrame:
    axes = {
        "magnitude": (records.magnitude, np.floor(records.magnitude / MAGNITUDE_STEP)),
        "hypocentral_km": (records.hypocentral_km, np.floor(np.log10(records.hypocentral_km) / LOG10_DISTANCE_STEP)),
    }
    parts = []
    for each in comparisons:
        rows = each.rows[each.valid]
        for against, (values, bins) in axes.items():
            groups = pd.DataFrame({"x": values[rows], "residual_ln": each.residual_ln[each.valid]}).groupby(bins[rows])
            medians = groups.median().assign(n=groups.size())
            parts.append(medians.assign(measure=each.measure, model=each.model, against=against))
    table = pd.concat(parts)
    return table.loc[table["n"] >= FEWEST_IN_BIN, ["measure", "model", "against", "x", "n", "residual_ln"]]
