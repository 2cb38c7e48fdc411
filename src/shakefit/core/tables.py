"""Writing a result's table, which may be too long to hold whole."""

import shutil
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from shakefit.core.files import as_text, replacing, write_csv


class LongTable(ABC):
    """A table that is written piece by piece, and made whole only for a caller who asks for it."""

    @abstractmethod
    def pieces(self) -> Iterator[pd.DataFrame]:
        """At least one, all with the same columns."""

    @abstractmethod
    def whole(self) -> pd.DataFrame: ...


@dataclass(frozen=True)
class WrittenTable:
    """A `LongTable` in the parquet file that is published."""

    path: Path

    def whole(self) -> pd.DataFrame:
        return pd.read_parquet(self.path)


def write_table(path: Path, table: pd.DataFrame | LongTable | WrittenTable) -> None:
    """As CSV or parquet, by the path's suffix."""
    with replacing(path) as scratch:
        if isinstance(table, WrittenTable):
            shutil.copyfile(table.path, scratch)
        elif isinstance(table, LongTable):
            _write_parquet(scratch, table.pieces())
        elif path.suffix == ".csv":
            write_csv(scratch, table)
        else:
            _write_parquet(scratch, iter([table]))


def _write_parquet(path: Path, pieces: Iterator[pd.DataFrame]) -> None:
    """A column that is held as categories reads back as text."""
    first = next(pieces)
    # Only a column of Python objects needs all its rows to tell its type.
    sample = first if any(dtype == "object" for dtype in first.dtypes) else first.head(1)
    schema = pa.Schema.from_pandas(as_text(sample), preserve_index=False)
    # Looking for repeats among measured numbers takes most of the time, and finds few.
    repeating = [field.name for field in schema if not pa.types.is_floating(field.type)]
    with pq.ParquetWriter(path, schema, use_dictionary=repeating, write_statistics=False) as writer:
        for piece in chain([first], pieces):
            writer.write_table(pa.Table.from_pandas(piece, preserve_index=False).cast(schema))
