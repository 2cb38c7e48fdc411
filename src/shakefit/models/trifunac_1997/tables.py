"""The paper's tables, which are CSV files in the folder `coefficients`."""

import csv
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from shakefit.core.arrays import FloatArray, as_floats


def read_rows(name: str) -> list[dict[str, str]]:
    with (Path(__file__).parent / "coefficients" / f"{name}.csv").open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


@cache
def read_columns(name: str) -> Mapping[str, FloatArray]:
    """A table of numbers as read-only columns. A lost cell is NaN."""
    rows = read_rows(name)
    columns = {header: as_floats([float(row[header] or "nan") for row in rows]) for header in rows[0]}
    for column in columns.values():
        column.flags.writeable = False
    return MappingProxyType(columns)


def at_magnitude(column: str, magnitude: ArrayLike) -> FloatArray:
    """A value that the paper gives at whole magnitudes: geometric between them, and held beyond the ends."""
    table = read_columns("by_magnitude")
    given = np.isfinite(table[column])
    return as_floats(np.exp(np.interp(as_floats(magnitude), table["magnitude"][given], np.log(table[column][given]))))
