"""brune_rvt against pyRVT on seeded scenarios: agreement, and time for each scenario.

pyRVT gets shakefit's spectrum and duration, and Vanmarcke's peak factor. The first timing is of its peak alone, on
a spectrum that is ready; the second is of its own source model, which like shakefit's starts from M and R.
"""

import time

import numpy as np
from pyrvt.motions import RvtMotion, SourceTheoryMotion, log_spaced_values

from shakefit.core.measures import USUAL_PERIODS_S, Measure
from shakefit.models import rvt
from shakefit.models.source import moment_from_magnitude_nm

SCENARIOS, PEER_SCENARIOS, PEER_SPECTRA, CHECKED = 20_000, 500, 50, 200
MODELS = {
    "the papers' spectrum": rvt.RvtModel(),
    "cut at 25 Hz": rvt.RvtModel(f_max_hz=25),
    "Q(f), κ and a hinge": rvt.RvtModel(quality_factor=180, quality_exponent=0.45, kappa_s=0.04, spreading_far=0.5),
    "γ 3, no path duration": rvt.RvtModel(falloff=3, path_duration_s_km=0),
}


def peer_inputs(frequency_hz, moment_nm, distance_km, model):
    durations_s = rvt.ground_motion(moment_nm, distance_km, model).duration_s
    spectra = rvt.fourier_amplitude_cm_s(frequency_hz, moment_nm[:, None], distance_km[:, None], model)
    return [(frequency_hz, spectrum, duration_s) for spectrum, duration_s in zip(spectra, durations_s, strict=True)]


def peer_peaks(inputs):
    return np.array([RvtMotion(*each, peak_calculator="V75").calc_peak() for each in inputs])


def microseconds_each(work, count):
    times = []
    for _ in range(5):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times) / count * 1e6


def main():
    random = np.random.default_rng(1981)
    magnitude, distance_km = random.uniform(2, 8, SCENARIOS), 10 ** random.uniform(0, 2.7, SCENARIOS)
    moment_nm = moment_from_magnitude_nm(magnitude)

    print(f"| model | largest difference in PGA from pyRVT, {CHECKED} scenarios |\n|---|---|")
    for name, model in MODELS.items():
        frequency_hz = np.geomspace(1e-3, model.f_max_hz or rvt.HIGHEST_FREQUENCY_HZ, 8000)
        theirs = peer_peaks(peer_inputs(frequency_hz, moment_nm[:CHECKED], distance_km[:CHECKED], model))
        ours = rvt.ground_motion(moment_nm[:CHECKED], distance_km[:CHECKED], model).pga_cm_s2
        print(f"| {name} | {np.abs(ours / theirs - 1).max():.3%} |")

    model, few = MODELS["Q(f), κ and a hinge"], slice(PEER_SCENARIOS)
    ready = peer_inputs(log_spaced_values(0.05, 200.0), moment_nm[few], distance_km[few], model)

    def peer_from_source():
        for scenario in zip(magnitude[few], distance_km[few], strict=True):
            SourceTheoryMotion(*scenario, "wna", peak_calculator="V75").calc_peak()

    own = microseconds_each(lambda: rvt.ground_motion(moment_nm, distance_km, model), SCENARIOS)
    timings = {
        f"shakefit, {SCENARIOS:,} at once": own,
        "pyRVT, the peak of a ready spectrum": microseconds_each(lambda: peer_peaks(ready), PEER_SCENARIOS),
        "pyRVT, from magnitude and distance": microseconds_each(peer_from_source, PEER_SCENARIOS),
    }
    print("\n| PGA | µs a scenario | times shakefit's |\n|---|---|---|")
    for name, each in timings.items():
        print(f"| {name} | {each:.1f} | {each / own:.0f} |")

    spectrum, oscillators_hz = [Measure("psa", period) for period in USUAL_PERIODS_S], 1 / np.array(USUAL_PERIODS_S)

    def peer_spectra():
        for scenario in zip(magnitude[:PEER_SPECTRA], distance_km[:PEER_SPECTRA], strict=True):
            SourceTheoryMotion(*scenario, "wna", peak_calculator="V75").calc_osc_accels(oscillators_hz)

    own = microseconds_each(lambda: rvt.peak_motions(spectrum, moment_nm, distance_km, model), SCENARIOS)
    theirs = microseconds_each(peer_spectra, PEER_SPECTRA)
    print(f"\n| PSA at {len(spectrum)} periods | µs a scenario | times shakefit's (target 300) |\n|---|---|---|")
    print(f"| shakefit, {SCENARIOS:,} at once | {own:.1f} | 1 |\n| pyRVT | {theirs:.0f} | {theirs / own:.0f} |")


if __name__ == "__main__":
    main()
