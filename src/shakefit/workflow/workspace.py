"""The hidden folder where a run plans and stages its work, and the one way from there into the results.

Jobs build their output here. It reaches the user's folder only when a whole report is ready, so a failed or
interrupted job leaves earlier results as they were.
"""

import errno
import fcntl
import hashlib
import json
import os
import re
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from shakefit.core.errors import InputError
from shakefit.core.files import read_json, write_json

INDEX = "index"
"""Stands for the top of the results where a page's key is asked for; no page has this key."""


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:20]


def page_key(name: str) -> str:
    """What Snakemake and the shell call a page, so that the user's name for it reaches neither."""
    return f"{re.sub(r'[^A-Za-z0-9]+', '_', name)[:40]}-{digest(name)[:6]}"


def file_signatures(paths: Iterable[Path]) -> dict[str, list[int] | None]:
    """A cheap mark that changes with any write: unlike the modification time, the change time cannot be set back."""
    signatures: dict[str, list[int] | None] = {}
    for path in paths:
        try:
            status = path.stat()
            signatures[str(path)] = [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
        except OSError:
            signatures[str(path)] = None
    return signatures


def files_below(folder: Path) -> list[str]:
    """Relative paths, less Snakemake's hidden time stamp."""
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("[!.]*") if path.is_file())


@dataclass(frozen=True)
class Workspace:
    root: Path

    @classmethod
    def inside(cls, out: Path) -> Self:
        return cls(out.resolve() / ".shakefit")

    @property
    def out(self) -> Path:
        return self.root.parent

    @property
    def plan_file(self) -> Path:
        return self.root / "plan.json"

    @property
    def status(self) -> Path:
        """Holds a file for each job that has begun and not succeeded."""
        return self.root / "status"

    @property
    def scratch(self) -> Path:
        return self.root / "scratch"

    def stage(self, key: str, stage: str) -> Path:
        return self.root / "pages" / key / stage

    def unfinished_jobs(self) -> list[dict[str, Any]]:
        jobs = []
        for path in sorted(self.status.glob("*.json")):
            try:
                jobs.append(read_json(path))
            except FileNotFoundError:
                continue  # It has just succeeded.
        return jobs

    @property
    def no_room(self) -> str:
        return f"There is no room to write in {self.out}. Free some space and run the same command."

    def full_disk_advice(self, error_text: str) -> str | None:
        """Told by its words, because shutil, pyarrow and Snakemake pass the error on without its number."""
        if any(os.strerror(number) in error_text for number in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)):
            return self.no_room
        return None

    @contextmanager
    def building(self, folder: Path) -> Iterator[Path]:
        """Yield an empty folder that becomes `folder` on success."""
        with self._scratch_folder() as scratch:
            yield scratch
            folder.parent.mkdir(parents=True, exist_ok=True)
            shutil.rmtree(folder, ignore_errors=True)
            scratch.rename(folder)

    def published(self, key: str) -> list[Path]:
        """The files in the results that shakefit wrote for this page."""
        ledger = self._ledger(key)
        return [self.out / name for name in read_json(ledger)] if ledger.exists() else []

    def refuse_foreign(self, key: str, targets: Iterable[Path]) -> None:
        own = set(self.published(key))
        for target in targets:
            in_the_way = [folder for folder in target.parents if folder.exists() and not folder.is_dir()]
            if in_the_way or (target not in own and os.path.lexists(target)):
                raise InputError(
                    f"{(in_the_way or [target])[0]} is in the way, and shakefit has no record of writing it. "
                    "Move it, or choose another folder with --out."
                )

    @contextmanager
    def writing(self, key: str, targets: Collection[Path]) -> Iterator[set[Path]]:
        """Leave to write `targets` for this page, one job at a time. Yields the files that it had there before."""
        self._ledger(key).parent.mkdir(exist_ok=True)
        with self._ledger(key).with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            self.refuse_foreign(key, targets)
            earlier = set(self.published(key))
            self._record(key, earlier.union(targets))
            yield earlier

    def publish(self, key: str, built: Path, destination: Path) -> None:
        """Copy `built` into the results, in place of what this page had there."""
        targets = {name: destination / name for name in files_below(built)}
        with self._scratch_folder() as copies:
            # All that needs disk space comes first, so that a full disk cannot leave old and new files mixed.
            shutil.copytree(built, copies, dirs_exist_ok=True)
            with self.writing(key, targets.values()) as earlier:
                for target in targets.values():
                    target.parent.mkdir(parents=True, exist_ok=True)
                for name, target in targets.items():
                    (copies / name).replace(target)
                for outdated in earlier - set(targets.values()):
                    outdated.unlink(missing_ok=True)
                self._record(key, targets.values())

    def _ledger(self, key: str) -> Path:
        return self.root / "published" / f"{key}.json"

    def _record(self, key: str, files: Iterable[Path]) -> None:
        write_json(self._ledger(key), sorted(str(path.relative_to(self.out)) for path in files))

    @contextmanager
    def _scratch_folder(self) -> Iterator[Path]:
        folder = self.scratch / os.urandom(8).hex()
        folder.mkdir(parents=True)
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)
