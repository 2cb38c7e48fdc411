"""The residuals of every fit. They wait on the shelf, so that memory does not grow with the number of measures."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from shakefit.core.arrays import FloatArray
from shakefit.core.shelf import Arrays, shelved
from shakefit.core.tables import LongTable

ROW_COLUMNS = ("source_row", "event_id", "station_id", "component", "magnitude", "hypocentral_km")
Key = Mapping[str, str]
"""The `name` of a fit's formula, and its `measure` if it has one."""


class Residuals(LongTable):
    def __init__(self, table: pd.DataFrame) -> None:
        self._labels = table[[name for name in ROW_COLUMNS if name in table]]
        self._fits: list[tuple[Key, Arrays]] = []
        self._types: dict[str, object] = {}

    def __len__(self) -> int:
        return len(self._fits)

    def add(self, key: Key, rows: pd.Index, values: Mapping[str, FloatArray]) -> None:
        """`rows` are those of the table that were fitted."""
        self._fits.append((key, shelved({"position": self._labels.index.get_indexer(rows), **values})))
        self._types |= dict.fromkeys(key, "str") | dict(self._labels.dtypes) | dict.fromkeys(values, "float64")

    def pieces(self) -> Iterator[pd.DataFrame]:
        return (self._piece(key, arrays) for key, arrays in self._fits)

    def whole(self) -> pd.DataFrame:
        return pd.concat(self.pieces(), ignore_index=True)

    def of(self, keys: Sequence[Key]) -> pd.DataFrame:
        return pd.concat((self._piece(key, arrays) for key, arrays in self._fits if key in keys), ignore_index=True)

    def _piece(self, key: Key, arrays: Arrays) -> pd.DataFrame:
        """With the columns of the other fits too, which are empty."""
        rows = self._labels.take(arrays["position"]).assign(**key, **arrays)
        return rows.reindex(columns=list(self._types)).astype(self._types)
