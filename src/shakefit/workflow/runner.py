"""Starting Snakemake, seeing it through a plan, and making sure that it ends."""

import os
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from shakefit.core.paths import BUNDLE
from shakefit.workflow.locks import STOPPING_TIME_S
from shakefit.workflow.snakefile import WORKSPACE_VARIABLE
from shakefit.workflow.workspace import Workspace

LineReader = Callable[[str], None]
_FITTING_RULES = (
    "record_against_model",
    "refit_slip_against_length",
    "refit_stress_drops",
    "refit_b_value",
    "return_periods",
)


@contextmanager
def snakemake_waiting(
    workspace: Workspace, cores: int, extra_arguments: Sequence[str]
) -> Iterator[Callable[[LineReader], bool]]:
    """Start Snakemake, which loads while the caller plans and then waits.

    Yields a function that lets it go, hands each line of its log to a reader, and says whether every job succeeded.
    """
    # Local jobs are safe to kill outright. Extra arguments may name a cluster, whose jobs have to be cancelled.
    grace_s = STOPPING_TIME_S if extra_arguments else 0
    command = [
        *(sys.executable, "-P", "-m", "shakefit.workflow.supervised", str(grace_s)),
        *("--snakefile", str(BUNDLE / "Snakefile"), "--workflow-profile", str(BUNDLE / "profiles" / "default")),
        *("--directory", str(workspace.root), "--cores", str(cores), "--nocolor"),
        *(spelt for argument in extra_arguments for spelt in _spelt_out(argument)),
    ]
    process = subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env={**os.environ, WORKSPACE_VARIABLE: str(workspace.root)},
        start_new_session=True,
        encoding="utf-8",
        errors="replace",
    )

    def let_go(read_line: LineReader) -> bool:
        assert process.stdin and process.stdout
        with suppress(BrokenPipeError):
            os.write(process.stdin.fileno(), b"\n")
        for line in process.stdout:
            read_line(line.rstrip("\n"))
        return process.wait() == 0

    try:
        yield let_go
    finally:
        # This closes its standard input, which is the sign to stop.
        with suppress(subprocess.TimeoutExpired):
            process.communicate(timeout=grace_s)
        # Jobs outlive a Snakemake that was itself killed.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)


def _spelt_out(argument: str) -> list[str]:
    """`analyse:mem_mb=16000` sets every rule that fits, and `workflow/profiles/slurm` is found from anywhere."""
    if argument.startswith("analyse:"):
        return [argument.replace("analyse", rule, 1) for rule in _FITTING_RULES]
    ours = argument.startswith("workflow/profiles/") and not Path(argument).exists()
    return [str(BUNDLE / argument) if ours else argument]
