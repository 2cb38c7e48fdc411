"""Filter corners, the span of the signal and PGV, against planted motions."""

import numpy as np
import pytest
from scipy import signal
from synthetic_accelerograms import DT_S, earthquake, esm, noise, outcome, written

from shakefit.waveforms.settings import WaveformSettings

TIME_S = np.arange(12_000) * DT_S


def in_band(low_hz, high_hz, background=0.03):
    """Twenty seconds of shaking from 50 s, in white noise, with a swell of 20 s that is twenty times that noise."""
    band = signal.butter(12, [low_hz, high_hz], "band", fs=1 / DT_S, output="sos")
    shaking = signal.sosfiltfilt(band, 30 * noise(TIME_S.size, corner=0.95) * (abs(TIME_S - 60) < 10))
    return shaking, shaking + background * (noise(TIME_S.size, 1, 0.95) + 5 * np.sin(TIME_S * np.pi / 10))


def raw_row(folder, samples, **settings):
    return outcome(written(folder, esm(samples, PROCESSING="none")), settings).row


@pytest.mark.parametrize(("low_hz", "high_hz"), [(0.5, 8), (2, 20)])
def test_the_corners_enclose_the_band_that_holds_the_signal(tmp_path, low_hz, high_hz):
    shaking, recorded = in_band(low_hz, high_hz)
    row = raw_row(tmp_path, recorded)
    assert low_hz / 1.6 < row["highpass_hz"] <= low_hz
    assert high_hz <= row["lowpass_hz"] < 1.6 * high_hz
    true_pgv_cm_s = np.abs(np.cumsum(shaking) * DT_S).max()
    assert row["pgv_cm_s"] == pytest.approx(true_pgv_cm_s, rel=0.15)
    true_psa_cm_s2 = outcome(written(tmp_path, esm(shaking))).row["psa_10s_cm_s2"]
    assert row["psa_10s_cm_s2"] == pytest.approx(true_psa_cm_s2, rel=0.15)
    assert raw_row(tmp_path, recorded, highpass_hz=0.02)["psa_10s_cm_s2"] > 1.5 * true_psa_cm_s2


@pytest.mark.parametrize(
    ("settings", "corners"),
    [({"highpass_hz": 0.1, "lowpass_hz": None}, (0.1, 50)), ({"highpass_hz": 0.3, "lowpass_hz": 5}, (0.3, 5))],
    ids=["as released configs spell it", "both"],
)
def test_the_users_corners_win(tmp_path, settings, corners):
    row = raw_row(tmp_path, in_band(2, 20)[1], **settings)
    assert (row["highpass_hz"], row["lowpass_hz"]) == corners


def test_a_low_pass_alone_leaves_the_high_pass_to_the_noise(tmp_path):
    row = raw_row(tmp_path, in_band(2, 20)[1], lowpass_hz=10)
    assert (row["highpass_hz"], row["lowpass_hz"]) == (pytest.approx(1.6, rel=0.25), 10)
    with pytest.raises(ValueError, match="must be above"):
        WaveformSettings(lowpass_hz=0.05)


def test_a_record_with_no_noise_before_it_gets_the_default(tmp_path):
    row = raw_row(tmp_path, earthquake(p_s=0, s_s=1))
    assert (row["highpass_hz"], row["lowpass_hz"]) == (0.1, 50)


@pytest.mark.parametrize("background", [0.3, 1.5])
def test_long_noise_changes_neither_arias_intensity_nor_duration(tmp_path, background):
    quake = earthquake(200, 203, 600, background=0) / 3
    clean, noisy = (
        outcome(written(tmp_path, esm(quake + size * noise(quake.size, 1)))).row for size in (1e-3, background)
    )
    assert noisy["arias_m_s"] == pytest.approx(clean["arias_m_s"], rel=0.1)
    assert noisy["duration_5_95_s"] == pytest.approx(clean["duration_5_95_s"], rel=0.35)


@pytest.mark.parametrize(("offset", "processing"), [(0, "as stored"), (1, "as stored; PGV after a 0.1 Hz high-pass")])
def test_pgv_of_a_wavelet_is_its_closed_form_even_on_a_drifting_baseline(tmp_path, offset, processing):
    time_s = TIME_S - 60
    velocity = 20 * np.exp(-(time_s**2)) * np.cos(2 * np.pi * time_s)
    row = outcome(written(tmp_path, esm(np.gradient(velocity, DT_S) + offset))).row
    assert (row["pgv_cm_s"], row["processing"]) == (pytest.approx(20, rel=0.005), processing)
