import numpy as np
import pytest
from scipy.integrate import quad

from shakefit.models import scholz, source
from shakefit.models.stress_conventions import conversion_factor, implied_k_beta_km_s


def test_surface_slip_equals_its_closed_form():
    def slip(x):
        healed = 0.5 / 0.9 + (0.5 - abs(x)) / 3**0.5
        return 0.81 * np.sqrt(healed**2 - (x / 0.9) ** 2)

    along = np.linspace(-0.5, 0.5, 21)
    np.testing.assert_allclose(scholz.quasi_dynamic_slip(along), slip(along), atol=1e-7)
    assert scholz.quasi_dynamic_mean_slip() == pytest.approx(2 * quad(slip, 0, 0.5)[0], rel=1e-4)
    assert scholz.quasi_dynamic_mean_slip() == pytest.approx(0.484, abs=5e-4)


def test_a_deep_hypocentre_matters_only_for_a_short_fault():
    short, his, long = (scholz.quasi_dynamic_mean_slip(0.0, aspect_ratio, 1.0) for aspect_ratio in (2, 4, 100))
    assert short < 0.42 < his < long
    assert long == pytest.approx(0.484, abs=1e-3)


def test_printed_alphas_give_the_printed_dynamic_stress_drops():
    assert scholz.dynamic_stress_drop_mpa([1.25e-5, 2e-5]) == pytest.approx([0.75, 1.2])


def test_san_francisco_in_cgs():
    assert scholz.static_stress_drop_mpa(4.5, 10, 0.3) == pytest.approx(0.3 * 3e11 * 450 / 1e6 / 1e7)
    assert scholz.implied_rigidity_gpa(4e20, 450, 10, 4.5) == pytest.approx(4e27 / (450e5 * 1e6 * 450) / 1e10)
    history = scholz.slip_history(4.5, 450, shear_velocity_km_s=3.0)
    assert history.rise_time_s == pytest.approx(75)
    assert history.mean_velocity_m_s == pytest.approx(0.06)
    assert history.asymptotic_velocity_m_s == pytest.approx(0.81 * 6e6 / 3e11 * 3e5 / 100)


def test_small_earthquakes_are_brunes_crack():
    radius_km = source.source_radius_km(1e17, 3.0)
    area_km2 = np.pi * radius_km**2
    assert scholz.crack_moment_nm(area_km2, 3.0) == pytest.approx(1e17)
    assert scholz.crack_stress_drop_mpa(1e17 / (3e10 * area_km2 * 1e6), radius_km) == pytest.approx(3.0)


def test_large_is_a_radius_past_half_the_seismogenic_width():
    assert scholz.is_large([14.9, 15.1], scholz.seismogenic_width_km(15, 30)).tolist() == [False, True]


def test_conversion_equals_recomputing_from_the_spectrum():
    before = source.brune_stress_drop_mpa(1e16, 1.5, source.Medium(shear_velocity_km_s=3.9), 0.32)
    after = source.brune_stress_drop_mpa(1e16, 1.5, source.Medium(shear_velocity_km_s=3.2), 0.21)
    assert before * conversion_factor(0.32, 0.21, 3.9, 3.2) == pytest.approx(after)
    assert implied_k_beta_km_s(1e16, 1.5, before) == pytest.approx(0.32 * 3.9)
    assert conversion_factor(source.BRUNE_K, 0.21) == pytest.approx(5.6, abs=0.03)
