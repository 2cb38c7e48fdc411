"""What a spreadsheet's number format adds to a cell: a unit, brackets for a negative, or a minus at the end."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from shakefit.core.arrays import FloatArray
from shakefit.ingest.reading.table import Column
from shakefit.ingest.units import parse_unit

_WITH_UNIT = r"^\s*(?P<number>[-−+(]?[\d.,]*\d\.?(?:[eE][-+]?\d+)?[-)]?)[\s\x{a0}]*(?P<unit>[\pL%].*?)\s*$"
_IN_BRACKETS = r"^\s*\(\s*([\d.,]*\d(?:[eE][-+]?\d+)?)\s*\)\s*$"
_MINUS_LAST = r"^\s*([\d.,]*\d)\s?[-−]\s*$"
_CELLS_LOOKED_AT = 200


def without_units(column: Column, dimension: str | None) -> tuple[Column, str, FloatArray | float]:
    """The bare numbers of cells such as "12 km", their commonest unit, and what brings each cell to that unit."""
    if dimension is None or not pa.types.is_string(column.cells.type):
        return column, "", 1.0
    first = pc.extract_regex(
        column.cells.slice(0, 20 * _CELLS_LOOKED_AT).drop_null().slice(0, _CELLS_LOOKED_AT), _WITH_UNIT
    ).drop_null()
    if not any(parse_unit(text, dimension) for text in pc.struct_field(first, "unit").unique().to_pylist()):
        return column, "", 1.0
    parts = pc.extract_regex(column.cells, _WITH_UNIT)
    written = pc.struct_field(parts, "unit").to_pandas()
    known = {text: unit for text in written.value_counts().index if (unit := parse_unit(text, dimension))}
    commonest = next(iter(known))
    scales = written.map({text: unit.factor / known[commonest].factor for text, unit in known.items()}).astype(float)
    bare = pc.if_else(pa.array(scales.notna()), pc.struct_field(parts, "number"), column.cells)
    if len(known) > 1:
        # Among several units, a number without one cannot be read.
        unsure = pc.and_(pa.array(scales.isna()), pc.match_substring_regex(column.cells, r"^\s*[\d.,]+\s*$"))
        bare = pc.if_else(unsure, pc.binary_join_element_wise(bare, "(no unit)", " "), bare)
    return replace(column, cells=bare), commonest, np.asarray(scales.fillna(1.0))


def with_minus_signs(column: Column, lowest_in_brackets: float) -> tuple[Column, int]:
    """`column` with 1.5- and (1.5) as -1.5, and the number of cells that were in brackets."""
    cells = column.cells
    if not pa.types.is_string(cells.type) or not any(pc.any(pc.ends_with(cells, end)).as_py() for end in ")-−"):
        return column, 0
    bracketed = cells.filter(pc.match_substring_regex(cells, _IN_BRACKETS))
    sizes = pc.replace_substring(pc.replace_substring_regex(bracketed, _IN_BRACKETS, r"\1"), ",", ".").to_pylist()
    likely = all(size.count(".") > 1 or -float(size) >= lowest_in_brackets for size in sizes)
    for pattern in [_MINUS_LAST, *[_IN_BRACKETS] * likely]:
        cells = pc.replace_substring_regex(cells, pattern, r"-\1")
    return replace(column, cells=cells), len(sizes) * likely
