"""Clean CSV to a catalog."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shakefit.config.table import TableOptions
from shakefit.files import sha256_of
from shakefit.ingest.catalog import Catalog
from shakefit.ingest.selection import select_rows

_NAMES = {
    "event_id": "esm_event_id|EarthquakeId|EQID|evid|event|event_ID",
    "station_id": "StationID|Station Sequence Number|STATID|station",
    "magnitude": "mw|Mw|mag|EarthquakeMagnitude|Earthquake Magnitude",
    "magnitude_type": "EarthquakeMagnitudeType|magType",
    "depth_km": "ev_depth_km|EarthquakeDepth|Hypocenter Depth (km)",
    "hypocentral_km": "HypocentralDistance|HypD (km)",
    "epicentral_km": "epi_dist|EpicentralDistance|EpiD (km)",
    "rupture_km": "rup_dist|RuptureDistance|ClstD (km)|rupture_complete",
    "joyner_boore_km": "jb_dist|JoynerBooreDistance|Joyner-Boore Dist. (km)|JB_complete|dist",
    "vs30_m_s": "vs30|Vs30_mps_CA_map|Vs30 (m/s) selected for analysis",
    "pga_cm_s2": "rotD50_pga|PGA*9.80665|PGA (g)*980.665|accel*980.665",
    "event_latitude": "ev_latitude|EarthquakeLatitude|Hypocenter Latitude (deg)",
    "event_longitude": "ev_longitude|EarthquakeLongitude|Hypocenter Longitude (deg)",
    "station_latitude": "st_latitude|StationLatitude|Station Latitude",
    "station_longitude": "st_longitude|StationLongitude|Station Longitude",
    "a_rms_stress_drop_mpa": "a_rms_stress_drop_bar*0.1",
    "stress_drop_mpa": "stress_drop_bar*0.1|stressdrop|stress_drop",
    "lower_mpa": "lower_bar*0.1",
    "upper_mpa": "upper_bar*0.1",
    "slip_m": "mean_slip_m|slip_cm*0.01",
    "moment_nm": "m0_Nm|moment_dyn_cm*1e-7|m0*1e-7",
    "corner_frequency_hz": "fc",
    "rake_deg": "rake",
}


def load_catalog(options: TableOptions) -> Catalog:
    """Read the table that `options` describe."""
    aligned = {"sep": r"\s+", "skiprows": 1} if options.path.suffix == ".txt" else {}
    table = pd.read_csv(options.path, na_values=["-999"], low_memory=False, **aligned).copy()
    for name, sources in _NAMES.items():
        for header, _, factor in (source.partition("*") for source in sources.split("|")):
            if name not in table and header in table:
                table[name] = table[header] * float(factor) if factor else table[header]
    if "u_pga" in table:
        table["station_id"] = table["network_code"].fillna("") + "." + table["station_code"]
        for name, stem, factor in (("pga_cm_s2", "pga", 1), ("arias_m_s", "ia", 0.01), ("duration_5_95_s", "t90", 1)):
            table[name] = (np.sqrt((table[f"u_{stem}"] * table[f"v_{stem}"]).abs()) * factor).replace(0, np.nan)
    for name in {"event_id", "station_id", "component", "group"} & set(table):
        table[name] = table[name].convert_dtypes().astype("str")
    measures = [name for name in ("pga_cm_s2", "a_rms_cm_s2", "arias_m_s", "a_rms_stress_drop_mpa") if name in table]
    kind = options.kind or (
        "records" if measures or "file" in table
        else "ruptures" if "length_km" in table
        else "stress_drops" if {"stress_drop_mpa", "lower_mpa"} & set(table)
        else "seismicity"
    )  # fmt: skip
    if kind == "records" and "hypocentral_km" in table:
        table["distance_source"] = "hypocentral"
    elif kind == "records" and "epicentral_km" in table and "depth_km" in table:
        table["hypocentral_km"] = np.hypot(table["epicentral_km"], table["depth_km"])
        table["distance_source"] = "epicentral_and_depth"
    elif kind == "records" and "joyner_boore_km" in table:
        table["hypocentral_km"] = np.hypot(table["joyner_boore_km"], options.assumed_depth_km)
        table["distance_source"] = "joyner_boore"
    if "time" in table:
        table["time"] = pd.to_datetime(table["time"], utc=True, format="ISO8601")
    table["source_row"] = np.arange(2, len(table) + 2)
    lost = table[measures].isna().all(axis=1) & bool(measures)
    excluded = pd.DataFrame({"source_row": table.loc[lost, "source_row"], "reason": "no measure", "measure": None})
    sources = {options.path.name: sha256_of(options.path)}
    return select_rows(Catalog(kind, table[~lost], excluded, len(table), sources=sources), options)


def read_catalog(path: str | Path, **options: Any) -> pd.DataFrame:
    """The canonical table of a file."""
    return load_catalog(TableOptions(path=Path(path), **options)).table
