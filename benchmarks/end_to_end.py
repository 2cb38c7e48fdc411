"""`shakefit run` from file to finished report on 2 cores, in floors: the time to import pandas, statsmodels and pyplot.

Memory is the peak of the resident sizes of all of a run's processes, added up, so that pages which they share count
more than once. shakefit is first compiled to bytecode, as pip does when it installs. The tenfold flatfile and the
accelerograms are synthetic. Ridgecrest is read from $SHAKEFIT_TEST_DATA/records.
"""

import compileall
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil
from real_data import DATA

import shakefit

RIDGECREST = DATA / "records" / "ridgecrest_gmprocess.csv"
FLOOR = [sys.executable, "-c", "import pandas, statsmodels.api, matplotlib.pyplot"]
RUN = [sys.executable, "-m", "shakefit", "run", "--cores", "2"]
COMPARE = ["--compare", "ASK14,BSSA14,CB14,CY14"]
SAMPLES, STEP_S = 8000, 0.005


def resident_bytes(process):
    total = 0
    with suppress(psutil.Error):
        for member in [process, *process.children(recursive=True)]:
            with suppress(psutil.Error):
                total += member.memory_info().rss
    return total


def seconds_and_gigabytes(command, folder):
    with tempfile.TemporaryFile("w+") as log:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(command, cwd=folder, stdout=log, stderr=log)
        while process.poll() is None:
            peak = max(peak, resident_bytes(process))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.1)
        seconds = time.perf_counter() - start
        log.seek(0)
        if process.returncode:
            sys.exit(f"{command} failed:\n{log.read()}")
    return seconds, peak / 1e9


class Cost(NamedTuple):
    seconds: float
    floor_s: float
    floors: float
    gigabytes: float


def cost_of(sources, folder, afresh=True, repeats=3):
    """Median times and the largest peak. A shared machine's speed drifts, so each run has a floor on either side."""
    runs, before_s = [], seconds_and_gigabytes(FLOOR, folder)[0]
    for _ in range(repeats):
        if afresh:
            shutil.rmtree(folder / "results", ignore_errors=True)
        seconds, gigabytes = seconds_and_gigabytes([*RUN, *sources], folder)
        after_s = seconds_and_gigabytes(FLOOR, folder)[0]
        floor_s, before_s = (before_s + after_s) / 2, after_s
        runs.append(Cost(seconds, floor_s, seconds / floor_s, gigabytes))
    return Cost(*np.median(runs, axis=0))._replace(gigabytes=max(run.gigabytes for run in runs))


def synthetic_copies(path, copies, random, columns=".", networks=1):
    """Ridgecrest many times over, each copy with events of its own, recorded by one of so many `networks`."""
    real = pd.read_csv(RIDGECREST, dtype=str, keep_default_na=False).filter(regex=columns)
    events, names = pd.factorize(real["EarthquakeId"])
    measures = real.filter(regex=r"^(PGA|PGV|SA\()").apply(pd.to_numeric, errors="coerce")
    with path.open("w", encoding="utf-8") as stream:
        for copy in range(copies):
            scatter = random.normal(0, 0.2, len(names))[events] + random.normal(0, 0.1, len(real))
            table = real.assign(**measures.mul(np.exp(scatter), axis=0))
            table["EarthquakeId"] += f"_synthetic{copy}"
            table["StationCode"] += f"_{copy % networks}" * (networks > 1)
            table.to_csv(stream, index=False, header=not copy, float_format="%.6g")
    return path


def synthetic_accelerograms(folder, count, random):
    """Enveloped noise as PEER files, two horizontals a record and 25 records an event, and their list."""
    folder.mkdir()
    time_s = np.arange(SAMPLES) * STEP_S
    envelope = 0.01 + np.exp(-(np.log(np.maximum(time_s - 4, 1e-3) / 4) ** 2))
    rows = []
    for number in range(count):
        event, station, azimuth = number // 50, number // 2 % 25, 90 * (number % 2)
        magnitude, distance_km = 4.5 + event % 10 / 4, random.uniform(10, 80)
        peak_g = 10 ** (0.3 * magnitude - 1.5) / distance_km * random.lognormal(0, 0.4)
        acceleration_g = peak_g / 3 * envelope * np.convolve(random.normal(size=SAMPLES), np.hanning(9) / 2, "same")
        header = (
            f"SYNTHETIC RECORD\nSynthetic {event}, 1/1/2000, Station {station}, {azimuth}\n"
            f"ACCELERATION TIME SERIES IN UNITS OF G\nNPTS= {SAMPLES}, DT= {STEP_S} SEC\n"
        )
        (folder / f"{number}.AT2").write_text(header + ("%15.7E" * 5 + "\n") * (SAMPLES // 5) % tuple(acceleration_g))
        rows.append((f"{number}.AT2", f"E{event}", f"S{station}", magnitude, distance_km))
    columns = ["file", "event_id", "station_id", "magnitude", "hypocentral_km"]
    pd.DataFrame(rows, columns=columns).to_csv(folder / "synthetic.csv", index=False)
    return folder / "synthetic.csv"


def print_row(name, cost, target="", met=None):
    numbers = f"{cost.seconds:.1f} | {cost.floor_s:.1f} | {cost.floors:.1f} | {cost.gigabytes:.2f}"
    verdict = "" if met is None else ", met" if met else ", missed"
    print(f"| {name} | {numbers} | {target}{verdict} |", flush=True)


def print_tenfold_row(name, cost, tenth):
    times = cost.seconds / tenth.seconds
    print_row(f"{name}: {times:.1f} times the row above", cost, "10 times, 4 GB", times <= 10 and cost.gigabytes <= 4)


def main(folder):
    compileall.compile_dir(Path(shakefit.__file__).parent, quiet=1)
    random = np.random.default_rng(1979)
    print("| run | s | floor (s) | floors | GB | target |\n|---|--:|--:|--:|--:|---|")
    default = cost_of([], folder)
    print_row("The default study", default, "6 floors", default.floors <= 6)
    idle = cost_of([], folder, afresh=False, repeats=7)
    print_row("Again, with nothing to do", idle, "1 floor", idle.floors <= 1)
    ridgecrest = cost_of([RIDGECREST, *COMPARE], folder)
    print_row(
        "Ridgecrest, with four published models",
        ridgecrest,
        "14 floors, 1.5 GB",
        ridgecrest.floors <= 14 and ridgecrest.gigabytes <= 1.5,
    )
    tenfold = cost_of([synthetic_copies(folder / "synthetic.csv", 10, random), *COMPARE], folder, repeats=1)
    print_tenfold_row("Ridgecrest tenfold, synthetic", tenfold, ridgecrest)
    few = cost_of([synthetic_accelerograms(folder / "few", 500, random)], folder, repeats=1)
    print_row("500 accelerograms, synthetic", few)
    many = cost_of([synthetic_accelerograms(folder / "many", 5000, random)], folder, repeats=1)
    print_tenfold_row("5,000 accelerograms, synthetic", many, few)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
