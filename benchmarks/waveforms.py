"""Reading and measuring an accelerogram, against pyrotd with numpy; each one's accuracy; and memory by batch.

shakefit does all that a job of the workflow does, and writes its results. The peer reads the file and gives PGA, rms,
Arias intensity, duration, an unsmoothed Fourier spectrum and the response spectrum, in one process. pyrotd pads no
zeros, so at long periods its response wraps round the record.
"""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pyrotd
from real_data import DATA
from scipy import signal

from shakefit.core.config.table import TableOptions
from shakefit.core.units import GRAVITY_CM_S2
from shakefit.models.oscillator import spectral_displacement_cm
from shakefit.questions.settings import Settings
from shakefit.waveforms.batch import measure_batch
from shakefit.waveforms.measures import DEFAULT_PERIODS_S
from shakefit.waveforms.pipeline import open_source

FOLDER = DATA / "accelerograms" / "california"
SAMPLES, DAMPING, REPEATS = 8000, 0.05, 15
pyrotd.processes = 1


def peer_read(path):
    lines = path.read_text().splitlines()
    dt_s = float(lines[3].split("DT=")[1].split()[0])
    return np.array(" ".join(lines[4:]).split(), float) * GRAVITY_CM_S2, dt_s


def peer_psa(record, dt_s):
    return pyrotd.calc_spec_accels(dt_s, record, 1 / DEFAULT_PERIODS_S, DAMPING).spec_accel


def peer_measures(path):
    record, dt_s = peer_read(path)
    energy = np.cumsum(record**2) * dt_s
    duration_s = np.diff(np.searchsorted(energy, energy[-1] * np.array([0.05, 0.95]))) * dt_s
    fourier = np.abs(np.fft.rfft(record)) * dt_s
    return np.abs(record).max(), record.std(), energy[-1], duration_s, fourier, peer_psa(record, dt_s)


def own_psa(record, dt_s):
    return spectral_displacement_cm(record, dt_s, DEFAULT_PERIODS_S, DAMPING) * (2 * np.pi / DEFAULT_PERIODS_S) ** 2


def exact_psa(record, dt_s, finer=16):
    """An oscillator that is exact for straight lines between samples, on the record resampled `finer` times."""
    padded = np.pad(record, (200, round(DEFAULT_PERIODS_S.max() / dt_s)))
    fine, peaks = signal.resample(padded, finer * padded.size), []
    for angular in 2 * np.pi / DEFAULT_PERIODS_S:
        oscillator = [angular**2], [1, 2 * DAMPING * angular, angular**2]
        numerator, denominator, _ = signal.cont2discrete(oscillator, dt_s / finer, "foh")
        peaks.append(np.abs(signal.lfilter(numerator[0], denominator, fine)).max())
    return np.array(peaks)


def batch_of(rows, scratch):
    rows.assign(file=[FOLDER / name for name in rows["file"]]).to_csv(scratch / "list.csv", index=False)
    (batch,) = open_source(TableOptions(path=scratch / "list.csv"), Settings()).batches
    return batch


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def peak_memory_mb(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main(scratch):
    listed = pd.read_csv(FOLDER / "san_fernando.csv")
    rows = listed[[peer_read(FOLDER / name)[0].size == SAMPLES for name in listed["file"]]]
    paths, batch = [FOLDER / name for name in rows["file"]], batch_of(rows, scratch)
    works = {
        "shakefit": (lambda: measure_batch(batch, scratch), own_psa),
        "pyrotd with numpy": (lambda: [peer_measures(path) for path in paths], peer_psa),
    }
    # In turns, so that both meet the same load.
    best = np.min([[seconds(work) for work, _ in works.values()] for _ in range(REPEATS)], axis=0)
    records = [peer_read(path) for path in paths]
    exact = np.array([exact_psa(*record) for record in records])
    print(f"| {len(paths)} components of {SAMPLES:,} samples | ms each | times shakefit's | largest error of PSA |")
    print("|---|---|---|---|")
    for (name, (_, psa)), time_s in zip(works.items(), best, strict=True):
        error = np.abs(np.array([psa(*record) for record in records]) / exact - 1).max()
        print(f"| {name} | {1e3 * time_s / len(paths):.1f} | {time_s / best[0]:.1f} | {error:.2%} |")

    print("\n| files in a job | peak memory allocated (MB) |\n|---|---|")
    for count in (len(rows), Settings().waveforms.batch_files):
        many = batch_of(rows.iloc[np.arange(count) % len(rows)], scratch)
        print(f"| {count} | {peak_memory_mb(lambda many=many: measure_batch(many, scratch)):.1f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
