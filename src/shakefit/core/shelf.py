"""Arrays that wait on disk while a job works through its measures, so that memory does not grow with their number."""

import multiprocessing
import os
from collections.abc import Iterable, Iterator, Mapping, MutableMapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from shakefit.core.errors import InputError

Key = TypeVar("Key")
Arrays = Mapping[str, NDArray[Any]]


class _Shelf(NamedTuple):
    """A file, and where it ends. Forked helpers share both, so what one of them shelves the job can read."""

    descriptor: int
    end: Any


_SHELF: ContextVar[_Shelf] = ContextVar("shelf")


@contextmanager
def shelf_in(folder: Path) -> Iterator[None]:
    """The file has no name, so even a job that is killed leaves nothing behind."""
    with TemporaryFile(dir=folder) as file:
        token = _SHELF.set(_Shelf(file.fileno(), multiprocessing.get_context("fork").Value("q", 0)))
        try:
            yield
        finally:
            _SHELF.reset(token)


def has_shelf() -> bool:
    return _SHELF.get(None) is not None


def require_disk(work: str, need_bytes: float, way_out: str) -> None:
    """Of the disk that holds the shelf, and so the results."""
    if shelf := _SHELF.get(None):
        disk = os.fstatvfs(shelf.descriptor)
        # Some network file systems report no size at all.
        if disk.f_blocks and need_bytes > (free := disk.f_bavail * disk.f_frsize):
            raise InputError(
                f"{work} needs about {need_bytes / 1e9:.1f} GB of disk, and only {free / 1e9:.1f} GB is free where the "
                f"results go. {way_out}, or choose a folder on a larger disk with --out."
            )


def shelved(
    vectors: Mapping[Key, NDArray[Any]] | Iterable[tuple[Key, NDArray[Any]]] = (),
) -> MutableMapping[Key, NDArray[Any]]:
    """A dict of vectors, which come back to be read only. Outside `shelf_in` they stay in memory."""
    held: MutableMapping[Key, NDArray[Any]] = _Shelved() if has_shelf() else {}
    held.update(vectors)
    return held


class _Shelved(MutableMapping[Key, NDArray[Any]]):
    def __init__(self) -> None:
        self.places: dict[Key, tuple[np.dtype[Any], int, int]] = {}

    def __setitem__(self, key: Key, vector: NDArray[Any]) -> None:
        descriptor, end = _SHELF.get()
        with end.get_lock():
            start, end.value = end.value, end.value + vector.nbytes
        self.places[key] = vector.dtype, vector.nbytes, start
        left = np.ascontiguousarray(vector).view(np.uint8)
        while len(left):
            left = left[os.pwrite(descriptor, left.data, start + vector.nbytes - len(left)) :]

    def __getitem__(self, key: Key) -> NDArray[Any]:
        dtype, size, start = self.places[key]
        return np.frombuffer(os.pread(_SHELF.get().descriptor, size, start), dtype)

    def __delitem__(self, key: Key) -> None:
        del self.places[key]

    def __contains__(self, key: object) -> bool:
        return key in self.places

    def __iter__(self) -> Iterator[Key]:
        return iter(self.places)

    def __len__(self) -> int:
        return len(self.places)
