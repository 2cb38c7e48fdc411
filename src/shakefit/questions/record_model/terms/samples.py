"""The residuals of each measure and model, and what is known of the rows that they come from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from shakefit.core.arrays import BoolArray, FloatArray, IntArray
from shakefit.core.measures import Measure
from shakefit.predictors.records import Records
from shakefit.stats.crossed.factors import Factor

FEWEST_TO_LEAD = 10
LN_2 = float(np.log(2)) + 1e-12  # A ratio of exactly 2 is within the factor, whatever its rounding.


@dataclass(frozen=True, eq=False)
class Sample:
    """One measure against one model. `rows` are positions in the catalog; statistics count the `valid` ones."""

    measure: Measure
    model: str
    all_rows: IntArray
    all_residuals: FloatArray
    valid: BoolArray
    in_paper_range: BoolArray

    @cached_property
    def rows(self) -> IntArray:
        return self.all_rows[self.valid]

    @cached_property
    def residuals(self) -> FloatArray:
        return self.all_residuals[self.valid]

    @property
    def key(self) -> dict[str, str]:
        """The first columns of every result table."""
        return {"measure": self.measure.name, "model": self.model}

    def where(self, kept: BoolArray | IntArray) -> Self:
        arrays = ("all_rows", "all_residuals", "valid", "in_paper_range")
        return replace(self, **{name: getattr(self, name)[kept] for name in arrays})


def stacked(frames: list[pd.DataFrame]) -> pd.DataFrame | None:
    return pd.concat(frames, ignore_index=True) if frames else None


def recordings_of(table: pd.DataFrame, magnitude: FloatArray) -> IntArray:
    """For each row, a number that the components of one recording share. A row with no station stands alone."""
    if "component" not in table or "station_id" not in table:
        return np.arange(len(table))
    # Where no event is named, magnitudes tell them apart.
    event = table["event_id"] if "event_id" in table and table["event_id"].notna().any() else magnitude
    pairs = table.groupby([event, table["station_id"]], sort=False).ngroup()
    return Factor.of(pairs.where(table["component"].notna())).codes


def leading_samples(samples: list[Sample], preferred: Sequence[str]) -> list[Sample]:
    """For each measure the first preferred model, unless it holds on so few rows that another says more."""

    def order(sample: Sample) -> tuple[int, int]:
        place = preferred.index(sample.model) if sample.model in preferred else len(preferred)
        return -min(len(sample.rows), FEWEST_TO_LEAD), place

    measures = dict.fromkeys(sample.measure for sample in samples)
    return [min((sample for sample in samples if sample.measure == measure), key=order) for measure in measures]


class Labels:
    """An id column as numbers that sort like its names, NaN where it is missing: far quicker to group by than text."""

    def __init__(self, table: pd.DataFrame, name: str) -> None:
        codes, self.names = pd.factorize(table.get(name, pd.Series(None, table.index, dtype="str")), sort=True)
        self.codes: FloatArray = np.where(codes < 0, np.nan, codes)

    def count(self, rows: IntArray) -> int:
        """The number of different names among `rows`."""
        return int(np.isfinite(np.unique(self.codes[rows])).sum())

    def named(self, codes: FloatArray) -> pd.api.extensions.ExtensionArray:
        return self.names.array.take(np.nan_to_num(codes, nan=-1).astype(np.intp), allow_fill=True)


class Rows:
    """The catalog's rows, by position."""

    def __init__(self, records: Records) -> None:
        self.table, self.numbers = records.table, records.column
        self.event, self.station = Labels(self.table, "event_id"), Labels(self.table, "station_id")
        self.recording = recordings_of(self.table, records.magnitude)
