from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from shakefit.models import hanks
from shakefit.models.rvt import RvtModel, fourier_amplitude_cm_s, ground_motion, spreading_and_site_per_km
from shakefit.models.rvt.peak_factor import vanmarcke_1975_peak_factor
from shakefit.models.source import Medium

MOMENTS_NM, DISTANCES_KM = [1e13, 1e15, 1e18, 1e20], [200, 5, 20, 100]
# From pyRVT 0.8.1 with its "V75" peak factor, on the same spectra and durations; benchmarks/rvt.py repeats this live.
PYRVT_PGA_CM_S2 = [
    (RvtModel(), [0.00047878, 193.92, 101.91, 19.276]),
    (RvtModel(f_max_hz=25), [0.00047878, 107.78, 97.282, 19.276]),
    (
        RvtModel(quality_factor=180, quality_exponent=0.45, kappa_s=0.04, spreading_far=0.5),
        [0.00095872, 29.655, 51.795, 20.073],
    ),
    (RvtModel(falloff=3, path_duration_s_km=0), [0.0032424, 55.041, 16.369, 3.2361]),
]


def test_parseval_integrals_of_the_papers_spectrum():
    motion = ground_motion(np.nan, [10, 10, 10, 100], RvtModel(), corner_frequency_hz=[0.1, 1.4, 3, 1])
    assert motion.a_rms_cm_s2 == pytest.approx([203.4, 49.86, 31.06, 1.228], rel=2e-4)


@pytest.mark.parametrize(("model", "expected"), PYRVT_PGA_CM_S2)
def test_pga_agrees_with_pyrvt(model, expected):
    assert ground_motion(MOMENTS_NM, DISTANCES_KM, model).pga_cm_s2 == pytest.approx(expected, rel=5e-4)


def test_it_tends_to_both_closed_forms():
    closed = hanks.a_rms_cm_s2(10, 5, 0.02, hanks.f_max_hz(5, Medium()), Medium())
    motion = ground_motion(np.nan, 5, RvtModel(), corner_frequency_hz=0.02)
    assert motion.a_rms_cm_s2 == pytest.approx(closed, rel=2e-3)
    assert motion.pga_cm_s2 == pytest.approx(closed * hanks.peak_factor(0.02, hanks.f_max_hz(5, Medium())), rel=0.02)
    flat_and_cut = ground_motion(np.nan, 5, RvtModel(quality_factor=1e9, f_max_hz=25), corner_frequency_hz=0.02)
    assert flat_and_cut.a_rms_cm_s2 == pytest.approx(
        hanks.a_rms_cm_s2(10, 5, 0.02, 25, Medium(), hanks.HANKS_1979), 2e-3
    )


@given(
    log_moment=st.floats(9, 22),
    log_distance=st.floats(-0.5, 3),
    exponent=st.floats(0, 0.9),
    kappa_s=st.floats(0, 0.1),
    falloff=st.floats(1.5, 3),
    limit_hz=st.floats(5, 500),
)
def test_energy_is_the_integral_of_the_spectrum(log_moment, log_distance, exponent, kappa_s, falloff, limit_hz):
    model = RvtModel(quality_exponent=exponent, kappa_s=kappa_s, falloff=falloff, f_max_hz=limit_hz)
    scenario = 10**log_moment, 10**log_distance, model
    frequency_hz = np.geomspace(1e-4, limit_hz, 20_000)
    energy = 2 * np.trapezoid(fourier_amplitude_cm_s(frequency_hz, *scenario) ** 2, frequency_hz)
    assert ground_motion(*scenario).energy_cm2_s3 == pytest.approx(energy, rel=1e-3, abs=0)


@pytest.mark.parametrize(("crossings", "bandwidth"), [(1.33, 0.1), (3, 0.6), (100, 0.4), (1e5, 0.9)])
def test_peak_factor_is_the_mean_of_vanmarckes_distribution(crossings, bandwidth):
    def exceeded(x):
        clumps = -np.expm1(-np.sqrt(np.pi / 2) * bandwidth**1.2 * x)
        return 1 + np.expm1(-(x**2) / 2) * np.exp(-crossings * clumps / np.expm1(x**2 / 2))

    assert vanmarcke_1975_peak_factor(crossings, bandwidth) == pytest.approx(quad(exceeded, 1e-9, 12)[0], rel=1e-3)


def test_rows_do_not_depend_on_each_other():
    random = np.random.default_rng(1)
    moments, distances = 10 ** random.uniform(12, 20, 1500), random.uniform(1, 300, 1500)
    limits = random.choice([10, 25, np.nan], 1500)
    together = ground_motion(moments, distances, RvtModel(f_max_hz=limits)).pga_cm_s2
    for row in (0, 777, 1499):
        assert ground_motion(moments[row], distances[row], RvtModel(f_max_hz=limits[row])).pga_cm_s2 == pytest.approx(
            together[row], rel=1e-9
        )
    assert ground_motion(np.array(MOMENTS_NM)[:, None], DISTANCES_KM[:3], RvtModel()).pga_cm_s2.shape == (4, 3)
    assert ground_motion([], [], RvtModel()).pga_cm_s2.size == 0


def test_path_duration_moves_the_peak_and_not_the_energy():
    short, long = (ground_motion(1e16, 100, RvtModel(path_duration_s_km=each)) for each in (0, 0.2))
    assert long.a_rms_cm_s2 == short.a_rms_cm_s2
    assert long.pga_cm_s2 < 0.6 * short.pga_cm_s2


def test_spreading_saturation_and_site():
    model = RvtModel(spreading_near=1.3, spreading_far=0.5, vs30_slope=-0.5)
    assert spreading_and_site_per_km(1e18, [10, 50, 200], model) == pytest.approx([0.1, 0.1 * 5**-1.3, 0.05 * 5**-1.3])
    sites = spreading_and_site_per_km(1e18, 10, model, [190, 760, np.nan, 1500, 3000])
    assert sites[:3] == pytest.approx([0.2, 0.1, 0.1])
    assert sites[3] == sites[4]
    saturated = replace(RvtModel(), saturation_km=5, saturation_slope=0.3)
    assert spreading_and_site_per_km(10**19.55, 0, saturated) == pytest.approx(1 / (5 * 10**0.3))
    with pytest.raises(ValueError, match="distance_km"):
        ground_motion(1e18, -5, saturated)
