"""Which analyses a catalog has the columns for, told without running any."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shakefit.config.base import Kind
from shakefit.ingest.catalog import Catalog

# A need in words, and the columns of which a row must have one.
_SIZE = {"magnitude or moment": ("magnitude", "moment_nm")}
_SOURCE_AND_PATH = _SIZE | {"a distance": ("hypocentral_km",)}
_PGA = {"PGA": ("pga_cm_s2",)}
_AMPLITUDE = {"PGA, a_rms or Arias intensity": ("pga_cm_s2", "a_rms_cm_s2", "arias_m_s", "a_rms_stress_drop_mpa")}
_A_RMS = {"a_rms or Arias intensity": ("a_rms_cm_s2", "arias_m_s", "a_rms_stress_drop_mpa")}
_EVENTS = {"event ids": ("event_id",)}
_SLIP = {"length": ("length_km",), "slip": ("slip_m",)}
_WIDTH = {"width": ("width_km",)}
_STRESS_DROP = {"a stress drop for each event": ("stress_drop_mpa", "corner_frequency_hz")}
_BOTH_SIZES = {"magnitude": ("magnitude",), "moment": ("moment_nm",)}
_TIMED = {"magnitude": ("magnitude",), "times": ("time",)}

_NEEDS: dict[Kind, dict[str, dict[str, tuple[str, ...]]]] = {
    "records": {
        "a_rms against the models": _A_RMS,
        "PGA against the models": _PGA | _SOURCE_AND_PATH,
        "Event terms": _AMPLITUDE | _EVENTS,
        "Station terms": _AMPLITUDE | {"station ids": ("station_id",)},
        "Trend with Vs30": _AMPLITUDE | {"Vs30": ("vs30_m_s",)},
        "Implied stress drops": _AMPLITUDE,
        "Calibrated model": _SOURCE_AND_PATH
        | {"recorded PGA, a_rms or Arias": ("pga_cm_s2", "a_rms_cm_s2", "arias_m_s")},
        "Two-stage regression": _PGA | _SOURCE_AND_PATH | _EVENTS,
        "Moment against magnitude": _BOTH_SIZES,
    },
    "ruptures": {
        "Slip against length": _SLIP,
        "Fits by mechanism": _SLIP | {"mechanism or rake": ("mechanism",)},
        "Length against width scaling": _SLIP | _WIDTH,
        "Moment against rupture size": {"length": ("length_km",)} | _WIDTH | _SIZE,
        "Moment against magnitude": _BOTH_SIZES,
    },
    "stress_drops": {
        "Power law against log-normal": {"stress drops": ("stress_drop_mpa", "count", "corner_frequency_hz")},
        "Stress drop against moment": _STRESS_DROP | _SIZE,
        "Moment against magnitude": _BOTH_SIZES,
    },
    "seismicity": {
        "b-value and completeness": {"magnitude": ("magnitude",)},
        "b-positive": _TIMED,
        "b against time": _TIMED,
    },
}
# Terms are differences between events or stations, so one is not enough.
_SEVERAL = {"event_id": "a second event", "station_id": "a second station"}


@dataclass(frozen=True)
class Readiness:
    """How many rows have all that an analysis needs, and what it lacks if none has."""

    analysis: str
    rows: int
    lacks: tuple[str, ...]


def readiness(catalog: Catalog) -> list[Readiness]:
    """Each analysis of the catalog's kind. One that has its columns may still find too few rows when it runs."""
    return [_assess(analysis, needs, catalog.table) for analysis, needs in _NEEDS[catalog.kind].items()]


def _assess(analysis: str, needs: dict[str, tuple[str, ...]], table: pd.DataFrame) -> Readiness:
    met = {need: table[[name for name in names if name in table]].notna().any(axis=1) for need, names in needs.items()}
    ready = np.all(list(met.values()), axis=0)
    lacks = [need for need, rows in met.items() if not rows.any()]
    if not lacks and not ready.any():
        lacks = [f"a row with all of {', '.join(needs)}"]
    if not lacks:
        ids = [name for name in _SEVERAL if (name,) in needs.values()]
        lacks = [_SEVERAL[name] for name in ids if table[name][ready].nunique() < 2]
    return Readiness(analysis, 0 if lacks else int(ready.sum()), tuple(lacks))
