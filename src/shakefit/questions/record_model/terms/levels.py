"""The term of every event and station, for every model."""

import re
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from shakefit.core.arrays import FloatArray
from shakefit.questions.record_model.terms.samples import Labels, Rows, Sample
from shakefit.questions.record_model.terms.splitting import Split
from shakefit.stats.crossed import Terms
from shakefit.stats.regression import UPPER_QUANTILE, Z_95

# The columns that describe a level, and the catalog's columns that they come from.
EVENT_COLUMNS = {
    "magnitude": "magnitude",
    "depth_km": "depth_km",
    "latitude": "event_latitude",
    "longitude": "event_longitude",
}
STATION_COLUMNS = {"vs30_m_s": "vs30_m_s", "latitude": "station_latitude", "longitude": "station_longitude"}
# Some flatfiles number their events and stations, and keep the names that a reader knows in another column.
EVENT_NAME = re.compile(r"(event|earthquake|eq)[ _]?name", re.IGNORECASE)
STATION_NAME = re.compile(r"(station|sta|site)[ _]?(name|description)", re.IGNORECASE)
_TYPES: dict[str, type] = {"measure": object, "model": object, "level": float, "n": np.int64}
_TYPES |= dict.fromkeys(["term", "se", "low", "high", "score"], float) | {"stands_out": bool}


def term_tables(splits: dict[Sample, Split], rows: Rows) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Of events, and of stations."""
    events = {sample: (split.fit.event_terms, split.fit.tau) for sample, split in splits.items()}
    stations = {sample: (split.fit.station_terms, split.fit.phi_s2s) for sample, split in splits.items()}
    return (
        _table(events, "event_id", rows.event, _described(rows, rows.event, EVENT_COLUMNS, EVENT_NAME)),
        _table(stations, "station_id", rows.station, _described(rows, rows.station, STATION_COLUMNS, STATION_NAME)),
    )


def scores(terms: Terms, deviation: float | None) -> FloatArray:
    """Each term over its own standard deviation, which is smaller where few records leave it shrunk."""
    spread = np.sqrt(np.maximum((deviation or 0.0) ** 2 - terms.se**2, 0.0))
    return np.asarray(np.divide(terms.values, spread, out=np.zeros(len(terms)), where=spread > 0))


def _described(rows: Rows, labels: Labels, columns: dict[str, str], name_header: re.Pattern[str]) -> pd.DataFrame:
    """Each level's median, since its rows need not agree."""
    numbers = pd.DataFrame({name: rows.numbers(source) for name, source in columns.items()})
    header = next((header for header in rows.table if name_header.fullmatch(str(header))), None)
    medians = numbers.groupby(labels.codes).median()
    if header is None:
        return medians.assign(name=pd.Series(None, medians.index, dtype="str"))
    names = pd.Series(rows.table[header].array).astype("str")
    return medians.assign(
        name=names.where(names != pd.Series(labels.named(labels.codes))).groupby(labels.codes).first()
    )


def _table(
    found: dict[Sample, tuple[Terms, float | None]], id_column: str, labels: Labels, described: pd.DataFrame
) -> pd.DataFrame:
    parts = [_columns(sample, *fitted, labels) for sample, fitted in found.items() if len(fitted[0])]
    columns = {
        name: np.concatenate([np.empty(0, kind), *(part[name] for part in parts)]) for name, kind in _TYPES.items()
    }
    levels = columns.pop("level")
    keys = {name: pd.array(columns.pop(name), dtype="str") for name in ("measure", "model")}
    places = described.index.get_indexer(levels)
    about = {name: described[name].array.take(places) for name in described}
    return pd.DataFrame(keys | {id_column: labels.named(levels)} | columns | about)


def _columns(sample: Sample, terms: Terms, deviation: float | None, labels: Labels) -> dict[str, Any]:
    codes, reach, score = labels.codes[sample.rows], Z_95 * terms.se, scores(terms, deviation)
    return {name: np.full(len(terms), value, dtype=object) for name, value in sample.key.items()} | {
        "level": terms.levels,
        "n": np.unique(codes[~np.isnan(codes)], return_counts=True)[1],
        "term": terms.values,
        "se": terms.se,
        "low": terms.values - reach,
        "high": terms.values + reach,
        "score": score,
        # Beyond what chance gives the most extreme of this many levels, 19 times in 20.
        "stands_out": np.abs(score) > -ndtri((1 - UPPER_QUANTILE) / len(terms)),
    }
