"""How much a file holds, packed or not, and the memory that it will take, told without reading it all."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

ZIP_MARK = b"PK\x03\x04"
PARQUET_MARK = b"PAR1"
OPENERS: dict[bytes, Callable[[Any], Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)
SAMPLE_BYTES = 2**22


def reading_bytes(text_bytes: float, rows: float, columns: float) -> float:
    """The peak of memory while a table is read and converted, as measured on narrow and on wide flatfiles."""
    return max(2 * text_bytes, rows * (240 + 26 * columns))


def sample_of(path: Path) -> tuple[bytes, int]:
    """The start of what a file holds once it is unpacked, and about how many bytes it holds in all.

    An archive of several files, such as a workbook, is left packed. A file that cannot be read holds nothing.
    """
    with suppress(*DAMAGE), path.open("rb") as stream:
        return _sample(stream, path.stat().st_size)
    return b"", 0


def _sample(stream: IO[bytes], size: int) -> tuple[bytes, int]:
    head = stream.read(SAMPLE_BYTES)
    stream.seek(0)
    for mark, opener in OPENERS.items():
        if head.startswith(mark):
            head = opener(stream).read(SAMPLE_BYTES)
            return head, len(head) * size // stream.tell()
    if head.startswith(ZIP_MARK) and len(items := (archive := zipfile.ZipFile(stream)).infolist()) == 1:
        return archive.open(items[0]).read(SAMPLE_BYTES), items[0].file_size
    return head, size
