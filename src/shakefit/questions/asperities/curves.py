"""Trifunac's four source-size models, and their slip against a catalog's and against Scholz's line."""

import numpy as np
import pandas as pd

from shakefit.models.trifunac_1997 import stresses
from shakefit.models.trifunac_1997.long_periods import mean_slip_m
from shakefit.models.trifunac_1997.source_size import SIZE_MODELS, fault_of, magnitude_frequency_slope
from shakefit.questions.source_rows import positive_column

# M 3 is left out: the regression does not give Table 4's slip there.
_MAGNITUDES = np.arange(40, 81) / 10


def size_model_curves(asperity_area_km2: float) -> pd.DataFrame:
    curves = []
    for size_model in SIZE_MODELS:
        fault = fault_of(_MAGNITUDES, size_model)
        count = stresses.asperity_count(fault.area_km2, asperity_area_km2)
        columns = {
            "size_model": size_model,
            "magnitude": _MAGNITUDES,
            "length_km": fault.length_km,
            "width_km": fault.width_km,
            "slip_m": mean_slip_m(_MAGNITUDES, size_model),
            "asperities": count,
            "rate_reduction": 1 / count,
            "magnitude_frequency_slope": magnitude_frequency_slope(_MAGNITUDES, size_model),
        }
        curves.append(pd.DataFrame(columns))
    return pd.concat(curves, ignore_index=True)


def slip_against_curve(table: pd.DataFrame, curves: pd.DataFrame, size_model: int) -> pd.DataFrame | None:
    """Each rupture's slip beside the curve's at the same length, where the curve reaches that length."""
    sizes = {name: positive_column(table, name) for name in ("length_km", "width_km", "slip_m")}
    ruptures = table.filter(["source_row", "event_id"]).assign(**sizes).dropna(subset=["length_km", "slip_m"])
    if ruptures.empty:
        return None
    curve = np.log(curves.loc[curves["size_model"] == size_model, ["length_km", "slip_m"]])
    log_slip = np.interp(np.log(ruptures["length_km"]), curve["length_km"], curve["slip_m"], np.nan, np.nan)
    return ruptures.assign(trifunac_slip_m=np.exp(log_slip))
