"""Arrays that wait on disk while a job works through its measures, so that memory does not grow with their number."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

Arrays = Mapping[str, NDArray[Any]]
_SHELF: ContextVar[IO[bytes] | None] = ContextVar("shelf", default=None)


@contextmanager
def shelf_in(folder: Path) -> Iterator[None]:
    """The file has no name, so even a job that is killed leaves nothing behind."""
    with TemporaryFile(dir=folder) as file:
        token = _SHELF.set(file)
        try:
            yield
        finally:
            _SHELF.reset(token)


def has_shelf() -> bool:
    return _SHELF.get() is not None


def shelved(arrays: Arrays) -> Arrays:
    """The same vectors, to be read only. Outside `shelf_in` they stay in memory."""
    return _Shelved(file, arrays) if (file := _SHELF.get()) else arrays


class _Shelved(Arrays):
    def __init__(self, file: IO[bytes], arrays: Arrays) -> None:
        self.file, self.places = file, {}
        for name, array in arrays.items():
            self.places[name] = array.dtype, array.nbytes, file.tell()
            file.write(np.ascontiguousarray(array).data)
        file.flush()

    def __getitem__(self, name: str) -> NDArray[Any]:
        dtype, size, start = self.places[name]
        return np.frombuffer(os.pread(self.file.fileno(), size, start), dtype)

    def __iter__(self) -> Iterator[str]:
        return iter(self.places)

    def __len__(self) -> int:
        return len(self.places)
