"""The residuals of each measure and model, and what is known of the rows that they come from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from shakefit.core.arrays import BoolArray, FloatArray, IntArray
from shakefit.predictors.records import numbers, recordings_of

FEWEST_TO_LEAD = 10
LN_2 = float(np.log(2)) + 1e-12  # A ratio of exactly 2 is within the factor, whatever its rounding.


@dataclass(frozen=True, eq=False)
class Sample:
    """One measure against one model. `rows` are positions in the catalog; statistics count the `valid` ones."""

    measure: str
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
        return {"measure": self.measure, "model": self.model}

    def where(self, kept: BoolArray | IntArray) -> Self:
        arrays = ("all_rows", "all_residuals", "valid", "in_paper_range")
        return replace(self, **{name: getattr(self, name)[kept] for name in arrays})


def samples_of(residuals: pd.DataFrame) -> list[Sample]:
    values = numbers(residuals, "residual_ln")
    valid = residuals["model_valid"].to_numpy(dtype=bool) & np.isfinite(values)
    rows, in_range = residuals["record"].to_numpy(), residuals["in_paper_range"].to_numpy(dtype=bool)
    (measure, measures), (model, models) = (pd.factorize(residuals[name]) for name in ("measure", "model"))
    samples = []
    for first, measure_name in enumerate(measures):
        for second, model_name in enumerate(models):
            if (kept := np.flatnonzero((measure == first) & (model == second))).size:
                samples.append(Sample(measure_name, model_name, rows[kept], values[kept], valid[kept], in_range[kept]))
    return samples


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

    def named(self, codes: FloatArray) -> pd.api.extensions.ExtensionArray:
        return self.names.array.take(np.nan_to_num(codes, nan=-1).astype(np.intp), allow_fill=True)


class Rows:
    """The catalog's rows, by position."""

    def __init__(self, table: pd.DataFrame, inputs: pd.DataFrame) -> None:
        self.table, self.inputs = table, inputs
        self.event, self.station = Labels(table, "event_id"), Labels(table, "station_id")

    def numbers(self, name: str) -> FloatArray:
        return numbers(self.inputs if name in self.inputs else self.table, name)

    @cached_property
    def recording(self) -> IntArray:
        """A number that the components of one recording share."""
        return recordings_of(self.table, self.numbers("magnitude"))
