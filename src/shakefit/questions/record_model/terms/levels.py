"""The term of every event and station, for every model."""

import re
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from shakefit.core.arrays import FloatArray
from shakefit.core.shelf import Arrays, shelved
from shakefit.core.tables import ROWS_IN_A_PIECE, LongTable
from shakefit.questions.record_model.terms.samples import FEWEST_LEVELS, Labels, Rows, Sample
from shakefit.questions.record_model.terms.splitting import Split
from shakefit.stats.crossed import Terms
from shakefit.stats.regression import UPPER_QUANTILE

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
_TYPES: dict[str, type] = {"level": float, "n": np.int64}
_TYPES |= dict.fromkeys(["term", "se", "low", "high", "score"], float) | {"stands_out": bool}


class TermTable(LongTable):
    """The terms of each "event" or each "station", gathered split by split into `parts`."""

    def __init__(self, rows: Rows, kind: str) -> None:
        self.kind, self.labels = kind, rows.event if kind == "event" else rows.station
        about = (EVENT_COLUMNS, EVENT_NAME) if kind == "event" else (STATION_COLUMNS, STATION_NAME)
        self.described = _described(rows, self.labels, *about)
        self.parts: dict[Sample, Arrays] = {}

    def part(self, sample: Sample, split: Split) -> Arrays:
        fit = split.fit
        terms, deviation = (fit.event_terms, fit.tau) if self.kind == "event" else (fit.station_terms, fit.phi_s2s)
        if not len(terms):
            return {}
        se = np.full(len(terms), np.nan) if self.kind in split.recordings.too_few else terms.full_se
        score, counts = scores(terms, deviation), self.labels.counts(sample.rows)[1:]
        reach = stdtrit(freedom := max(fit.remainder_freedom, FEWEST_LEVELS), UPPER_QUANTILE) * se
        part = {
            "level": terms.levels,
            "n": counts[counts > 0],
            "term": terms.values,
            "se": se,
            "low": terms.values - reach,
            "high": terms.values + reach,
            "score": score,
            # Beyond what chance gives the most extreme of this many levels, 19 times in 20.
            "stands_out": np.abs(score) > -ndtri((1 - UPPER_QUANTILE) / len(terms)),
        }
        if self.kind == "event":
            # The part of this error that the bias brings is known only as well as the bias is.
            share = np.minimum((fit.standard_errors[0] / terms.se_with_mean) ** 2, 1.0)
            freedom = 1 / (share**2 / fit.degrees_of_freedom[0] + (1 - share) ** 2 / freedom)
            reach = np.nan if split.recordings.too_few else stdtrit(freedom, UPPER_QUANTILE) * terms.se_with_mean
            level = split.bias + terms.values
            part |= {"with_bias_low": level - reach, "with_bias_high": level + reach}
        return shelved(part)

    def pieces(self) -> Iterator[pd.DataFrame]:
        samples, at_once = list(self.parts), max(ROWS_IN_A_PIECE // max(len(self.described), 1), 1)
        return (self.of(samples[first : first + at_once]) for first in range(0, max(len(samples), 1), at_once))

    def whole(self) -> pd.DataFrame:
        return self.of(self.parts)

    def of(self, samples: Iterable[Sample]) -> pd.DataFrame:
        by_sample = {sample: self.parts[sample] for sample in samples if sample in self.parts}
        parts, described = by_sample.values(), self.described
        types = _TYPES | dict.fromkeys(["with_bias_low", "with_bias_high"] if self.kind == "event" else [], float)
        columns = {
            name: np.concatenate([np.empty(0, kind), *(part[name] for part in parts)]) for name, kind in types.items()
        }
        levels, owner = columns.pop("level"), np.repeat(np.arange(len(parts)), [len(part["n"]) for part in parts])
        keys = {
            name: pd.array([each.key[name] for each in by_sample], "str").take(owner) for name in ("measure", "model")
        }
        places = described.index.get_indexer(levels)
        known = {name: described[name].array.take(places) for name in described}
        known["period_s"] = np.array([each.measure.period_s or np.nan for each in by_sample])[owner]
        last = {name: columns.pop(name) for name in types if name not in _TYPES}
        return pd.DataFrame(keys | {f"{self.kind}_id": self.labels.named(levels)} | columns | known | last)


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
