"""Names of catalogs, which are also their folders in the results."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from pathlib import Path

from shakefit.core.files import stem_of

_UNSAFE = re.compile(r'[\x00-\x1f\x7f/\\:*?"<>|\ud800-\udfff]')
_RESERVED = {"index.html", "reproduction.csv", "figures"}
_LONGEST_BYTES = 200


def folder_name(text: str) -> str:
    """`text`, changed as little as it takes to name a visible folder on any system."""
    name = _UNSAFE.sub("_", text).encode()[:_LONGEST_BYTES].decode(errors="ignore").strip(". ") or "catalog"
    return f"{name}_" if name.casefold() in _RESERVED else name


def catalog_names(paths: Iterable[Path], taken: Mapping[str, Path] | None = None) -> dict[str, Path]:
    """Name each path after its stem, adding its folder's name or a number where another path has that name."""
    owners = {name.casefold(): path.resolve() for name, path in (taken or {}).items()}
    named: dict[str, Path] = {}
    for path in paths:
        resolved = path.resolve()
        name = next(name for name in _candidates(path) if owners.setdefault(name.casefold(), resolved) == resolved)
        named[name] = path
    return named


def _candidates(path: Path) -> Iterator[str]:
    # A link is named as the user typed it, but "." and ".." have no name of their own.
    path = path.resolve() if path.name in ("", "..") else path.absolute()
    stem = path.name if path.is_dir() else stem_of(path)
    yield folder_name(stem)
    yield folder_name(f"{path.parent.name}_{stem}")
    for number in count(2):
        yield folder_name(f"{number}_{stem}")
