"""How many earthquakes a year, and over what area: what a return-period study takes from a catalog."""

from typing import Any

import numpy as np
import pandas as pd

from shakefit.core.units import DAYS_PER_YEAR, EARTH_RADIUS_KM
from shakefit.questions.b_value.events import Events, floats_of
from shakefit.questions.b_value.settings import BValueSettings

_CLUSTERED_FROM = 1.5


def activity(events: Events, complete: Events, mc: float, b: float, settings: BValueSettings) -> dict[str, Any]:
    """The rate counts from the lower edge of Mc's bin, and its error is Poisson's."""
    timed, edge = events.timed(), mc - events.grid.width / 2
    years = settings.years or (float(np.ptp(timed.days)) / DAYS_PER_YEAR if len(timed) else 0.0) or np.nan
    gaps = np.diff(complete.timed().days)
    variation = float(gaps.std() / gaps.mean()) if gaps.size > 1 and gaps.any() else np.nan
    return {
        "years": years,
        "rate_magnitude": round(edge, 9),
        "rate_per_year": len(complete) / years,
        "rate_se_per_year": np.sqrt(len(complete)) / years,
        "a_per_year": np.log10(len(complete) / years) + b * edge,
        "interevent_cv": variation,
        "clustered": bool(variation > _CLUSTERED_FROM),
    }


def area_km2(table: pd.DataFrame) -> float | None:
    """Area of the smallest box of latitude and longitude that holds the epicentres; it may cross the date line."""
    latitude, longitude = floats_of(table, "latitude"), floats_of(table, "longitude")
    located = np.isfinite(latitude + longitude)
    if not located.any():
        return None
    latitude, longitude = latitude[located], longitude[located]
    span_deg = min(np.ptp(longitude % 360), np.ptp((longitude + 180) % 360))
    south, north = np.sin(np.radians([latitude.min(), latitude.max()]))
    return float(EARTH_RADIUS_KM**2 * np.radians(span_deg) * (north - south))
