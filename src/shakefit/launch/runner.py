"""Seeing Snakemake through a plan."""

import os
import signal
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress

from shakefit.launch.locks import STOPPING_TIME_S
from shakefit.paths import BUNDLE
from shakefit.plan import Plan


def run_snakemake(
    plan: Plan, cores: int, extra_arguments: Sequence[str], jobs_lock: int, on_line: Callable[[str], None]
) -> bool:
    """Run the workflow, passing each line of its log to `on_line`. True if every job succeeded."""
    # Local jobs are safe to kill outright. Extra arguments may name a cluster, whose jobs have to be cancelled.
    grace_s = STOPPING_TIME_S if extra_arguments else 0
    command = [
        *(sys.executable, "-P", "-m", "shakefit.launch.supervised", str(grace_s)),
        *("--snakefile", str(BUNDLE / "Snakefile"), "--workflow-profile", str(BUNDLE / "profiles" / "default")),
        *("--cores", str(cores), "--nocolor"),
        *extra_arguments,
    ]
    process = subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env={**os.environ, "SHAKEFIT_WORKSPACE": str(plan.workspace.root)},
        pass_fds=[jobs_lock],
        start_new_session=True,
        encoding="utf-8",
        errors="replace",
    )
    assert process.stdin and process.stdout
    try:
        for line in process.stdout:
            on_line(line.rstrip("\n"))
        return process.wait() == 0
    finally:
        process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            process.wait(grace_s + 1)
        # Jobs outlive a Snakemake that was itself killed.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
