"""Parquet, shakefit's own included."""

import json

import numpy as np
import pyarrow as pa

from shakefit.core.errors import InputError
from shakefit.core.phrases import listed
from shakefit.ingest.catalog import SCHEMA_VERSION
from shakefit.ingest.reading import limits
from shakefit.ingest.reading.table import Column, RawTable, Request


def read_parquet(content: bytes, request: Request) -> RawTable:
    import pyarrow.parquet as pq

    notes: list[str] = []
    try:
        stored = pq.ParquetFile(pa.BufferReader(content))
        size = sum(stored.metadata.row_group(at).total_byte_size for at in range(stored.num_row_groups))
        limits.check_limit(request.name, size, limits.MAX_BYTES, "bytes when unpacked")
        schema = stored.schema_arrow
        chosen = request.columns_to_read(schema.names, stored.metadata.num_rows, notes)
        chosen = [at for at in chosen if not schema.names[at].startswith("__index_level_")]
        if nested := [schema.names[at] for at in chosen if is_opaque(schema.types[at])]:
            notes.append(opaque_note(nested))
        numbers = {schema.names[at]: at + 1 for at in chosen if schema.names[at] not in nested}
        table = stored.read(list(numbers))
        metadata = schema.metadata or {}
        account = json.loads(metadata.get(b"shakefit", "{}"))
        version = int(metadata.get(b"schema_version", 0)) if account else 0
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{request.name} is damaged or cut short: {error}. Get it again.") from error
    if version > SCHEMA_VERSION:
        raise InputError(f"{request.name} was written by a newer shakefit (schema {version}). Upgrade to read it.")
    columns = [
        Column(header, numbers[header], plain_cells(cells), decimal=".")
        for header, cells in zip(table.column_names, table.columns, strict=True)
    ]
    kept = {key: account[key] for key in ("kind", "conventions") if key in account}
    return RawTable(request.name, columns, np.arange(stored.metadata.num_rows) + 1, notes=notes, account=kept)


def is_opaque(kind: pa.DataType) -> bool:
    return bool(pa.types.is_nested(kind) or "binary" in str(kind) or isinstance(kind, pa.BaseExtensionType))


def opaque_note(headers: list[str]) -> str:
    return f"A column of lists, records or bytes cannot be read, which leaves out {listed(headers)}."


def plain_cells(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Whole numbers, doubles, flags and instants stay as they are. All else is read as the text that shows it."""
    kind = cells.type
    if pa.types.is_integer(kind) or pa.types.is_float64(kind) or pa.types.is_boolean(kind):
        return cells
    if pa.types.is_timestamp(kind):
        return cells.cast(pa.timestamp("us", kind.tz), safe=False).cast(pa.timestamp("us", "UTC"))
    return cells.cast(pa.string())
