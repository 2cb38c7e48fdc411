"""Whether the S window is band-limited white Gaussian noise, and how much its length matters."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from shakefit.core.arrays import FloatArray
from shakefit.models.heterogeneity import displacement_spectrum_shape
from shakefit.predictors.records import Records
from shakefit.questions.bag import Results

_SLOPE_POINTS = 20


def measured(table: pd.DataFrame, name: str) -> FloatArray:
    """A measure's column, NaN where it is absent. In a user's table it has not been checked."""
    if name not in table:
        return np.full(len(table), np.nan)
    values = pd.to_numeric(table[name], errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isfinite(values), values, np.nan)


def spread(values: FloatArray) -> dict[str, Any]:
    """The count, median, and 10th and 90th percentiles of the values that exist."""
    known = values[~np.isnan(values)]
    low, median, high = np.percentile(known, [10, 50, 90]).tolist() if known.size else (None, None, None)
    return {"n": known.size, "median": median, "p10": low, "p90": high}


def flags_of(table: pd.DataFrame) -> pd.Series:
    return table["flags"].astype("str").fillna("")


def add_flags(table: pd.DataFrame, labels: pd.DataFrame, results: Results) -> None:
    flags, summary = flags_of(table), results.summary["accelerograms"]
    flagged = (flags != "").to_numpy()
    summary["flagged"] = int(flagged.sum())
    summary["flags"] = flags[flagged].str.split(";").explode().value_counts().to_dict()
    summary["window_source"] = table["window_source"].value_counts().to_dict() if "window_source" in table else {}
    if flagged.any():
        kinds = ", ".join(f"{flag.replace('_', ' ')} {count:,}" for flag, count in summary["flags"].items())
        results.cautions.append(f"Flagged, and kept: {flagged.sum():,} of {len(table):,} components ({kinds}).")
    results.add_table("flagged_records", labels.assign(flags=flags.array)[flagged])


def add_window_length(table: pd.DataFrame, labels: pd.DataFrame, results: Results) -> None:
    ratios = {
        name: measured(table, f"a_rms_{name}_cm_s2") / measured(table, "a_rms_cm_s2")
        for name in ("shorter", "longer", "energy")
    }
    results.summary["accelerograms"]["a_rms_ratio"] = {name: spread(values) for name, values in ratios.items()}
    windows_of_shaking = measured(table, "duration_5_95_s") / measured(table, "window_s")
    frame = labels.assign(windows_of_shaking=windows_of_shaking, **ratios).dropna(
        subset=["windows_of_shaking", "shorter"]
    )
    results.add_table("window_length", frame, export=None)


def add_amplitudes(table: pd.DataFrame, results: Results) -> None:
    for name in ("kurtosis", "gaussian_distance"):
        results.summary["accelerograms"][name] = spread(measured(table, name))
    _add_histogram("kurtosis", measured(table, "kurtosis"), np.arange(1, 10.1, 0.25), results)
    amplitudes = results.tables.get("window_amplitudes")
    if amplitudes is None or amplitudes.empty:
        return
    shares = amplitudes.groupby("level")["share_below"]
    pooled = {"pooled": shares.mean(), "low": shares.quantile(0.1), "high": shares.quantile(0.9)}
    scores = pd.DataFrame({name: ndtri(share) for name, share in pooled.items()}).replace([np.inf, -np.inf], np.nan)
    results.add_table("amplitude_probabilities", scores.reset_index(), export=None)


def add_whiteness(table: pd.DataFrame, records: Records, results: Results) -> None:
    """The model's own spectrum is only roughly white, so its slope over each record's band stands beside theirs."""
    slopes = measured(table, "spectral_slope")
    corner_hz, f_max_hz = records.corner_frequency_hz, records.f_max_hz
    low = np.fmax(measured(table, "band_low_hz"), corner_hz)
    high = np.fmin(measured(table, "band_high_hz"), f_max_hz)
    rows = ~np.isnan(slopes + corner_hz + records.hypocentral_km) & (high > low)
    ln_frequency = np.linspace(np.log(low[rows]), np.log(high[rows]), _SLOPE_POINTS)
    frequency, centred = np.exp(ln_frequency), ln_frequency - ln_frequency.mean(axis=0)
    travel_s = (records.hypocentral_km / records.shear_velocity_km_s / records.quality_factor)[rows]
    source = frequency**2 * displacement_spectrum_shape(frequency, corner_hz[rows], 2)
    model = ((np.log(source) - np.pi * frequency * travel_s) * centred).sum(axis=0) / (centred**2).sum(axis=0)
    results.summary["accelerograms"] |= {"spectral_slope": spread(slopes), "model_spectral_slope": spread(model)}
    _add_histogram("spectral_slope", slopes, np.arange(-3, 3.1, 0.2), results)


def _add_histogram(name: str, values: FloatArray, edges: FloatArray, results: Results) -> None:
    """The end bins take what lies beyond them."""
    counts = np.histogram(np.clip(values[~np.isnan(values)], edges[0], edges[-1]), edges)[0]
    frame = pd.DataFrame({"lower": edges[:-1], "upper": edges[1:], "count": counts})
    results.add_table(f"{name}_histogram", frame, export=None)
