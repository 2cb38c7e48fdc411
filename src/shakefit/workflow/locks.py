"""One run at a time in a results folder. The system drops these locks with their process, so none is left behind."""

import fcntl
import os
import time
from pathlib import Path

from shakefit.core.errors import InputError
from shakefit.workflow.workspace import Workspace

STOPPING_TIME_S = 30.0
"""How long Snakemake may take to cancel a cluster's jobs once its launcher is gone."""


def hold_run_lock(workspace: Workspace) -> None:
    """Held by whatever the user started. Returns once the jobs of an earlier run have ended."""
    _hold(workspace.root / "run.lock", patience_s=0)
    os.close(hold_jobs_lock(workspace))


def hold_jobs_lock(workspace: Workspace) -> int:
    """Held by Snakemake, which outlives a killed launcher by a moment."""
    return _hold(workspace.root / "jobs.lock", patience_s=STOPPING_TIME_S + 5)


def _hold(path: Path, patience_s: float) -> int:
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    deadline = time.monotonic() + patience_s
    while True:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() < deadline:
                time.sleep(0.05)
                continue
            os.close(descriptor)
            raise InputError(
                f"Another run is working in {path.parents[1]}. Wait for it to end, or choose another folder with --out."
            ) from None
        return descriptor
