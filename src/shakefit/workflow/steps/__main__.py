"""Run one job in the workspace: python -m shakefit.workflow.steps STEP [KEY [BATCH or FILE]]."""

import gc
import os
import sys
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from shakefit.core.cores import CORES
from shakefit.core.errors import InputError
from shakefit.core.files import write_json
from shakefit.workflow.plan import Plan
from shakefit.workflow.workspace import INDEX


def main(step: str, key: str = INDEX, *batch: str) -> int:
    plan = Plan.load(Path.cwd())
    job = ".".join([step, key, *batch]).replace("/", ".")
    status = plan.workspace.status / f"{job}.json"

    def record(message: str, bad_input: bool = False) -> None:
        write_json(status, {"step": step, "key": key, "message": message, "bad_input": bad_input})

    try:
        # Written first, because a job that is killed gets no last word.
        record(
            f"The {step} step was stopped, perhaps for lack of memory. Run the same command again. If it is stopped "
            "again, give it more memory or a smaller catalog."
        )
        import_module(f"shakefit.workflow.steps.{step}").run(plan, key, *batch)
    except Exception as error:
        bad_input = isinstance(error, InputError)
        if bad_input:
            message = str(error)
        elif isinstance(error, OSError) and (advice := plan.workspace.full_disk_advice(str(error))):
            message = advice
        else:
            traceback.print_exc()
            log = plan.workspace.root / "logs" / f"{job}.log"
            message = (
                f"The {step} step failed with {type(error).__name__} ({error}). If the cause is not plain from that, "
                f"report it as a fault in shakefit, with the traceback in {log}."
            )
        print(message, file=sys.stderr)
        with suppress(OSError):
            record(message, bad_input)
        return 2 if bad_input else 1
    status.unlink()
    return 0


if __name__ == "__main__":
    # A job is short and mostly imports. Searching them for garbage, and taking them apart at exit, is wasted.
    gc.set_threshold(200_000)
    # Snakemake gives a rule's threads in these. They go to forked helpers, since threaded sums round differently.
    CORES.set(int(os.environ.get("OMP_NUM_THREADS") or 1) if sys.platform == "linux" else 1)
    os.environ.update({f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "GOTO", "MKL")})
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
    exit_status = main(*sys.argv[1:])
    with suppress(OSError):
        sys.stdout.flush()
    os._exit(exit_status)
