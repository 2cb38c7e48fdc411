"""Crossed event and station effects by REML: shakefit against lme4, mixedlm and GPBoost, on synthetic records.

Each tool runs in a process of its own. Its time is the best of a few fits, from a table in memory to the estimates.
shakefit's also covers intervals and the standard error of every term; the peers are asked for neither.
A second table shows what the fits of one catalog, 23 measures by 4 models, save by sharing their structure.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from itertools import accumulate
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

EXACT = "shakefit, exact solver"
# Records, events and stations; repeats; the tools, of which the last is the reference for exact REML.
CASES = [
    ((21_000, 600, 4_000), 3, ["shakefit", "mixedlm", "gpboost", "lme4"]),
    ((210_000, 6_000, 10_000), 2, ["shakefit", "gpboost", EXACT]),
]


def synthetic_records(rows, events, stations):
    """Every level has a record, and the rest fall on them in log-normal proportions, as in a flatfile."""
    generator = np.random.default_rng(2024)

    def labels(size):
        weights = generator.lognormal(0, 1, size)
        rest = generator.choice(size, rows - size, p=weights / weights.sum())
        return generator.permutation(np.concatenate([np.arange(size), rest]))

    event, station = labels(events), labels(stations)
    magnitude, distance = generator.normal(size=events)[event], generator.normal(size=rows)
    terms = generator.normal(0, 0.35, events)[event] + generator.normal(0, 0.4, stations)[station]
    y = 0.2 + 0.5 * magnitude - distance + terms + generator.normal(0, 0.5, rows)
    return pd.DataFrame({"y": y, "magnitude": magnitude, "distance": distance, "event": event, "station": station})


def design_of(records):
    return np.column_stack([np.ones(len(records)), records["magnitude"], records["distance"]])


def fitter(tool):
    """A function from records to (τ, φ_S2S, φ_SS). Imports happen here, outside the timing."""
    if tool == "mixedlm":
        import mixedlm

        def fit(records):
            result = mixedlm.lmer("y ~ magnitude + distance + (1 | event) + (1 | station)", records)
            groups = result.VarCorr().groups
            return *(groups[name].stddev["(Intercept)"] for name in ("event", "station")), result.sigma
    elif tool == "gpboost":
        import gpboost

        def fit(records):
            model = gpboost.GPModel(group_data=records[["event", "station"]], likelihood="gaussian")
            model.fit(y=records["y"], X=design_of(records))
            return np.sqrt(np.asarray(model.get_cov_pars(std_err=False)).ravel()[[1, 2, 0]])
    else:
        from shakefit.stats.crossed import CrossedStructure

        def fit(records):
            structure = CrossedStructure(records["event"], records["station"], exact=tool == EXACT or None)
            result = structure.fit(records["y"], design_of(records))
            return result.tau, result.phi_s2s, result.phi_ss

    return fit


def time_in_this_process(tool, path, repeats):
    fit, records, seconds = fitter(tool), pd.read_csv(path), []
    for _ in range(int(repeats)):
        started = time.perf_counter()
        deviations = fit(records)
        seconds.append(time.perf_counter() - started)
    print(min(seconds), *deviations)


def is_installed(tool):
    if tool == "lme4":
        probe = ["Rscript", "-e", "library(lme4)"]
        return bool(shutil.which("Rscript")) and subprocess.run(probe, capture_output=True, check=False).returncode == 0
    return tool.startswith("shakefit") or find_spec(tool) is not None


def measure(tool, path, repeats):
    """Seconds, the three standard deviations, and the whole process's peak memory in MB."""
    script = Path(__file__)
    start = ["Rscript", script.with_suffix(".R")] if tool == "lme4" else [sys.executable, script, tool]
    with subprocess.Popen([*start, path, str(repeats)], stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{tool} failed")
    seconds, *deviations = map(float, output.split()[-4:])
    return seconds, np.array(deviations), usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def many_fits(measures=23, models=4):
    """On a catalog of Ridgecrest's shape. As in a spectrum, each measure's residuals are much like the last one's."""
    from shakefit.stats.crossed import CrossedStructure, fit_crossed

    records, generator = synthetic_records(22_375, 131, 968), np.random.default_rng(1)
    event, station = records["event"].to_numpy(), records["station"].to_numpy()

    def drawn():
        terms = generator.normal(0, 0.35, 131)[event] + generator.normal(0, 0.4, 968)[station]
        return terms + generator.normal(0, 0.5, len(event))

    spectrum = list(accumulate(range(measures - 1), lambda last, _: 0.95 * last + 0.31 * drawn(), initial=drawn()))
    errors = [0.3 * drawn() for _ in range(models)]

    def apart():
        return [fit_crossed(y + error, event, station).tau for error in errors for y in spectrum]

    def shared():
        structure, taus = CrossedStructure(event, station), []
        for error in errors:
            fit = None
            taus += [(fit := structure.fit(y + error, start=fit)).tau for y in spectrum]
        return taus

    found = {}
    for name, work in (("each on its own", apart), ("sharing one structure", shared)):
        started = time.process_time()
        with threadpool_limits(1, "blas"):  # As in a run.
            found[name] = np.array(work()), time.process_time() - started
    reference, one_s = found["each on its own"][0], found["each on its own"][1] / (measures * models)
    print(
        f"\n| {measures * models} fits of 22,375 records | CPU seconds | × one fit on its own | largest change in τ |"
    )
    print("|---|--:|--:|--:|")
    for name, (taus, seconds) in found.items():
        print(f"| {name} | {seconds:.2f} | {seconds / one_s:.0f} | {np.abs(taus - reference).max():.0e} |")


def main():
    print("| records, events, stations | tool | seconds | × shakefit | τ | φ_S2S | φ_SS | from exact REML | peak MB |")
    print("|---|---|--:|--:|--:|--:|--:|--:|--:|")
    for size, repeats, tools in CASES:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "records.csv"
            synthetic_records(*size).to_csv(path, index=False)
            found = {tool: measure(tool, path, 1 if tool == EXACT else repeats) for tool in tools if is_installed(tool)}
        for tool in tools:
            cells = ["not installed", *["–"] * 6]
            if tool in found:
                seconds, deviations, memory_mb = found[tool]
                error = f"{np.abs(deviations - found[tools[-1]][1]).max():.5f}" if tools[-1] in found else "–"
                cells = [f"{seconds:.3f}", f"{seconds / found['shakefit'][0]:.1f}"]
                cells += [*(f"{value:.5f}" for value in deviations), error, f"{memory_mb:.0f}"]
            print("|", " | ".join([", ".join(map(str, size)), tool, *cells]), "|", flush=True)
    many_fits()


if __name__ == "__main__":
    time_in_this_process(*sys.argv[1:]) if len(sys.argv) > 1 else main()
