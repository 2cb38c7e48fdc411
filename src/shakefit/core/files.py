"""Hashing files and writing them safely."""

import hashlib
import json
import math
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

COMPRESSION_SUFFIX = r"\.(?:gz|bz2|xz|zip)"
_FORMULA_START = re.compile(r"\s*[=+\-@]|[\t\r]")
_MANY_ROWS = 5_000
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def with_home(path: Path) -> Path:
    return Path(os.path.expanduser(path))  # noqa: PTH111 (pathlib's raises on a file called "~x")


def stem_of(path: Path) -> str:
    """A file's name without its suffix, nor that of its compression: "data" for data.csv.gz."""
    return Path(re.sub(rf"(?i){COMPRESSION_SUFFIX}$", "", path.name)).stem


def sha256_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` on success, so that `path` is never half written."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.shakefit-partial")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")


def plain(value: Any) -> Any:
    """`value` in JSON's own types: dataclasses and numpy's are unwrapped, and NaN and infinity become None."""
    if is_dataclass(value):
        value = {each.name: getattr(value, each.name) for each in fields(value)}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value


def json_text(value: Any) -> str:
    return json.dumps(plain(value), indent=2, allow_nan=False, ensure_ascii=False) + "\n"


def write_json(path: Path, value: Any) -> None:
    write_text(path, json_text(value))


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def inert_cell(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(cell, str) and _FORMULA_START.match(cell) and not _PLAIN_NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell


def csv_text(frame: "pd.DataFrame", float_format: str | None = None) -> str:
    """CSV in which every cell and header is inert in a spreadsheet."""
    safe = frame.rename(columns=inert_cell)
    for position, dtype in enumerate(safe.dtypes):
        if dtype.kind == "O":
            column = safe.iloc[:, position]
            if any(inert_cell(cell) is not cell for cell in column.dropna().drop_duplicates().tolist()):
                safe.isetitem(position, column.astype(object).map(inert_cell))
        elif dtype == "float64" and not float_format and len(safe) >= _MANY_ROWS:
            safe.isetitem(position, _spelt(safe.iloc[:, position]))
    return str(safe.to_csv(index=False, float_format=float_format, lineterminator="\n"))


def _spelt(numbers: "pd.Series") -> Any:
    """Each number as pandas spells it, several times sooner. pyarrow differs only on whole, tiny and huge ones."""
    import pyarrow as pa

    values = numbers.to_numpy()
    text = pa.array(values, from_pandas=True).cast("string").to_numpy(zero_copy_only=False)
    differs = (values == values.round()) | (abs(values) < 1e-4) | (abs(values) >= 1e9)
    text[differs] = [repr(value) for value in values[differs].tolist()]
    return text


def as_text(frame: "pd.DataFrame") -> "pd.DataFrame":
    """A copy with text in place of categories, which save memory and would surprise a reader."""
    return frame.astype(dict.fromkeys(frame.select_dtypes("category"), "str"))
