"""How memory grows with the measures, and a run of five million records. The tables are synthetic copies of Ridgecrest.

It takes about half an hour and 18 GB of memory, so it runs only when it is named.
"""

import shutil
import tempfile
from pathlib import Path

import numpy as np
from end_to_end import COMPARE, RUN, seconds_and_gigabytes, synthetic_copies

TEN = ["pga", "pgv", *(f"psa_{period_s}s" for period_s in (0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 3))]
PGA_ALONE = r"^(Earthquake(Id|Depth|Magnitude)|StationCode|Network|\w+Distance|Vs30_mps_CA_map|PGA)$"


def print_row(name, arguments, folder):
    shutil.rmtree(folder / "results", ignore_errors=True)
    seconds, gigabytes = seconds_and_gigabytes([*RUN, *arguments], folder)
    print(f"| {name} | {seconds / 60:.1f} | {gigabytes:.2f} |", flush=True)


def main(folder):
    random, path = np.random.default_rng(1979), folder / "synthetic.csv"
    print("| run | minutes | GB |\n|---|--:|--:|")
    synthetic_copies(path, 10, random)
    for name, measures in (("PGA", ["pga"]), ("10 measures", TEN), ("23 measures", [])):
        chosen = [word for measure in measures for word in ("--measure", measure)]
        print_row(f"223,750 records, four published models, {name}", [path, *COMPARE, *chosen], folder)
    synthetic_copies(path, 224, random, PGA_ALONE, networks=10)
    print_row("5,012,000 records, PGA", [path], folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
