import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from synthetic_accelerograms import DT_S, G_CM_S2, earthquake, esm, noise, outcome, written

from shakefit.core.errors import NotEstimableError
from shakefit.models.spectral_fit import fit_corner_spectrum
from shakefit.waveforms.measures import response_spectrum
from shakefit.waveforms.settings import WaveformSettings
from shakefit.waveforms.spectra import smoothed_amplitude_cm_s

FREQUENCY_HZ = np.geomspace(0.1, 40, 53)
WIDE_BAND = {"LOW_CUT_FREQUENCY_HZ": 0.05, "HIGH_CUT_FREQUENCY_HZ": 45}


def brune_cm_s(frequency_hz, omega0_cm_s, corner_hz, kappa_s, falloff=2):
    source = omega0_cm_s / (1 + (frequency_hz / corner_hz) ** falloff)
    return (2 * np.pi * frequency_hz) ** 2 * source * np.exp(-np.pi * kappa_s * frequency_hz)


def test_a_burst_of_one_tone_has_its_closed_forms(tmp_path):
    burst = np.pad(100 * np.sin(2 * np.pi * 5 * DT_S * np.arange(1000)), (500, 2500))
    row = outcome(written(tmp_path, esm(burst)), corner_frequency_hz=0.25, s_arrival_s=5.0).row
    expected = {
        "pga_cm_s2": 100,
        "a_rms_cm_s2": 100 / 2**0.5,
        "a_rms_whole_cm_s2": 100 / 2**0.5 * (10 / 40) ** 0.5,
        "a_rms_energy_cm_s2": 100 / 2**0.5 * (10 / 4) ** 0.5,
        "peak_factor": 2**0.5,
        "arias_m_s": np.pi / (2 * G_CM_S2 / 100) * 0.5 * 10,
        "duration_5_95_s": 9,
        "kurtosis": 1.5,
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-4)


def test_white_gaussian_noise_is_found_so_and_other_noise_is_not(tmp_path):
    def row_of(samples):
        source = {"corner_frequency_hz": 1 / 50, "s_arrival_s": 0.0, "f_max_hz": 15.0}
        return outcome(written(tmp_path, esm(samples, **WIDE_BAND | {"LOW_CUT_FREQUENCY_HZ": 0.5})), **source).row

    white = noise(5000, corner=0.8)
    row = row_of(white)
    assert row["kurtosis"] == pytest.approx(stats.kurtosis(white, fisher=False), rel=1e-4)
    assert row["gaussian_distance"] == pytest.approx(stats.kstest(white / row["a_rms_cm_s2"], "norm")[0], abs=1e-4)
    assert row["spectral_slope"] == pytest.approx(0, abs=0.12)
    assert row_of(np.diff(white))["spectral_slope"] == pytest.approx(1, abs=0.12)
    assert row_of(white**3)["gaussian_distance"] > 5 * row["gaussian_distance"]


def test_the_smoothed_spectrum_of_a_spike_is_its_area():
    np.testing.assert_allclose(smoothed_amplitude_cm_s(np.eye(1, 999, 70)[0] * 300, DT_S, FREQUENCY_HZ), 3, rtol=1e-9)


def test_psv_and_psa_follow_from_sd_at_the_chosen_periods(tmp_path):
    motion = outcome(written(tmp_path, esm(earthquake()))).measured.motion
    light, heavy = (response_spectrum(motion, WaveformSettings(periods_s=[2, 0.001], damping=z)) for z in (0.05, 0.3))
    assert light["period_s"].tolist() == [0.001, 2]
    assert (light["psv_cm_s"][1], light["psa_cm_s2"][1]) == pytest.approx(light["sd_cm"][1] * np.pi ** np.array([1, 2]))
    assert 1 <= light["psa_cm_s2"][0] / np.abs(motion.acceleration_cm_s2).max() < 1.1
    assert heavy["sd_cm"][1] < light["sd_cm"][1]


@given(omega0_cm_s=st.floats(1e-4, 100), corner_hz=st.floats(0.3, 8), kappa_s=st.floats(0, 0.1))
def test_a_planted_corner_and_kappa_are_found(omega0_cm_s, corner_hz, kappa_s):
    fit = fit_corner_spectrum(FREQUENCY_HZ, brune_cm_s(FREQUENCY_HZ, omega0_cm_s, corner_hz, kappa_s))
    assert (fit.omega0_cm_s, fit.corner_frequency_hz) == pytest.approx((omega0_cm_s, corner_hz), rel=0.02)
    assert fit.kappa_s == pytest.approx(kappa_s, abs=5e-4)


@given(corner_hz=st.floats(0.5, 4), falloff=st.floats(1.5, 3.2))
def test_a_planted_falloff_is_found(corner_hz, falloff):
    fit = fit_corner_spectrum(FREQUENCY_HZ, brune_cm_s(FREQUENCY_HZ, 1, corner_hz, 0.02, falloff), kappa_s=0.02)
    assert (fit.corner_frequency_hz, fit.falloff) == pytest.approx((corner_hz, falloff), rel=0.06)


@pytest.mark.parametrize(("band", "words"), [(slice(None), "not inside"), (slice(6), "too narrow")])
def test_a_corner_that_the_band_cannot_show_is_not_fitted(band, words):
    with pytest.raises(NotEstimableError, match=words):
        fit_corner_spectrum(FREQUENCY_HZ[band], brune_cm_s(FREQUENCY_HZ[band], 1, 0.02, 0.02))


@pytest.mark.parametrize("spectral_fit", ["kappa", "falloff"])
def test_a_planted_stress_drop_is_found_in_a_record(tmp_path, spectral_fit):
    moment_dyn_cm, stress_drop_bar, distance_cm, speed_cm_s = 1e24, 60, 20e5, 3.2e5
    corner_hz = speed_cm_s * (stress_drop_bar * 1e6 / (8.47 * moment_dyn_cm)) ** (1 / 3)
    omega0_cm_s = 0.85 * moment_dyn_cm / (4 * np.pi * 2.7 * distance_cm * speed_cm_s**3)
    spectrum = brune_cm_s(np.fft.rfftfreq(6000, DT_S), omega0_cm_s, corner_hz, distance_cm / (300 * speed_cm_s))
    path = written(tmp_path, esm(np.roll(np.fft.irfft(spectrum), 3000) / DT_S, **WIDE_BAND))
    row = outcome(path, {"spectral_fit": spectral_fit}, hypocentral_km=20.0).row
    assert row["spectral_stress_drop_mpa"] == pytest.approx(6, rel=0.05)
    assert row["spectral_moment_nm"] == pytest.approx(1e17, rel=0.05)
    assert (row["kappa_s"], row["falloff"]) == pytest.approx((20 / 960, 2), rel=0.05)
