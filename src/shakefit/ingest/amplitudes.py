"""The unit of a PGV or a spectrum that states none, from the PGA of the same records."""

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray
from shakefit.ingest.geometry import numbers_of
from shakefit.ingest.units import parse_unit
from shakefit.ingest.vocabulary import period_of, quantities

_UNITS = {"acceleration": ("g", "%g", "cm/s2", "m/s2"), "velocity": ("cm/s", "m/s")}
_MAGNITUDE_IF_UNKNOWN = 5.0


def usual_ratio_to_pga(name: str, magnitude: float) -> tuple[float, float]:
    """Bounds on a catalog's median of PSA/PGA, or of PGV/PGA in s. Small earthquakes are poor in long periods."""
    corner_period_s = 0.5 * 10 ** (0.3 * (magnitude - 6.5))
    if (period_s := period_of(name)) is None:
        return corner_period_s / 40, max(2.5 * corner_period_s, 0.06)
    return 0.5 * min(1, corner_period_s / period_s) ** 2, 6.0


def median_magnitude(table: pd.DataFrame) -> float:
    magnitudes = numbers_of(table, "magnitude")
    return float(np.nanmedian(magnitudes)) if np.isfinite(magnitudes).any() else _MAGNITUDE_IF_UNKNOWN


def implied_unit(name: str, as_written: FloatArray, table: pd.DataFrame, pga_unit: str) -> str | None:
    """The unit that goes with PGA's if the values agree with it, else the only usual one with which they do."""
    ratios = as_written / numbers_of(table, "pga_cm_s2")
    if np.isnan(ratios).all():
        return None
    dimension = quantities()[name].dimension or ""
    lowest, highest = usual_ratio_to_pga(name, median_magnitude(table))
    like_pga = pga_unit if period_of(name) else pga_unit.removesuffix("2")
    fitting = [
        text
        for text in dict.fromkeys([like_pga, *_UNITS[dimension]])
        if (unit := parse_unit(text, dimension))
        and not unit.log_base
        and lowest <= np.nanmedian(ratios) * unit.factor <= highest
    ]
    return fitting[0] if like_pga in fitting or len(fitting) == 1 else None
