"""Run a study of accelerograms on a one-node Slurm, and check that the results equal a local run's.

    sudo .venv/bin/python benchmarks/slurm_check.py LIST_OR_FOLDER...

Needs root, the `slurm` extra, and Debian's slurm-wlm, munge and iproute2. The cluster lives in network and mount
namespaces of its own: it can reach no other host, and the machine's own Slurm and munge settings are not touched.
"""

import filecmp
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

_INSIDE = "--inside-namespace"
SLURM_CONF = """\
ClusterName=shakefit
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
MinJobAge=43200
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs={cores} RealMemory=16000 State=UNKNOWN
PartitionName=main Nodes=localhost Default=YES MaxTime=INFINITE State=UP
"""


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


@contextmanager
def daemon(log: Path, *command: str) -> Iterator[None]:
    with log.open("a") as stream:
        process = subprocess.Popen(command, stdout=stream, stderr=stream)
    try:
        yield
    finally:
        process.terminate()
        process.wait(30)


@contextmanager
def one_node_slurm(folder: Path) -> Iterator[None]:
    output_of("ip", "link", "set", "lo", "up")
    # Slurm's look-ups ignore an interface whose only address is 127.0.0.1.
    output_of("ip", "address", "add", "127.0.0.2/8", "dev", "lo")
    # A job step drops SLURM_CONF, so the config has to be at its usual place.
    for place in ("/etc/slurm", "/run"):
        output_of("mount", "-t", "tmpfs", "-o", "mode=755", "none", place)
    Path("/run/munge").mkdir()
    Path("/etc/slurm/slurm.conf").write_text(SLURM_CONF.format(folder=folder, cores=os.cpu_count()))
    key = Path("/run/munge/key")
    key.touch(mode=0o600)
    key.write_bytes(os.urandom(128))
    log = folder / "daemons.log"
    with ExitStack() as daemons:
        daemons.enter_context(
            daemon(log, "munged", "-F", "--force", f"--key-file={key}", "--seed-file=/run/munge/seed")
        )
        time.sleep(1)
        daemons.enter_context(daemon(log, "slurmctld", "-D"))
        daemons.enter_context(daemon(log, "slurmd", "-D", "-N", "localhost"))
        for _ in range(60):
            time.sleep(1)
            if "idle" in subprocess.run(["sinfo", "-h", "-o", "%T"], capture_output=True, text=True).stdout.split():
                break
        else:
            sys.exit(f"Slurm did not come up:\n{log.read_text()}")
        yield


def published(results: Path) -> set[Path]:
    files = (path.relative_to(results) for path in results.rglob("*") if path.is_file())
    return {path for path in files if path.parts[0] != ".shakefit"}


def main(sources: list[str]) -> int:
    run = [sys.executable, "-m", "shakefit", "run", *sources, "--out"]
    with tempfile.TemporaryDirectory() as scratch:
        local, cluster = Path(scratch, "local"), Path(scratch, "cluster")
        output_of(*run, local)
        with one_node_slurm(Path(scratch)):
            output_of(*run, cluster, "--", "--profile", "workflow/profiles/slurm")
            jobs = output_of("squeue", "--noheader", "--states=all", "--format=%k %T").splitlines()
        files = published(local) | published(cluster)
        _, different, missing = filecmp.cmpfiles(local, cluster, sorted(files), shallow=False)
    # The executor names the rule in each job's comment: rule_NAME_wildcards_...
    counts = Counter((job.split()[0].split("_")[1], job.split()[-1]) for job in jobs)
    for (rule, state), count in sorted(counts.items()):
        print(f"{count} {rule} jobs {state}")
    print(f"{len(files) - len(different) - len(missing)} of {len(files)} files are the same, byte for byte.")
    for path in different + missing:
        print(f"Differs: {path}")
    batched = counts["measure", "COMPLETED"] > 1
    if not batched:
        print("Fewer than two batches ran on Slurm. Give more accelerograms.")
    return 0 if batched and not (different or missing) else 1


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    if sys.argv[1] != _INSIDE:
        os.execvp("unshare", ["unshare", "--net", "--mount", sys.executable, __file__, _INSIDE, *sys.argv[1:]])
    sys.exit(main(sys.argv[2:]))
