"""A file's bytes, out of any compression, within the limits."""

import io
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO

from shakefit.core.errors import InputError
from shakefit.core.packing import DAMAGE, OPENERS, PARQUET_MARK, ZIP_MARK
from shakefit.ingest.reading import limits

_CHUNK_BYTES = 2**23
_KEPT_WHILE_COUNTING_BYTES = 2**28


def unpacked_bytes(path: Path) -> bytes:
    """The content of `path`. A workbook is left as the zip archive that it is."""
    try:
        limits.check_limit(path.name, path.stat().st_size, limits.MAX_BYTES, "bytes")
        limits.check_memory(path.name, 2 * path.stat().st_size)  # Its bytes, and then its text.
        with path.open("rb") as stream:
            start = stream.read(8)
        for mark, opener in OPENERS.items():
            if start.startswith(mark):
                return _inflate(path.name, lambda: opener(path))  # noqa: B023
        return _unzip(path) if start.startswith(ZIP_MARK) else path.read_bytes()
    except DAMAGE as error:
        cause = getattr(error, "strerror", None) or f"it is damaged, cut short or locked ({error})"
        raise InputError(f"{path} cannot be read: {cause}. Check the file, or get it again.") from error


def _unzip(path: Path) -> bytes:
    with zipfile.ZipFile(path) as archive:
        names = [item.filename for item in archive.infolist() if not item.is_dir()]
        names = [name for name in names if not name.startswith("__MACOSX/")]
        if "[Content_Types].xml" in names:
            return path.read_bytes()
        if "mimetype" in names:
            raise InputError(f"{path.name} is an OpenDocument file. Save it as xlsx or CSV.")
        if len(names) != 1:
            raise InputError(f"{path.name} is a zip archive of {len(names)} files. Unpack it and name the table.")
        limits.check_limit(path.name, archive.getinfo(names[0]).file_size, limits.MAX_BYTES, "bytes when unpacked")
        return _inflate(path.name, lambda: archive.open(names[0]))


def _inflate(name: str, opener: Callable[[], IO[bytes]]) -> bytes:
    # A large stream is measured first and read again, so that one past the limits never fills the memory.
    size = lines = 0
    kept = io.BytesIO()
    with opener() as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            size += len(chunk)
            line_ends = chunk.count(b"\n") or chunk.count(b"\r")
            lines += line_ends
            limits.check_limit(name, size, limits.MAX_BYTES, "bytes when unpacked")
            limits.check_memory(name, 2 * size)
            if size <= _KEPT_WHILE_COUNTING_BYTES:
                kept.write(chunk)
            if not kept.getbuffer()[:8].tobytes().lstrip().startswith((b"<", PARQUET_MARK, ZIP_MARK)):
                limits.check_limit(name, lines, limits.MAX_ROWS, "rows")
                limits.check_limit(name, len(chunk) // (line_ends + 1), limits.MAX_LINE_BYTES, "bytes in one line")
    if size <= _KEPT_WHILE_COUNTING_BYTES:
        return kept.getvalue()
    with opener() as stream:
        return stream.read()
