import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from shakefit.models.oscillator import spectral_displacement_cm
from shakefit.waveforms.formats import read_channels

PERIODS_S = np.geomspace(0.01, 10, 25)


def exact_sd_cm(record, dt_s, periods_s, damping, finer=24):
    """scipy's oscillator, exact for straight lines between samples, on the finely resampled record and its ringing."""
    padded = np.pad(record, (600, 600 + round(max(periods_s) / dt_s)))
    fine, peaks = signal.resample(padded, finer * padded.size), []
    for angular in 2 * np.pi / np.asarray(periods_s):
        oscillator = [angular**2], [1, 2 * damping * angular, angular**2]
        numerator, denominator, _ = signal.cont2discrete(oscillator, dt_s / finer, "foh")
        peaks.append(np.abs(signal.lfilter(numerator[0], denominator, fine)).max() / angular**2)
    return np.array(peaks)


def assert_exact(record, dt_s, periods_s=PERIODS_S, damping=0.05):
    found = spectral_displacement_cm(record, dt_s, periods_s, damping)
    np.testing.assert_allclose(found, exact_sd_cm(record, dt_s, periods_s, damping), rtol=0.01)


@pytest.mark.parametrize(
    "name",
    [
        "california/RSN77_SFERN_PUL164.AT2",
        "california/RSN56_SFERN_CND130.AT2",
        "california/RSN49_LYTLECR_SAD273.AT2",
        "formats/NIS090.AT2",
        "formats/0111a.smc",
    ],
)
def test_real_records_are_within_one_percent_at_every_period(data, name):
    (channel,) = read_channels(data / "accelerograms" / name)[1]
    assert_exact(channel.samples_cm_s2, channel.dt_s)


TIME_S = np.arange(1500) * 0.01
SYNTHETIC = {
    "white noise": np.random.default_rng(1).normal(size=TIME_S.size),
    "a spike on the first sample": np.eye(1, TIME_S.size)[0],
    "a spike on the last sample": np.eye(1, TIME_S.size, TIME_S.size - 1)[0],
    "a step": np.ones(TIME_S.size),
    "a slow tone under a faint fast one": np.sin(2 * np.pi * TIME_S) + 0.015 * np.sin(2 * np.pi * 31 * TIME_S),
    "a fast tone that starts at once": np.cos(2 * np.pi * 12 * TIME_S),
    "a record much shorter than the period": np.random.default_rng(2).normal(size=40),
}


@pytest.mark.parametrize("damping", [0.01, 0.05, 0.7])
@pytest.mark.parametrize("name", SYNTHETIC)
def test_hard_synthetic_records_are_within_one_percent(name, damping):
    assert_exact(SYNTHETIC[name], 0.01, damping=damping)


@given(
    seed=st.integers(0, 999),
    count=st.integers(16, 3000),
    corner=st.floats(0.02, 0.95),
    dt_s=st.sampled_from([0.005, 0.01, 0.02]),
    period_s=st.floats(-2, 1).map(lambda power: 10**power),
)
def test_any_band_of_noise_is_within_one_percent(seed, count, corner, dt_s, period_s):
    noise = signal.lfilter(*signal.butter(4, corner), np.random.default_rng(seed).normal(size=count + 200))[200:]
    assert_exact(noise, dt_s, [period_s])


def test_psa_tends_to_pga_and_sd_to_the_peak_displacement():
    time_s = np.arange(-400, 401) * 0.005
    acceleration = (400 * time_s**2 - 20) * np.exp(-10 * time_s**2)  # of the displacement exp(−10 t²)
    short, long = spectral_displacement_cm(acceleration, 0.005, [1e-3, 500])
    assert short * (2 * np.pi / 1e-3) ** 2 == pytest.approx(20, rel=1e-3)
    assert long == pytest.approx(1, rel=0.01)


def test_a_steady_tone_at_resonance_is_amplified_by_one_over_twice_the_damping():
    tone = np.sin(2 * np.pi * 2 * np.arange(6000) * 0.01)
    assert spectral_displacement_cm(tone, 0.01, 0.5)[0] * (4 * np.pi) ** 2 == pytest.approx(10, rel=0.002)


def test_still_ground_gives_zero_and_bad_damping_is_refused():
    assert not spectral_displacement_cm(np.zeros(50), 0.01, PERIODS_S).any()
    with pytest.raises(ValueError, match="damping must lie between 0 and 1"):
        spectral_displacement_cm(np.ones(50), 0.01, 1.0, damping=5)
