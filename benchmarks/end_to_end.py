"""`shakefit run` from file to finished report on 2 cores, in floors: the time to import pandas, statsmodels and pyplot.

Memory is the peak of the resident sizes of all of a run's processes, added up. The tenfold flatfile and the
accelerograms are synthetic. Ridgecrest is read from $SHAKEFIT_TEST_DATA/records.
"""

import os
import shutil
import statistics
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

DATA = Path(os.environ.get("SHAKEFIT_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
RIDGECREST = DATA.resolve() / "records" / "ridgecrest_gmprocess.csv"
FLOOR = [sys.executable, "-c", "import pandas, statsmodels.api, matplotlib.pyplot"]
RUN = [sys.executable, "-m", "shakefit", "run", "--cores", "2"]
REPEATS = 3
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


def measured(command, folder, afresh=True, repeats=REPEATS):
    """The median time and the largest peak."""
    runs = []
    for _ in range(repeats):
        if afresh:
            shutil.rmtree(folder / "results", ignore_errors=True)
        runs.append(seconds_and_gigabytes(command, folder))
    return statistics.median(seconds for seconds, _ in runs), max(gigabytes for _, gigabytes in runs)


def synthetic_tenfold(path, random):
    """Ridgecrest ten times over, each copy with events of its own: new ids, event terms and scatter."""
    real, copies = pd.read_csv(RIDGECREST, dtype=str, keep_default_na=False), []
    events, names = pd.factorize(real["EarthquakeId"])
    for copy in range(10):
        scatter = random.normal(0, 0.2, len(names))[events] + random.normal(0, 0.1, len(real))
        pga = pd.to_numeric(real["PGA"]) * np.exp(scatter)
        copies.append(real.assign(EarthquakeId=real["EarthquakeId"] + f"_synthetic{copy}", PGA=pga))
    pd.concat(copies).to_csv(path, index=False, float_format="%.6g")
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


def main(folder):
    random = np.random.default_rng(1979)
    floor_s, _ = measured(FLOOR, folder, repeats=7)
    print(f"The floor is {floor_s:.2f} s.\n\n| run | s | floors | GB | target | met |\n" + "|---" * 6 + "|")

    def row(name, result, target=None, most_s=np.inf, most_gb=np.inf):
        seconds, gigabytes = result
        met = "" if target is None else "yes" if seconds <= most_s and gigabytes <= most_gb else "no"
        print(f"| {name} | {seconds:.1f} | {seconds / floor_s:.1f} | {gigabytes:.2f} | {target or ''} | {met} |")
        return seconds

    def tenfold_row(name, source, tenth_s):
        result = measured([*RUN, source], folder, repeats=1)
        row(f"{name}: {result[0] / tenth_s:.1f} times the row above", result, "10 times, 3 GB", 10 * tenth_s, 3)

    row("The default study", measured(RUN, folder), "8 floors", 8 * floor_s)
    row("Again, with nothing to do", measured(RUN, folder, afresh=False, repeats=7), "1 floor", floor_s)
    ridgecrest_s = row("Ridgecrest", measured([*RUN, RIDGECREST], folder), "8 floors, 1 GB", 8 * floor_s, 1)
    tenfold_row("Ridgecrest tenfold, synthetic", synthetic_tenfold(folder / "synthetic.csv", random), ridgecrest_s)
    few = measured([*RUN, synthetic_accelerograms(folder / "few", 500, random)], folder, repeats=1)
    few_s = row("500 accelerograms, synthetic", few)
    tenfold_row("5,000 accelerograms, synthetic", synthetic_accelerograms(folder / "many", 5000, random), few_s)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
