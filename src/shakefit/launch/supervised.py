"""Snakemake as the launcher starts it: leading a process group that dies when the launcher does.

Standard input is a pipe from the launcher. Its end of file is the one sign that even a killed launcher gives.
"""

import os
import signal
import sys
import threading
import time


def _stop_with_launcher(pipe: int, grace_s: float) -> None:
    os.read(pipe, 1)
    if grace_s:
        os.killpg(0, signal.SIGINT)
        time.sleep(grace_s)
    os.killpg(0, signal.SIGKILL)


def main(grace_s: float, arguments: list[str]) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=_stop_with_launcher, args=(os.dup(0), grace_s), daemon=True).start()
    from snakemake.cli import main as snakemake

    snakemake(arguments)


if __name__ == "__main__":
    main(float(sys.argv[1]), sys.argv[2:])
