"""Between the long table of spectra and a matrix with a row a record."""

import numpy as np
import pandas as pd

from shakefit.core.arrays import BoolArray, FloatArray

# Wider than any range of ln f, so that one sorted key holds every record's spectrum in turn.
_RECORD_STRIDE = 100.0
_EDGE_ROUNDING = 1e-6


def amplitudes_at(spectra: pd.DataFrame, record_count: int, frequency_hz: FloatArray) -> FloatArray:
    """Each record's amplitude at `frequency_hz`, interpolated in log-log. NaN outside the record's usable band."""
    spectra = spectra[(spectra["amplitude_cm_s"] > 0) & (spectra["frequency_hz"] > 0)]
    if spectra.empty:
        return np.full((record_count, frequency_hz.size), np.nan)
    ln_frequency = np.log(spectra["frequency_hz"].astype(float))
    key = spectra["record"].to_numpy(float) * _RECORD_STRIDE + ln_frequency.to_numpy()
    order = np.argsort(key, kind="stable")
    band = ln_frequency.groupby(spectra["record"]).agg(["min", "max"]).reindex(range(record_count)).to_numpy()
    wanted = np.clip(np.log(frequency_hz), band[:, :1], band[:, 1:])
    wanted_key = np.arange(record_count)[:, None] * _RECORD_STRIDE + wanted
    ln_amplitude = np.interp(wanted_key, key[order], np.log(spectra["amplitude_cm_s"].to_numpy(float))[order])
    return np.where(np.abs(wanted - np.log(frequency_hz)) < _EDGE_ROUNDING, np.exp(ln_amplitude), np.nan)


def long_table(labels: pd.DataFrame, usable: BoolArray, **columns: FloatArray | BoolArray) -> pd.DataFrame:
    """A row for each true cell of the matrix `usable`, with its record's labels. `columns` broadcast to it."""
    cells = {name: np.broadcast_to(values, usable.shape)[usable] for name, values in columns.items()}
    return labels.iloc[np.nonzero(usable)[0]].reset_index(drop=True).assign(**cells)


def spread_by(rows: pd.DataFrame, keys: list[str], column: str) -> pd.DataFrame:
    """Count, median, and 16th and 84th percentiles of `column` for each value of `keys`."""
    grouped = rows.dropna(subset=column).groupby(keys, observed=True)[column]
    spread = {"n": grouped.size(), "p16": grouped.quantile(0.16), "median": grouped.median()}
    return pd.DataFrame({**spread, "p84": grouped.quantile(0.84)}).reset_index()
