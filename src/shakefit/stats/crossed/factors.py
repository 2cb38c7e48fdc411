"""Labels as grouping factors."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from shakefit.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Factor:
    """Each row's level. `names` are sorted; a row without a label has a level of its own, after the named ones."""

    codes: IntArray
    names: NDArray[Any]
    counts: IntArray

    @classmethod
    def of(cls, labels: ArrayLike) -> Self:
        column = labels if isinstance(labels, pd.Series) else pd.Series(labels)
        codes, names = pd.factorize(column, sort=True)
        unnamed = codes < 0
        codes[unnamed] = len(names) + np.arange(unnamed.sum())
        return cls(codes, np.asarray(names), np.bincount(codes))

    @classmethod
    def absent(cls, rows: int) -> Self:
        """One level for all rows: at zero variance it stands in for a factor that was dropped."""
        return cls(np.zeros(rows, dtype=np.intp), np.empty(0, dtype=object), np.array([rows]))

    @property
    def size(self) -> int:
        return len(self.counts)

    @property
    def unnamed_rows(self) -> int:
        return self.size - len(self.names)

    @cached_property
    def _indicator(self) -> sparse.csc_array:
        rows = len(self.codes)
        return sparse.csc_array((np.ones(rows), self.codes, np.arange(rows + 1)), shape=(self.size, rows))

    def sums(self, values: FloatArray) -> FloatArray:
        """Sum the rows of `values` within each level."""
        return np.asarray(self._indicator @ values)

    def spread(self, per_level: FloatArray) -> FloatArray:
        """Give each row its level's values."""
        return np.take(per_level, self.codes, axis=0)
