"""Labels as grouping factors."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from shakefit.core.arrays import FloatArray, IntArray
from shakefit.stats.regression import cluster_codes, is_label


class Grouping(Protocol):
    """A factor's indicator matrix, in any coordinates."""

    @property
    def size(self) -> int: ...

    def sums(self, values: FloatArray) -> FloatArray: ...

    def spread(self, per_level: FloatArray) -> FloatArray: ...


@dataclass(frozen=True, eq=False)
class Factor:
    """Each row's level. `names` are sorted; a row without a label has a level of its own, after the named ones."""

    codes: IntArray
    names: NDArray[Any]
    counts: IntArray

    @classmethod
    def of(cls, labels: ArrayLike) -> Self:
        values = np.asarray(labels)
        if values.ndim != 1:
            raise ValueError(f"There must be one label for each row, but the labels have shape {values.shape}.")
        if values.dtype.kind in "biuf":
            known = ~np.isnan(values)
            names, of_known = np.unique(values[known], return_inverse=True)
            codes = len(names) + np.cumsum(~known) - 1
            codes[known] = of_known
            return cls(codes, names, np.bincount(codes))
        # From a list of text, numpy would make a missing label the word "nan".
        values = np.asarray(labels, object)
        clusters = cluster_codes(values, len(values))
        levels = np.empty(clusters.max(initial=-1) + 1, values.dtype)
        levels[clusters] = values
        keys = {at: (isinstance(name, str), name) for at, name in enumerate(levels.tolist()) if is_label(name)}
        named = sorted(keys, key=keys.__getitem__)
        codes = np.argsort(named + [at for at in range(len(levels)) if at not in keys])[clusters]
        return cls(codes, levels[named], np.bincount(codes))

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
